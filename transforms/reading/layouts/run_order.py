"""Runs that are known only by the order of their rows, as in API 347's workbooks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from transforms.reading.layouts.meaning import Meaning
from transforms.reading.layouts.table import Column, Table
from transforms.reading.model import KEYS
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers, without
from transforms.vocabulary.numbers import parse_number

_Row = tuple[Table, int]


def number_runs(tables: Sequence[Table], source: Source, headers: Headers) -> None:
    """Give each table a run column. A test's rows in one grid count on across its blocks."""
    rows: dict[tuple[int, ...], dict[tuple[int, ...], list[_Row]]] = defaultdict(lambda: defaultdict(list))
    for table in tables:
        for ids in table.all("test_id"):
            ids.codes = source.pool.map(lambda text: without(headers.words["average"], text), ids.codes)
        table.columns.append(
            Column("run", Meaning("run"), np.zeros(table.size, np.int32), rows=np.full(table.size, -1))
        )
        names = table.codes("pollutant").tolist()
        for row, keys in enumerate(zip(*(table.codes(name).tolist() for name in KEYS), strict=True)):
            if keys[0] or not table.one("test_id"):
                rows[keys][source.pool.id(str(table.block.header.spec.headers)), table.block.table, names[row]].append(
                    (table, row)
                )
    for by_grid in rows.values():
        runs = {grid: _without_total(found, source) for grid, found in by_grid.items()}
        longest = max(runs.values(), key=lambda found: (len(found), _has_conditions(found, headers)))
        made = [number for number, row in enumerate(longest, 1) if not _is_empty(row, source, headers)]
        for grid, found in runs.items():
            if len(found) == len(longest):
                labels = [str(number + 1) for number in range(len(found))]
            elif len(found) == len(made):
                labels = [str(number) for number in made]
            else:
                # Which rows are missing cannot be told, so these runs take no other table's conditions.
                labels = [f"{number + 1} of {source.grids[grid[1]].name}" for number in range(len(found))]
            for (table, row), label in zip(found, labels, strict=True):
                table.columns[-1].codes[row] = source.pool.id(label)


def _without_total(found: list[_Row], source: Source) -> list[_Row]:
    table, row = found[-1]
    if table.block.header.spec.runs != "in_order_then_total":
        return found
    table.columns[-1].codes[row] = source.pool.id("Average")
    return found[:-1]


def _has_conditions(found: list[_Row], headers: Headers) -> bool:
    return bool(found) and not any(value.meaning.is_result for value in found[0][0].values(headers))


def _is_empty(at: _Row, source: Source, headers: Headers) -> bool:
    table, row = at
    texts = [source.pool.texts[value.codes[row]] for value in table.values(headers) if not value.is_constant]
    return not any(parse_number(text).value > 0 for text in texts)
