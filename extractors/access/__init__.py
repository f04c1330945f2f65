"""Access 97 and later, through mdbtools."""

import csv
import io
import shutil
import tempfile
from pathlib import Path

import numpy as np

from extractors.access.calculated import calculated_texts
from extractors.access.mdbtools import LONGEST_TEXT_BYTES, damaged, export
from extractors.access.pages import Database
from extractors.access.values import EXPORT_AS, LEFT_OUT, MEMO, OLE, converter
from extractors.delimited.records import parse_records
from extractors.encodings import codec_name
from extractors.options import ReadOptions
from warehouse.errors import FileError
from warehouse.grid import CellDetail, Grid

LOCAL_TABLE, LINKED_TABLES = "1", ("4", "6")
SYSTEM_FLAGS = 0x80000002
DELETED_PREFIX = "~TMPCLP"


def read_access(path: Path, options: ReadOptions) -> list[Grid]:
    """One grid a table, with the column names as row 0."""
    with tempfile.TemporaryDirectory(prefix="stackfactor-") as folder:
        # mdbtools reads a copy, in which columns that it would print wrongly are given a type that it prints exactly.
        copy = Path(shutil.copyfile(path, Path(folder, "copy.mdb")))
        with copy.open("r+b", buffering=0) as file:
            database = Database(file, codec_name(options.encoding) if options.encoding else None)
            catalog = list(
                csv.DictReader(io.StringIO(export(copy, "MSysObjects", options.limits).decode(), newline=""))
            )
            if len(catalog) < database.table(2).row_count:
                raise damaged("its list of tables is incomplete")
            own = [entry for entry in catalog if not int(entry["Flags"] or 0) & SYSTEM_FLAGS]
            grids = [_read_table(copy, database, entry, options) for entry in own if entry["Type"] == LOCAL_TABLE]
    links = [
        f"The table {database.recode(entry['Name'])!r} is only a link to "
        f"{database.recode(entry['Database']) or 'another database'}, which must be read itself."
        for entry in own
        if entry["Type"] in LINKED_TABLES
    ]
    if links and not grids:
        raise FileError(f"it holds no data of its own. {' '.join(links[:3])}")
    if grids:
        grids[0].notes += links
    return grids


def _read_table(copy: Path, database: Database, entry: dict[str, str], options: ReadOptions) -> Grid:
    name, table = database.recode(entry["Name"]), database.table(int(entry["Id"]) & 0xFFFFFF)
    for column in table.columns:
        database.retype(column, EXPORT_AS[OLE] if column.is_calculated else EXPORT_AS.get(column.type, column.type))
    raw = parse_records(export(copy, entry["Name"], options.limits, header=False), ",", options.limits)
    if raw.height != table.row_count:
        raise damaged(
            f"the table {name!r} is recorded as having {table.row_count:,} rows, but {raw.height:,} were found"
            + (", so some may be deleted ones" if raw.height > table.row_count else "")
        )
    if raw.width != len(table.columns) and raw.codes.any():
        raise damaged(f"the rows of the table {name!r} do not match its columns")
    grid = Grid(name, "database", np.zeros((raw.height + 1, len(table.columns)), np.int32, order="F"), [])
    known = {"": 0}
    calculated = calculated_texts(copy, entry["Name"], database, table, options.limits)
    for index, column in enumerate(table.columns):
        grid.codes[0, index] = known.setdefault(column.name, len(known))
        if column.is_calculated:
            grid.codes[1:, index] = [known.setdefault(text, len(known)) for text in calculated[column.name]]
        elif index < raw.width:
            used = np.flatnonzero(np.bincount(raw.codes[:, index]))
            used = used[used > 0]
            convert = converter(column.type, database.recode)
            lookup = np.zeros(len(raw.texts), np.int32)
            lookup[used] = [known.setdefault(convert(raw.texts[code]), len(known)) for code in used.tolist()]
            grid.codes[1:, index] = lookup[raw.codes[:, index]]
            if column.type == MEMO:
                _mark_shortened(grid, raw, index, used)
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


def _mark_shortened(grid: Grid, raw: Grid, column: int, used: np.ndarray) -> None:
    for code in used.tolist():
        if len(raw.texts[code].encode()) >= LONGEST_TEXT_BYTES:
            for row in np.flatnonzero(raw.codes[:, column] == code).tolist():
                grid.details[row + 1, column] = CellDetail(problem="mdbtools gives only the start of so long a memo")
