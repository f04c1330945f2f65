"""The list of tables and their columns, which are themselves rows of MSysObjects and MSysColumns."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from extractors.access.grids import LINKED_TABLES, LOCAL_TABLE, SYSTEM_FLAGS
from extractors.access.values import BOOLEAN, BYTE, INTEGER, LONG, MEMO, SIZES, TEXT
from extractors.jet2.cells import read_cells
from extractors.jet2.pages import Database, damaged
from extractors.jet2.rows import ROW_HEADER_SIZE, Column, Rows

# A column's handle starts with this plus 1 plus its offset if it is fixed, or this less its number if it is not.
HANDLE_BASE = 2000
# The columns that are needed to read the definitions of all the others.
DEFINITION_COLUMNS = (
    Column("ObjectId", LONG, 0, 4, 4),
    Column("Name", TEXT, 0),
    Column("Hcolumn", LONG, 1, 8, 4),
    Column("Coltyp", BYTE, 2, 12, 1),
    Column("PresentationOrder", INTEGER, 10, 19, 2),
)
OBJECT_COLUMNS = ("Id", "Name", "Type", "Flags", "Database")


class Entry(NamedTuple):
    id: int  # of a local table, its page
    name: str
    type: int
    flags: int
    target: str  # the file that a linked table points to
    columns: list[Column]


def read_catalog(database: Database) -> list[Entry]:
    """The local and the linked tables."""
    columns = _definitions(database)
    by_name = {column.name: column for column in _checked("MSysObjects", columns[database.objects_page])}
    if not by_name.keys() >= set(OBJECT_COLUMNS):
        raise damaged("its list of tables is missing")
    entries = []
    for number, name, kind, flags, target in _records(
        database, database.objects_page, "MSysObjects", [by_name[name] for name in OBJECT_COLUMNS]
    ):
        if not (number and name and kind):
            raise damaged("its list of tables is incomplete")
        if int(kind) in (LOCAL_TABLE, *LINKED_TABLES):
            entry = Entry(int(number), name, int(kind), int(flags or 0), target, columns.pop(int(number), []))
            if entry.type == LOCAL_TABLE and not entry.flags & SYSTEM_FLAGS:
                _checked(name, entry.columns)
            entries.append(entry)
    if any(database.holds_rows(page) for page in columns):
        raise damaged("a table that holds rows is missing from its list of tables")
    return entries


def _records(database: Database, table: int, name: str, columns: list[Column]) -> Iterator[tuple[str, ...]]:
    rows = Rows(database, table, name, columns)
    texts = [[""] * rows.count for _ in columns]
    for column, cells in zip(texts, (read_cells(rows, column) for column in columns), strict=True):
        for row, which in zip(cells.rows.tolist(), cells.which.tolist(), strict=True):
            column[row] = cells.texts[which]
    return zip(*texts, strict=True)


def _definitions(database: Database) -> dict[int, list[Column]]:
    """Each table's columns in the order that Access shows them. A deleted column has no row, and leaves a gap."""
    records = _records(database, database.columns_page, "MSysColumns", list(DEFINITION_COLUMNS))
    tables = defaultdict(list)
    for table, name, handle, kind, _ in sorted(records, key=lambda record: int(record[-1] or 1 << 16)):
        if not (table and name and handle and kind):
            raise damaged("its list of columns is incomplete")
        tables[int(table)].append(_column(name, int(kind), int(handle)))
    return tables


def _column(name: str, kind: int, handle: int) -> Column:
    place, number, size = handle & 0xFFFF, handle >> 16 & 0xFF, handle >> 24 & 0xFF
    if place > HANDLE_BASE:
        return Column(name, kind, number, place - HANDLE_BASE - 1, size)
    return Column(name, kind, HANDLE_BASE - place, None, size)


def _checked(table: str, columns: list[Column]) -> list[Column]:
    places = {(column.offset is None, column.number) for column in columns}
    if not columns or len(places) < len(columns):
        raise damaged(f"the definition of the table {table!r} is incomplete")
    for column in columns:
        if column.offset is None:
            has_place = column.type != BOOLEAN and column.number < 255
        else:
            has_place = column.type == BOOLEAN or column.offset >= ROW_HEADER_SIZE
        if not (has_place and BOOLEAN <= column.type <= MEMO and column.size == SIZES.get(column.type, column.size)):
            raise damaged(f"the definition of the column {column.name!r} in the table {table!r} cannot be made out")
    return columns
