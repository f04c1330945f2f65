"""A header row of loads, over one column each or over a header of runs. Each load is a test."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from transforms.layouts.header import Header, LoadPoint, find_header, is_data
from transforms.layouts.meaning import NAMES
from transforms.layouts.points import POINT, has_rows, labels_by_content
from transforms.layouts.spec import BY_SYNONYMS, Layout, matches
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
    labels = tuple(
        POINT if point else found if found in ("Parameter", "Unit") else text or found.replace(POINT, "")
        for text, point, found in zip(top, points, labels_by_content(rows, label), strict=True)
    )
    names = ["Load", *(line[label] for line in rows)]
    for layout in layouts:
        for spec in layout.tables:
            if spec.rows and matches(spec.name, table_name) and has_rows(spec, names):
                return Header(labels, 1, layout, spec, 1000, tuple(points))
    return Header(labels, 1, BY_SYNONYMS, BY_SYNONYMS.tables[0], 0, tuple(points))


def _spread(points: Sequence[LoadPoint | None]) -> tuple[LoadPoint | None, ...]:
    """A load covers the columns up to the next one. A merged cell repeats its text."""
    spread: list[LoadPoint | None] = [None]
    for point in points:
        last = spread[-1]
        spread.append(point if point and (last is None or point.name != last.name) else last)
    return tuple(spread[1:])
