"""Cut a page into phrases: the runs of type that the recogniser reads in one piece."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

import numpy as np

from extractors.ocr.glyphs import Glyph, TypeLine, find_type_lines
from extractors.ocr.ink import INK, capital_height, find_blots, stroke_width, whole_letters
from extractors.ocr.raised import raised_runs
from extractors.ocr.rules import lift_rules
from extractors.ocr.specks import printed_glyphs
from extractors.ocr.strikes import Strike, lift_strikes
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
    is_broken: bool = False  # the hairlines have gaps
    phrases: list[Phrase] = field(default_factory=list)
    dashes: dict[Box, int] = field(default_factory=dict)  # with the number of hyphens in each
    rules: list[Rule] = field(default_factory=list)
    drawings: list[Box] = field(default_factory=list)
    strikes: list[Strike] = field(default_factory=list)


def around(glyphs: list[Glyph]) -> Box:
    return Box.around(Box(*glyph[:4]) for glyph in glyphs)


def take_apart(grey: np.ndarray) -> Sheet:
    ink = grey < INK
    blots = find_blots(ink)
    size = capital_height(blots)
    if not size:
        return Sheet(grey, blots.labels)
    ink, rules = lift_rules(ink, size)
    ink, strikes = lift_strikes(ink, size)
    blots, is_broken = whole_letters(ink, size)
    lines, strays, drawings = find_type_lines(blots, size)
    lettered = np.r_[False, (blots.height > 0.5 * size) & (blots.height < 2 * size)]
    ink[ink] = lettered[blots.labels[ink]]
    sheet = Sheet(grey, blots.labels, size, stroke_width(ink), rules=rules, drawings=drawings, is_broken=is_broken)
    sheet.strikes = strikes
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
    size = line.size
    underlines = [g for g in line.marks if g.width > 0.8 * size > 2.5 * g.height and g.top > line.baseline - 0.1 * size]
    sheet.dashes |= {Box(*glyph[:4]): 1 for glyph in underlines}
    line.marks = [mark for mark in line.marks if mark not in underlines]
    groups: list[list[Glyph]] = []
    end = -np.inf
    for glyph in printed_glyphs(line, sheet.stroke, sheet.is_typed):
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
        feet = [g.bottom for g in group if abs(g.bottom - line.baseline) < 0.25 * line.size < g.height]
        phrase = Phrase(group, median(feet) if len(feet) > 3 else line.baseline, line.size, pitch)
        phrase.raised = raised_runs(group, phrase.baseline, phrase.size)
        phrase.glyphs = [glyph for glyph in group if not any(glyph in run for run in phrase.raised)]
        sheet.phrases.append(phrase)


def _keep_dash(mark: Glyph, sheet: Sheet) -> None:
    if mark.width > max(0.3 * sheet.size, 2 * mark.height) and mark.area > sheet.stroke**2:
        sheet.dashes[Box(*mark[:4])] = 1


def _underlines_to_rules(sheet: Sheet) -> None:
    """Join dashes in a row. A long row is a rule, and so is one under a word; the rest stand for "no value"."""
    rows: list[list[Box]] = []
    for dash in sorted(sheet.dashes):
        for row in rows:
            if abs(row[-1].y - dash.y) < 0.2 * sheet.size and dash.left - row[-1].right < 0.7 * sheet.size:
                row.append(dash)
                break
        else:
            rows.append([dash])
    sheet.dashes = {}
    boxes = [(phrase.box, phrase.baseline) for phrase in sheet.phrases]
    for row in rows:
        whole = Box.around(row)
        under = any(box.shared_width(whole) > 0 and -0.1 < (whole.y - base) / sheet.size < 0.8 for box, base in boxes)
        if under or whole.width > 3.6 * sheet.size:
            sheet.rules.append(Rule(True, whole.y, whole.left, whole.right))
        else:
            # A typewriter's hyphens can run together.
            sheet.dashes[whole] = max(len(row), round(whole.width / sheet.size) if sheet.is_typed else 1)
