"""Access 1.0, 1.1 and 2.0 databases, read from their bytes. docs/internals/access2.md describes the format."""

from pathlib import Path

from extractors.access.grids import LINKED_TABLES, LOCAL_TABLE, SYSTEM_FLAGS, note_links, stale_count_note, table_grid
from extractors.jet2.catalog import Entry, read_catalog
from extractors.jet2.cells import read_cells
from extractors.jet2.pages import Database
from extractors.jet2.rows import Rows
from extractors.options import ReadOptions
from warehouse.grid import Grid


def read_jet2(path: Path, options: ReadOptions) -> list[Grid]:
    """One grid a table, with the column names as row 0."""
    database = Database(path.read_bytes(), options)
    own = [entry for entry in read_catalog(database) if not entry.flags & SYSTEM_FLAGS]
    return note_links(
        [_read_table(database, entry) for entry in own if entry.type == LOCAL_TABLE],
        [(entry.name, entry.target) for entry in own if entry.type in LINKED_TABLES],
    )


def _read_table(database: Database, table: Entry) -> Grid:
    rows, width = Rows(database, table.id, table.name, table.columns), len(table.columns)
    database.limits.check(
        "sheet_cells", rows.count * width, f"the table {table.name!r} has {rows.count:,} rows of {width:,} cells"
    )
    grid = table_grid(table.name, table.columns, rows.count, (read_cells(rows, column) for column in table.columns))
    if rows.count > rows.recorded_count:
        grid.notes.append(stale_count_note(rows.recorded_count, rows.count))
    return grid
