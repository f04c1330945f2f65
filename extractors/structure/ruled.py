"""A table whose cells are drawn."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from itertools import pairwise

from extractors.structure.model import Box, Cell, Rule, Table, Word
from extractors.structure.rules import clusters, connected
from extractors.structure.unruled_cells import split_across, split_down

# In ems: rules this close together mark one edge, and a rule this near to an edge draws it (just over half the first).
SAME_EDGE, ON_EDGE = 0.6, 0.31
# A cell's side is drawn if rules cover this share of it.
DRAWN_SHARE = 0.55


def read_frame(frame: Sequence[Rule], words: Sequence[Word], em: float) -> Table:
    """Put the words into the cells that the frame's rules enclose. The outer border need not be drawn."""
    box = Box.around(rule.box for rule in frame)
    flats = [rule for rule in frame if rule.horizontal]
    uprights = [rule for rule in frame if not rule.horizontal]
    xs = _positions(uprights, box.left, box.right, em)
    ys = _positions(flats, box.top, box.bottom, em)
    width, height = len(xs) - 1, len(ys) - 1
    links = []
    for column in range(1, width):
        drawn = _drawn(uprights, xs[column], ys, em)
        links += [(row * width + column - 1, row * width + column) for row in range(height) if not drawn[row]]
    for row in range(1, height):
        drawn = _drawn(flats, ys[row], xs, em)
        links += [((row - 1) * width + column, row * width + column) for column in range(width) if not drawn[column]]
    cells = [cell for group in connected(width * height, links) for cell in _rectangles(group, width)]
    owner = {
        (row, column): cell
        for cell in cells
        for row in range(cell.top, cell.bottom + 1)
        for column in range(cell.left, cell.right + 1)
    }
    inner_ys, inner_xs = ys[1:-1], xs[1:-1]
    for word in words if cells else ():
        owner[bisect(inner_ys, word.box.y), bisect(inner_xs, word.box.x)].words.append(word)
    cells = [part for cell in cells if cell.words for part in split_down(cell, ys)]
    return Table([part for cell in cells for part in split_across(cell, xs)], xs, box)


def _positions(rules: list[Rule], first: float, last: float, em: float) -> list[float]:
    return [
        (group[0] + group[-1]) / 2 for group in clusters([first, last, *(r.position for r in rules)], SAME_EDGE * em)
    ]


def _drawn(rules: list[Rule], position: float, stops: list[float], em: float) -> list[bool]:
    """For each stretch between two stops, whether rules at this position cover most of it."""
    near = [rule for rule in rules if abs(rule.position - position) <= ON_EDGE * em]
    if any(rule.start <= stops[0] and stops[-1] <= rule.end for rule in near):
        return [True] * (len(stops) - 1)
    return [
        sum(max(0, min(rule.end, end) - max(rule.start, start)) for rule in near) > DRAWN_SHARE * (end - start)
        for start, end in pairwise(stops)
    ]


def _rectangles(group: list[int], width: int) -> list[Cell]:
    """One cell for an enclosed rectangle; any other shape is cut into its rows' unbroken stretches."""
    places = [divmod(index, width) for index in group]
    if len(places) == 1:
        return [Cell(*places[0], *places[0], [])]
    rows, columns = zip(*places, strict=True)
    whole = Cell(min(rows), min(columns), max(rows), max(columns), [])
    if (whole.bottom - whole.top + 1) * (whole.right - whole.left + 1) == len(group):
        return [whole]
    cells: list[Cell] = []
    for row, column in places:
        if cells and (cells[-1].top, cells[-1].right) == (row, column - 1):
            cells[-1].right = column
        else:
            cells.append(Cell(row, column, row, column, []))
    return cells


def drop_empty_rows(table: Table) -> Table:
    """Keep the rows in which some cell starts."""
    tops = sorted({cell.top for cell in table.cells})
    cells = [
        Cell(bisect(tops, cell.top) - 1, cell.left, bisect(tops, cell.bottom) - 1, cell.right, cell.words)
        for cell in table.cells
    ]
    return Table(cells, table.edges, table.box)
