"""The Excel workbook. Numbers are stored in full, and text is always text."""

import io
import re
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from stackfactor.control_names import with_controls_in_words
from stackfactor.factors import FactorSet
from stackfactor.report.wording import describe_selection, labels
from warehouse.errors import UsageError

_MAX_ROWS = 1_048_575
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ROWS_MEASURED, _NARROWEST, _WIDEST = 200, 11, 90


def build_workbook(found: FactorSet) -> bytes:
    about = [
        *describe_selection(found.selection),
        *(("Note", note) for note in found.notes),
        *((name, meaning) for name, (_, meaning) in labels()["figures"].items()),
    ]
    sheets = {
        "Factors": found.factors,
        "Tests": found.tests,
        "Excluded": found.excluded,
        "Sources": found.sources,
        "Notes": pd.DataFrame(about, columns=["topic", "text"]),
    }
    if max(map(len, sheets.values())) > _MAX_ROWS:
        raise UsageError("The selection has more rows than an Excel sheet holds. Narrow it, or use --format csv.")
    book = Workbook(write_only=True)
    book.properties.creator = "stackfactor"
    for name, rows in sheets.items():
        _fill(book.create_sheet(name), with_controls_in_words(rows))
    book.save(content := io.BytesIO())
    return content.getvalue()


def _fill(sheet: Any, rows: pd.DataFrame) -> None:
    if "test_key" in rows:  # Excel keeps 15 digits of a number
        rows = rows.astype({"test_key": "str"})
    for number, name in enumerate(rows.columns, 1):
        texts = [value for value in rows[name].head(_ROWS_MEASURED) if isinstance(value, str)]
        width = max(_NARROWEST, len(name) + 2, *map(len, texts))
        sheet.column_dimensions[get_column_letter(number)].width = min(width, _WIDEST) + 2
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(rows.columns))}{len(rows) + 1}"
    header = [WriteOnlyCell(sheet, name) for name in rows.columns]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in rows.astype(object).where(rows.notna(), None).itertuples(index=False):
        sheet.append([_text(sheet, value) if isinstance(value, str) else value for value in row])


def _text(sheet: Any, text: str) -> Any:
    text = _NOT_IN_XML.sub(lambda match: match[0].encode("unicode_escape").decode(), text)
    if not text.startswith(("=", "+", "-", "@", "#")):
        return text or None
    cell = WriteOnlyCell(sheet, text)
    cell.data_type, cell.quotePrefix = "s", True  # else openpyxl stores a formula or an error
    return cell
