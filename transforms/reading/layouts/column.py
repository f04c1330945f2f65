"""One column of a table: its texts, their cells and its meaning."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from transforms.columns import Array
from transforms.reading.layouts.meaning import Meaning
from transforms.reading.source import NO_CELL, cell_id


@dataclass(eq=False)
class Column:
    label: str
    meaning: Meaning
    codes: Array
    # The cell of each row is `first_cell` moved down by `rows`; a constant has no `rows`.
    first_cell: int = NO_CELL
    rows: Array | None = None
    is_joined: bool = False
    unit: Column | None = None
    flag: Column | None = None
    limit: Column | None = None
    # In a column whose rows come from several others, each row's own `first_cell`.
    first_cells: Array | None = None
    # A join, a filter or a derived column reads it.
    is_input: bool = False

    @property
    def field(self) -> str:
        return self.meaning.field

    @property
    def is_constant(self) -> bool:
        return self.rows is None

    def cells(self, at: Array) -> Array:
        if self.rows is None:
            return np.full(len(at), self.first_cell, np.int64)
        rows = self.rows[at]
        first = self.first_cell if self.first_cells is None else self.first_cells[at]
        return np.where(rows < 0, NO_CELL, cell_id(0, rows, first))

    def take(self, at: Array) -> Column:
        """These rows of a column of the source; -1 takes an empty one."""
        assert self.rows is not None
        return replace(
            self,
            codes=np.append(self.codes, np.int32(0))[at],
            rows=np.append(self.rows, -1)[at],
            first_cells=None if self.first_cells is None else np.append(self.first_cells, NO_CELL)[at],
        )

    def becomes(self, field: str) -> None:
        self.meaning = replace(self.meaning, field=field)
