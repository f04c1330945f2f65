"""Finds a column's bytes in all the rows of a table at once.

A row is: its length, its numbers of fixed and of variable fields, the fixed fields, the variable fields, the low byte
of their offsets in reverse, their number again, a jump byte for each 256 bytes, and a bit for each fixed field.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from extractors.jet2.pages import Database, damaged
from warehouse.errors import FileError

ROW_HEADER_SIZE = 4


@dataclass(frozen=True)
class Column:
    name: str
    type: int
    number: int  # among the fixed columns, or among the variable ones
    offset: int | None = None  # in the row, if it is fixed
    size: int = 0


class Rows:
    def __init__(self, database: Database, table: int, name: str, columns: Sequence[Column]) -> None:
        self.database, self.name = database, name
        self.starts, self.ends, self.recorded_count = database.row_places(table, name)
        self.count = len(self.starts)
        # A row has only the columns that existed when it was written, and no variable ones after its last value.
        self.fixed_counts, self.variable_counts = self._byte(self.starts + 2), self._byte(self.starts + 3)
        self.mask_starts = self.ends - (self.fixed_counts + 7) // 8
        self.jump_counts = self._count_jumps(any(column.offset is None for column in columns))
        self.count_places = self.mask_starts - self.jump_counts - 1
        self.field_ends = self.count_places - self.variable_counts - 1
        every = np.arange(self.count)
        self.require(every, self.field_ends >= self.starts + ROW_HEADER_SIZE)
        self.fixed_ends = self._variable_start(every, 0)

    def _byte(self, places: np.ndarray) -> np.ndarray:
        return self.database.bytes.take(places, mode="clip").astype(np.int64)

    def require(self, rows: np.ndarray, is_sound: np.ndarray, column: Column | None = None) -> None:
        if not is_sound.all():
            raise self.fault(int(rows[is_sound.argmin()]), column)

    def fault(self, row: int, column: Column | None) -> FileError:
        where = f"the column {column.name!r} in " if column else ""
        return damaged(f"{where}row {row + 1:,} of the table {self.name!r} cannot be made out")

    def _count_jumps(self, has_variable_columns: bool) -> np.ndarray:
        """Jump bytes lengthen the row themselves, so near a multiple of 256 its length leaves their number open."""
        usual = (self.ends - self.starts - 1) // 256
        found = np.full(self.count, -1)
        for jumps in (np.maximum(usual - 1, 0), (self.ends - self.starts) // 256, usual):  # the last that fits wins
            count_places = self.mask_starts - jumps - 1
            field_ends = count_places - self.variable_counts - 1
            fits = self._byte(count_places) == self.variable_counts
            fits &= self._byte(field_ends) == (field_ends - self.starts) % 256
            found[fits] = jumps[fits]
        if not has_variable_columns:  # nothing is then read by way of the jump bytes
            found[(found < 0) & (usual > 0) & (self.variable_counts == 0)] = 0
        self.require(np.arange(self.count), found >= 0)
        return found

    def _variable_start(self, rows: np.ndarray, number: int) -> np.ndarray:
        """Each jump byte gives the first field to start past another 256 bytes."""
        places = self.starts[rows] + self._byte(self.count_places[rows] - 1 - number)
        jumps = self.jump_counts[rows]
        for jump in range(jumps.max(initial=0)):
            places += 256 * ((jump < jumps) & (self._byte(self.mask_starts[rows] - 1 - jump) <= number))
        return np.where(number < self.variable_counts[rows], places, self.field_ends[rows])

    def bits(self, column: Column) -> np.ndarray:
        """For each row, whether a fixed column has a value. A yes/no column is only this bit."""
        bits = self._byte(self.ends - 1 - column.number // 8) >> column.number % 8 & 1
        return bits * (column.number < self.fixed_counts)

    def fields(self, column: Column) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows in which the column is not null, and where in the file its bytes start and end."""
        if column.offset is not None:
            rows = np.flatnonzero(self.bits(column))
            starts = self.starts[rows] + column.offset
            ends = starts + column.size
            self.require(rows, ends <= np.minimum(self.fixed_ends, self.field_ends)[rows], column)
            return rows, starts, ends
        rows = np.flatnonzero(column.number < self.variable_counts)
        starts, ends = self._variable_start(rows, column.number), self._variable_start(rows, column.number + 1)
        is_inside = (self.starts[rows] + ROW_HEADER_SIZE <= starts) & (ends <= self.field_ends[rows])
        self.require(rows, is_inside & (starts <= ends), column)
        filled = starts < ends
        return rows[filled], starts[filled], ends[filled]
