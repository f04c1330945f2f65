"""Ink and paper, and the size of the type."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

# Grey levels below this are ink, once the page is levelled.
INK = 150
# The dark share of a row of pixels that is bare paper but for upright rules, and of one at a dark band's edge.
PAPER_ROW, SOLID_ROW = 0.15, 0.85
# The dark share of a band: a lighter one is heavy type, and a darker one has no letters.
LIGHTEST_BAND, DARKEST_BAND = 0.66, 0.99
# In pixels of the page made REDUCTION times smaller. A lower band is a thick rule.
LOWEST_BAND = 7
# The page's grey levels are sampled at one pixel in this many, each way.
SAMPLE_STEP = 3
# A page is black and white already if less than this share of it lies between these grey levels.
LEAST_GREY_SHARE, NEARLY_BLACK, NEARLY_WHITE = 0.002, 30, 225
# Such a page is a negative if its mean grey level is lower.
NEGATIVE_MEAN = 80
# In pixels: the kernel and the standard deviation of the blur that evens out a grey scan's grain.
GRAIN_KERNEL, GRAIN_BLUR = (3, 3), 0.5
# The paper's tint and dark bands are sought on the page made this many times smaller.
REDUCTION = 4
# In reduced pixels: the least window that gives the paper's tint, and the length of page for which it grows by two.
LEAST_PAPER_WINDOW, PAPER_WINDOW_STEP = 3, 100
# Grey levels. Paper is never taken to be darker than the first, nor ink to be paler than the second.
DARKEST_PAPER, PALEST_INK = 60, 215
# This percentile of the ink becomes black, and what is within this many grey levels of the usual paper becomes white.
BLACK_PERCENTILE, PAPER_GRAIN = 15, 4
# The share of the way from black to white at which ink ends.
INK_SHARE = 0.64
# In pixels. An image with a shorter side is not searched for dark bands.
SMALLEST_PAGE = 100
# In reduced pixels, high and wide: the white stroke that is closed over in a band, and the smallest solid patch.
LETTER_HOLE, SMALLEST_PATCH = (5, 5), (9, 31)
# In pixels: the rim of a band that is left dark at its top and left, at its bottom, and at its right.
RIM, BOTTOM_RIM, RIGHT_RIM = 2, 4, 5
# In pixels: the longer side of the smallest letter, and its area.
SMALLEST_LETTER, LEAST_LETTER_AREA = 7, 12
# A letter may be this many pixels long, or more on a large image, as long as this many fit along its longer side.
LARGE_LETTER, LETTERS_PER_PAGE = 120, 25
# Long side over short. A thinner patch is a rule or a dash.
MOST_LETTER_ASPECT = 6
# A page with fewer letters has no type size.
FEWEST_LETTERS = 3
# A capital's height is this quantile of the letters' heights, each weighted by its square up to this percentile.
CAPITAL_QUANTILE, HEAVIEST_PERCENTILE = 0.6, 95
# In capital heights. A patch between these may be a piece of a broken letter; a lower one is a dot or a speck.
LOWEST_PIECE, HIGHEST_PIECE = 0.15, 0.55
# Joining is tried with this many pieces to each whole letter, and kept if less than this share of patches remain.
PIECES_PER_LETTER, JOINED_SHARE = 0.15, 0.85
# The gap that is joined: its height in capital heights, and its width in pixels.
BRIDGE_HEIGHT, BRIDGE_WIDTH = 0.2, 3
# A stroke's width, as a multiple of its area over the length of its outline.
STROKE_FACTOR = 2.4


class Blots(NamedTuple):
    """The connected patches of ink. Patch i has the label i + 1."""

    labels: np.ndarray
    left: np.ndarray
    top: np.ndarray
    width: np.ndarray
    height: np.ndarray
    area: np.ndarray


def find_blots(ink: np.ndarray) -> Blots:
    """Take a mask of ink, and return its connected patches with the box and area of each."""
    # OpenCV's own statistics visit every pixel, paper too. Taking them from each row's stretches of ink is faster.
    n_labels, labels = cv2.connectedComponents(ink.view(np.uint8), connectivity=8)
    height, width = ink.shape
    edges = np.flatnonzero(np.diff(ink, axis=1, prepend=False, append=False))
    rows, starts = np.divmod(edges[::2], width + 1)
    lengths, owners = edges[1::2] - edges[::2], labels[rows, starts].astype(np.intp) - 1

    def per_blot(combine: np.ufunc, values: np.ndarray, initial: int) -> np.ndarray:
        combined = np.full(n_labels - 1, initial, values.dtype)
        combine.at(combined, owners, values)
        return combined.astype(np.int32)

    left, top = per_blot(np.minimum, starts, width), per_blot(np.minimum, rows, height)
    right, bottom = per_blot(np.maximum, starts + lengths, 0), per_blot(np.maximum, rows + 1, 0)
    return Blots(labels, left, top, right - left, bottom - top, per_blot(np.add, lengths, 0))


def levelled(grey: np.ndarray) -> np.ndarray:
    """Take a grey page, and return it as black ink on white paper, whatever its tint, shading and lighting."""
    sample = grey[::SAMPLE_STEP, ::SAMPLE_STEP]
    if np.mean((sample > NEARLY_BLACK) & (sample < NEARLY_WHITE)) < LEAST_GREY_SHARE:
        return 255 - grey if sample.mean() < NEGATIVE_MEAN else grey
    grey = cv2.GaussianBlur(grey, GRAIN_KERNEL, GRAIN_BLUR)
    small = cv2.resize(
        grey, (max(grey.shape[1] // REDUCTION, 1), max(grey.shape[0] // REDUCTION, 1)), interpolation=cv2.INTER_AREA
    )
    reach = max(small.shape) // PAPER_WINDOW_STEP * 2 + LEAST_PAPER_WINDOW
    paper = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((reach, reach), np.uint8))
    flat = cv2.divide(grey, cv2.resize(np.maximum(paper, DARKEST_PAPER), grey.shape[::-1]), scale=255)
    split, _ = cv2.threshold(flat, 0, 255, cv2.THRESH_OTSU)
    dark = flat[flat <= min(split, PALEST_INK)]
    if not dark.size:
        return np.full_like(grey, 255)
    black, white = (
        float(np.percentile(dark, BLACK_PERCENTILE)),
        float(np.median(flat[::SAMPLE_STEP, ::SAMPLE_STEP])) - PAPER_GRAIN,
    )
    # Hairlines come out paler than stems, so the middle of the scale is put nearer to the paper.
    shades = np.interp(np.arange(256), [black, black + INK_SHARE * (white - black), white], [0, INK, 255])
    return cv2.LUT(flat, shades.astype(np.uint8))


def with_dark_bands_reversed(grey: np.ndarray) -> np.ndarray:
    """Take a grey page whose lines run level, and return it with white letters on dark headers made black on white."""
    if min(grey.shape) < SMALLEST_PAGE:
        return grey
    dark = (grey[::REDUCTION, ::REDUCTION] < INK).view(np.uint8)
    solid = cv2.morphologyEx(dark, cv2.MORPH_CLOSE, np.ones(LETTER_HOLE, np.uint8))
    solid = cv2.morphologyEx(solid, cv2.MORPH_OPEN, np.ones(SMALLEST_PATCH, np.uint8), borderValue=(0,))
    for outline in cv2.findContours(solid, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, top, width, height = cv2.boundingRect(outline)
        for start, stop in _bands(dark[top : top + height, x : x + width].mean(axis=1)):
            grey = grey.copy()
            band = grey[
                REDUCTION * (top + start) + RIM : REDUCTION * (top + stop) - BOTTOM_RIM,
                REDUCTION * x + RIM : REDUCTION * (x + width) - RIGHT_RIM,
            ]
            # The dark spreads into white letters, so their strokes are given back some width.
            band[:] = cv2.erode(255 - band, np.ones((2, 2), np.uint8))
    return grey


def _bands(darkness: np.ndarray) -> Iterator[tuple[int, int]]:
    """Where each band with letters in it starts and stops, given the dark share of each row of a solid patch."""
    # Tight rows of a table, or bold writing, may have been taken in with a band. Bare paper parts them from it.
    edges = np.flatnonzero(np.diff(np.r_[False, darkness > PAPER_ROW, False]))
    for start, stop in edges.reshape(-1, 2).tolist():
        solid = start + np.flatnonzero(darkness[start:stop] > SOLID_ROW)
        first, last = (int(solid[0]), int(solid[-1]) + 1) if len(solid) > 1 else (start, stop)
        if last - first >= LOWEST_BAND and LIGHTEST_BAND < darkness[first:last].mean() < DARKEST_BAND:
            yield first, last


def letter_like(blots: Blots) -> np.ndarray:
    """Which patches could be letters, whichever way up the page is."""
    long, short = np.maximum(blots.width, blots.height), np.minimum(blots.width, blots.height)
    return (
        (long >= SMALLEST_LETTER)
        & (long < max(LARGE_LETTER, max(blots.labels.shape) / LETTERS_PER_PAGE))
        & (long < MOST_LETTER_ASPECT * short)
        & (blots.area >= LEAST_LETTER_AREA)
    )


def capital_height(blots: Blots) -> float:
    """The usual height of digits and capitals, or 0 on a page without any."""
    heights = np.sort(blots.height[letter_like(blots)])
    if len(heights) < FEWEST_LETTERS:
        return 0
    # Weighted, so that specks and crumbs count for little.
    weights = np.cumsum(np.minimum(heights, np.percentile(heights, HEAVIEST_PERCENTILE)) ** 2.0)
    return float(heights[np.searchsorted(weights, CAPITAL_QUANTILE * weights[-1])])


def whole_letters(ink: np.ndarray, size: float) -> tuple[Blots, bool]:
    """Take a mask of ink and a capital's height. Returns the patches, and whether broken letters had to be joined."""
    blots = find_blots(ink)
    if np.count_nonzero(
        (blots.height > LOWEST_PIECE * size) & (blots.height < HIGHEST_PIECE * size)
    ) < PIECES_PER_LETTER * np.count_nonzero(blots.height >= HIGHEST_PIECE * size):
        return blots, False
    bridge = np.ones((round(BRIDGE_HEIGHT * size) | 1, BRIDGE_WIDTH), np.uint8)
    joined = find_blots(cv2.morphologyEx(ink.view(np.uint8), cv2.MORPH_CLOSE, bridge).view(bool))
    is_broken = np.count_nonzero(joined.height > LOWEST_PIECE * size) < JOINED_SHARE * np.count_nonzero(
        blots.height > LOWEST_PIECE * size
    )
    return (joined, True) if is_broken else (blots, False)


def stroke_width(ink: np.ndarray) -> float:
    """The usual width in pixels of the strokes in a mask of ink, from its area and the length of its outline."""
    outline = np.count_nonzero(ink[1:] != ink[:-1]) + np.count_nonzero(ink[:, 1:] != ink[:, :-1])
    return max(1.0, STROKE_FACTOR * int(np.count_nonzero(ink)) / max(int(outline), 1))
