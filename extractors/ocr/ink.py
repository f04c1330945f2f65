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
# In pixels of the page at a quarter of its size. A lower band is a thick rule.
LOWEST_BAND = 7


class Blots(NamedTuple):
    """The connected patches of ink. Patch i has the label i + 1."""

    labels: np.ndarray
    left: np.ndarray
    top: np.ndarray
    width: np.ndarray
    height: np.ndarray
    area: np.ndarray


def find_blots(ink: np.ndarray) -> Blots:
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
    """Black ink on white paper, whatever the paper's tint, shading and lighting."""
    sample = grey[::3, ::3]
    if np.mean((sample > 30) & (sample < 225)) < 0.002:
        return 255 - grey if sample.mean() < 80 else grey
    grey = cv2.GaussianBlur(grey, (3, 3), 0.5)
    small = cv2.resize(grey, (max(grey.shape[1] // 4, 1), max(grey.shape[0] // 4, 1)), interpolation=cv2.INTER_AREA)
    reach = max(small.shape) // 100 * 2 + 3
    paper = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((reach, reach), np.uint8))
    flat = cv2.divide(grey, cv2.resize(np.maximum(paper, 60), grey.shape[::-1]), scale=255)
    split, _ = cv2.threshold(flat, 0, 255, cv2.THRESH_OTSU)
    dark = flat[flat <= min(split, 215)]
    if not dark.size:
        return np.full_like(grey, 255)
    black, white = float(np.percentile(dark, 15)), float(np.median(flat[::3, ::3])) - 4
    # Hairlines come out paler than stems, so the middle of the scale is put nearer to the paper.
    shades = np.interp(np.arange(256), [black, black + 0.64 * (white - black), white], [0, INK, 255])
    return cv2.LUT(flat, shades.astype(np.uint8))


def with_dark_bands_reversed(grey: np.ndarray) -> np.ndarray:
    """White letters on a dark header become black on white. The page must be level."""
    if min(grey.shape) < 100:
        return grey
    dark = (grey[::4, ::4] < INK).view(np.uint8)
    solid = cv2.morphologyEx(dark, cv2.MORPH_CLOSE, np.ones((5, 5), np.uint8))
    solid = cv2.morphologyEx(solid, cv2.MORPH_OPEN, np.ones((9, 31), np.uint8), borderValue=(0,))
    for outline in cv2.findContours(solid, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, top, width, height = cv2.boundingRect(outline)
        for start, stop in _bands(dark[top : top + height, x : x + width].mean(axis=1)):
            grey = grey.copy()
            band = grey[4 * (top + start) + 2 : 4 * (top + stop) - 4, 4 * x + 2 : 4 * (x + width) - 5]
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
    return (long >= 7) & (long < max(120, max(blots.labels.shape) / 25)) & (long < 6 * short) & (blots.area >= 12)


def capital_height(blots: Blots) -> float:
    """The usual height of digits and capitals, or 0 on a page without any."""
    heights = np.sort(blots.height[letter_like(blots)])
    if len(heights) < 3:
        return 0
    # Weighted, so that specks and crumbs count for little.
    weights = np.cumsum(np.minimum(heights, np.percentile(heights, 95)) ** 2.0)
    return float(heights[np.searchsorted(weights, 0.6 * weights[-1])])


def whole_letters(ink: np.ndarray, size: float) -> tuple[Blots, bool]:
    """The patches, and whether the type is so faint that the pieces of its letters had to be joined."""
    blots = find_blots(ink)
    if np.count_nonzero((blots.height > 0.15 * size) & (blots.height < 0.55 * size)) < 0.15 * np.count_nonzero(
        blots.height >= 0.55 * size
    ):
        return blots, False
    bridge = np.ones((round(0.2 * size) | 1, 3), np.uint8)
    joined = find_blots(cv2.morphologyEx(ink.view(np.uint8), cv2.MORPH_CLOSE, bridge).view(bool))
    is_broken = np.count_nonzero(joined.height > 0.15 * size) < 0.85 * np.count_nonzero(blots.height > 0.15 * size)
    return (joined, True) if is_broken else (blots, False)


def stroke_width(ink: np.ndarray) -> float:
    """Twice the area over the length of the outline."""
    outline = np.count_nonzero(ink[1:] != ink[:-1]) + np.count_nonzero(ink[:, 1:] != ink[:, :-1])
    return max(1.0, 2.4 * int(np.count_nonzero(ink)) / max(int(outline), 1))
