"""Text with a line through it: held, or left out where its correction stands beside it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from extractors.pdf.glyphs import Glyph, Glyphs
from extractors.pdf.graphics import MOST_DRIFT, THICKEST_RULE, WHITE, Shape
from extractors.pdf.turning import Turn
from extractors.pdf.words import WORD_GAP
from extractors.structure import Rule

# In ems above the baseline. An underline lies below this band, and a table's rule below or above it.
LOWEST, HIGHEST = 0.16, 0.52
# In ems: how far a strike may run past its text, and how far beside and above it a correction may stand.
OVERRUN, CORRECTION_GAP, CORRECTION_RISE = 1.5, 0.6, 0.75
# A page with more strokes than this is a map or a chart, and only its level ones are tried.
MOST_STROKES = 3000

STRUCK_PROBLEM = "it is struck through on the page"
_FIGURE = re.compile(r"[<>]?[-−]?\d[\d,]*(?:\.\d+)?(?:[Ee][-+]?\d+)?")


class Stroke(NamedTuple):
    left: float
    left_y: float
    right: float
    right_y: float

    @property
    def is_level(self) -> bool:
        return abs(self.left_y - self.right_y) <= MOST_DRIFT


def without_struck(
    columns: Glyphs, shapes: Sequence[Shape], rules: list[Rule], turn: Turn
) -> tuple[Glyphs, list[Rule], list[str]]:
    """The glyphs with the struck ones marked or replaced, the rules that are no strikes, and what was left out."""
    crossings = list(_crossings(columns, _strokes(shapes, turn)))
    if not crossings:
        return columns, rules, []
    struck: set[int] = set()
    glyphs = columns.each()
    words = _runs(glyphs, range(len(glyphs)), set())
    in_figure = {index for word in words if _FIGURE.fullmatch(_text(glyphs, word)) for index in word}
    for stroke, crossed in crossings:
        under = [glyphs[index] for index in crossed]
        reach = OVERRUN * under[0].size
        fits = min(g.left for g in under) - reach < stroke.left and stroke.right < max(g.right for g in under) + reach
        # A rule may run through a heading that spans two rows, but not through figures.
        has_figure = not in_figure.isdisjoint(crossed)
        if has_figure or (fits and stroke.is_level and sum(glyph.text.isalnum() for glyph in under) > 1):
            # A slanting stroke meets only some of the figure that it cancels.
            whole = [] if stroke.is_level else [word for word in words if not set(word).isdisjoint(crossed)]
            struck.update(crossed, *whole)
            rules = [rule for rule in rules if not _is_drawn_by(rule, stroke)]
    if not struck:
        return columns, rules, []
    kept = {index: g._replace(problem=STRUCK_PROBLEM) if index in struck else g for index, g in enumerate(glyphs)}
    runs, notes = _runs(glyphs, range(len(glyphs)), struck), []
    standing = [run for run in runs if run[0] not in struck and _FIGURE.fullmatch(_text(glyphs, run))]
    for old in (run for run in runs if run[0] in struck and _FIGURE.fullmatch(_text(glyphs, run))):
        corrections = [new for new in standing if _corrects(glyphs, new, old, rules)]
        if len(corrections) == 1:
            new, place = corrections[0], glyphs[old[0]]
            standing.remove(new)
            # The correction takes the struck figure's place, so that it is in that row and column.
            width = (glyphs[old[-1]].right - place.left) / len(new)
            for at, index in enumerate(new):
                left = place.left + at * width
                kept[index] = kept[index]._replace(
                    left=left, right=left + width, baseline=place.baseline, size=place.size
                )
            for index in old:
                del kept[index]
            notes.append(f"{_text(glyphs, old)} is struck through, so {_text(glyphs, new)} beside it was read instead")
    return Glyphs.of(list(kept.values())), rules, notes


def _strokes(shapes: Sequence[Shape], turn: Turn) -> list[Stroke]:
    strokes = []
    boxes = turn.boxes([shape.bbox for shape in shapes]).tolist()
    for shape, (left, top, right, bottom) in zip(shapes, boxes, strict=True):
        if right - left <= THICKEST_RULE or shape.colour == WHITE:
            continue
        if bottom - top <= (MOST_DRIFT if shape.stroke else THICKEST_RULE):
            strokes.append(Stroke(left, (top + bottom) / 2, right, (top + bottom) / 2))
        elif shape.stroke and shape.curve:
            path: Sequence[Any] = shape.curve.original_path or ()
            # A closed shape is a cell's border or a ring around a value. A curve is followed by its control points.
            if path and path[-1][0] != "h" and shape.curve.pts[0] != shape.curve.pts[-1]:
                for ends in pairwise(turn.point(*point) for step in path for point in step[1:]):
                    start, end = sorted(ends)
                    if end[0] - start[0] > MOST_DRIFT:
                        strokes.append(Stroke(*start, *end))
    return [stroke for stroke in strokes if stroke.is_level] if len(strokes) > MOST_STROKES else strokes


def _crossings(glyphs: Glyphs, strokes: list[Stroke]) -> Iterator[tuple[Stroke, list[int]]]:
    """Each stroke that passes through the middle of any glyphs, with those."""
    x = (glyphs.left + glyphs.right) / 2
    top, bottom = glyphs.baseline - HIGHEST * glyphs.size, glyphs.baseline - LOWEST * glyphs.size
    is_near: dict[float, bool] = {}
    for stroke in strokes:
        left, left_y, right, right_y = stroke
        if left_y == right_y:  # most are rules, and many share a level
            if left_y not in is_near:
                is_near[left_y] = bool(((top < left_y) & (left_y < bottom)).any())
            if not is_near[left_y]:
                continue
        y = left_y + (x - left) * (right_y - left_y) / (right - left)
        crossed = np.flatnonzero((left <= x) & (x <= right) & (top < y) & (y < bottom))
        if len(crossed):
            yield stroke, crossed.tolist()


def _is_drawn_by(rule: Rule, stroke: Stroke) -> bool:
    is_within = stroke.left - MOST_DRIFT <= rule.start and rule.end <= stroke.right + MOST_DRIFT
    return rule.horizontal and is_within and abs(rule.position - stroke.left_y) <= MOST_DRIFT


def _runs(glyphs: list[Glyph], among: Sequence[int], struck: set[int]) -> list[list[int]]:
    """Words, parted also where a strike begins or ends."""
    runs: list[list[int]] = []
    for index in (index for index in among if glyphs[index].text != " "):
        last = runs[-1][-1] if runs else None
        if last is None or (last in struck) != (index in struck) or not _follows(glyphs[last], glyphs[index]):
            runs.append([])
        runs[-1].append(index)
    return runs


def _follows(last: Glyph, glyph: Glyph) -> bool:
    return max(abs(glyph.left - last.right), abs(glyph.baseline - last.baseline)) < WORD_GAP * last.size


def _text(glyphs: list[Glyph], run: list[int]) -> str:
    return "".join(glyphs[index].text for index in run)


def _corrects(glyphs: list[Glyph], new: list[int], old: list[int], rules: list[Rule]) -> bool:
    place = glyphs[old[0]]
    first, second = sorted((old, new), key=lambda run: glyphs[run[0]].left)
    end, start = glyphs[first[-1]], glyphs[second[0]]
    if start.left - end.right > CORRECTION_GAP * place.size:
        return False
    if abs(glyphs[new[0]].baseline - place.baseline) > CORRECTION_RISE * place.size:
        return False
    walls = (rule.position for rule in rules if not rule.horizontal and rule.start < place.baseline < rule.end)
    if any(end.left < wall < start.right for wall in walls):
        return False
    if "." in _text(glyphs, old) and "." in _text(glyphs, new):
        return True
    # Whole numbers: not the rest of a partly struck figure, and not a footnote's mark.
    return not _follows(end, start) and len(new) >= max(3, len(old) - 1) and "," not in _text(glyphs, new)[-3:]
