"""The Excel workbook. Numbers are stored in full, and text is always text."""

import io
import re
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from stackfactor.factors import FactorSet
from stackfactor.output.control_names import with_controls_in_words
from stackfactor.report.wording import describe_limit, describe_selection, labels, records

ROWS_PER_SHEET = 1_048_575  # all that Excel holds under a header
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ROWS_MEASURED, _NARROWEST, _WIDEST = 200, 11, 90


def build_workbook(found: FactorSet) -> bytes:
    """An .xlsx file. A table too long for its sheet continues on "Tests (2)" and so on, each with the header."""
    limits = [describe_limit(factor, found.selection) for factor in records(found.factors)]
    tables = {
        "Factors": found.factors.assign(limit_that_applies=limits),
        "Tests": found.tests,
        **({"Best performers": found.best_performers} if found.selection.best_performers else {}),
        "Excluded": found.excluded,
        "Sources": found.sources,
    }
    about = [
        *describe_selection(found.selection),
        *(("Note", _continuation_note(name, rows)) for name, rows in tables.items() if len(rows) > ROWS_PER_SHEET),
        *(("Note", note) for note in found.notes),
        *((name, meaning) for name, (_, meaning) in labels()["figures"].items()),
    ]
    tables["Notes"] = pd.DataFrame(about, columns=["topic", "text"])
    book = Workbook(write_only=True)
    book.properties.creator = "stackfactor"
    for name, rows in tables.items():
        for title, part in _split_into_sheets(name, rows).items():
            _fill(book.create_sheet(title), with_controls_in_words(part))
    book.save(content := io.BytesIO())
    return content.getvalue()


def _split_into_sheets(name: str, rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each sheet's title and rows. An empty table still has its one sheet."""
    starts = range(0, len(rows) or 1, ROWS_PER_SHEET)
    return {
        f"{name} ({number})" if start else name: rows.iloc[start : start + ROWS_PER_SHEET]
        for number, start in enumerate(starts, 1)
    }


def _continuation_note(name: str, rows: pd.DataFrame) -> str:
    _, *further = _split_into_sheets(name, rows)
    return f"{name} has {len(rows):,} rows, more than one sheet holds. It continues on {', '.join(further)}."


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
