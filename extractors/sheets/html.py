"""Tables in a web page, which many laboratory systems export under the name .xls."""

import codecs
import re
from dataclasses import dataclass, field, replace
from html.parser import HTMLParser
from itertools import takewhile
from pathlib import Path

from extractors.detect import cut_off
from extractors.encodings import to_utf8
from extractors.options import Limits, ReadOptions
from extractors.sheets.cells import Cells
from extractors.sheets.html_styles import Look, Styles, look_of, number_format
from extractors.sheets.numbers import number_text
from extractors.sheets.superscripts import Run, join_runs
from extractors.word.symbols import plain_text
from warehouse.errors import FileError
from warehouse.grid import CellDetail, Grid

LINE_BREAKS = {"br", "p", "div", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6"}
UNSEEN = {"script", "style", "title", "xml"}
NEVER_CLOSED = {"br", "hr", "img", "input", "meta", "link", "col", "wbr", "base", "area"}
# A table's parts end where the next begins: each with those that it ends.
ENDED_BY = {"td": ("td", "th"), "th": ("td", "th"), "tr": ("td", "th", "tr")}
# Browsers stop nesting at this depth too.
DEEPEST_ELEMENT = 512
STORED_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?")
SHOWN_NUMBER = re.compile(r"([<>≤≥]? ?)(-?[\d,]*\.?\d+(?:[eE][-+]?\d{1,2})?)( ?%?)")
# Between two tables, a line that starts so belongs to the first.
NOTE = re.compile(r"[*†‡§]|\(?[a-h\d]\) |[a-h\d] [A-Z]|(?i:notes?)\b")
# HTML's own limits.
MOST_COLUMNS_SPANNED, MOST_ROWS_SPANNED = 1000, 65534


def read_html(path: Path, options: ReadOptions) -> list[Grid]:
    """One grid a table. The lines of text since the table before come first, as a title would on a sheet.

    A table's footnotes, and the text after the last table, come below it.
    """
    data = path.read_bytes()
    if b"Excel Workbook Frameset" in data[:4096]:
        raise FileError(
            "it is a web page whose sheets are in a separate folder. Open it in Excel and save it as .xlsx."
        )
    data, notes = to_utf8(data, options.encoding or _declared_encoding(data))
    text = data.decode()
    page = _Page(options.limits, Styles(text))
    page.feed(text)
    page.close()
    if page.open_tables and not page.is_finished:
        raise cut_off("the web page ends inside a table")
    while page.open_tables:
        page.handle_endtag("table")
    page.place_notes(page.loose_lines())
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
    stored: str = ""  # the number that Excel or LibreOffice keeps behind the cell's text
    format_code: str = "General"
    problem: str | None = None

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
            text = re.sub(r" *\n\s*", "\n", re.sub(" +", " ", text)).strip()
            if text and STORED_NUMBER.fullmatch(self.stored):
                text, problem = _unrounded(text, float(self.stored), self.format_code)
                self.problem = self.problem or problem
            if self.problem:
                detail = replace(detail or CellDetail(), problem=self.problem)
            self.cells.put(*self.cell, text, detail)
        self.cell, self.runs, self.stored, self.problem = None, [], "", None


def _unrounded(shown: str, stored: float, format_code: str) -> tuple[str, str | None]:
    """The cell's text with all its stored digits, and the problem if the two disagree by more than rounding."""
    if not shown.strip("#"):  # the column was too narrow
        return number_text(stored, format_code), None
    if number_text(stored, format_code) == shown:  # as where the format scales by thousands
        return shown, None
    found = SHOWN_NUMBER.fullmatch(shown)
    if not found:
        return shown, None
    before, figure, after = found.groups()
    value = stored * 100 if "%" in after else stored
    # A comma may group thousands or mark decimals.
    for reading in (figure.replace(",", ""), figure.replace(",", ".")):
        if reading.count(".") <= 1:
            digits, _, exponent = reading.lower().partition("e")
            last_place = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
            if f"{value:.15g}" == f"{float(reading):.15g}":
                return shown, None
            if abs(value - float(reading)) <= last_place * 0.5000001:
                full = number_text(value)
                return before + (full if reading == figure.replace(",", "") else full.replace(".", ",")) + after, None
    return shown, f"the page shows {shown} but stores {number_text(stored)}"


def _in_font(text: str, symbols: str) -> str:
    """Letters in a symbol font, as drawn. Other signs on a web page are in Unicode already."""
    return re.sub("[A-Za-z\uf020-\uf0ff]+", lambda letters: plain_text(letters[0], symbols), text)


class _Page(HTMLParser):
    def __init__(self, limits: Limits, styles: Styles) -> None:
        super().__init__()
        self.limits, self.styles = limits, styles
        self.elements: list[tuple[str, Look]] = []
        self.tables: list[_Table] = []
        self.open_tables: list[_Table] = []
        self.ended: _Table | None = None
        self.loose: list[Run] = []
        self.is_unseen = self.is_finished = self.is_cell_hidden = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        style = self.styles.declared(tag, attributes)
        self._close(ENDED_BY.get(tag, ("p",) if tag == "p" else ()))
        look = look_of(tag, style, self._look())
        if tag in ("td", "th"):
            look = look._replace(is_raised=False)
        elif tag in ("table", "body", "html"):
            # A table that is hidden whole is usually a tab that a script shows, and is read as a hidden sheet is.
            is_hidden, look = look.is_hidden, look._replace(is_hidden=False)
        if tag not in NEVER_CLOSED and len(self.elements) < DEEPEST_ELEMENT:
            self.elements.append((tag, look))
        if tag == "table":
            self.tables.append(_Table(Cells(f"Table {len(self.tables) + 1}", self.limits)))
            self.open_tables.append(self.tables[-1])
            if is_hidden:
                self.tables[-1].cells.notes.append("This table is hidden in the web page.")
        elif tag == "tr" and self.open_tables:
            self._place_titles(self.open_tables[-1])
            self.open_tables[-1].start_row()
        elif tag in ("td", "th") and self.open_tables:
            counts = {name: int(value) for name, value in attrs if value and re.fullmatch(r"[1-9][0-9]{0,8}", value)}
            rows, columns = counts.get("rowspan", 1), counts.get("colspan", 1)
            self.open_tables[-1].start_cell(min(rows, MOST_ROWS_SPANNED), min(columns, MOST_COLUMNS_SPANNED))
            self.open_tables[-1].stored = attributes.get("x:num") or attributes.get("sdval", "")
            self.open_tables[-1].format_code = "".join(attributes.get("sdnum", "").split(";", 2)[2:]) or number_format(
                style
            )
            self.is_cell_hidden = look.is_hidden
        else:
            self._switch(tag, True)
        self._comment(attributes.get("title", ""))

    def handle_endtag(self, tag: str) -> None:
        self._close((tag,))
        if tag in ("td", "th", "tr", "table") and self.open_tables:
            self.open_tables[-1].end_cell()
            if tag == "table":
                self.ended = self.open_tables.pop()
        elif tag in ("body", "html"):
            self.is_finished = True
        else:
            self._switch(tag, False)

    def handle_data(self, data: str) -> None:
        if self.elements and self.elements[-1][0] == "comment":  # as LibreOffice saves a cell's comment
            self._comment(data)
            return
        look = self._look()
        table = self.open_tables[-1] if self.open_tables and self.open_tables[-1].cell else None
        if self.is_unseen or (look.is_hidden and not (table and self.is_cell_hidden)):
            return
        # A hidden row's or cell's figures are held rather than dropped, so that the run is not lost unremarked.
        if table and ((look.is_struck and data.strip()) or (look.is_hidden and re.search(r"\d", data))):
            table.problem = "it is struck through" if look.is_struck else "it is hidden in the web page"
        if table or not look.is_struck:
            text = re.sub(r"\s+", " ", data)
            self._runs().append((_in_font(text, look.symbols) if look.symbols else text, look.is_raised))

    def _comment(self, text: str) -> None:
        if text and self.open_tables and (cell := self.open_tables[-1].cell):
            comments = self.open_tables[-1].cells.comments
            comments[cell] = f"{comments.get(cell, '')}\n{text}"

    def _look(self) -> Look:
        return self.elements[-1][1] if self.elements else Look()

    def _close(self, tags: tuple[str, ...]) -> None:
        """End the nearest open element with each of these tags, and all inside it, within the current table."""
        for tag in tags:
            for at in range(len(self.elements) - 1, -1, -1):
                if self.elements[at][0] == tag:
                    del self.elements[at:]
                    break
                if self.elements[at][0] == "table":
                    break

    def _switch(self, tag: str, is_open: bool) -> None:
        if tag in UNSEEN:
            self.is_unseen = is_open
        elif tag in LINE_BREAKS:
            self._runs().append(("\n", False))

    def _runs(self) -> list[Run]:
        return self.open_tables[-1].runs if self.open_tables and self.open_tables[-1].cell else self.loose

    def _place_titles(self, table: _Table) -> None:
        if table.row < 0:
            lines = self.loose_lines()
            self.place_notes(list(takewhile(NOTE.match, lines)))
            for line in lines:
                table.row += 1
                table.cells.put(table.row, 0, line)
        self.loose = []

    def loose_lines(self) -> list[str]:
        """The text outside tables since the last row. A raised mark that opens a line stays in it."""
        runs, starts_line = [], True
        for text, is_raised in self.loose:
            runs.append((f"{text.strip()} ", False) if is_raised and starts_line else (text, is_raised))
            starts_line = text == "\n" or (starts_line and not text.strip())
        return [" ".join(line.split()) for line in join_runs(runs)[0].split("\n") if line.strip()]

    def place_notes(self, lines: list[str]) -> None:
        """Put them under the table that ended last, after a blank row."""
        if self.ended and self.ended.cells.height:
            for row, line in enumerate(lines, max(self.ended.row + 1, self.ended.cells.height) + 1):
                self.ended.cells.put(row, 0, line)
        self.ended = None
