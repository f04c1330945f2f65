"""What the readers of every Access version do alike: which tables count, and how their values become grids."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from extractors.access.values import LEFT_OUT
from warehouse.errors import FileError
from warehouse.grid import Grid

LOCAL_TABLE, LINKED_TABLES = 1, (4, 6)
SYSTEM_FLAGS = 0x80000002
DELETED_PREFIX = "~TMPCLP"


class NamedColumn(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def type(self) -> int: ...


class Cells(NamedTuple):
    """One column's values."""

    rows: np.ndarray  # those that are not null, from 0
    texts: list[str]
    which: np.ndarray  # for each of these rows, its place in `texts`


def table_grid(name: str, columns: Sequence[NamedColumn], height: int, values: Iterable[Cells]) -> Grid:
    """A grid with the column names as row 0."""
    grid = Grid(name, "database", np.zeros((height + 1, len(columns)), np.int32, order="F"), [])
    known = {"": 0}
    for index, (column, cells) in enumerate(zip(columns, values, strict=True)):
        grid.codes[0, index] = known.setdefault(column.name, len(known))
        codes = np.array([known.setdefault(text, len(known)) for text in cells.texts], np.int32)
        grid.codes[cells.rows + 1, index] = codes[cells.which]
    grid.texts = list(known)
    grid.notes = [
        f"The column {column.name!r} holds {LEFT_OUT[column.type]}, and is left empty."
        for column in columns
        if column.type in LEFT_OUT
    ]
    if name.startswith(DELETED_PREFIX):
        grid.is_table = False
        grid.notes.append("This table was deleted or cut in Access, which keeps it until the file is compacted.")
    return grid


def miscount(name: str, recorded: int, found: int) -> str:
    return f"the table {name!r} is recorded as having {recorded:,} rows, but {found:,} were found"


def stale_count_note(recorded: int, found: int) -> str:
    return (
        f"This table is recorded as having {recorded:,} rows, but holds {found:,} that are not deleted. All are read."
    )


def note_links(grids: list[Grid], links: list[tuple[str, str]]) -> list[Grid]:
    """Tell of the tables whose data is elsewhere, given as their name and the file they point to."""
    notes = [
        f"The table {name!r} is only a link to {target or 'another database'}, which must be read itself."
        for name, target in links
    ]
    if notes and not grids:
        raise FileError(f"it holds no data of its own. {' '.join(notes[:3])}")
    if grids:
        grids[0].notes += notes
    return grids
