"""A spreadsheet printed without rules sets headers left and figures right, so each figure nears the next header."""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict

from extractors.structure import wording
from extractors.structure.lines import text_of
from extractors.structure.model import Box, Cell, Table, Word


def under_their_headers(table: Table) -> Table:
    """The table with each figure in the column of the header to its left. Any other table is returned as it is."""
    last = table.width - 1
    ends = [cell for cell in table.cells if cell.right == last]
    if not ends or not all(wording.is_number(text_of(cell.words)) for cell in ends):
        return table
    top = min(cell.top for cell in ends)
    headers = sorted((cell for cell in table.cells if cell.bottom == top - 1), key=lambda cell: cell.left)
    body = [cell for cell in table.cells if cell.top >= top]
    with_figures = {cell.left for cell in body if wording.is_number(text_of(cell.words))}
    first = min(with_figures)
    shifted = [cell for cell in headers if cell.left >= first - 1]
    if first < 2 or [cell.left for cell in shifted] != list(range(first - 1, last)) or len(shifted) < 2:
        return table
    starts = [Box.around(word.box for word in cell.words).left for cell in shifted]
    figures = [word for cell in body if cell.left >= first for word in cell.words if wording.is_number(word.text)]
    # A figure that stands under any part of a header is that header's.
    if any(word.box.shared_width(other.box) > 0 for word in figures for cell in shifted for other in cell.words):
        return table
    moved: dict[tuple[int, int], list[Word]] = defaultdict(list)
    for cell in (cell for cell in body if cell.left >= first - 1):
        for word in cell.words:
            moved[cell.top, first - 2 + max(bisect(starts, word.box.x), 1)].append(word)
    kept = [cell for cell in table.cells if cell.top < top or cell.left < first - 1]
    cells = [*kept, *(Cell(row, column, row, column, words) for (row, column), words in moved.items())]
    return Table(cells, [*table.edges[: first - 1], *starts, table.edges[-1]], table.box)
