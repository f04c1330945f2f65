"""Where a sheet shows something other than it stores. LibreOffice writes the .xls and .ods of each .xlsx."""

import shutil
import struct
import subprocess
import zipfile

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import Rule
from openpyxl.styles import Font
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat

from extractors import extract
from extractors.options import ReadOptions
from extractors.sheets.xls_records import read_overlays
from tests.builders.sheets import rewrite_part, write_workbook

LESS_THAN = DifferentialStyle(numFmt=NumberFormat(170, '"<"0.0'))
STRIKE = DifferentialStyle(font=Font(strike=True))
RUNS = [["Parameter", "Run 1", "Run 2"], ["NOx", 31.2, 58.9], ["CO", 12, 14]]


def made_up_workbook(path):
    book = openpyxl.Workbook()

    def sheet(name, rows, struck=()):
        made = book.create_sheet(name)
        for row in rows:
            made.append(row)
        for place in struck:
            made[place].font = Font(strike=True)
        return made

    def ruled(name, style, **rule):
        sheet(name, [[2, 3], ["ND", "ok"]]).conditional_formatting.add("A1:B1", Rule(dxf=style, **rule))

    sheet("struck", RUNS, ["C1", "C2", "C3"])
    sheet("heading", RUNS, ["C1"])
    sheet("label", RUNS, ["A2"])
    struck, symbol, arial = InlineFont(strike=True), InlineFont(rFont="Symbol"), InlineFont(rFont="Arial")
    sheet("retyped", [[CellRichText(TextBlock(struck, "58.9"), TextBlock(arial, rest)) for rest in (" 32.1", "5")]])
    signs = sheet("symbol", [[CellRichText(TextBlock(symbol, "m"), TextBlock(arial, "g/dscm")), "m", "mg"]])
    signs["B1"].font = Font(name="Symbol")
    hidden = sheet("hidden", RUNS)
    hidden.column_dimensions["B"].hidden = hidden.row_dimensions[3].hidden = True
    filtered = sheet("filtered", RUNS)
    filtered.auto_filter.ref, filtered.row_dimensions[3].hidden = "A1:C3", True
    filtered.auto_filter.add_filter_column(0, ["NOx"])
    formats = sheet("formats", [[12450, 12_200_000, 5]])
    for cell, code in zip(formats[1], ("0.00,", "0.0,,", '[=0]"ND";"<"0.00;0.00'), strict=True):
        cell.number_format = code
    ruled("limit", LESS_THAN, type="cellIs", operator="lessThanOrEqual", formula=["2"])
    ruled("flag", LESS_THAN, type="expression", formula=['A2="nd"'])
    ruled("rule strikes", STRIKE, type="cellIs", operator="greaterThan", formula=["2.5"])
    ruled("unclear", STRIKE, type="expression", formula=["ISODD(A1)"])
    ruled("colour", DifferentialStyle(font=Font(color="FF0000")), type="expression", formula=["ISODD(A1)"])
    book.save(path)
    return path


@pytest.fixture(scope="module", params=["xlsx", "xls", "ods"])
def suffix(request):
    return request.param


@pytest.fixture(scope="module")
def sheets(suffix, tmp_path_factory):
    folder = tmp_path_factory.mktemp("shown")
    path = made_up_workbook(folder / "a.xlsx")
    if suffix != "xlsx":
        if not shutil.which("soffice"):
            pytest.skip("needs LibreOffice")
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        subprocess.run(["soffice", profile, "--headless", "--convert-to", suffix, path], cwd=folder, check=False)
        if not (path := path.with_suffix(f".{suffix}")).exists():
            pytest.skip("needs LibreOffice Calc")
    return {grid.name: grid for grid in extract(path)}


def held(grid):
    return {place for place, detail in grid.details.items() if detail.problem}


def test_a_struck_run_is_left_out_with_a_note(sheets):
    grid = sheets["struck"]
    assert grid.rows() == [["Parameter", "Run 1", None], ["NOx", "31.2", None], ["CO", "12", None]]
    assert "C1, C2, C3" in grid.notes[0] and not held(grid)


def test_the_figures_of_a_struck_label_are_held(sheets):
    assert held(sheets["heading"]) == {(0, 2), (1, 2), (2, 2)}
    assert held(sheets["label"]) == {(1, 0), (1, 1), (1, 2)}


def test_a_struck_word_gives_way_and_struck_digits_are_held(sheets):
    assert sheets["retyped"].rows() == [["32.1", "58.95"]] and held(sheets["retyped"]) == {(0, 1)}


def test_the_symbol_font_draws_greek(sheets):
    assert sheets["symbol"].rows() == [["µg/dscm", "µ", "mg"]]


def test_hidden_rows_and_columns_are_left_out_with_a_note(sheets):
    grid = sheets["hidden"]
    assert grid.rows() == [["Parameter", None, "Run 2"], ["NOx", None, "58.9"], [None, None, None]]
    assert "left out: 3." in grid.notes[0] and "left out: B." in grid.notes[1]


def test_filtered_rows_are_read(sheets):
    assert sheets["filtered"].row(2) == ["CO", "12", "14"] and "filter" in sheets["filtered"].notes[0]


def test_scales_and_sections(sheets):
    assert sheets["formats"].rows() == [["12.45", "12.2", "5.00"]]


def test_conditional_formats(sheets, suffix):
    assert sheets["rule strikes"].row(0) == ["2", None]
    assert held(sheets["unclear"]) == {(0, 0), (0, 1)} and not held(sheets["colour"])
    if suffix != "xls":  # LibreOffice writes no number format into a rule of .xls
        assert sheets["limit"].row(0) == ["<2.0", "3"] and not held(sheets["limit"])
        assert sheets["flag"].row(0) == ["<2.0", "3"] if suffix == "xlsx" else (0, 0) in held(sheets["flag"])


@pytest.mark.parametrize(
    ("results", "recalculates", "marked"),
    [("005", True, {0, 1}), ("000", False, {0, 1, 2}), ("005", False, set())],
)
def test_zeros_that_were_never_calculated(tmp_path, results, recalculates, marked):
    cells = "".join(f"<c><f>A9</f><v>{result}</v></c>" for result in results)
    path = write_workbook(tmp_path / "a.xlsx", {"s": []})
    rewrite_part(
        path, "xl/worksheets/sheet1.xml", lambda xml: xml.replace("<sheetData>", f"<sheetData><row>{cells}</row>")
    )
    if not recalculates:
        rewrite_part(path, "xl/workbook.xml", lambda xml: xml.replace('fullCalcOnLoad="1"', ""))
    assert held(extract(path)[0]) == {(0, column) for column in marked}


def test_parts_may_have_any_names(tmp_path):
    path = write_workbook(tmp_path / "a.xlsx", {"s": [["CO", 41]]})
    with zipfile.ZipFile(path) as usual, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as moved:
        for name in usual.namelist():
            moved.writestr(name.removeprefix("xl/"), usual.read(name).replace(b"xl/", b""))
    assert extract(tmp_path / "b.xlsx")[0].rows() == [["CO", "41"]]


def test_excel_2003_xml(tmp_path):
    path = tmp_path / "a.xml"
    path.write_text(
        '<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">'
        '<Styles><Style ID="x"><Font StrikeThrough="1"/></Style></Styles><Worksheet Name="s"><Table>'
        '<Column Index="2" Hidden="1"/><Row><Cell><Data Type="String"><Font Face="Symbol">m</Font>g</Data></Cell>'
        '<Cell><Data Type="Number">1</Data></Cell><Cell StyleID="x"><Data Type="Number">2</Data></Cell>'
        '<Cell><Data Type="Number">3</Data></Cell></Row></Table></Worksheet></Workbook>'
    )
    assert extract(path)[0].rows() == [["µg", None, None, "3"]]


def test_a_number_format_in_a_rule_of_xls():
    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    # Laid out as in [MS-XLS]: A1:B1, "cell value <= 2", with a format of the user's.
    code = b'"<"0.0'
    area = struct.pack("<4H", 0, 0, 0, 1)
    style = struct.pack("<IHHHB", 1 << 25, 1, len(code) + 5, len(code), 0) + code
    rule = record(0x1B1, struct.pack("<BBHH", 1, 8, 3, 0) + style + b"\x1e\x02\x00")
    sheet = record(0x809) + record(0x1B0, b"\x01\0\0\0" + area + b"\x01\0" + area) + rule + record(0x0A)
    (overlay,) = read_overlays(record(0x809) + record(0x85, struct.pack("<IH", 18, 0)) + record(0x0A) + sheet, {})
    verdicts = [overlay.rules[0].verdict(0, 1, {(0, 1): value}) for value in (2.0, 3.0)]
    assert [(applies, effect.code) for applies, effect, _ in verdicts] == [(True, '"<"0.0'), (False, '"<"0.0')]


def test_a_users_own_workbook_keeps_its_hidden_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in (["action"], ["reject"], ["accept"]):
        book.active.append(row)
    book.active.row_dimensions[2].hidden = True
    book.save(path := tmp_path / "review.xlsx")
    assert extract(path)[0].text(1, 0) is None
    assert extract(path, ReadOptions(keep_withdrawn=True))[0].text(1, 0) == "reject"
