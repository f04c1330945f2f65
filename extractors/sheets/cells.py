"""Gathers a sheet's cells, so that its size is checked before a grid is allocated."""

from array import array
from dataclasses import replace

import numpy as np

from extractors.options import Limits
from extractors.sheets.fonts import STRUCK
from extractors.sheets.withdrawn import Stretch, leave_out_hidden, leave_out_struck
from warehouse.grid import CellDetail, Grid, Origin, Span

NO_VALUE = CellDetail(problem="the formula has no stored value; open the workbook, recalculate and save it")
NEVER_CALCULATED = CellDetail(
    problem="the formula's stored 0 seems never to have been calculated; open the workbook, recalculate and save it"
)
FILTERED = "Rows that a filter hides are read like the others."
# Programs that cannot calculate store 0 for every formula. Fewer zeros than this may well be results.
FEWEST_PLACEHOLDERS = 3


class Cells:
    def __init__(
        self, name: str, limits: Limits, origin: Origin = "sheet", hidden: bool = False, keep_withdrawn: bool = False
    ) -> None:
        self.name, self.limits, self.origin, self.keep_withdrawn = name, limits, origin, keep_withdrawn
        self.notes = ["This sheet is hidden in the workbook."] if hidden else []
        self.spans: list[Span] = []
        self.details: dict[tuple[int, int], CellDetail] = {}
        self.comments: dict[tuple[int, int], str] = {}
        self.hidden_rows: list[Stretch] = []
        self.hidden_columns: list[Stretch] = []
        self.awaits_calculation = False  # the workbook says that its stored results are not to be used
        self.height = self.width = 0
        self._zero_results: set[tuple[int, int]] = set()
        self._has_results = False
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

    def keep_filtered(self, first: int, beyond: int) -> None:
        """A filter is a passing view of a list, so the rows that it hides are read."""
        kept = [rows for rows in self.hidden_rows if not first <= rows[0] < beyond]
        if len(kept) < len(self.hidden_rows):
            self.hidden_rows = kept
            self.notes += [FILTERED] * (FILTERED not in self.notes)

    def note_result(self, row: int, column: int, is_zero: bool) -> None:
        """Record that the cell holds a formula's stored result."""
        if is_zero:
            self._zero_results.add((row, column))
        else:
            self._has_results = True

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
        details = dict(self.details)
        if self.awaits_calculation or (not self._has_results and len(self._zero_results) >= FEWEST_PLACEHOLDERS):
            zeros = [(row, column) for row, column in self._zero_results if row < self.height and column < self.width]
            details = dict.fromkeys(zeros, NEVER_CALCULATED) | details
        texts = list(self._known)
        grid = Grid(self.name, self.origin, codes, texts, spans=sorted(spans), details=details, notes=self.notes)
        if self.keep_withdrawn:
            grid.details = {place: detail for place, detail in details.items() if detail is not STRUCK}
        else:
            leave_out_hidden(grid, self.hidden_rows, self.hidden_columns)
            leave_out_struck(grid)
        for (row, column), comment in self.comments.items():
            if comment.strip() and row < self.height and column < self.width:
                detail = grid.details.get((row, column), CellDetail())
                grid.details[row, column] = replace(detail, comment=comment.strip())
        grid.details = {place: detail for place, detail in grid.details.items() if codes[place]}
        return grid
