"""Tables whose columns belong to different tests, split into one table per test."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from transforms.reading.layouts.column import Column
from transforms.reading.layouts.header import LoadPoint
from transforms.reading.layouts.meaning import COMPANIONS, NAMES, Meaning
from transforms.reading.layouts.patterns import matches
from transforms.reading.layouts.table import Table
from transforms.reading.model import KEYS
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers

# The constants that name a test, and its value columns.
Part = tuple[list[Column], list[Column]]


def split_by_column(table: Table, source: Source, headers: Headers) -> Iterator[Table]:
    values = [column for column in table.values(headers) if not column.is_constant]
    shared = [column for column in table.columns if column not in values and column.field not in COMPANIONS]
    if table.block.header.loads:
        parts = _by_load(table, values, source)
    else:
        parts = _by_layout(table, values, source) or _by_key_row(table, values, source, headers)
    for keys, own in parts:
        yield replace(table, columns=[*keys, *shared, *own])
    if not parts:
        yield table


def _by_layout(table: Table, values: list[Column], source: Source) -> list[Part]:
    """Where the layout names each column's test. A condition that it gives to no test holds for all of them."""
    if not any(value.meaning.test for value in values):
        return []
    common = [value for value in values if not value.meaning.test and not value.meaning.is_result]
    groups: dict[str, list[Column]] = {}
    for value in values:
        if value not in common:
            groups.setdefault(value.meaning.test, []).append(value)
    return [
        ([table.constant("test_id", Meaning("test_id"), source.pool.id(test))] if test else [], own + common)
        for test, own in groups.items()
    ]


def _by_load(table: Table, values: list[Column], source: Source) -> list[Part]:
    groups: dict[LoadPoint, list[Column]] = {}
    common = []
    for value in values:
        if point := table.load_over(value):
            groups.setdefault(point, []).append(value)
        else:
            common.append(value)
    parts = []
    for point, own in groups.items():
        name = ", ".join(filter(None, [point.name, table.block.section]))
        keys = [table.constant("mode", Meaning("mode"), source.pool.id(name), point.cell)]
        if point.percent:
            load = source.pool.id(point.percent)
            keys.append(table.constant(point.name, Meaning("load_percent", unit="%"), load, point.cell))
        parts.append((keys, own + common))
    return parts


def _by_key_row(table: Table, values: list[Column], source: Source, headers: Headers) -> list[Part]:
    """Where a row says which test each column belongs to."""
    names, spec = table.one(*NAMES), table.block.header.spec
    key_rows: dict[str, int] = {}
    if names and not names.is_constant and table.size <= 2000:
        for row, code in enumerate(names.codes.tolist()):
            label = source.pool.texts[code]
            role = "mode" if spec.rows and matches(spec.rows[0], label) else headers.role(label)
            if role in KEYS:
                key_rows.setdefault(role, row)
    parts = []
    latest: dict[str, Column] = {}
    for value in values if key_rows else ():
        for role, row in key_rows.items():
            if text := source.pool.texts[value.codes[row]]:
                text = ", ".join(filter(None, [f"load {text}", table.block.section])) if spec.rows else text
                cell = int(value.cells(np.array([row]))[0])
                latest[role] = table.constant(role, Meaning(role), source.pool.id(text), cell)
        parts.append(([*latest.values()], [value]))
    return parts
