"""Excel 2003 and earlier, through xlrd."""

import io
from itertools import pairwise
from pathlib import Path

import xlrd

from extractors.detect import cut_off, password_protected
from extractors.encodings import codec_name
from extractors.options import ReadOptions
from extractors.sheets.cells import NO_VALUE, Cells
from extractors.sheets.conditions import NO_EFFECT, under_rules
from extractors.sheets.fonts import PLAIN, Font, in_font, shown_text, symbol_font
from extractors.sheets.numbers import BUILT_IN_FORMATS, number_text
from extractors.sheets.superscripts import Content
from extractors.sheets.xls_records import Overlay, read_overlays
from warehouse.grid import Grid

SUPERSCRIPT = 1
EXCEL_97 = 80  # as xlrd numbers the format's versions


def read_xls(path: Path, options: ReadOptions) -> list[Grid]:
    log, data = io.StringIO(), path.read_bytes()
    try:
        book = _open(data, log, options)
    except Exception as error:
        if "encrypted" in str(error):
            raise password_protected("Excel") from None
        if "file size" in log.getvalue() or isinstance(error, IndexError):
            raise cut_off("the workbook ends before its last sheet does") from error
        raise
    codes = BUILT_IN_FORMATS | {key: entry.format_str for key, entry in book.format_map.items() if entry.format_str}
    formats = {index: codes.get(style.format_key, "General") for index, style in enumerate(book.xf_list)}
    fonts = [Font(bool(f.struck_out), f.escapement == SUPERSCRIPT, symbol_font(f.name)) for f in book.font_list]
    overlays = dict(enumerate(read_overlays(data, codes) if book.biff_version >= EXCEL_97 else ()))
    return [
        _read_sheet(sheet, formats, dict(enumerate(fonts)), overlays.get(index, Overlay()), options)
        for index, sheet in enumerate(book.sheets())
    ]


def _open(data: bytes, log: io.StringIO, options: ReadOptions) -> xlrd.Book:
    def open_as(encoding: str | None) -> xlrd.Book:
        return xlrd.open_workbook(
            file_contents=data, logfile=log, formatting_info=True, ragged_rows=True, encoding_override=encoding
        )

    try:
        return open_as(codec_name(options.encoding) if options.encoding else None)
    except (UnicodeDecodeError, LookupError):  # Excel 95 and earlier may name no code page, or a wrong one
        return open_as("cp1252")


def _read_sheet(
    sheet: xlrd.sheet.Sheet, formats: dict[int, str], fonts: dict[int, Font], overlay: Overlay, options: ReadOptions
) -> Grid:
    cells = Cells(sheet.name, options.limits, hidden=bool(sheet.visibility), keep_withdrawn=options.keep_withdrawn)
    from_1904 = bool(sheet.book.datemode)
    rules = overlay.rules if any(rule.effect != NO_EFFECT for rule in overlay.rules) else []
    own_fonts = {index: fonts.get(style.font_index, PLAIN) for index, style in enumerate(sheet.book.xf_list)}
    for row in range(sheet.nrows):
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            style = sheet.cell_xf_index(row, column)
            font = own_fonts.get(style, PLAIN)
            if kind == xlrd.XL_CELL_TEXT:
                changes = [(at, fonts.get(f, PLAIN)) for at, f in sheet.rich_text_runlist_map.get((row, column), ())]
                cells.put(row, column, *_string(value, font, changes))
                continue
            if kind == xlrd.XL_CELL_BOOLEAN:
                text = "TRUE" if value else "FALSE"
            elif kind == xlrd.XL_CELL_ERROR:
                text = xlrd.error_text_from_code.get(value, "#N/A")
            else:
                text = number_text(value, formats.get(style, "General"), from_1904)
            content = in_font((text, None), font)
            if rules and kind == xlrd.XL_CELL_NUMBER:
                stored = {(row, column): float(value)}
                verdicts = (rule.verdict(row, column, stored) for rule in rules if rule.covers(row, column))
                content = under_rules(value, content, verdicts, from_1904)
            cells.put(row, column, *content)
    cells.comments = {place: note.text for place, note in sheet.cell_note_map.items()}
    _mark_uncalculated(cells, overlay)
    cells.hidden_rows = [(at, at + 1) for at, row in sheet.rowinfo_map.items() if row.hidden]
    cells.hidden_columns = [(at, at + 1) for at, line in sheet.colinfo_map.items() if line.hidden or not line.width]
    if overlay.is_filtered:
        cells.keep_filtered(0, sheet.nrows)
    for top, below, left, beyond in sheet.merged_cells:
        cells.merge(top, left, below - top, beyond - left)
    return cells.grid()


def _mark_uncalculated(cells: Cells, overlay: Overlay) -> None:
    """Programs that cannot calculate store 0 or empty text for every formula."""
    cells.awaits_calculation = overlay.awaits_calculation
    has_results = any(formula.result == "other" for formula in overlay.formulas)
    for row, column, result, may_be_empty in overlay.formulas:
        if result != "empty":
            cells.note_result(row, column, result == "zero")
        elif not has_results and not may_be_empty:
            cells.put(row, column, "=(formula)", NO_VALUE)


def _string(text: str, own: Font, changes: list[tuple[int, Font]]) -> Content:
    if not changes and own == PLAIN:
        return text, None
    runs = pairwise([(0, own), *changes, (len(text), own)])
    return shown_text((text[start:end], font) for (start, font), (end, _) in runs if end > start)
