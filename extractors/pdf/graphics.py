"""The rules that a reader sees on a page: strokes, thin bars, and the borders between shaded areas."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from pdfminer.layout import LTCurve

from extractors.pdf.turning import Turn
from extractors.structure import Box, Rule

# In points.
THICKEST_RULE = 3.2
MOST_DRIFT = 1.0
# A page with more shaded areas than this is a map or a picture.
MOST_AREAS = 5000

Colour = tuple[float, float, float]
WHITE = (1.0, 1.0, 1.0)


def read_graphics(shapes: Sequence[LTCurve], turn: Turn) -> tuple[list[Rule], list[Box]]:
    """The rules, and the boxes of the curved and slanting shapes."""
    strokes: list[tuple[Rule, Colour]] = []
    areas: list[tuple[Box, Colour]] = []
    drawings = []
    for shape in shapes:
        box = turn.box(*shape.bbox)
        sides = [_side(turn.point(*start), turn.point(*end)) for start, end in pairwise(shape.pts)]
        curved = any(step[0] in "cvy" for step in shape.original_path or ())
        if min(box.width, box.height) <= THICKEST_RULE:
            colour = _colour(shape.stroking_color if shape.stroke else shape.non_stroking_color)
            if box.width >= box.height:
                strokes.append((Rule(True, box.y, box.left, box.right), colour))
            if box.height >= box.width:
                strokes.append((Rule(False, box.x, box.top, box.bottom), colour))
        elif curved or None in sides:
            drawings.append(box)
        else:
            if shape.fill:
                areas.append((box, _colour(shape.non_stroking_color)))
            if shape.stroke:
                outline = _outline(box) if len(shape.pts) == 4 and type(shape) is not LTCurve else sides
                strokes += [(side, _colour(shape.stroking_color)) for side in outline if side]
    if len(areas) > MOST_AREAS:
        areas = []
    paint = _Paint(areas)
    rules = [rule for rule, colour in strokes if colour != WHITE or paint.beside(rule) != (WHITE, WHITE)]
    borders = {side for box, _ in areas for side in _outline(box)}
    return rules + sorted(side for side in borders if len(set(paint.beside(side))) == 2), drawings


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


def _outline(box: Box) -> list[Rule]:
    flats = [Rule(True, y, box.left, box.right) for y in (box.top, box.bottom)]
    return flats + [Rule(False, x, box.top, box.bottom) for x in (box.left, box.right)]


def _colour(value: object) -> Colour:
    """Grey, RGB or CMYK as rough RGB. A pattern counts as mid grey."""
    parts = list(value) if isinstance(value, tuple | list) else [value or 0]
    if len(parts) not in (1, 3, 4) or not all(isinstance(part, int | float) for part in parts):
        parts = [0.5]
    if len(parts) == 4:
        parts = [(1 - ink) * (1 - parts[3]) for ink in parts[:3]]
    red, green, blue = (round(part, 2) for part in (parts * 3)[:3])
    return red, green, blue
