"""Writing with a pen stroke or a drawn line through it. It is read where it can be, and held."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from extractors.ocr.ink import INK, find_blots
from extractors.structure import Box, Rule, Word

STRUCK_PROBLEM = "it is struck through on the scan"

# In capital heights. The shortest strike is longer than any letter's bar, and the thickest is a felt pen's.
SHORTEST, THICKEST = 1.7, 0.3
# In capital heights: how far a hand strays from a straight line, and how far writing reaches to each side of a strike.
WOBBLE, LEAST_REACH, MOST_REACH = 0.1, 0.22, 0.9
# Shares of a strike's length: over bare paper, which joined letters lack; and with writing on each side, which an
# underline lacks.
LEAST_BARE, LEAST_FLANKED = 0.1, 0.08
# In capital heights, the longest run of joined bars; and the share of the digits' height below which such bars lie.
LONGEST_BARS, LOWEST_STRIKE = 3.5, 0.37
# A strike is this many times as long as its writing is high, unlike the bar of a heading's large H.
LEAST_ASPECT = 1.5
# In capital heights. A taller patch is no line of type, so the stroke is lifted off to free its letters.
TALLEST_TYPE = 1.45
# A patch with more of its box inked is a picture or a blot, and a wider one than this, in capital heights, no pen's.
MOST_INKED, WIDEST = 0.6, 120
# In ems from the middle of a word. Underlines and a table's rules lie further out.
MIDDLE_BAND = 0.2
# Rise over run, level first. Steeper strokes are sought with the axes swapped.
SLOPES = (
    0,
    *(sign * rise for rise in (0.03, 0.06, 0.1, 0.15, 0.2, 0.27, 0.35, 0.45, 0.57, 0.72, 0.9) for sign in (1, -1)),
)
# In ems from a figure's middle: a steep strike reaches further up and down than a bracket or a printed slash does.
STEEP_REACH, STEEP_SEARCH = 0.55, 0.8
# In ems: how far beside what is left of a figure the stroke may lie, having hidden a digit.
STEEP_BESIDE = 0.35
# A word this many times as high as its neighbours has something joined to it.
SWOLLEN = 1.15
# Run over rise. A stroke that leans less is a table's rule.
LEAST_LEAN = 0.05
# A column of pixels with this share inked is an upright rule, whose ragged edge is this many pixels wide.
RULE_INKED, RAGGED_EDGE = 0.9, 2
# In ems: the longest line that the bars of heavy 4s make, and the width of a digit.
LONGEST_FOURS, DIGIT_WIDTH = 2, 0.5
# A cross has two strokes, and a bent one is found in pieces.
MOST_PER_PATCH = 4


class Strike(NamedTuple):
    left: float
    left_y: float
    right: float
    right_y: float

    def crosses(self, box: Box) -> bool:
        """Whether it runs through the middle of a word's box, and does not just reach its end."""
        if min(self.left_y, self.right_y) > box.bottom or max(self.left_y, self.right_y) < box.top:
            return False  # most pairs on a page, and far cheaper than the interpolation
        start, end = max(self.left, box.left), min(self.right, box.right)
        if end - start < min(box.width, box.height) / 2:
            return False
        low, high = sorted(np.interp([start, end], [self.left, self.right], [self.left_y, self.right_y]))
        return bool(low < box.y + MIDDLE_BAND * box.height and high > box.y - MIDDLE_BAND * box.height)


def lift_strikes(ink: np.ndarray, size: float) -> tuple[np.ndarray, list[Strike]]:
    """For a page without its rules: the ink without the strokes that would hide writing, and all strikes."""
    blots, strikes = find_blots(ink), []
    is_long = (blots.width >= SHORTEST * size) & (blots.width < WIDEST * size) & (blots.height > 2 * LEAST_REACH * size)
    for index in np.flatnonzero(is_long & (blots.area < MOST_INKED * blots.width * blots.height)):
        left, top = int(blots.left[index]), int(blots.top[index])
        window = np.s_[top : top + blots.height[index], left : left + blots.width[index]]
        patch = blots.labels[window] == index + 1
        for (x0, y0, x1, y1), stroke in _strikes_in(patch, size):
            strikes.append(Strike(left + x0, top + y0, left + x1, top + y1))
            if len(patch) > TALLEST_TYPE * size:
                ink[window] &= ~stroke
    return ink, strikes


def with_struck_marked(
    words: list[Word], rules: list[Rule], strikes: Sequence[Strike], grey: np.ndarray
) -> tuple[list[Word], list[Rule]]:
    """The words, with a problem on each struck one, and the rules that are no strikes."""
    # A rule may run through a heading that spans two rows, and heavy letters join up, but figures do neither.
    figures = [word.box for word in words if word.text == "?" or any(map(str.isdigit, word.text))]
    bars = {line for word in words if "4" in word.text for line in _bars_of_fours(word.box, strikes)}
    strikes = [line for line in strikes if line not in bars]
    as_strikes = {rule: Strike(rule.start, rule.position, rule.end, rule.position) for rule in rules if rule.horizontal}
    through_figures = {line for line in (*strikes, *as_strikes.values()) if any(map(line.crosses, figures))}
    slashed = {box for box in figures if _has_steep_strike(grey, _as_its_row(box, words))}
    marked = [
        replace(word, problem=STRUCK_PROBLEM)
        if word.box in slashed or any(line.crosses(word.box) for line in through_figures)
        else word
        for word in words
    ]
    return marked, [rule for rule in rules if as_strikes.get(rule) not in through_figures]


def _bars_of_fours(box: Box, strikes: Sequence[Strike]) -> list[Strike]:
    """A figure's only line, if it is short and level, stays within it and spares a digit. A pen strikes it whole."""
    lines = [line for line in strikes if line.crosses(box)]
    if len(lines) != 1:
        return []
    line, em = lines[0], box.height
    length = line.right - line.left
    is_level = abs(line.right_y - line.left_y) < WOBBLE * em
    is_within = box.left - WOBBLE * em < line.left and line.right < box.right + WOBBLE * em
    return lines if is_level and is_within and length < min(LONGEST_FOURS * em, box.width - DIGIT_WIDTH * em) else []


def _as_its_row(box: Box, words: list[Word]) -> Box:
    """A stroke makes its word seem taller, so the other words of the row give the top and bottom."""
    row = sorted((word.box for word in words if box.top < word.box.y < box.bottom), key=lambda other: other.height)
    usual = row[(len(row) - 1) // 2] if row else box
    return box._replace(top=usual.top, bottom=usual.bottom) if box.height > SWOLLEN * usual.height else box


def _has_steep_strike(grey: np.ndarray, box: Box) -> bool:
    """Whether a leaning stroke runs from above the figure to below it, as one that cancels a column does."""
    em = box.height
    top, left = max(int(box.y - STEEP_SEARCH * em), 0), max(int(box.left - STEEP_BESIDE * em), 0)
    ink = grey[top : int(box.y + STEEP_SEARCH * em), left : int(box.right + STEEP_BESIDE * em)] < INK
    first, last = max(int(box.y - STEEP_REACH * em) - top, 0), int(box.y + STEEP_REACH * em) - top
    if not ink.size:
        return False
    ruled = np.flatnonzero(ink.mean(axis=0) >= RULE_INKED)
    ink &= ~(np.abs(np.arange(ink.shape[1])[:, None] - ruled) <= RAGGED_EDGE).any(axis=1)
    if not ink[first:last].any(axis=1).all():
        return False
    # Room for wobble finds a bent stroke, but makes one that leans only a little seem upright.
    lines = (_longest_line(np.ascontiguousarray(ink.T), last - first, wobble) for wobble in (0, WOBBLE * em))
    return any(
        abs(line.right_y - line.left_y) > LEAST_LEAN * (line.right - line.left)
        for line in lines
        if line and line.left <= first and line.right >= last
    )


def _strikes_in(patch: np.ndarray, size: float) -> Iterator[tuple[Strike, np.ndarray]]:
    """Each strike of one patch of ink, with those of its pixels that belong to no letter."""
    for _ in range(MOST_PER_PATCH):
        line = _longest_line(patch, SHORTEST * size, WOBBLE * size)
        if line is None:
            return
        columns = np.arange(int(line.left), int(line.right))
        path = np.interp(columns, [line.left, line.right], [line.left_y, line.right_y])
        # Each pixel's distance below the line, in capital heights.
        below, inked = (np.arange(len(patch))[:, None] - path) / size, patch[:, columns]
        over, under = (inked & (side > LEAST_REACH) & (side < MOST_REACH) for side in (-below, below))
        has_over, has_under = over.any(axis=0), under.any(axis=0)
        is_bare = (inked & (np.abs(below) < MOST_REACH)).sum(axis=0) <= THICKEST * size
        if (
            min(has_over.mean(), has_under.mean()) < LEAST_FLANKED
            or (is_bare & ~has_over & ~has_under).mean() < LEAST_BARE
        ):
            return
        rows = np.flatnonzero((inked & (np.abs(below) > LEAST_REACH)).any(axis=1))
        if len(columns) < LEAST_ASPECT * min(rows[-1] - rows[0], abs(rows[-1] - rows[0] - np.ptp(path))):
            return
        if _is_row_of_bars(inked, below, len(columns) / size):
            return
        stroke = np.zeros_like(patch)
        stroke[:, columns] = inked & (np.abs(below) <= LEAST_REACH)
        # Where the ink is thicker than a pen's, a letter crosses.
        stem = np.ones((int(THICKEST * size * np.hypot(1, np.ptp(path) / len(path))) | 1, 1), np.uint8)
        stroke &= cv2.morphologyEx(patch.view(np.uint8), cv2.MORPH_OPEN, stem, borderValue=(0,)) == 0
        yield line, stroke
        patch = patch & ~stroke


def _is_row_of_bars(inked: np.ndarray, below: np.ndarray, length: float) -> bool:
    """Whether a short line is only the bars of heavy 4s and hyphens run together, which lie low among the digits."""
    near = below[inked & (np.abs(below) < MOST_REACH)]
    return bool(length < LONGEST_BARS and near.max() < LOWEST_STRIKE * np.ptp(near))


def _longest_line(patch: np.ndarray, shortest: float, wobble: float) -> Strike | None:
    """The longest unbroken straight run of ink, if any is longer than `shortest`. Lengths are in pixels."""
    height, width = patch.shape
    thick = cv2.dilate(patch.view(np.uint8), np.ones((int(wobble) | 1, 1), np.uint8))
    best, longest = None, shortest
    for slope in SLOPES:
        if abs(slope) * longest > height:
            break
        # Sheared, so that a line of this slope lies along one row.
        rise, lead = abs(slope) * width, max(slope, 0) * width
        shear = np.array([[1, 0, 1], [-slope, 1, lead]], float)
        level = cv2.warpAffine(thick, shear, (width + 2, height + int(rise) + 1), flags=cv2.INTER_NEAREST)
        edges = np.flatnonzero(np.diff(level.ravel()))
        starts, lengths = edges[::2], edges[1::2] - edges[::2]
        if len(lengths) and lengths.max() > longest:
            longest = lengths.max()
            # Of the rows that a thick stroke fills, the middle one.
            equals = starts[lengths == longest]
            row, left = divmod(int(equals[len(equals) // 2]), width + 2)
            best = Strike(left, row - lead + slope * left, left + longest, row - lead + slope * (left + longest))
    return best
