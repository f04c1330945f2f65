"""A label that is merged down several rows with no rules to show it, and is set in their middle or at their foot."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from extractors.structure import wording
from extractors.structure.lines import text_of
from extractors.structure.model import Box, Cell, Table, type_size

# In ems: how far a label may stand from the middle of its rows.
OFF_CENTRE = 0.3
# In ems: the widest white band between the lines of one label.
LINE_GAP = 0.4

# A label's cells, which are several if it wraps beside several rows, and its first and last row.
Reach = tuple[list[Cell], int, int]


def span_labels(table: Table) -> None:
    """Move each such label to the first of its rows, where a reader looks for it, and span it over them."""
    labels = {cell.top: cell for cell in table.cells if cell.left == 0}
    rows: dict[int, list[Cell]] = {}
    for cell in table.cells:
        if cell.left > 0:
            rows.setdefault(cell.top, []).append(cell)
    data = [row for row in sorted(rows) if row and any(_is_figure(cell) for cell in rows[row])]
    data = [row for row in data if row not in labels or labels[row].right == 0]
    boxes = {row: _box(rows[row]) for row in data}
    em = type_size(table.words)
    for _, group in groupby(enumerate(data), key=lambda item: item[1] - item[0]):
        run = [row for _, row in group]
        reaches = _centred(run, labels, boxes, em)
        if not reaches or not _is_certain(reaches, rows):
            reaches = _footed(run, labels)
        for cells, first, last in reaches:
            table.cells = [cell for cell in table.cells if cell not in cells]
            table.cells.append(Cell(first, 0, last, 0, [word for cell in cells for word in cell.words]))


def _is_figure(cell: Cell) -> bool:
    text = text_of(cell.words)
    return wording.is_value(text) or wording.is_quantity(text)


def _box(cells: Sequence[Cell]) -> Box:
    return Box.around(word.box for cell in cells for word in cell.words)


def _centred(run: list[int], labels: dict[int, Cell], boxes: dict[int, Box], em: float) -> list[Reach]:
    """Nothing unless every row falls to a label that stands in the middle of its rows."""
    waiting = [labels[row] for row in run if row in labels]
    if len(waiting) == len(run):
        return []
    reaches = []
    first = run[0]
    while waiting and first <= run[-1]:
        cells = [waiting.pop(0)]
        while waiting and first < cells[0].top and _wraps(cells[-1], waiting[0], em):
            cells.append(waiting.pop(0))
        middle = _box(cells).y
        ends = range(cells[-1].top, waiting[0].top if waiting else run[-1] + 1)
        level = (end for end in ends if abs((boxes[first].top + boxes[end].bottom) / 2 - middle) < OFF_CENTRE * em)
        if (last := next(level, None)) is None:
            return []
        reaches.append((cells, first, last))
        first = last + 1
    return reaches if first > run[-1] else []


def _is_certain(reaches: list[Reach], rows: dict[int, list[Cell]]) -> bool:
    """Labels at the head or foot of their rows can also look centred, but only with a single row at that end."""
    if all(first < last for _, first, last in (reaches[0], reaches[-1])):
        return True
    if any((last - first) % 2 for _, first, last in reaches):
        return True  # a label stands between two rows
    seconds = {row: text_of(min(cells, key=lambda cell: cell.left).words) for row, cells in rows.items()}
    units = [tuple(seconds[row] for row in range(first, last + 1)) for _, first, last in reaches if first < last]
    return len(units) > 1 and len(set(units)) == 1 and len(set(units[0])) == len(units[0])


def _wraps(upper: Cell, lower: Cell, em: float) -> bool:
    close = _box([lower]).top - _box([upper]).bottom < LINE_GAP * em
    return close and wording.runs_on(text_of(upper.words), text_of(lower.words))


def _footed(run: list[int], labels: dict[int, Cell]) -> list[Reach]:
    """Nothing unless each label closes a stretch of rows that have none. A total closes rows without naming them."""
    ends = [row for row in run if row in labels]
    starts = [run[0], *(end + 1 for end in ends)]
    reaches = [([labels[last]], first, last) for first, last in zip(starts, ends, strict=False)]
    named = not any(wording.is_total(text_of(labels[row].words)) for row in ends)
    whole = len(ends) > 1 and ends[-1] == run[-1] and all(first < last for _, first, last in reaches)
    return reaches if named and whole else []
