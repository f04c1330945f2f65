"""Files that name each sampling point: an inlet and its outlet become one test, under the outlet's name."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from transforms.reading.layouts.meaning import Meaning
from transforms.reading.layouts.table import Table
from transforms.reading.model import KEYS
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers, key, without


def pair_inlets(tables: Sequence[Table], source: Source, headers: Headers) -> list[str]:
    """Settle each row's location, and give an inlet's rows the keys of its outlet. Returns notes for the user."""
    texts, notes = source.pool.texts, []
    ends: dict[str, str] = {}
    # A row of each point.
    rows: dict[str, tuple[Table, int]] = {}
    for table in tables:
        points, stated = table.codes("test_id"), table.codes("location")
        live = np.flatnonzero(~table.excluded & (points > 0))
        for row in live[np.unique(points[live], return_index=True)[1]].tolist():
            name = texts[points[row]]
            rows.setdefault(name, (table, row))
            ends.setdefault(name, headers.location(name) or headers.location_of_cell(texts[stated[row]]) or "outlet")
    inlets, outlets = ([name for name, end in ends.items() if end == wanted] for wanted in ("inlet", "outlet"))
    partners = {}
    for inlet in inlets:
        alike = [outlet for outlet in outlets if _source_of(outlet, headers) == _source_of(inlet, headers)]
        if len(alike) == 1 or len(inlets) == len(outlets) == 1:
            partners[inlet] = (alike or outlets)[0]
        elif not outlets and not headers.location(inlet) and headers.words["place"].search(inlet):
            ends[inlet] = "outlet"
            notes.append(f'"{inlet}" is marked as an inlet, but was read as an outlet: it is a stack and has none.')
        else:
            notes.append(f'The inlet "{inlet}" could not be paired with one outlet, so it is a test of its own.')
    for table in tables:
        points = table.codes("test_id")
        column = table.constant("location", Meaning("location"), 0)
        column.codes, column.rows = source.pool.map(lambda name: ends.get(name, ""), points), np.full(table.size, -1)
        column.is_joined = True
        table.columns.insert(_first_location(table), column)
        for inlet, outlet in partners.items():
            _copy_keys(table, points == source.pool.id(inlet), *rows[outlet])
    return notes


def _source_of(point: str, headers: Headers) -> str:
    """ "Unit 1 inlet" and "Unit 1 stack" are both "unit 1"."""
    for words in ("inlet", "outlet", "place"):
        point = without(headers.words[words], point)
    return key(point)


def _first_location(table: Table) -> int:
    stated = table.one("location")
    return table.columns.index(stated) if stated else len(table.columns)


def _copy_keys(table: Table, is_inlet: np.ndarray, outlets: Table, row: int) -> None:
    for column in table.all(*KEYS, "control_device"):
        code = outlets.codes(column.field)[row]
        if code or column.field in KEYS:
            column.codes = np.where(is_inlet, code, column.codes)
