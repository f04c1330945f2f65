"""Part a drawn cell that lacks a rule but whose text keeps to the rows or columns around it."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from itertools import groupby, pairwise

from extractors.structure import wording
from extractors.structure.lines import find_lines
from extractors.structure.model import Cell

# A tall cell lists labels if it has text in this many rows, with fewer lines to a row than this, and at most this
# share of its lines run on.
FEWEST_LABELS, MOST_LINES_PER_ROW, MOST_WRAPPED = 4, 1.3, 0.2
# In ems. A line whose middle is this near to the edge between two rows belongs to both.
ON_EDGE = 0.2


def split_across(cell: Cell, xs: Sequence[float]) -> list[Cell]:
    """Cut the cell at each column edge that runs through a wide gap and through no phrase."""
    if cell.left == cell.right:
        return [cell]
    lines = find_lines(cell.words)
    opening = lines[0].phrases[0].text
    if wording.is_list_marker(opening) or wording.is_caption(opening) or wording.is_note(opening):
        return [cell]
    phrases = [phrase for line in lines for phrase in line.phrases]
    gaps = [(a.box, b.box) for line in lines for a, b in pairwise(line.phrases)]
    starts = [cell.left]
    for before, after in sorted(gaps):
        free = [
            column
            for column in range(cell.left + 1, cell.right + 1)
            if before.right <= xs[column] <= after.left
            and not any(p.box.left < xs[column] < p.box.right for p in phrases)
        ]
        if free and free[-1] > starts[-1]:
            starts.append(free[-1])
    parts = [Cell(cell.top, left, cell.bottom, end - 1, []) for left, end in pairwise([*starts, cell.right + 1])]
    for word in cell.words:
        parts[bisect([xs[column] for column in starts[1:]], word.box.x)].words.append(word)
    if len(parts) > 1:
        for part in parts:
            _narrow_value(part, xs)
    return [part for part in parts if part.words]


def _narrow_value(cell: Cell, xs: Sequence[float]) -> None:
    """A measurement belongs to the column that it stands in, and not to the empty ones beside it."""
    columns = {bisect(xs[1:-1], word.box.x) for word in cell.words}
    if len(columns) == 1:
        cell.left = cell.right = columns.pop()


def split_down(cell: Cell, ys: Sequence[float]) -> list[Cell]:
    """Cut a tall cell into its rows if it holds a list of values or labels, rather than one wrapped text."""
    if cell.top == cell.bottom:
        return [cell]
    lines = find_lines(cell.words)
    rows = [(row, list(group)) for row, group in groupby(lines, key=lambda line: bisect(ys[1:-1], line.box.y))]
    values = len(rows) > 1 and all(wording.is_value(line.text) for line in lines)
    wrapped = sum(wording.runs_on(above.text, below.text) for above, below in pairwise(lines))
    labels = (
        len(rows) >= FEWEST_LABELS
        and len(lines) < MOST_LINES_PER_ROW * len(rows)
        and wrapped <= MOST_WRAPPED * len(lines)
    )
    straddles = any(
        line.box.top < y < line.box.bottom and abs(line.box.y - y) < ON_EDGE * line.box.height
        for line in lines
        for y in ys
    )
    if straddles or not (values or labels):
        return [cell]
    return [
        Cell(row, cell.left, row, cell.right, [word for line in group for word in line.words]) for row, group in rows
    ]
