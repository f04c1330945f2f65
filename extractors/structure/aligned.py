"""A table that is held together by the alignment of its text."""

from __future__ import annotations

from collections.abc import Sequence

from extractors.structure.columns import column_extents, find_edges, place
from extractors.structure.header import header_cells, header_length
from extractors.structure.lines import Line
from extractors.structure.model import Box, Rule, Table, type_size
from extractors.structure.rows import group_rows, row_cells


def read_aligned(lines: Sequence[Line], rules: Sequence[Rule], inherited: list[float] | None = None) -> Table:
    """Make a table of a block of lines: find its columns, its header and its rows.

    With `inherited` column edges, the lines continue an earlier table and have no header.
    """
    em = type_size(word for line in lines for word in line.words)
    edges = inherited or find_edges(lines, rules, em)
    extents = column_extents(lines, edges)
    placed = [place(line, extents) for line in lines]
    length = 0 if inherited else header_length(lines, placed, rules)
    if length and len(lines) - length > 1:
        # The body shows where the columns are better than a spanning header does.
        last = lines[length - 1]
        extents = column_extents(lines[length - 1 :], edges)
        placed = [place(line, extents, split_text=line is last and len(line.phrases) > 1) for line in lines]
    cells = header_cells(placed[:length], extents, rules)
    tiers = max((cell.bottom + 1 for cell in cells), default=0)
    for number, row in enumerate(group_rows(placed[length:], rules), tiers):
        cells += row_cells(row, number)
    return Table(cells, edges, Box.around(line.box for line in lines))
