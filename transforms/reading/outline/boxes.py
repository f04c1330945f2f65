"""Forms that look like tables: boxes with a key over each value, and lists of figures side by side."""

from __future__ import annotations

import re
from collections.abc import Sequence

from transforms.reading.labels.cells import is_figure, is_words
from transforms.reading.labels.tags import key_of, tag
from transforms.reading.model import Table
from transforms.reading.outline.headers import is_label
from transforms.reading.outline.pairs import Pair, read_pairs
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers

_MOST_ROWS = 30
_NUMBERED = re.compile(r"(?:\d+[a-z]?|[a-z])\. ")


def pairs_of_boxes(table: Table, neighbours: Sequence[Table], source: Source, headers: Headers) -> list[Pair]:
    """The keys and values of a table that is such a form; none if it is a true table."""
    if table.height > _MOST_ROWS or len(table.header) != 1 or source.grids[table.grid].origin == "database":
        return []
    rows = [table.header[0], *([source.pool.texts[code] for code in row] for row in table.codes.tolist())]
    return (
        _side_by_side(table, rows, headers)
        or _keys_over_values(table, rows, neighbours, source, headers)
        or _pairs_in_cells(table, rows, headers)
    )


def _pairs_in_cells(table: Table, rows: list[list[str]], headers: Headers) -> list[Pair]:
    """A grid with no figures, in which cells hold a key and its value."""
    if any(is_figure(text) for row in rows for text in row):
        return []
    cells = [
        table.header_cells,
        *([int(table.cells(row, at)) for at in range(table.width)] for row in range(table.height)),
    ]
    pairs = [
        pair
        for texts, ids in zip(rows, cells, strict=True)
        for text, cell in zip(texts, ids, strict=True)
        if ":" in text
        for pair in read_pairs([text], [cell], headers).pairs
    ]
    return pairs if sum(bool(key_of(pair.label, headers)) for pair in pairs) > 1 else []


def _side_by_side(table: Table, rows: list[list[str]], headers: Headers) -> list[Pair]:
    """Two or more lists of labels and figures, each under its own heading."""
    header, *body = rows
    starts = range(0, table.width - 1, 2)
    is_headed = all(
        header[at] and header[at + 1] in ("", header[at]) and not key_of(header[at], headers) for at in starts
    )
    listed = [(row, at) for at in starts for row, texts in enumerate(body) if texts[at] and texts[at + 1]]
    if len(starts) < 2 or not is_headed or not all(is_words(body[row][at]) for row, at in listed):
        return []
    return [
        Pair(f"{header[at]}, {body[row][at]}", body[row][at + 1], "", int(table.cells(row, at + 1)))
        for row, at in listed
    ]


def _keys_over_values(
    table: Table, rows: list[list[str]], neighbours: Sequence[Table], source: Source, headers: Headers
) -> list[Pair]:
    """A row of keys over a row of values, once or in turn."""
    if len(rows) % 2:
        return []
    labels = [label for row in rows[::2] for label in row if label]
    are_keys = all(
        any(is_label(label, headers) or _NUMBERED.match(label) for label in row) and not any(map(is_figure, row))
        for row in rows[2::2]
    )
    is_of_results = any(
        tag(label, headers).pollutant
        or tag(label, headers).run
        or key_of(label, headers) in ("pollutant", "parameter", "run")
        for label in rows[0]
    )
    is_of_facts = (
        2 * sum(bool(key_of(label, headers)) for label in rows[0]) >= sum(map(bool, rows[0])) and not is_of_results
    )
    # One ruled grid of single rows under changing headers is a form too.
    is_one_of_several = (
        table.height == 1
        and source.grids[table.grid].page is not None
        and any(
            other is not table and (other.grid, other.height) == (table.grid, 1) and other.header != table.header
            for other in neighbours
        )
        and not any(tag(label, headers).run for label in labels)
    )
    if not are_keys or not (is_of_facts or is_one_of_several or all(map(_NUMBERED.match, labels))):
        return []
    boxes = ((row, at) for row in range(0, table.height, 2) for at in range(table.width))
    return [
        Pair(rows[row][at], rows[row + 1][at], "", int(table.cells(row, at)))
        for row, at in boxes
        if rows[row][at] and rows[row + 1][at]
    ]
