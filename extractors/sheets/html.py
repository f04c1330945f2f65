"""Tables in a web page, which many laboratory systems export under the name .xls."""

import codecs
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path

from extractors.detect import cut_off
from extractors.encodings import to_utf8
from extractors.options import Limits, ReadOptions
from extractors.sheets.cells import Cells
from extractors.sheets.superscripts import Run, join_runs
from warehouse.errors import FileError
from warehouse.grid import Grid

LINE_BREAKS = {"br", "p", "div", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6"}
UNSEEN = {"script", "style", "title", "xml"}
# HTML's own limits.
MOST_COLUMNS_SPANNED, MOST_ROWS_SPANNED = 1000, 65534


def read_html(path: Path, options: ReadOptions) -> list[Grid]:
    """One grid a table. The lines of text since the table before come first, as a title would on a sheet."""
    data = path.read_bytes()
    if b"Excel Workbook Frameset" in data[:4096]:
        raise FileError(
            "it is a web page whose sheets are in a separate folder. Open it in Excel and save it as .xlsx."
        )
    data, notes = to_utf8(data, options.encoding or _declared_encoding(data))
    page = _Page(options.limits)
    page.feed(data.decode())
    page.close()
    if page.open_tables and not page.is_finished:
        raise cut_off("the web page ends inside a table")
    while page.open_tables:
        page.handle_endtag("table")
    grids = [table.cells.grid() for table in page.tables if table.cells.height]
    for grid in grids[:1]:
        grid.notes += notes
    return grids


def _declared_encoding(data: bytes) -> str | None:
    """Claims of UTF-8 and Latin-1 are often false, and detection gets both right."""
    declared = re.search(rb"charset=[\"']?([\w-]+)", data[:4096], re.IGNORECASE)
    try:
        name = codecs.lookup(declared[1].decode()).name if declared else "ascii"
    except LookupError:
        return None
    return None if name.startswith("utf") or name in ("ascii", "iso8859-1", "cp1252") else name


@dataclass
class _Table:
    cells: Cells
    row: int = -1
    column: int = 0
    cell: tuple[int, int] | None = None
    runs: list[Run] = field(default_factory=list)
    taken_until: dict[int, int] = field(default_factory=dict)  # by column, the first row that no span covers

    def start_row(self) -> None:
        self.end_cell()
        self.row, self.column = self.row + 1, 0

    def start_cell(self, rows: int, columns: int) -> None:
        self.end_cell()
        self.row = max(self.row, 0)
        while self.taken_until.get(self.column, 0) > self.row:
            self.column += 1
        self.cell = (self.row, self.column)
        self.cells.merge(self.row, self.column, rows, columns)
        if rows > 1:
            self.taken_until |= dict.fromkeys(range(self.column, self.column + columns), self.row + rows)
        self.column += columns

    def end_cell(self) -> None:
        if self.cell:
            text, detail = join_runs(self.runs)
            self.cells.put(*self.cell, re.sub(r" *\n\s*", "\n", re.sub(" +", " ", text)).strip(), detail)
        self.cell, self.runs = None, []


class _Page(HTMLParser):
    def __init__(self, limits: Limits) -> None:
        super().__init__()
        self.limits = limits
        self.tables: list[_Table] = []
        self.open_tables: list[_Table] = []
        self.loose: list[Run] = []
        self.is_raised = self.is_unseen = self.is_finished = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append(_Table(Cells(f"Table {len(self.tables) + 1}", self.limits)))
            self.open_tables.append(self.tables[-1])
        elif tag == "tr" and self.open_tables:
            self._place_titles(self.open_tables[-1])
            self.open_tables[-1].start_row()
        elif tag in ("td", "th") and self.open_tables:
            counts = {name: int(value) for name, value in attrs if value and re.fullmatch(r"[1-9][0-9]{0,8}", value)}
            rows, columns = counts.get("rowspan", 1), counts.get("colspan", 1)
            self.open_tables[-1].start_cell(min(rows, MOST_ROWS_SPANNED), min(columns, MOST_COLUMNS_SPANNED))
            self.is_raised = False
        else:
            self._switch(tag, True)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table") and self.open_tables:
            (self.open_tables.pop() if tag == "table" else self.open_tables[-1]).end_cell()
        elif tag in ("body", "html"):
            self.is_finished = True
        else:
            self._switch(tag, False)

    def handle_data(self, data: str) -> None:
        if not self.is_unseen:
            self._runs().append((re.sub(r"\s+", " ", data), self.is_raised))

    def _switch(self, tag: str, is_open: bool) -> None:
        if tag == "sup":
            self.is_raised = is_open
        elif tag in UNSEEN:
            self.is_unseen = is_open
        elif tag in LINE_BREAKS:
            self._runs().append(("\n", False))

    def _runs(self) -> list[Run]:
        return self.open_tables[-1].runs if self.open_tables and self.open_tables[-1].cell else self.loose

    def _place_titles(self, table: _Table) -> None:
        if table.row < 0:
            for line in filter(str.strip, join_runs(self.loose)[0].split("\n")):
                table.row += 1
                table.cells.put(table.row, 0, line.strip())
        self.loose = []
