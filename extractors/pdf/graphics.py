"""The rules that a reader sees on a page: strokes, thin bars, and the borders between shaded areas."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pdfminer.layout import LTCurve, LTImage
from pdfminer.utils import Rect

from extractors.pdf.turning import Turn
from extractors.structure import Box, Rule

# In points.
THICKEST_RULE = 3.2
MOST_DRIFT = 1.0
CELL_PADDING = 8.0
# A page with more shaded areas than this is a map or a picture.
MOST_AREAS = 5000

Colour = tuple[float, float, float]
WHITE = (1.0, 1.0, 1.0)
BLACK = (0.0, 0.0, 0.0)


class Shape(NamedTuple):
    """A painted path, in PDF coordinates."""

    bbox: Rect
    stroke: bool
    fill: bool
    stroke_colour: Any
    fill_colour: Any
    line_width: float
    curve: LTCurve | None  # None for a rectangle or a line along the page's axes, of which the box says all

    @property
    def colour(self) -> Colour:
        return rough_colour(self.stroke_colour if self.stroke else self.fill_colour)


def read_graphics(
    shapes: Sequence[Shape], images: Sequence[LTImage], turn: Turn, *, spot_colours: bool
) -> tuple[list[Rule], list[Box]]:
    """The rules, and the boxes of what looks like a chart or a picture.

    Full ink of a spot colour cannot be told from white, so with `spot_colours` no rule is dropped as invisible.
    """
    strokes: list[tuple[Rule, Colour]] = []
    areas: list[tuple[Box, Colour]] = []
    drawings = []
    for box in (turn.box(*image.bbox) for image in images):
        strokes += [(rule, BLACK) for rule in _bar(box)]
    for shape, box in zip(shapes, map(Box._make, turn.boxes([shape.bbox for shape in shapes]).tolist()), strict=True):
        if bars := _bar(box):
            colour = shape.colour
            for rule in bars:
                strokes.append((rule, colour))
            continue
        curve = shape.curve
        sides = [_side(turn.point(*a), turn.point(*b)) for a, b in pairwise(curve.pts)] if curve else _outline(box)
        curved = curve and any(step[0] in "cvy" for step in curve.original_path or ())
        if curve and (curved or None in sides):
            straight = _straight_sides(curve, turn)
            if sum(side.end - side.start for side in straight) < 1.2 * (box.width + box.height):
                drawings.append(box)
            elif shape.fill and curved:  # a box with rounded corners
                areas.append((box, rough_colour(shape.fill_colour)))
            if shape.stroke and curved:
                strokes += [(side, shape.colour) for side in straight]
        else:
            if shape.fill:
                areas.append((box, rough_colour(shape.fill_colour)))
            if shape.stroke:
                strokes += [(side, shape.colour) for side in sides if side]
    if len(areas) > MOST_AREAS:
        areas = []
    paint = _Paint(areas)
    rules = [
        rule for rule, colour in strokes if spot_colours or colour != WHITE or paint.beside(rule) != (WHITE, WHITE)
    ]
    if not areas:
        return rules, drawings
    uprights = np.array([rule[1:] for rule in rules if not rule.horizontal]).reshape(-1, 3).T
    borders = {side for box, _ in areas if not _is_inset(box, uprights) for side in _outline(box)}
    return rules + sorted(side for side in borders if len(set(paint.beside(side))) == 2), drawings + _bar_charts(areas)


def _is_inset(box: Box, uprights: NDArray[np.float64]) -> bool:
    """Whether this is a paragraph's shading, which stops just short of its cell's sides."""
    x, top, bottom = uprights
    walls = x[(top < box.y) & (box.y < bottom)]
    return all(np.any((gap > 2) & (gap < CELL_PADDING)) for gap in (box.left - walls, walls - box.right))


def _straight_sides(shape: LTCurve, turn: Turn) -> list[Rule]:
    path: Sequence[Any] = shape.original_path or ()
    steps = [(step[0], turn.point(*step[-1])) for step in path if len(step) > 1]
    sides = (
        _side(start, end)
        for (_, start), (kind, end) in pairwise(steps + [("l", p) for _, p in steps[:1]])
        if kind == "l"
    )
    return [side for side in sides if side]


def _bar_charts(areas: list[tuple[Box, Colour]]) -> list[Box]:
    """Bars of one thickness and several lengths that stand side by side on one base."""
    sets: dict[tuple[bool, int, int], dict[int, Box]] = defaultdict(dict)
    for box in (box for box, colour in areas if colour != WHITE):
        sets[True, round(box.bottom), round(box.width)][round(box.left)] = box
        sets[False, round(box.left), round(box.height)][round(box.top)] = box
    return [
        Box.around(bars.values())
        for (standing, _, _), bars in sets.items()
        if len({round(box.height if standing else box.width) for box in bars.values()}) >= max(4, len(bars) / 2)
    ]


class _Paint:
    """The colour that shows at any point, from shaded areas in the order of painting."""

    def __init__(self, areas: list[tuple[Box, Colour]]) -> None:
        self.sides = np.array([box for box, _ in areas]).reshape(-1, 4).T
        self.colours = [colour for _, colour in areas]

    def at(self, x: float, y: float) -> Colour:
        left, top, right, bottom = self.sides
        over = np.flatnonzero((left - 0.3 <= x) & (x <= right + 0.3) & (top - 0.3 <= y) & (y <= bottom + 0.3))
        return self.colours[over[-1]] if len(over) else WHITE

    def beside(self, rule: Rule) -> tuple[Colour, Colour]:
        x, y = rule.box.x, rule.box.y
        dx, dy = (0, 0.8) if rule.horizontal else (0.8, 0)
        return self.at(x - dx, y - dy), self.at(x + dx, y + dy)


def _side(start: tuple[float, float], end: tuple[float, float]) -> Rule | None:
    (left, right), (top, bottom) = sorted((start[0], end[0])), sorted((start[1], end[1]))
    if bottom - top <= MOST_DRIFT:
        return Rule(True, top, left, right)
    return Rule(False, left, top, bottom) if right - left <= MOST_DRIFT else None


def _bar(box: Box) -> list[Rule]:
    """A thin box as a rule, and any other as none. A dot may be part of a dotted rule of either direction."""
    left, top, right, bottom = box
    rules = []
    if bottom - top <= THICKEST_RULE:
        rules.append(Rule(True, (top + bottom) / 2, left, right))
    if right - left <= THICKEST_RULE:
        rules.append(Rule(False, (left + right) / 2, top, bottom))
    return rules


def _outline(box: Box) -> list[Rule]:
    flats = [Rule(True, y, box.left, box.right) for y in (box.top, box.bottom)]
    return flats + [Rule(False, x, box.top, box.bottom) for x in (box.left, box.right)]


@lru_cache(maxsize=1024)
def rough_colour(value: object) -> Colour:
    """Grey, RGB or CMYK as rough RGB. A pattern counts as mid grey."""
    parts: list[Any] = list(value) if isinstance(value, tuple | list) else [value or 0]
    if len(parts) not in (1, 3, 4) or not all(isinstance(part, int | float) for part in parts):
        parts = [0.5]
    if len(parts) == 4:
        parts = [(1 - ink) * (1 - parts[3]) for ink in parts[:3]]
    red, green, blue = (round(part, 2) for part in (parts * 3)[:3])
    return red, green, blue
