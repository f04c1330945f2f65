"""Writes workbooks for tests, with libraries that share no code with the readers."""

import zipfile
from datetime import date
from typing import NamedTuple


class Formatted(NamedTuple):
    """A value with an Excel number format. In .ods only formats like 000, 0.00, 0% and "<"0.00 are written."""

    value: object
    code: str


class Raised(NamedTuple):
    """Text with a superscript."""

    before: str
    raised: str
    after: str = ""


def write_workbook(path, sheets, merged=None, hidden=(), from_1904=False):
    """Write `{sheet: rows}` as .xlsx, .xls or .ods, by the suffix. Returns the path.

    A cell is None, text, a number, a bool, a date, `Formatted` or `Raised`. In .xlsx and .ods, text that starts with
    "=" is a formula with no stored value. `merged` is `{sheet: [(top, left, bottom, right)]}`, counted from 0.
    """
    writer = {".xlsx": _write_xlsx, ".xls": _write_xls, ".ods": _write_ods}[path.suffix]
    writer(path, sheets, merged or {}, hidden, from_1904)
    return path


def rewrite_part(path, part, change):
    """Pass one XML part of a zipped workbook through `change`, for what no writer will produce."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    changed = change(parts[part].decode()).encode()
    assert changed != parts[part]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in (parts | {part: changed}).items():
            archive.writestr(name, data)
    return path


def _cells(rows):
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            if value is not None:
                yield row, column, *(value if isinstance(value, Formatted) else (value, None))


def _write_xlsx(path, sheets, merged, hidden, from_1904):
    import openpyxl
    from openpyxl.cell.rich_text import CellRichText, TextBlock
    from openpyxl.cell.text import InlineFont
    from openpyxl.utils.datetime import MAC_EPOCH

    book = openpyxl.Workbook()
    book.remove(book.active)
    if from_1904:
        book.epoch = MAC_EPOCH
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row, column, value, code in _cells(rows):
            if isinstance(value, Raised):
                value = CellRichText(
                    value.before, TextBlock(InlineFont(vertAlign="superscript"), value.raised), value.after
                )
            cell = sheet.cell(row + 1, column + 1, value)
            if code:
                cell.number_format = code
        for top, left, bottom, right in merged.get(name, ()):
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)


def _write_xls(path, sheets, merged, hidden, from_1904):
    import xlwt

    book, styles = xlwt.Workbook(), {}
    book.dates_1904 = from_1904
    plain, raised = xlwt.Font(), xlwt.easyfont("escapement superscript")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name in hidden)
        for top, left, bottom, right in merged.get(name, ()):
            sheet.merge(top, bottom, left, right)
        for row, column, value, code in _cells(rows):
            code = code or ("yyyy-mm-dd" if isinstance(value, date) else "General")
            style = styles.setdefault(code, xlwt.easyxf(num_format_str=code))
            if isinstance(value, Raised):
                runs = [run for run in zip(value, (plain, raised, plain), strict=True) if run[0]]
                sheet.write_rich_text(row, column, runs, style)
            else:
                sheet.write(row, column, value, style)
    book.save(str(path))


def _write_ods(path, sheets, merged, hidden, _from_1904):
    from odf import style, table
    from odf.opendocument import OpenDocumentSpreadsheet

    book = OpenDocumentSpreadsheet()
    raised, unseen = style.Style(name="raised", family="text"), style.Style(name="unseen", family="table")
    raised.addElement(style.TextProperties(textposition="super 58%"))
    unseen.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(raised)
    book.automaticstyles.addElement(unseen)
    for name, rows in sheets.items():
        sheet = table.Table(name=name, **({"stylename": unseen} if name in hidden else {}))
        spans = {(top, left): (bottom - top + 1, right - left + 1) for top, left, bottom, right in merged.get(name, ())}
        for row, values in enumerate(rows):
            line = table.TableRow()
            for column, value in enumerate(values or [None]):
                cell = _ods_cell(book, value)
                if (row, column) in spans:
                    cell.setAttribute("numberrowsspanned", spans[row, column][0])
                    cell.setAttribute("numbercolumnsspanned", spans[row, column][1])
                line.addElement(cell)
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.save(str(path))


def _ods_cell(book, value):
    from odf import text
    from odf.table import TableCell

    if value is None:
        return TableCell()
    if isinstance(value, Formatted):
        kind = "percentage" if "%" in value.code else "float"
        return TableCell(valuetype=kind, value=value.value, stylename=_ods_style(book, value.code))
    if isinstance(value, bool):
        return TableCell(valuetype="boolean", booleanvalue=str(value).lower())
    if isinstance(value, int | float):
        return TableCell(valuetype="float", value=value)
    if isinstance(value, date):
        return TableCell(valuetype="date", datevalue=value.isoformat())
    if isinstance(value, str) and value.startswith("="):
        return TableCell(formula=f"of:{value}")
    cell, paragraph = TableCell(valuetype="string"), text.P(text=value if isinstance(value, str) else value.before)
    if isinstance(value, Raised):
        paragraph.addElement(text.Span(text=value.raised, stylename="raised"))
        paragraph.addText(value.after)
    cell.addElement(paragraph)
    return cell


def _ods_style(book, code):
    from odf import number, style

    name = f"n{len(book.automaticstyles.childNodes)}"
    literal, _, digits = code.rpartition('"')
    whole, _, decimals = digits.rstrip("%").partition(".")
    data = (number.PercentageStyle if "%" in code else number.NumberStyle)(name=name)
    if literal:
        data.addElement(number.Text(text=literal[1:]))
    data.addElement(number.Number(minintegerdigits=len(whole), decimalplaces=len(decimals)))
    if "%" in code:
        data.addElement(number.Text(text="%"))
    book.automaticstyles.addElement(data)
    book.automaticstyles.addElement(style.Style(name=f"c{name}", family="table-cell", datastylename=name))
    return f"c{name}"
