"""One Access table as a grid."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from extractors.access.calculated import calculated_texts
from extractors.access.grids import Cells, miscount, stale_count_note, table_grid
from extractors.access.mdbtools import LONGEST_TEXT_BYTES, damaged, export
from extractors.access.pages import Column, Database
from extractors.access.rows import StoredRows
from extractors.access.values import BOOLEAN, BYTE, EXPORT_AS, MEMO, SIZES, converter, number_texts
from extractors.delimited.records import parse_records
from extractors.options import Limits
from warehouse.grid import CellDetail, Grid


def read_table(copy: Path, database: Database, listed_name: str, page: int, limits: Limits) -> Grid:
    name, table = database.recode(listed_name), database.table(page)
    numbers = [c for c in table.columns if c.type in SIZES and c.fixed_place is not None and not c.is_calculated]
    # Numbers are taken from the pages, so mdb-export prints only what is quickest: whether they are null.
    types = {c: BYTE if c.is_calculated else EXPORT_AS.get(c.type, c.type) for c in table.columns}
    database.redefine(table, types | dict.fromkeys(numbers, BOOLEAN))
    raw = parse_records(export(copy, listed_name, limits, header=False), ",", limits)
    stored = StoredRows(database, table)
    height = len(stored.live)
    if min(height, raw.height) < table.row_count:
        raise damaged(miscount(name, table.row_count, min(height, raw.height)))
    if stored.lost_count and height > table.row_count:
        raise damaged(f"a moved row of the table {name!r} is missing")
    if raw.height != stored.printed_count or (raw.width != len(table.columns) and raw.codes.any()):
        raise damaged(f"the rows of the table {name!r} do not match its pages and columns")
    calculated = calculated_texts(copy, listed_name, database, table, stored, limits)

    def values() -> Iterator[Cells]:
        for index, column in enumerate(table.columns):
            if column.is_calculated:
                yield Cells(np.arange(height), calculated[column.name], np.arange(height))
            elif column in numbers:
                yield _stored_cells(stored, column)
            else:
                codes = raw.codes[stored.live, index] if index < raw.width else np.zeros(height, int)
                yield _printed_cells(raw, codes, converter(column.type, database.recode))

    grid = table_grid(name, table.columns, height, values())
    for index, column in enumerate(table.columns):
        if column.type == MEMO and not column.is_calculated:
            _mark_shortened_memos(grid, index)
    if height > table.row_count:
        grid.notes.append(stale_count_note(table.row_count, height))
    return grid


def _stored_cells(stored: StoredRows, column: Column) -> Cells:
    rows, numbers = stored.fixed(column, SIZES[column.type])
    distinct, which = np.unique(numbers, return_inverse=True)
    return Cells(rows, number_texts(column.type, distinct), which)


def _printed_cells(raw: Grid, codes: np.ndarray, convert: Callable[[str], str]) -> Cells:
    rows = np.flatnonzero(codes)
    distinct, which = np.unique(codes[rows], return_inverse=True)
    return Cells(rows, [convert(raw.texts[code]) for code in distinct.tolist()], which)


def _mark_shortened_memos(grid: Grid, index: int) -> None:
    codes = grid.codes[:, index]
    shortened = [code for code in np.unique(codes).tolist() if len(grid.texts[code].encode()) >= LONGEST_TEXT_BYTES]
    for row in np.flatnonzero(np.isin(codes, shortened)).tolist():
        grid.details[row, index] = CellDetail(problem="mdbtools gives only the start of so long a memo")
