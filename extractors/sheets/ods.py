"""OpenDocument spreadsheets, streamed, with repeated rows and cells never expanded unless they hold something."""

import re
import zipfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element

from extractors.archives import check_unpacked_size
from extractors.dates import iso_text
from extractors.options import ReadOptions
from extractors.safe_xml import attributes, children, events, local
from extractors.sheets.cells import FILTERED, NO_VALUE, Cells
from extractors.sheets.conditions import under_rules
from extractors.sheets.fonts import PLAIN, Font, Piece, in_font, shown_text
from extractors.sheets.numbers import number_text
from extractors.sheets.ods_styles import Styles
from extractors.sheets.superscripts import Content
from warehouse.grid import Grid

MOST_SPACES = 1000
MOST_COLUMNS = 16384
DURATION = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


def read_ods(path: Path, options: ReadOptions) -> list[Grid]:
    styles, grids = Styles(), []
    sheets: list[_Sheet] = []  # a drawing in a cell can hold a table of its own
    with zipfile.ZipFile(path) as archive:
        check_unpacked_size(archive, options.limits)
        if "styles.xml" in archive.namelist():
            with archive.open("styles.xml") as source:
                for _, element in events(source):
                    styles.learn(element)
        with archive.open("content.xml") as source:
            for event, element in events(source, ("start", "end")):
                tag = local(element.tag)
                if event == "start":
                    if tag == "table":
                        facts = attributes(element)
                        hidden = facts.get("style-name") in styles.hidden
                        sheets.append(
                            _Sheet(
                                Cells(
                                    facts.get("name", ""),
                                    options.limits,
                                    hidden=hidden,
                                    keep_withdrawn=options.keep_withdrawn,
                                ),
                                styles,
                            )
                        )
                elif not sheets:
                    styles.learn(element)
                elif tag == "table-column":
                    sheets[-1].add_columns(attributes(element))
                elif tag == "table-row":
                    sheets[-1].add_rows(element)
                    element.clear()
                elif tag == "table":
                    cells = sheets.pop().cells
                    if cells.name and not sheets:
                        grids.append(cells.grid())
    return grids


class _Sheet:
    def __init__(self, cells: Cells, styles: Styles) -> None:
        self.cells, self.styles = cells, styles
        self.row = 0
        self.column_styles: list[str] = []

    def add_columns(self, facts: dict[str, str]) -> None:
        count = min(int(facts.get("number-columns-repeated", 1)), MOST_COLUMNS - len(self.column_styles))
        if facts.get("visibility") == "collapse":
            self.cells.hidden_columns.append((len(self.column_styles), len(self.column_styles) + count))
        self.column_styles += [facts.get("default-cell-style-name", "")] * count

    def add_rows(self, element: Element) -> None:
        row_facts = attributes(element)
        rows, column = int(row_facts.get("number-rows-repeated", 1)), 0
        if row_facts.get("visibility") == "collapse":
            self.cells.hidden_rows.append((self.row, self.row + rows))
        elif row_facts.get("visibility") == "filter" and FILTERED not in self.cells.notes:
            self.cells.notes.append(FILTERED)
        for cell in element:
            facts = attributes(cell)
            columns = int(facts.get("number-columns-repeated", 1))
            style = facts.get("style-name") or row_facts.get("default-cell-style-name")
            # Equal cells are written once even where their columns' styles differ.
            styles = [style] if style else self.column_styles[column : column + columns] or [""]
            if len(set(styles)) > 1 and ("value" in facts or len(cell)):
                for offset in range(columns):
                    content = self._content(cell, facts, styles[min(offset, len(styles) - 1)])
                    self.cells.fill(self.row, column + offset, rows, 1, *content)
            else:
                self.cells.fill(self.row, column, rows, columns, *self._content(cell, facts, styles[0]))
            for note in children(cell, "annotation"):
                self.cells.comments[self.row, column] = "\n".join(
                    "".join(text for text, _ in self._runs(line, PLAIN)) for line in children(note, "p")
                )
            if "formula" in facts and len(cell):
                self.cells.note_result(self.row, column, facts.get("value") == "0")
            spanned = int(facts.get("number-rows-spanned", 1)), int(facts.get("number-columns-spanned", 1))
            self.cells.merge(self.row, column, *spanned)
            column += columns
        self.row += rows

    def _content(self, cell: Element, facts: dict[str, str], style: str) -> Content:
        kind, font = cell.get(VALUE_TYPE), self.styles.font(style, PLAIN)
        paragraphs = children(cell, "p")
        runs = [run for paragraph in paragraphs for run in (("\n", PLAIN), *self._runs(paragraph, font))][1:]
        if "formula" in facts and runs and re.match(r"#[A-Z/0]+[!?]?$|Err:\d+$", shown_text(runs)[0]):
            return shown_text(runs)
        if kind in ("float", "percentage", "currency") and "value" in facts:
            value = float(facts["value"])
            code = self.styles.number_format(style) or ("0%" if kind == "percentage" else "General")
            content = in_font((number_text(value, code), None), font)
            return under_rules(value, content, self.styles.verdicts(style, value))
        if kind == "date" and "date-value" in facts:
            return in_font((iso_text(datetime.fromisoformat(facts["date-value"]).replace(tzinfo=None)), None), font)
        if kind == "time" and (parts := DURATION.fullmatch(facts.get("time-value", ""))):
            days = sum(
                float(part or 0) / per_day for part, per_day in zip(parts.groups(), (1, 24, 1440, 86400), strict=True)
            )
            return in_font((number_text(days, "[h]:mm:ss"), None), font)
        if kind == "boolean" and "boolean-value" in facts:
            return in_font((facts["boolean-value"].upper(), None), font)
        if "formula" in facts and not paragraphs and "string-value" not in facts:
            return "=" + facts["formula"].partition("=")[2], NO_VALUE
        return shown_text(runs or [(facts.get("string-value", ""), font)])

    def _runs(self, element: Element, font: Font) -> Iterator[Piece]:
        if element.text:
            yield element.text, font
        for child in element:
            tag, facts = local(child.tag), attributes(child)
            if tag == "s":
                yield " " * min(int(facts.get("c", 1)), MOST_SPACES), font
            elif tag in ("tab", "line-break"):
                yield "\t" if tag == "tab" else "\n", PLAIN
            elif tag != "annotation":
                yield from self._runs(child, self.styles.font(facts.get("style-name", ""), font))
            if child.tail:
                yield child.tail, font
