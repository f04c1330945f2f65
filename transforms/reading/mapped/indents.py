"""Header rows of loose text, put over the figures that they head.

A line of loose text fills its row from the left. So a header with nothing above the row labels lies too far left.
"""

from __future__ import annotations

from collections.abc import Sequence

from transforms.reading.labels.cells import is_figure
from transforms.reading.source import Source

# This many rows under a header show where its figures stand.
_SAMPLED_ROWS = 20


def header_lines(source: Source, grid: int, rows: range, body: Sequence[int], columns: slice) -> list[list[str]]:
    """The texts of the header's `rows`, each in the column that it heads. All count from 0."""
    lines = []
    for row in rows:
        line = source.line(grid, row, columns)
        lines.append(([""] * indent_of(source, grid, row, body, columns) + line)[: len(line)])
    return lines


def indent_of(source: Source, grid: int, row: int, body: Sequence[int], columns: slice) -> int:
    """By how many columns a header row lies left of its figures. It must have one text for each of them."""
    if source.grids[grid].is_table or columns.start or row < 0 or not body:
        return 0
    lines = {at: list(filter(None, source.line(grid, at, columns))) for at in body[:_SAMPLED_ROWS]}
    widest = max(lines, key=lambda at: (len(lines[at]), sum(map(is_figure, lines[at]))))
    indent = len(lines[widest]) - sum(map(bool, source.line(grid, row, columns)))
    first_figure = next((at for at, text in enumerate(lines[widest]) if is_figure(text)), 0)
    if indent != first_figure or not indent:
        return 0
    # Where places are known, a text that stands over the labels heads them, and it is a later column that has none.
    first, label = (source.grids[grid].details.get(place) for place in ((row, 0), (widest, indent - 1)))
    if first and label and first.box and label.box:
        (left, _, right, _), (_, _, label_right, _) = first.box, label.box
        return indent if (left + right) / 2 > label_right else 0
    return indent
