"""Gathers a sheet's cells, so that its size is checked before a grid is allocated."""

from array import array

import numpy as np

from extractors.options import Limits
from warehouse.grid import CellDetail, Grid, Origin, Span

NO_VALUE = CellDetail(problem="the formula has no stored value; open the workbook, recalculate and save it")


class Cells:
    def __init__(self, name: str, limits: Limits, origin: Origin = "sheet", hidden: bool = False) -> None:
        self.name, self.limits, self.origin = name, limits, origin
        self.notes = ["This sheet is hidden in the workbook."] if hidden else []
        self.spans: list[Span] = []
        self.details: dict[tuple[int, int], CellDetail] = {}
        self.height = self.width = 0
        self._known = {"": 0}
        self._cells = array("i")
        self._blocks: list[tuple[int, int, int, int, int]] = []

    def put(self, row: int, column: int, text: str, detail: CellDetail | None = None) -> None:
        """Empty cells, however they are formatted, add nothing to the sheet's size."""
        if not text:
            return
        if row >= self.height or column >= self.width:
            self._grow(row + 1, column + 1)
        self._cells.extend((row, column, self._known.setdefault(text, len(self._known))))
        if detail:
            self.details[row, column] = detail

    def fill(self, row: int, column: int, rows: int, columns: int, text: str, detail: CellDetail | None) -> None:
        """Put one text in a block of cells."""
        if rows * columns == 1:
            self.put(row, column, text, detail)
        elif text:
            self._grow(row + rows, column + columns)
            self._blocks.append((row, column, rows, columns, self._known.setdefault(text, len(self._known))))
            if detail:
                # A detail takes as much memory as some fifty plain cells.
                weight = 50 * (len(self.details) + rows * columns)
                self.limits.check("sheet_cells", weight, f"the sheet {self.name!r} repeats too many marked cells")
                self.details.update({(row + r, column + c): detail for r in range(rows) for c in range(columns)})

    def merge(self, row: int, column: int, rows: int, columns: int) -> None:
        if rows > 0 and columns > 0 and rows * columns > 1:
            self.spans.append(Span(row, column, row + rows - 1, column + columns - 1))

    def _grow(self, height: int, width: int) -> None:
        self.height, self.width = max(height, self.height), max(width, self.width)
        if (size := self.height * self.width) > self.limits.sheet_cells:
            reach = f"the sheet {self.name!r} reaches row {self.height:,} and column {self.width:,}"
            self.limits.check("sheet_cells", size, f"{reach} (look for a stray cell there): {size:,} cells")

    def grid(self) -> Grid:
        codes = np.zeros((self.height, self.width), np.int32, order="F")
        rows, columns, values = np.frombuffer(self._cells, np.intc).reshape(-1, 3).T
        if (rows < 0).any() or (columns < 0).any():
            raise ValueError("a cell lies before the first row or column")
        codes[rows, columns] = values
        for row, column, height, width, code in self._blocks:
            codes[row : row + height, column : column + width] = code
        spans = []
        for top, left, bottom, right in self.spans:
            if top < self.height and left < self.width:
                spans.append(Span(top, left, min(bottom, self.height - 1), min(right, self.width - 1)))
                # Some programs keep old values under a merged cell, where nobody sees them.
                covered = codes[top : bottom + 1, left : right + 1]
                if hidden := np.count_nonzero(covered) - bool(first := covered[0, 0]):
                    covered[:] = 0
                    covered[0, 0] = first
                    self.notes.append(f"{hidden} values under the merged cell in row {top + 1} are left out.")
        texts = list(self._known)
        details = {place: detail for place, detail in self.details.items() if codes[place]}
        return Grid(self.name, self.origin, codes, texts, spans=sorted(spans), details=details, notes=self.notes)
