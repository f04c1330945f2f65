"""Excel 2007 and later.

The XML is read directly: openpyxl needs one pass for values and another for formulas, gives merged cells only when
it holds a whole workbook as objects, and refuses workbooks over styles that do not matter here.
"""

import posixpath
import re
import zipfile
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import IO
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from extractors.archives import check_unpacked_size
from extractors.dates import iso_text
from extractors.options import ReadOptions
from extractors.safe_xml import attributes, children, descendants, events, local, parse, unescape
from extractors.sheets.cells import NO_VALUE, Cells
from extractors.sheets.numbers import BUILT_IN_FORMATS, number_text
from extractors.sheets.superscripts import Content, Run, join_runs
from warehouse.grid import Grid


def read_xlsx(path: Path, options: ReadOptions) -> list[Grid]:
    with zipfile.ZipFile(path) as archive:
        check_unpacked_size(archive, options.limits)
        book = _Workbook(archive)
        grids = []
        for sheet in book.sheets:
            kind, part = book.parts[sheet["id"]]
            if kind == "worksheet":
                cells = Cells(
                    unescape(sheet["name"]), options.limits, hidden=sheet.get("state", "visible") != "visible"
                )
                with book.open(part) as source:
                    _Sheet(book, cells).read(source)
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
        self.from_1904 = any(facts.get("date1904") in ("1", "true") for facts in children(root, "workbookPr"))
        by_kind = dict(self.parts.values())
        self.formats = _formats(self._parse(by_kind["styles"])) if "styles" in by_kind else {}
        self.strings: list[Content] = []
        if by_kind.get("sharedStrings", "").lower() in self.members:
            with self.open(by_kind["sharedStrings"]) as source:
                for _, element in events(source):
                    if local(element.tag) == "si":
                        self.strings.append(_string(element))
                        element.clear()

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


def _formats(styles: Element) -> dict[str, str]:
    """The number format of each cell style."""
    codes = dict(BUILT_IN_FORMATS)
    for group in children(styles, "numFmts"):
        codes |= {int(entry.attrib["numFmtId"]): entry.get("formatCode", "General") for entry in group}
    used = [style for group in children(styles, "cellXfs") for style in descendants(group, "xf")]
    return {str(index): codes.get(int(style.get("numFmtId", 0)), "General") for index, style in enumerate(used)}


def _string(item: Element) -> Content:
    runs: list[Run] = []
    for child in item:
        if local(child.tag) == "t":
            runs.append((unescape(child.text or ""), False))
        elif local(child.tag) == "r":
            raised = any(place.get("val") == "superscript" for place in descendants(child, "vertAlign"))
            runs += [(unescape(text.text or ""), raised) for text in children(child, "t")]
    return (runs[0][0], None) if len(runs) == 1 else join_runs(runs)


@cache
def _column_index(letters: str) -> int:
    return sum((int(letter, 36) - 9) * 26**place for place, letter in enumerate(reversed(letters))) - 1


class _Sheet:
    def __init__(self, book: _Workbook, cells: Cells) -> None:
        self.book, self.cells = book, cells
        self.shared_formulas: dict[str | None, tuple[str, str]] = {}

    def read(self, source: IO[bytes]) -> None:
        row = -1
        for _, element in events(source):
            tag = local(element.tag)
            if tag == "row":
                row = int(element.get("r") or row + 2) - 1
                self._read_row(row, element)
                element.clear()
            elif tag == "mergeCell" and (corners := re.findall(r"([A-Z]+)\$?(\d+)", element.get("ref", ""))):
                (top, left), (bottom, right) = ((int(r) - 1, _column_index(c)) for c, r in (corners[0], corners[-1]))
                self.cells.merge(top, left, bottom - top + 1, right - left + 1)

    def _read_row(self, row: int, element: Element) -> None:
        column = -1
        for cell in element:
            if place := cell.get("r"):
                letters = place.rstrip("0123456789")
                row, column = int(place[len(letters) :]) - 1, _column_index(letters)
            else:
                column += 1
            if len(cell):
                self.cells.put(row, column, *self._content(cell))

    def _content(self, cell: Element) -> Content:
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
                return _string(child)
        if kind == "str" and value is not None:
            return unescape(value), None
        if not value:
            return ("", None) if formula is None else (self._formula_text(cell, formula), NO_VALUE)
        if kind == "s":
            return self.book.strings[int(value)]
        if kind in (None, "n"):
            return number_text(
                float(value), self.book.formats.get(cell.get("s", "0"), "General"), self.book.from_1904
            ), None
        if kind == "b":
            return "TRUE" if value in ("1", "true") else "FALSE", None
        if kind == "d" and "-" in value:
            return iso_text(datetime.fromisoformat(value).replace(tzinfo=None)), None
        return value, None

    def _formula_text(self, cell: Element, formula: Element) -> str:
        if formula.text or formula.get("si") not in self.shared_formulas:
            return f"={formula.text or ''}"
        from openpyxl.formula.translate import Translator

        text, origin = self.shared_formulas[formula.get("si")]
        return Translator(f"={text}", origin).translate_formula(cell.get("r"))
