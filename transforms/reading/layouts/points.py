"""Tables with no header, known by their row labels, whose columns are operating points: a maker's data sheet."""

from __future__ import annotations

from collections.abc import Sequence

from transforms.reading.labels.cells import is_data
from transforms.reading.layouts.header import Header
from transforms.reading.layouts.spec import Layout, TableSpec, matches
from transforms.reading.source import Source
from transforms.vocabulary.values import unit_with_basis

POINT = "Value"
MOST_POINT_ROWS = 60


def find_points(source: Source, table: int, row: int, columns: slice, layouts: Sequence[Layout]) -> Header | None:
    """A made-up header of no height, if the rows from here on have the labels that a layout asks for."""
    first = source.line(table, row, columns)
    if sum(map(is_data, first)) < 2 or is_data(next(filter(None, first))):
        return None
    grid, label = source.grids[table], next(column for column, text in enumerate(first) if text)
    stop = min(row + MOST_POINT_ROWS, grid.height)
    # The labels alone rule out most tables, before whole rows are read.
    if not layout_with_rows(
        layouts, grid.name, source.pool.distinct(source.codes[table][row:stop, columns.start + label])
    ):
        return None
    lines = [source.line(table, at, columns) for at in range(row, stop)]
    lines = [line for line in lines if sum(map(is_data, line)) > 1]
    found = layout_with_rows(layouts, grid.name, [line[label] for line in lines])
    return Header(labels_by_content(lines, label), 0, *found, 1000) if found else None


def layout_with_rows(
    layouts: Sequence[Layout], table_name: str, names: Sequence[str]
) -> tuple[Layout, TableSpec] | None:
    """The first layout, and its table, whose `rows` are all among these row labels."""
    for layout in layouts:
        for spec in layout.tables:
            if spec.rows and matches(spec.name, table_name) and _has_rows(spec, names):
                return layout, spec
    return None


def _has_rows(spec: TableSpec, names: Sequence[str]) -> bool:
    return all(any(matches(pattern, name) for name in names) for pattern in spec.rows)


def labels_by_content(lines: Sequence[Sequence[str]], label: int) -> tuple[str, ...]:
    labels = []
    for column, cells in enumerate(zip(*lines, strict=True)):
        texts = [text for text in cells if text]
        if column == label:
            labels.append("Parameter")
        elif not texts:
            labels.append("")
        elif 2 * sum(map(is_data, texts)) > len(texts):
            labels.append(POINT)
        else:
            labels.append(
                "Unit" if 2 * sum(unit_with_basis(text) is not None for text in texts) >= len(texts) else "Basis"
            )
    return tuple(labels)
