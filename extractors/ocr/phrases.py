"""Cut a page into phrases: the runs of type that the recogniser reads in one piece."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import groupby, pairwise
from statistics import median

import numpy as np

from extractors.ocr.glyphs import Glyph, TypeLine, find_type_lines
from extractors.ocr.ink import INK, capital_height, find_blots, stroke_width
from extractors.ocr.raised import raised_runs
from extractors.ocr.rules import lift_rules
from extractors.structure import Box, Rule

# In ems of white paper.
PHRASE_GAP = 0.95
TYPED_PHRASE_GAP = 1.15


@dataclass(eq=False)
class Phrase:
    glyphs: list[Glyph]
    baseline: float
    size: float  # a capital's height
    pitch: float  # the usual step from one letter to the next
    # Runs of raised characters, which are read apart from the rest.
    raised: list[list[Glyph]] = field(default_factory=list)

    @property
    def box(self) -> Box:
        return around(self.glyphs)

    @property
    def em(self) -> float:
        return max(self.size / 0.72, self.pitch / 0.6)


@dataclass
class Sheet:
    """An upright page, taken apart."""

    grey: np.ndarray
    labels: np.ndarray
    size: float = 0
    stroke: float = 1
    is_typed: bool = False  # every character has the same width
    phrases: list[Phrase] = field(default_factory=list)
    dashes: list[Box] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    drawings: list[Box] = field(default_factory=list)


def around(glyphs: list[Glyph]) -> Box:
    return Box.around(Box(*glyph[:4]) for glyph in glyphs)


def take_apart(grey: np.ndarray) -> Sheet:
    ink = grey < INK
    blots = find_blots(ink)
    size = capital_height(blots)
    if not size:
        return Sheet(grey, blots.labels)
    ink, rules = lift_rules(ink, size)
    blots = find_blots(ink)
    lines, strays, drawings = find_type_lines(blots, size)
    lettered = np.r_[False, (blots.height > 0.5 * size) & (blots.height < 2 * size)]
    ink[ink] = lettered[blots.labels[ink]]
    sheet = Sheet(grey, blots.labels, size, stroke_width(ink), rules=rules, drawings=drawings)
    pitch, sheet.is_typed = _pitch(lines, size)
    for line in lines:
        _split(line, pitch * line.size, sheet)
    for mark in strays:
        _keep_dash(mark, sheet)
    _underlines_to_rules(sheet)
    return sheet


def _pitch(lines: list[TypeLine], size: float) -> tuple[float, bool]:
    """The step between letters in capital heights, and whether it is always the same."""
    steps = np.array(
        [
            ((b.left + b.right - a.left - a.right) / 2, line.size)
            for line in lines
            for a, b in pairwise(line.letters)
            if 0 <= b.left - a.right < 0.55 * size and max(a.width, b.width) < 1.2 * size
        ]
    )
    if len(steps) < 10:
        return 0.75, False
    step = np.median(steps[:, 0])
    is_typed = np.mean(np.abs(steps[:, 0] - step) < 0.13 * step) > 0.8
    return float(np.clip(np.median(steps[:, 0] / steps[:, 1]), 0.5, 1.2)), bool(is_typed)


def _split(line: TypeLine, pitch: float, sheet: Sheet) -> None:
    em = Phrase([], 0, line.size, pitch).em
    walls = [r.position for r in sheet.rules if not r.horizontal and r.start < line.baseline - line.size / 2 < r.end]
    marks = [mark for mark in line.marks if _is_print(mark, line, sheet)]
    groups: list[list[Glyph]] = []
    end = -np.inf
    for glyph in _without_leaders(sorted(line.letters + marks), line):
        apart = glyph.left - end > (TYPED_PHRASE_GAP if sheet.is_typed else PHRASE_GAP) * em
        if apart or any(end - 2 <= wall <= glyph.left + 2 for wall in walls):
            groups.append([])
        groups[-1].append(glyph)
        end = max(end, glyph.right)
    for group in groups:
        if all(glyph.height < 0.42 * line.size for glyph in group):
            for glyph in group:
                _keep_dash(glyph, sheet)
            continue
        group = _trimmed(group, line, sheet)
        feet = [g.bottom for g in group if abs(g.bottom - line.baseline) < 0.25 * line.size < g.height]
        phrase = Phrase(group, median(feet) if len(feet) > 3 else line.baseline, line.size, pitch)
        phrase.raised = raised_runs(group, phrase.baseline, phrase.size)
        phrase.glyphs = [glyph for glyph in group if not any(glyph in run for run in phrase.raised)]
        sheet.phrases.append(phrase)


def _is_print(mark: Glyph, line: TypeLine, sheet: Sheet) -> bool:
    """Whether a small mark is punctuation or part of a letter, rather than a speck."""
    size, dot = line.size, sheet.stroke**2
    rise = (line.baseline - (mark.top + mark.bottom) / 2) / size
    if mark.width > 0.8 * size and rise < 0.05 and mark.height < 0.3 * size:
        sheet.dashes.append(Box(*mark[:4]))
        return False
    if mark.area >= 1.5 * dot or (-0.15 < rise < 0.75 and mark.area >= 0.45 * dot):
        return True
    reach = 0.1 * size
    return any(
        g.left - reach < mark.right
        and mark.left < g.right + reach
        and g.top - (3 if mark.area > 0.4 * dot else 1) * reach < mark.bottom
        and mark.top < g.bottom + reach
        for g in line.letters
    )


def _is_dot(glyph: Glyph, size: float) -> bool:
    return max(glyph.width, glyph.height) < 0.36 * size and glyph.width < 1.7 * glyph.height


def _without_leaders(glyphs: list[Glyph], line: TypeLine) -> list[Glyph]:
    def leads(glyph: Glyph) -> bool:
        return _is_dot(glyph, line.size) and abs(glyph.bottom - line.baseline) < 0.15 * line.size

    runs = [(is_dots, list(run)) for is_dots, run in groupby(glyphs, leads)]
    return [
        glyph
        for is_dots, run in runs
        if not (is_dots and len(run) >= 3 and run[-1].right - run[0].left > 0.8 * line.size)
        for glyph in run
    ]


def _trimmed(group: list[Glyph], line: TypeLine, sheet: Sheet) -> list[Glyph]:
    """Without the specks at either end. A full stop stands on the baseline, close to its word."""

    def is_speck(glyph: Glyph, others: list[Glyph]) -> bool:
        gap = -Box(*glyph[:4]).shared_width(around(others)) / line.size
        if not _is_dot(glyph, line.size) or gap < 0.1:
            return False
        stands = abs(glyph.bottom - line.baseline) < 0.3 * line.size and glyph.area > 0.7 * sheet.stroke**2
        colon = any(_is_dot(other, line.size) and abs(other.left - glyph.left) < 0.15 * line.size for other in others)
        return not colon and not (stands and gap < (0.75 if sheet.is_typed else 0.5))

    while len(group) > 1 and is_speck(group[0], group[1:]):
        group = group[1:]
    while len(group) > 1 and is_speck(group[-1], group[:-1]):
        group = group[:-1]
    return group


def _keep_dash(mark: Glyph, sheet: Sheet) -> None:
    if mark.width > max(0.3 * sheet.size, 2 * mark.height) and mark.area > sheet.stroke**2:
        sheet.dashes.append(Box(*mark[:4]))


def _underlines_to_rules(sheet: Sheet) -> None:
    """Join dashes in a row. A long row is a rule, and so is one under a word; the rest stand for "no value"."""
    rows: list[Box] = []
    for dash in sorted(sheet.dashes):
        for index, row in enumerate(rows):
            if abs(row.y - dash.y) < 0.2 * sheet.size and dash.left - row.right < 0.7 * sheet.size:
                rows[index] = Box.around([row, dash])
                break
        else:
            rows.append(dash)
    sheet.dashes = []
    boxes = [(phrase.box, phrase.baseline) for phrase in sheet.phrases]
    for row in rows:
        under = any(box.shared_width(row) > 0 and -0.1 < (row.y - base) / sheet.size < 0.8 for box, base in boxes)
        if under or row.width > 3.6 * sheet.size:
            sheet.rules.append(Rule(True, row.y, row.left, row.right))
        else:
            sheet.dashes.append(row)
