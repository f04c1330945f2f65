"""One Access table as a grid."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from extractors.access.calculated import calculated_texts
from extractors.access.mdbtools import LONGEST_TEXT_BYTES, damaged, export
from extractors.access.pages import Column, Database, Table
from extractors.access.values import BYTE, CURRENCY, DECODERS, EXPORT_AS, LEFT_OUT, LONG, MEMO, converter
from extractors.delimited.records import parse_records
from extractors.options import Limits
from warehouse.grid import CellDetail, Grid

DELETED_PREFIX = "~TMPCLP"
# mdbtools prints Currency ten times slower than Long Integer. Past this many eight-byte values it is quicker to
# export the table twice, for their low and their high four bytes.
MANY_VALUES = 5000


def read_table(copy: Path, database: Database, listed_name: str, page: int, limits: Limits) -> Grid:
    name, table = database.recode(listed_name), database.table(page)
    types = {c: BYTE if c.is_calculated else EXPORT_AS.get(c.type, c.type) for c in table.columns}
    halved = {c: c.fixed_place + 4 for c in table.columns if types[c] == CURRENCY and c.fixed_place is not None}
    if len(halved) * table.row_count < MANY_VALUES:
        halved = {}
    database.redefine(table, types | dict.fromkeys(halved, LONG))
    raw = high = _export(copy, listed_name, name, table, limits)
    if halved:
        database.redefine(table, dict.fromkeys(types, BYTE) | dict.fromkeys(halved, LONG), halved)
        high = _export(copy, listed_name, name, table, limits)
    calculated = calculated_texts(copy, listed_name, database, table, limits)

    grid = Grid(name, "database", np.zeros((raw.height + 1, len(table.columns)), np.int32, order="F"), [])
    known = {"": 0}
    for index, column in enumerate(table.columns):
        grid.codes[0, index] = known.setdefault(column.name, len(known))
        if column.is_calculated:
            grid.codes[1:, index] = [known.setdefault(text, len(known)) for text in calculated[column.name]]
        elif index < raw.width:
            filled = np.flatnonzero(raw.codes[:, index])
            if column in halved:
                texts, which = _join_halves(raw, high, filled, index, column)
            else:
                texts, which = _distinct(raw, filled, index, converter(column.type, database.recode))
            codes = np.array([known.setdefault(text, len(known)) for text in texts], np.int32)
            grid.codes[filled + 1, index] = codes[which]
            if column.type == MEMO:
                shortened = np.array([len(text.encode()) >= LONGEST_TEXT_BYTES for text in texts], bool)
                for row in filled[shortened[which]].tolist():
                    grid.details[row + 1, index] = CellDetail(problem="mdbtools gives only the start of so long a memo")
    grid.texts = list(known)
    grid.notes = [
        f"The column {column.name!r} holds {LEFT_OUT[column.type]}, and is left empty."
        for column in table.columns
        if column.type in LEFT_OUT
    ]
    if name.startswith(DELETED_PREFIX):
        grid.is_table = False
        grid.notes.append("This table was deleted or cut in Access, which keeps it until the file is compacted.")
    return grid


def _export(copy: Path, listed_name: str, name: str, table: Table, limits: Limits) -> Grid:
    raw = parse_records(export(copy, listed_name, limits, header=False), ",", limits)
    if raw.height != table.row_count:
        raise damaged(
            f"the table {name!r} is recorded as having {table.row_count:,} rows, but {raw.height:,} were found"
            + (", so some may be deleted ones" if raw.height > table.row_count else "")
        )
    if raw.width != len(table.columns) and raw.codes.any():
        raise damaged(f"the rows of the table {name!r} do not match its columns")
    return raw


def _distinct(raw: Grid, rows: np.ndarray, index: int, convert: Callable[[str], Any]) -> tuple[list, np.ndarray]:
    """A column's distinct values, converted, and which of them each of these rows has."""
    codes, which = np.unique(raw.codes[rows, index], return_inverse=True)
    return [convert(raw.texts[code]) for code in codes.tolist()], which


def _join_halves(low: Grid, high: Grid, rows: np.ndarray, index: int, column: Column) -> tuple[list[str], np.ndarray]:
    halves = np.empty((len(rows), 2), "<i4")
    for side, half in enumerate((low, high)):
        numbers, which = _distinct(half, rows, index, int)
        halves[:, side] = np.array(numbers, np.int32)[which]
    values, which = np.unique(halves.view("<u8").ravel(), return_inverse=True)
    return [DECODERS[column.type](value.to_bytes(8, "little")) for value in values.tolist()], which
