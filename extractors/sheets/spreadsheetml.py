"""Excel 2003's XML workbooks, which are often named .xls."""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element

from extractors.dates import iso_text
from extractors.options import ReadOptions
from extractors.safe_xml import attributes, children, descendants, local, parse
from extractors.sheets.cells import NO_VALUE, Cells
from extractors.sheets.fonts import PLAIN, Font, Piece, in_font, shown_text, symbol_font
from extractors.sheets.numbers import number_text
from extractors.sheets.superscripts import Content
from warehouse.grid import Grid

NAMED_FORMATS = {
    **dict.fromkeys(("Fixed", "Standard", "Currency", "Euro Currency"), "0.00"),
    **dict.fromkeys(("General Number", "Yes/No", "True/False", "On/Off"), "General"),
    **dict.fromkeys(("General Date", "Short Date", "Medium Date", "Long Date"), "yyyy-mm-dd"),
    **dict.fromkeys(("Short Time", "Medium Time", "Long Time"), "h:mm:ss"),
    "Percent": "0.00%",
    "Scientific": "0.00E+00",
}
# The day on which a time with no date is written.
NO_DATE = "1899-12-31T"


def read_spreadsheetml(path: Path, options: ReadOptions) -> list[Grid]:
    with path.open("rb") as file:
        root = parse(file)
    formats: dict[str, str] = {}
    fonts: dict[str, Font] = {}
    for style in descendants(root, "Style"):
        facts = attributes(style)
        own = [attributes(entry).get("Format", "General") for entry in children(style, "NumberFormat")]
        code = own[0] if own else formats.get(facts.get("Parent", ""), "General")
        formats[facts["ID"]] = NAMED_FORMATS.get(code, code)
        fonts[facts["ID"]] = fonts.get(facts.get("Parent", ""), PLAIN)
        for font in map(attributes, children(style, "Font")):
            fonts[facts["ID"]] = Font(font.get("StrikeThrough") == "1", symbols=symbol_font(font.get("FontName", "")))
    return [_read_sheet(sheet, formats, fonts, options) for sheet in children(root, "Worksheet")]


def _read_sheet(sheet: Element, formats: dict[str, str], fonts: dict[str, Font], options: ReadOptions) -> Grid:
    hidden = any("Hidden" in (flag.text or "") for flag in descendants(sheet, "Visible"))
    cells = Cells(attributes(sheet)["Name"], options.limits, hidden=hidden, keep_withdrawn=options.keep_withdrawn)
    column_styles = [(first, last, facts) for first, last, facts, _ in _placed(descendants(sheet, "Column"), "Span")]
    cells.hidden_columns = [(first, last + 1) for first, last, facts in column_styles if facts.get("Hidden") == "1"]
    for row, last_row, row_facts, element in _placed(descendants(sheet, "Row"), "Span"):
        if row_facts.get("Hidden") == "1":
            cells.hidden_rows.append((row, last_row + 1))
        for column, last, facts, cell in _placed(children(element, "Cell"), "MergeAcross"):
            owners = [facts, row_facts, *(owner for start, end, owner in column_styles if start <= column <= end)]
            style = next((owner["StyleID"] for owner in owners if "StyleID" in owner), "Default")
            cells.put(row, column, *_content(cell, facts, formats.get(style, "General"), fonts.get(style, PLAIN)))
            for comment in children(cell, "Comment"):
                cells.comments[row, column] = "".join(comment.itertext())
            if "Formula" in facts:
                cells.note_result(row, column, "".join(cell.itertext()).strip() == "0")
            cells.merge(row, column, int(facts.get("MergeDown", 0)) + 1, last - column + 1)
    for found in descendants(sheet, "AutoFilter"):
        if len(found) and (rows := re.findall(r"R(\d+)", attributes(found).get("Range", ""))):
            cells.keep_filtered(int(rows[0]), int(rows[-1]))
    return cells.grid()


def _placed(elements: list[Element], extent: str) -> Iterator[tuple[int, int, dict[str, str], Element]]:
    """Each with its first and last index. One that gives no Index follows the one before."""
    last = -1
    for element in elements:
        facts = attributes(element)
        first = int(facts.get("Index", last + 2)) - 1
        last = first + int(facts.get(extent, 0))
        yield first, last, facts, element


def _content(cell: Element, facts: dict[str, str], code: str, font: Font) -> Content:
    data = next(iter(children(cell, "Data")), Element("Data"))
    kind, value = attributes(data).get("Type"), (data.text or "").strip()
    if not value and kind != "String" and "Formula" in facts:
        return facts["Formula"], NO_VALUE
    try:
        if kind == "Number":
            return in_font((number_text(float(value), code), None), font)
        if kind == "DateTime":
            text = value[11:19] if value.startswith(NO_DATE) else iso_text(datetime.fromisoformat(value))
            return in_font((text, None), font)
    except ValueError:  # scripts that write this format often mislabel text
        return shown_text([(value, font)])
    if kind == "Boolean":
        return "TRUE" if value == "1" else "FALSE", None
    return shown_text(_runs(data, font))


def _runs(element: Element, font: Font) -> Iterator[Piece]:
    yield element.text or "", font
    for child in element:
        tag, face = local(child.tag), attributes(child).get("Face")
        symbols = symbol_font(face) if face else font.symbols
        yield from _runs(child, Font(font.is_struck or tag == "S", font.is_raised or tag == "Sup", symbols))
        yield child.tail or "", font
