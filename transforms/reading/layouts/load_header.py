"""A row of loads over a layout's table, with one column or a header of runs under each. Each load is a test."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from transforms.reading.labels.cells import is_data
from transforms.reading.layouts.header import Header, LoadPoint, find_header
from transforms.reading.layouts.meaning import NAMES
from transforms.reading.layouts.points import POINT, labels_by_content, layout_with_rows
from transforms.reading.layouts.spec import Layout
from transforms.vocabulary.headers import Headers, key
from transforms.vocabulary.loads import load_of


def load_points(texts: Sequence[str], first_cell: int, headers: Headers) -> tuple[LoadPoint | None, ...]:
    """One entry per cell, or nothing unless the line names at least two loads and holds no other figure."""
    loads = [load_of(text, headers) for text in texts]
    others = [text for text, load in zip(texts, loads, strict=True) if text and not load]
    if len({text for text, load in zip(texts, loads, strict=True) if load}) < 2 or any(map(is_data, others)):
        return ()
    is_announced = any(headers.role(text) in NAMES or "load" in key(text).split() for text in others)
    if not is_announced and not all(load.says_load for load in loads if load):
        return ()
    return tuple(
        load and LoadPoint(text if load.says_load else f"load {text}", load.percent, first_cell + column)
        for column, (text, load) in enumerate(zip(texts, loads, strict=True))
    )


def load_header(
    points: Sequence[LoadPoint | None],
    lines: Sequence[Sequence[str]],
    table_name: str,
    layouts: Sequence[Layout],
    headers: Headers,
) -> Header | None:
    """`lines` are the row of loads and the rows under it."""
    top, below = lines[0], lines[1:]
    if not below:
        return None
    filled_in = [text or ("" if point else above) for text, above, point in zip(below[0], top, points, strict=True)]
    if (inner := find_header([filled_in, *below[1:]], table_name, layouts, headers)) and inner.height:
        return replace(inner, height=inner.height + 1, loads=_spread(points))
    rows = [line for line in below if any(is_data(text) for text, point in zip(line, points, strict=True) if point)]
    label = next((column for column in range(len(top)) if any(line[column] for line in rows)), None)
    if label is None or points[label]:
        return None
    labels = tuple(map(_column_label, top, points, labels_by_content(rows, label)))
    if found := layout_with_rows(layouts, table_name, ["Load", *(line[label] for line in rows)]):
        return Header(labels, 1, *found, 1000, tuple(points))
    return None


def _column_label(text: str, point: LoadPoint | None, by_content: str) -> str:
    if point:
        return POINT
    if by_content in ("Parameter", "Unit"):
        return by_content
    # Figures under no load, such as footnote numbers, are no results.
    return text or ("" if by_content == POINT else by_content)


def _spread(points: Sequence[LoadPoint | None]) -> tuple[LoadPoint | None, ...]:
    """A load covers the columns up to the next one. A merged cell repeats its text."""
    spread: list[LoadPoint | None] = [None]
    for point in points:
        last = spread[-1]
        spread.append(point if point and (last is None or point.name != last.name) else last)
    return tuple(spread[1:])
