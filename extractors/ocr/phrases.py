"""Cut a page into phrases: the runs of type that the recogniser reads in one piece."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

import numpy as np

from extractors.ocr.glyphs import LOWEST_LETTER, Glyph, TypeLine, find_type_lines
from extractors.ocr.ink import INK, capital_height, find_blots, stroke_width, whole_letters
from extractors.ocr.raised import raised_runs
from extractors.ocr.rules import lift_rules
from extractors.ocr.specks import printed_glyphs
from extractors.ocr.strikes import Strike, lift_strikes
from extractors.structure import Box, Rule

# In ems of white paper.
PHRASE_GAP = 0.95
TYPED_PHRASE_GAP = 1.15
# In ems: a capital's height, and the step from one letter to the next.
CAPITAL_EMS, PITCH_EMS = 0.72, 0.6
# In capital heights. The pitch is measured between letters no further apart, and no wider, than this.
WIDEST_LETTER_GAP, WIDEST_LETTER = 0.55, 1.2
# With fewer steps between letters to measure, a page gets the usual pitch.
FEWEST_STEPS = 10
# In capital heights from one letter to the next.
USUAL_PITCH, LEAST_PITCH, MOST_PITCH = 0.75, 0.5, 1.2
# A page is typewritten if the second share of its steps lie within the first share of their median.
EVEN_STEP, TYPED_SHARE = 0.13, 0.8
# In capital heights: the shortest underline, which is also this many times as long as the thickest.
SHORTEST_UNDERLINE, UNDERLINE_ASPECT = 0.8, 2.5
# In capital heights: how far above the baseline an underline may be, and how far below.
UNDERLINE_RISE, UNDERLINE_DROP = 0.1, 0.8
# In capital heights. A group with no glyph this high is dashes or specks, and is not read.
LOWEST_PHRASE = 0.42
# In capital heights: a higher glyph that ends this near the baseline stands on it.
ON_BASELINE = 0.25
# A phrase with more standing glyphs than this has a baseline of its own.
FEW_FEET = 3
# In capital heights: the shortest dash, and the longest row of them that is no rule.
SHORTEST_DASH, LONGEST_DASHES = 0.3, 3.6
# In capital heights: how far the dashes of one row may be out of line, and apart.
DASHES_IN_LINE, DASH_GAP = 0.2, 0.7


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
        return max(self.size / CAPITAL_EMS, self.pitch / PITCH_EMS)


@dataclass
class Sheet:
    """An upright page, cut into its parts."""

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


def segment_page(grey: np.ndarray) -> Sheet:
    """Cut a levelled, straight grey image into phrases, rules, dashes, strikes and drawings. Nothing is read yet."""
    ink = grey < INK
    blots = find_blots(ink)
    size = capital_height(blots)
    if not size:
        return Sheet(grey, blots.labels)
    ink, rules = lift_rules(ink, size)
    ink, strikes = lift_strikes(ink, size)
    blots, is_broken = whole_letters(ink, size)
    lines, strays, drawings = find_type_lines(blots, size)
    lettered = np.r_[False, (blots.height > LOWEST_LETTER * size) & (blots.height < 2 * size)]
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
            if 0 <= b.left - a.right < WIDEST_LETTER_GAP * size and max(a.width, b.width) < WIDEST_LETTER * size
        ]
    )
    if len(steps) < FEWEST_STEPS:
        return USUAL_PITCH, False
    step = np.median(steps[:, 0])
    is_typed = np.mean(np.abs(steps[:, 0] - step) < EVEN_STEP * step) > TYPED_SHARE
    return float(np.clip(np.median(steps[:, 0] / steps[:, 1]), LEAST_PITCH, MOST_PITCH)), bool(is_typed)


def _split(line: TypeLine, pitch: float, sheet: Sheet) -> None:
    """Add a line's phrases and dashes to the sheet. Wide gaps and upright rules part phrases; `pitch` is in pixels."""
    em = Phrase([], 0, line.size, pitch).em
    walls = [r.position for r in sheet.rules if not r.horizontal and r.start < line.baseline - line.size / 2 < r.end]
    size = line.size
    underlines = [
        g
        for g in line.marks
        if g.width > SHORTEST_UNDERLINE * size > UNDERLINE_ASPECT * g.height
        and g.top > line.baseline - UNDERLINE_RISE * size
    ]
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
        if all(glyph.height < LOWEST_PHRASE * line.size for glyph in group):
            for glyph in group:
                _keep_dash(glyph, sheet)
            continue
        feet = [g.bottom for g in group if abs(g.bottom - line.baseline) < ON_BASELINE * line.size < g.height]
        phrase = Phrase(group, median(feet) if len(feet) > FEW_FEET else line.baseline, line.size, pitch)
        phrase.raised = raised_runs(group, phrase.baseline, phrase.size)
        phrase.glyphs = [glyph for glyph in group if not any(glyph in run for run in phrase.raised)]
        sheet.phrases.append(phrase)


def _keep_dash(mark: Glyph, sheet: Sheet) -> None:
    if mark.width > max(SHORTEST_DASH * sheet.size, 2 * mark.height) and mark.area > sheet.stroke**2:
        sheet.dashes[Box(*mark[:4])] = 1


def _underlines_to_rules(sheet: Sheet) -> None:
    """Join dashes in a row. A long row is a rule, and so is one under a word; the rest stand for "no value"."""
    rows: list[list[Box]] = []
    for dash in sorted(sheet.dashes):
        for row in rows:
            if (
                abs(row[-1].y - dash.y) < DASHES_IN_LINE * sheet.size
                and dash.left - row[-1].right < DASH_GAP * sheet.size
            ):
                row.append(dash)
                break
        else:
            rows.append([dash])
    sheet.dashes = {}
    boxes = [(phrase.box, phrase.baseline) for phrase in sheet.phrases]
    for row in rows:
        whole = Box.around(row)
        under = any(
            box.shared_width(whole) > 0 and -UNDERLINE_RISE < (whole.y - base) / sheet.size < UNDERLINE_DROP
            for box, base in boxes
        )
        if under or whole.width > LONGEST_DASHES * sheet.size:
            sheet.rules.append(Rule(True, whole.y, whole.left, whole.right))
        else:
            # A typewriter's hyphens can run together.
            sheet.dashes[whole] = max(len(row), round(whole.width / sheet.size) if sheet.is_typed else 1)
