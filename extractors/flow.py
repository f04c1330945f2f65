"""Gathers a document's text and tables as grids in reading order."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from extractors.options import Limits
from extractors.sheets.superscripts import Content
from warehouse.grid import Grid


class Flow:
    """Neighbouring lines of loose text make one grid. Grids are named like "text 3" and "page 2 table 1"."""

    def __init__(self, limits: Limits, page: int | None = None) -> None:
        self.limits, self.page = limits, page
        self._grids: list[Grid] = []
        self._lines: list[Sequence[Content]] = []
        self._counts: Counter[str] = Counter()

    def add_line(self, cells: Sequence[Content]) -> None:
        if cells:
            self._lines.append(cells)

    def add_grids(self, grids: Iterable[Grid]) -> None:
        for grid in grids:
            if grid.is_table:
                self.end_text()
                self.check_size(grid.height, grid.width)
                self._grids.append(replace(grid, name=self._name("table"), page=self.page))
                continue
            for index, row in enumerate(grid.rows()):
                self.add_line([(text, grid.details.get((index, at))) for at, text in enumerate(row) if text])

    def end_text(self, kind: str = "text") -> None:
        """Close the current grid of loose text."""
        lines, self._lines = self._lines, []
        if not lines:
            return
        self.check_size(len(lines), max(map(len, lines)))
        details = {(r, c): detail for r, line in enumerate(lines) for c, (_, detail) in enumerate(line) if detail}
        rows = ([text for text, _ in line] for line in lines)
        self._grids.append(
            Grid.from_rows(self._name(kind), "document", rows, page=self.page, is_table=False, details=details)
        )

    def finish(self) -> list[Grid]:
        self.end_text()
        return self._grids

    def check_size(self, height: int, width: int) -> None:
        self.limits.check("sheet_cells", height * width, f"it has {height:,} rows of {width:,} cells")

    def _name(self, kind: str) -> str:
        self._counts[kind] += 1
        return f"{f'page {self.page} ' if self.page else ''}{kind} {self._counts[kind]}"
