"""Patches of ink into lines of type."""

from __future__ import annotations

from dataclasses import dataclass, field
from statistics import median, median_high
from typing import NamedTuple

import numpy as np

from extractors.ocr.ink import Blots
from extractors.structure import Box

# In capital heights: how far a line is followed across white paper.
REACH = 3.2
# In capital heights. A lower patch is a mark or small print, and a higher one is large type or two letters that touch.
LOWEST_LETTER, HIGHEST_LETTER = 0.5, 1.75
# In capital heights. A lower patch is not even small print, and a higher one is a drawing.
LOWEST_SMALL_PRINT, HIGHEST_WRITING = 0.3, 4
# A glyph joins a line if they share this part of the lower one's height. Less will do beside the line's last letter.
LEVEL_OVERLAP, ADJACENT_OVERLAP = 0.6, 0.12
# In capital heights from a line's end: a glyph is beside it within the first, and over or under it before the second.
ADJACENT_GAP, STACKED_GAP = 0.55, -0.3
# The overlap that each capital height of white paper costs a line, so that the nearer of two lines wins.
GAP_COST = 0.12
# How many of a line's last letters give its top and bottom.
RECENT_LETTERS = 7
# In capital heights. Parts whose baselines differ by less are one line.
SAME_BASELINE = 0.2
# In capital heights: how far above a line's baseline a quotation mark may reach, and how far after its end it may be.
QUOTE_RISE, QUOTE_GAP = 1.2, 0.5
# In capital heights above a line's baseline: its top, when letters that touch the line above are cut apart.
LINE_TOP = 0.85
# In capital heights. Lines whose baselines differ by less are in one row, and a foot this near stands on its baseline.
SAME_ROW, ON_BASELINE = 0.45, 0.15
# In letters. A shorter line takes its baseline from its row, and a shorter word its size too.
SHORT_LINE, SHORT_WORD = 8, 4
# As multiples of the row's size. A smaller line takes the row's size, and a larger short word keeps its own.
SMALLER_THAN_ROW, LARGER_THAN_ROW = 0.85, 1.3
# In capital heights: the least size that a short line and a long one are given.
LEAST_SHORT_LINE_SIZE, LEAST_LINE_SIZE = 0.8, 0.55
# A glyph that ends more than this share of its height above the baseline says nothing of the line's size.
FLOATING = 0.2
# The quantile of a line's letter heights that is taken for a capital's.
CAPITAL_QUANTILE = 0.8
# In capital heights above the baseline: where the middle of a line's mark may lie, and where it best fits.
LOWEST_MARK, HIGHEST_MARK, USUAL_MARK = -0.35, 1.4, 0.45
# In capital heights: how far beyond a line's ends a mark may lie. That distance counts this much against height.
MARK_REACH, BEYOND_COST = 2.2, 0.2


class Glyph(NamedTuple):
    """A patch of ink, or the part of one that lies in this box."""

    left: int
    top: int
    right: int
    bottom: int
    label: int
    area: int

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top


@dataclass
class TypeLine:
    letters: list[Glyph]
    # Dots, dashes, accents and crumbs.
    marks: list[Glyph] = field(default_factory=list)
    baseline: float = 0
    size: float = 0  # a capital's height


def find_type_lines(blots: Blots, size: float) -> tuple[list[TypeLine], list[Glyph], list[Box]]:
    """Group a page's patches of ink into lines. `size` is a capital's height in pixels.

    Returns the lines, the marks that belong to none, and the boxes of what is too large to be writing.
    """
    columns = (blots.left, blots.top, blots.left + blots.width, blots.top + blots.height)
    table = np.column_stack([*columns, np.arange(len(blots.area)) + 1, blots.area])
    glyphs = sorted(Glyph(*row) for row in table[blots.area >= 2].tolist())
    lines = _chained([g for g in glyphs if LOWEST_LETTER * size <= g.height <= HIGHEST_LETTER * size], size)
    tall = [g for g in glyphs if HIGHEST_LETTER * size < g.height <= HIGHEST_WRITING * size]
    lines += _chained([glyph for glyph in tall if not _split_between_lines(glyph, lines)], 2 * size)
    _measure(lines, size)
    strays = _attach([g for g in glyphs if g.height < LOWEST_LETTER * size], lines)
    # Small print has no letter of the usual height.
    small = [
        line
        for line in _chained([g for g in strays if g.height > LOWEST_SMALL_PRINT * size], size / 2)
        if line.letters[2:]
    ]
    _measure(small, size / 2)
    taken = {glyph for line in small for glyph in line.letters}
    strays = _attach([glyph for glyph in strays if glyph not in taken], small)
    return lines + small, strays, [Box(*g[:4]) for g in glyphs if g.height > HIGHEST_WRITING * size]


def _chained(glyphs: list[Glyph], size: float) -> list[TypeLine]:
    """From the left, each glyph joins the line whose last few letters it is most level with."""
    lines: list[TypeLine] = []
    tops, bottoms, ends = np.zeros((3, len(glyphs)))
    for glyph in glyphs:
        count = len(lines)
        top, bottom, gap = tops[:count], bottoms[:count], (glyph.left - ends[:count]) / size
        shared = (np.minimum(bottom, glyph.bottom) - np.maximum(top, glyph.top)) / np.minimum(
            bottom - top, glyph.height
        )
        # A typewriter raises and lowers by half a line, but only right beside the word.
        fit = np.where(
            (gap < REACH) & (shared > np.where(gap < ADJACENT_GAP, ADJACENT_OVERLAP, LEVEL_OVERLAP)),
            shared - GAP_COST * gap.clip(0) + 1,
            0,
        )
        fit = np.where((gap < STACKED_GAP) & (shared < LEVEL_OVERLAP), fit / 2, fit)
        if count and fit.max() > 0:
            index = int(fit.argmax())
            lines[index].letters.append(glyph)
        else:
            index = count
            lines.append(TypeLine([glyph]))
        recent = lines[index].letters[-RECENT_LETTERS:]
        tops[index] = sorted(g.top for g in recent)[(len(recent) - 1) // 2]
        bottoms[index] = median_high(g.bottom for g in recent)
        ends[index] = max(ends[index], glyph.right)
    for line in lines:
        line.baseline = median_high(g.bottom for g in line.letters)
        line.size = size
    return _joined(lines, size)


def _joined(lines: list[TypeLine], size: float) -> list[TypeLine]:
    """A quotation mark or a subscript can throw the chain off, so that one line comes in parts."""
    joined: list[TypeLine] = []
    baselines, ends = np.zeros((2, len(lines)))
    for line in lines:
        count = len(joined)
        same = (np.abs(baselines[:count] - line.baseline) < SAME_BASELINE * size) & (
            line.letters[0].left - ends[:count] < 2 * size
        )
        if len(line.letters) <= 2:
            top = min(glyph.top for glyph in line.letters)
            within = (baselines[:count] - QUOTE_RISE * size < top) & (line.baseline < baselines[:count])
            same |= within & (line.letters[0].left - ends[:count] < QUOTE_GAP * size)
        index = int(same.argmax()) if same.any() else count
        if index == count:
            joined.append(line)
            baselines[index] = line.baseline
        else:
            joined[index].letters = sorted(joined[index].letters + line.letters)
        ends[index] = max(ends[index], line.letters[-1].right)
    return joined


def _split_between_lines(glyph: Glyph, lines: list[TypeLine]) -> bool:
    """Cut a glyph of letters that touch from one line to the next, and add each part to its line.

    Returns whether it crossed any line.
    """
    crossed = [
        line
        for line in lines
        if glyph.top < line.baseline - 0.5 * line.size < glyph.bottom
        and line.letters[0].left - line.size < glyph.right
        and glyph.left < line.letters[-1].right + line.size
    ]
    crossed.sort(key=lambda line: line.baseline)
    top = glyph.top
    for line, below in zip(crossed, [*crossed[1:], None], strict=False):
        bottom = round((line.baseline + below.baseline - LINE_TOP * below.size) / 2) if below else glyph.bottom
        if bottom > top:
            line.letters = sorted([*line.letters, glyph._replace(top=top, bottom=bottom)])
            top = bottom
    return bool(crossed)


def _measure(lines: list[TypeLine], usual: float) -> None:
    """Set each line's baseline and size. A short word, which may have no tall letter, takes its row's."""
    for line in lines:
        line.size = _ascent(line)
    rows = np.array([(line.baseline, line.size, len(line.letters)) for line in lines]).reshape(-1, 3)
    for index, line in enumerate(lines):
        level = np.abs(rows[:, 0] - rows[index, 0]) < SAME_ROW * usual
        baseline, size = np.median(np.repeat(rows[level, :2], rows[level, 2].astype(int), axis=0), axis=0)
        standing = [g.bottom for g in line.letters if abs(g.bottom - baseline) < ON_BASELINE * usual]
        if len(line.letters) < SHORT_LINE and standing:
            line.baseline = median(standing)
            line.size = _ascent(line)
        if line.size < SMALLER_THAN_ROW * size or (
            len(line.letters) < SHORT_WORD and line.size < LARGER_THAN_ROW * size
        ):
            line.size = float(size)
        line.size = max(
            line.size, (LEAST_SHORT_LINE_SIZE if len(line.letters) < SHORT_LINE else LEAST_LINE_SIZE) * usual
        )


def _ascent(line: TypeLine) -> float:
    """The height in pixels of a line's tall letters above its baseline."""
    rises = sorted(line.baseline - g.top for g in line.letters if g.bottom > line.baseline - FLOATING * g.height)
    return rises[int(CAPITAL_QUANTILE * (len(rises) - 1) + 0.5)] if rises else line.size


def _attach(marks: list[Glyph], lines: list[TypeLine]) -> list[Glyph]:
    """Give each mark to the line that it lies in, and return the rest."""
    if not lines:
        return marks
    left, right, baseline, size = np.array(
        [(line.letters[0].left, max(g.right for g in line.letters), line.baseline, line.size) for line in lines]
    ).T
    strays = []
    for mark in marks:
        rise = (baseline - (mark.top + mark.bottom) / 2) / size
        beyond = np.maximum(left - mark.right, mark.left - right).clip(0) / size
        cost = np.where(
            (rise > LOWEST_MARK) & (rise < HIGHEST_MARK) & (beyond < MARK_REACH),
            np.abs(rise - USUAL_MARK) + BEYOND_COST * beyond,
            np.inf,
        )
        if np.isfinite(cost.min()):
            index = int(cost.argmin())
            lines[index].marks.append(mark)
            right[index] = max(right[index], mark.right)  # a row of dots carries the line on
        else:
            strays.append(mark)
    return strays
