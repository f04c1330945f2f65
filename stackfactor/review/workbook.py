"""The review file: a workbook in which every cell is text, so that a spreadsheet changes and runs nothing."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from stackfactor.output.rows import printable
from stackfactor.review.decisions import ACTIONS
from warehouse.errors import FileError, UsageError

FORMAT_NAME, FORMAT_VERSION = "stackfactor-review", 1
# Each column's width. The version is a column, so that it survives sorting and saving as CSV.
COLUMNS = {
    "item": 6,
    "test_id": 10,
    "run": 6,
    "pollutant": 16,
    "message": 60,
    "text": 14,
    "suggestion": 12,
    "action": 10,
    "corrected_to": 14,
    "author": 16,
    "reason": 32,
    "earlier_decision": 24,
    "status": 9,
    "code": 20,
    "file": 24,
    "source_table": 16,
    "page": 6,
    "source_row": 12,
    "source_column": 15,
    "crop": 18,
    "format": 21,
}
TO_FILL = ("action", "corrected_to", "author", "reason")
_NEEDED = ("format", "file", "source_table", "source_row", "source_column", "text", "action", "corrected_to")
MOST_ROWS = 1_048_575
# Excel would read `_x0041_` as the letter A.
_LOOKS_ESCAPED = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_NOT_IN_XML = re.compile("[\ufffe\uffff]")


def write_workbook(path: Path, rows: Sequence[dict[str, object]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    book = Workbook(write_only=True)
    sheet = book.create_sheet("Review")
    letters = {name: get_column_letter(index) for index, name in enumerate(COLUMNS, 1)}
    for name, width in COLUMNS.items():
        sheet.column_dimensions[letters[name]].width = width
        sheet.column_dimensions[letters[name]].number_format = "@"
    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(COLUMNS))}{len(rows) + 1}"
    choices = DataValidation(type="list", formula1=f'"{",".join(ACTIONS)}"', allow_blank=True, showErrorMessage=True)
    choices.add(f"{letters['action']}2:{letters['action']}{len(rows) + 2}")
    sheet.data_validations.append(choices)
    bold, yellow, wrapped = Font(bold=True), PatternFill("solid", fgColor="FFF6D5"), Alignment(wrap_text=True)

    def cell(name: str, value: object, is_header: bool = False) -> object:
        text = _NOT_IN_XML.sub("\ufffd", printable("" if value is None else str(value)))
        made = WriteOnlyCell(sheet, _LOOKS_ESCAPED.sub("_x005F_", text) or None)
        made.number_format = "@"
        if text:
            made.data_type = "s"
        if text.startswith(tuple("=+-@")):
            made.quotePrefix = True
        if is_header:
            made.font = bold
        if name in TO_FILL:
            made.fill = yellow
        if name == "message":
            made.alignment = wrapped
        return made

    sheet.append([cell(name, name, is_header=True) for name in COLUMNS])
    for row in rows:
        filled = row | {"format": f"{FORMAT_NAME}/{FORMAT_VERSION}"}
        sheet.append([cell(name, filled.get(name)) for name in COLUMNS])
    book.save(path)


def read_workbook(path: Path) -> Iterator[tuple[int, dict[str, str], str | None]]:
    """Each row's number, its cells by column, and a fault of one of them. Any spreadsheet format will do."""
    from extractors import extract
    from extractors.options import ReadOptions

    try:
        # A reviewer may hide the rows that are done.
        grids = extract(path, ReadOptions(keep_withdrawn=True))
    except FileError as error:
        raise UsageError(f"{path}: {error}") from error
    headers = [[(text or "").strip().lower() for text in grid.row(0)] if grid.height else [] for grid in grids]
    sheets = [(grid, header) for grid, header in zip(grids, headers, strict=True) if "action" in header]
    if len(sheets) != 1:
        found = "more than one sheet has" if sheets else "no sheet has"
        raise UsageError(
            f"{path}: {found} a column `action` in its first row. Start from `stackfactor review --export DIR`."
        )
    grid, header = sheets[0]
    for name in (*_NEEDED, "author", "reason"):
        if header.count(name) > 1 or (name in _NEEDED and name not in header):
            raise UsageError(f"{path}: row 1 must have one column `{name}`. Restore it, or export the review again.")
    typed = [index for index, name in enumerate(header) if name in TO_FILL]
    for index in range(1, grid.height):
        row = {name: (text or "").strip() for name, text in zip(header, grid.row(index), strict=True)}
        _check_version(path, index + 1, row["format"])
        faults = [
            f"`{header[column]}`: {detail.problem}"
            for column in typed
            if (detail := grid.details.get((index, column))) and detail.problem
        ]
        yield index + 1, row, faults[0] if faults else None


def _check_version(path: Path, number: int, stated: str) -> None:
    """A row that the user added may leave it empty."""
    match = re.fullmatch(rf"{FORMAT_NAME}/([1-9][0-9]{{0,8}})", stated)
    if stated and not match:
        raise UsageError(f'{path}, row {number}: "{stated}" is not a review format. Write {FORMAT_NAME}/1.')
    if match and int(match[1]) > FORMAT_VERSION:
        raise UsageError(
            f"{path} is a review file of version {match[1]}, and this release reads up to {FORMAT_VERSION}. "
            "Nothing was changed. Upgrade stackfactor."
        )
