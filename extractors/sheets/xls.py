"""Excel 2003 and earlier, through xlrd."""

import io
from itertools import pairwise
from pathlib import Path

import xlrd

from extractors.detect import cut_off, password_protected
from extractors.encodings import codec_name
from extractors.options import ReadOptions
from extractors.sheets.cells import Cells
from extractors.sheets.numbers import BUILT_IN_FORMATS, number_text
from extractors.sheets.superscripts import Content, join_runs
from warehouse.grid import Grid

SUPERSCRIPT = 1


def read_xls(path: Path, options: ReadOptions) -> list[Grid]:
    log = io.StringIO()
    try:
        book = _open(path.read_bytes(), log, options)
    except Exception as error:
        if "encrypted" in str(error):
            raise password_protected("Excel") from None
        if "file size" in log.getvalue() or isinstance(error, IndexError):
            raise cut_off("the workbook ends before its last sheet does") from error
        raise
    codes = BUILT_IN_FORMATS | {key: entry.format_str for key, entry in book.format_map.items() if entry.format_str}
    formats = {index: codes.get(style.format_key, "General") for index, style in enumerate(book.xf_list)}
    return [_read_sheet(sheet, formats, options) for sheet in book.sheets()]


def _open(data: bytes, log: io.StringIO, options: ReadOptions) -> xlrd.Book:
    def open_as(encoding: str | None) -> xlrd.Book:
        return xlrd.open_workbook(
            file_contents=data, logfile=log, formatting_info=True, ragged_rows=True, encoding_override=encoding
        )

    try:
        return open_as(codec_name(options.encoding) if options.encoding else None)
    except (UnicodeDecodeError, LookupError):  # Excel 95 and earlier may name no code page, or a wrong one
        return open_as("cp1252")


def _read_sheet(sheet: xlrd.sheet.Sheet, formats: dict[int, str], options: ReadOptions) -> Grid:
    cells = Cells(sheet.name, options.limits, hidden=bool(sheet.visibility))
    for row in range(sheet.nrows):
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
            if kind == xlrd.XL_CELL_TEXT:
                cells.put(row, column, *_string(sheet, row, column, value))
            elif kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                code = formats.get(sheet.cell_xf_index(row, column), "General")
                cells.put(row, column, number_text(value, code, bool(sheet.book.datemode)))
            elif kind == xlrd.XL_CELL_BOOLEAN:
                cells.put(row, column, "TRUE" if value else "FALSE")
            elif kind == xlrd.XL_CELL_ERROR:
                cells.put(row, column, xlrd.error_text_from_code.get(value, "#N/A"))
    for top, below, left, beyond in sheet.merged_cells:
        cells.merge(top, left, below - top, beyond - left)
    return cells.grid()


def _string(sheet: xlrd.sheet.Sheet, row: int, column: int, text: str) -> Content:
    changes = sheet.rich_text_runlist_map.get((row, column))
    if not changes:
        return text, None
    own_font = sheet.book.xf_list[sheet.cell_xf_index(row, column)].font_index
    raised = {index for index, font in enumerate(sheet.book.font_list) if font.escapement == SUPERSCRIPT}
    runs = pairwise([(0, own_font), *changes, (len(text), own_font)])
    return join_runs((text[start:end], font in raised) for (start, font), (end, _) in runs if end > start)
