"""Excel 2007 and later.

The XML is read directly: openpyxl needs one pass for values and another for formulas, gives merged cells only when
it holds a whole workbook as objects, and refuses workbooks over styles that do not matter here.
"""

import posixpath
import re
import zipfile
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import IO
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from extractors.archives import check_unpacked_size
from extractors.dates import iso_text
from extractors.options import ReadOptions
from extractors.safe_xml import attributes, children, descendants, events, local, parse, unescape
from extractors.sheets.cells import NO_VALUE, Cells
from extractors.sheets.conditions import NO_EFFECT, under_rules
from extractors.sheets.fonts import PLAIN, Font, in_font, shown_text
from extractors.sheets.numbers import number_text
from extractors.sheets.superscripts import Content
from extractors.sheets.xlsx_rules import ConditionalFormat, column_index, read_rules
from extractors.sheets.xlsx_styles import Styles, pieces_of
from warehouse.grid import Grid

TRUE = ("1", "true")
LAYOUT_TAGS = frozenset(("mergeCell", "col", "conditionalFormatting", "autoFilter"))


def read_xlsx(path: Path, options: ReadOptions) -> list[Grid]:
    with zipfile.ZipFile(path) as archive:
        check_unpacked_size(archive, options.limits)
        book = _Workbook(archive)
        grids = []
        for sheet in book.sheets:
            kind, part = book.parts[sheet["id"]]
            if kind == "worksheet":
                cells = Cells(
                    unescape(sheet["name"]),
                    options.limits,
                    hidden=sheet.get("state", "visible") != "visible",
                    keep_withdrawn=options.keep_withdrawn,
                )
                _Sheet(book, cells, part).read()
                cells.comments = book.comments(part)
                grids.append(cells.grid())
        return grids


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.members = {name.replace("\\", "/").lower().lstrip("/"): name for name in archive.namelist()}
        main = next(part for kind, part in self._related("").values() if kind == "officeDocument")
        self.parts = self._related(main)
        root = self._parse(main)
        self.sheets = [sheet for sheet in map(attributes, descendants(root, "sheet")) if sheet.get("id")]
        self.from_1904 = any(facts.get("date1904") in TRUE for facts in children(root, "workbookPr"))
        self.awaits_calculation = any(facts.get("fullCalcOnLoad") in TRUE for facts in children(root, "calcPr"))
        by_kind = dict(self.parts.values())
        self.styles = Styles(self._parse(by_kind["styles"]) if "styles" in by_kind else Element("styleSheet"))
        self.strings: list[Content] = []
        self.rich_strings: dict[int, Element] = {}
        if by_kind.get("sharedStrings", "").lower() in self.members:
            with self.open(by_kind["sharedStrings"]) as source:
                for _, element in events(source):
                    if local(element.tag) == "si":
                        self._add_string(element)

    def _add_string(self, item: Element) -> None:
        self.strings.append(_string(item, PLAIN))
        if self.styles.fonts and children(item, "r"):
            self.rich_strings[len(self.strings) - 1] = item
        else:
            item.clear()

    def string_in(self, index: int, font: Font) -> Content:
        """A shared string in a cell whose font is not plain."""
        if index in self.rich_strings:
            return _string(self.rich_strings[index], font)
        return shown_text([(self.strings[index][0], font)])

    def filters(self, sheet: str) -> list[Element]:
        """The `autoFilter` of each table on that sheet."""
        return [found for table in self._parts_of(sheet, "table") for found in children(table, "autoFilter")]

    def comments(self, sheet: str) -> dict[tuple[int, int], str]:
        """By row and column. A thread replaces the note that stands in for it in older programs."""
        found: dict[tuple[int, int], str] = {}
        for kind, tag, words in (("comments", "comment", "t"), ("threadedComment", "threadedComment", "text")):
            threads = defaultdict(list)
            for comment in (each for part in self._parts_of(sheet, kind) for each in descendants(part, tag)):
                if place := re.match(r"([A-Z]+)(\d+)", comment.get("ref", "")):
                    text = "".join(piece.text or "" for piece in descendants(comment, words))
                    threads[int(place[2]) - 1, column_index(place[1])].append(unescape(text))
            found |= {cell: "\n".join(texts) for cell, texts in threads.items()}
        return found

    def _parts_of(self, sheet: str, wanted: str) -> list[Element]:
        folder, name = posixpath.split(sheet)
        if posixpath.join(folder, "_rels", f"{name}.rels").lower() not in self.members:
            return []
        parts = self._related(sheet).values()
        return [self._parse(part) for kind, part in parts if kind == wanted and part.lower() in self.members]

    def open(self, part: str) -> IO[bytes]:
        if part.lower() not in self.members:
            raise ValueError(f"its part {part} is missing")
        return self.archive.open(self.members[part.lower()])

    def _parse(self, part: str) -> Element:
        with self.open(part) as source:
            return parse(source)

    def _related(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, unquote(link.attrib["Target"]))).lstrip("/"),
            )
            for link in self._parse(posixpath.join(folder, "_rels", f"{name}.rels"))
        }


def _string(item: Element, font: Font) -> Content:
    pieces = pieces_of(item, font)
    return (pieces[0][0], None) if len(pieces) == 1 and pieces[0][1] == PLAIN else shown_text(pieces)


def _is_hidden(line: Element, size: str) -> bool:
    return line.get("hidden") in TRUE or float(line.get(size) or 1) == 0


class _Sheet:
    def __init__(self, book: _Workbook, cells: Cells, part: str) -> None:
        self.book, self.cells, self.part = book, cells, part
        self.shared_formulas: dict[str | None, tuple[str, str]] = {}
        cells.awaits_calculation = book.awaits_calculation

    def read(self) -> None:
        rules: list[ConditionalFormat] = []
        filters = []
        for element in self._walk(self._put):
            tag = local(element.tag)
            if tag == "mergeCell" and (corners := re.findall(r"([A-Z]+)\$?(\d+)", element.get("ref", ""))):
                (top, left), (bottom, right) = ((int(r) - 1, column_index(c)) for c, r in (corners[0], corners[-1]))
                self.cells.merge(top, left, bottom - top + 1, right - left + 1)
            elif tag == "col" and _is_hidden(element, "width"):
                self.cells.hidden_columns.append((int(element.attrib["min"]) - 1, int(element.attrib["max"])))
            elif tag == "conditionalFormatting":
                rules += read_rules(element, self.book.styles.effects)
            elif tag == "autoFilter":
                filters.append(element)
        if any(rule.effect != NO_EFFECT for rule in rules):
            self._apply(sorted(rules, key=lambda rule: rule.priority))
        for found in filters + self.book.filters(self.part) if self.cells.hidden_rows else ():
            if children(found, "filterColumn") and (rows := re.findall(r"\d+", found.get("ref", ""))):
                self.cells.keep_filtered(int(rows[0]), int(rows[-1]))

    def _walk(self, visit: Callable[[int, int, Element], None]) -> Iterator[Element]:
        """Visit each cell that holds something, and yield the elements that say how cells are shown."""
        row = -1
        with self.book.open(self.part) as source:
            for _, element in events(source):
                tag = local(element.tag)
                if tag == "row":
                    row = int(element.get("r") or row + 2) - 1
                    if _is_hidden(element, "ht"):
                        self.cells.hidden_rows.append((row, row + 1))
                    self._read_row(row, element, visit)
                    element.clear()
                elif tag in LAYOUT_TAGS:
                    yield element

    def _apply(self, rules: list[ConditionalFormat]) -> None:
        """The rules follow the cells in the file, so the few sheets that have any are read twice."""
        stored: dict[tuple[int, int], float | str] = {}
        ruled: dict[tuple[int, int], Content] = {}

        def keep(row: int, column: int, cell: Element) -> None:
            content = self._content(row, column, cell)
            number = cell.get("t") in (None, "n") and next((v.text for v in children(cell, "v")), None)
            stored[row, column] = float(number) if number else content[0]
            if number and any(rule.covers(row, column) for rule in rules):
                ruled[row, column] = content

        deque(self._walk(keep), maxlen=0)
        for place, content in ruled.items():
            verdicts = (rule.verdict(*place, stored) for rule in rules if rule.covers(*place))
            self.cells.put(*place, *under_rules(float(stored[place]), content, verdicts, self.book.from_1904))

    def _read_row(self, row: int, element: Element, visit: Callable[[int, int, Element], None]) -> None:
        column = -1
        for cell in element:
            if place := cell.get("r"):
                letters = place.rstrip("0123456789")
                row, column = int(place[len(letters) :]) - 1, column_index(letters)
            else:
                column += 1
            if len(cell):
                visit(row, column, cell)

    def _put(self, row: int, column: int, cell: Element) -> None:
        self.cells.put(row, column, *self._content(row, column, cell))

    def _content(self, row: int, column: int, cell: Element) -> Content:
        style = cell.get("s", "0")
        font = self.book.styles.fonts.get(style)
        kind, value, formula = cell.get("t"), None, None
        for child in cell:
            tag = local(child.tag)
            if tag == "v":
                value = child.text or ""
            elif tag == "f":
                formula = child
                if child.text and child.get("t") == "shared":
                    self.shared_formulas[child.get("si")] = (child.text, cell.get("r", "A1"))
            elif tag == "is":
                return _string(child, font or PLAIN)
        if formula is not None and value:
            self.cells.note_result(row, column, value in ("0", "0.0"))
        if kind == "str" and value is not None:
            return shown_text([(unescape(value), font)]) if font else (unescape(value), None)
        if not value:
            return ("", None) if formula is None else (self._formula_text(cell, formula), NO_VALUE)
        if kind == "s":
            return self.book.string_in(int(value), font) if font else self.book.strings[int(value)]
        if kind in (None, "n"):
            value = number_text(float(value), self.book.styles.formats.get(style, "General"), self.book.from_1904)
        elif kind == "b":
            value = "TRUE" if value in TRUE else "FALSE"
        elif kind == "d" and "-" in value:
            value = iso_text(datetime.fromisoformat(value).replace(tzinfo=None))
        return in_font((value, None), font) if font else (value, None)

    def _formula_text(self, cell: Element, formula: Element) -> str:
        if formula.text or formula.get("si") not in self.shared_formulas:
            return f"={formula.text or ''}"
        from openpyxl.formula.translate import Translator

        text, origin = self.shared_formulas[formula.get("si")]
        return Translator(f"={text}", origin).translate_formula(cell.get("r"))
