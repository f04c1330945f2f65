import random
import re
from datetime import datetime

import pytest

from extractors import extract
from extractors.options import Limits, ReadOptions
from tests.builders.sheets import Formatted, Raised, rewrite_part, write_workbook
from warehouse.errors import FileError
from warehouse.grid import Span

SHEET = "xl/worksheets/sheet1.xml"
every_format = pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])


@every_format
@pytest.mark.parametrize("from_1904", [False, True])
def test_cells_become_text(tmp_path, suffix, from_1904):
    cases = [
        ("NA", "NA"),
        ("31.10", "31.10"),
        (0.1 + 0.2, "0.3"),
        (1234567, "1234567"),
        (True, "TRUE"),
        (Formatted(31.1, "0.00"), "31.10"),
        (Formatted(31.126, "0.00"), "31.126"),
        (Formatted(7, "000"), "007"),
        (Formatted(0.05, "0%"), "5%"),
        (Formatted(0.5, '"<"0.00'), "<0.50"),
        (datetime(1975, 9, 2), "1975-09-02"),
        (datetime(2024, 2, 29, 13, 5), "2024-02-29 13:05:00"),
        (Raised("1.2 x 10", "-3"), "1.2 x 10⁻³"),
        (Raised("250", "9"), "250"),
    ]
    path = write_workbook(tmp_path / f"a{suffix}", {"s": [[value for value, _ in cases]]}, from_1904=from_1904)
    (grid,) = extract(path)
    assert grid.rows() == [[text for _, text in cases]]
    assert {place: detail.footnote for place, detail in grid.details.items()} == {(0, len(cases) - 1): "9"}


@every_format
def test_places_merges_and_hidden_sheets(tmp_path, suffix):
    sheets = {"Runs": [[], [None, "Title", None], [None, 1, 2]], "Old": [["x"]], "Blank": []}
    path = write_workbook(tmp_path / f"a{suffix}", sheets, {"Runs": [(1, 1, 1, 2)]}, hidden=["Old"])
    runs, old, blank = extract(path.rename(tmp_path / "misnamed.csv"))
    assert (runs.name, runs.origin, runs.spans, runs.notes) == ("Runs", "sheet", [Span(1, 1, 1, 2)], [])
    assert runs.rows() == [[None, None, None], [None, "Title", None], [None, "1", "2"]]
    assert old.rows() == [["x"]] and "hidden" in old.notes[0]
    assert blank.rows() == []


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_a_formula_with_no_value_is_marked(tmp_path, suffix):
    (grid,) = extract(write_workbook(tmp_path / f"a{suffix}", {"s": [["=1+2"]]}))
    assert grid.rows() == [["=1+2"]] and "no stored value" in grid.details[0, 0].problem


def xlsx_of(tmp_path, rows):
    path = write_workbook(tmp_path / "a.xlsx", {"s": [[1]]})
    return rewrite_part(
        path, SHEET, lambda xml: re.sub("<sheetData>.*</sheetData>", f"<sheetData>{rows}</sheetData>", xml)
    )


def test_xlsx_as_other_programs_write_it(tmp_path):
    rows = (
        '<row><c><f>1+1</f><v>2</v></c><c t="e"><f>1/0</f><v>#DIV/0!</v></c><c t="str"><f>""</f><v></v></c>'
        '<c t="inlineStr"><is><t>a_x000D_b</t><rPh><t>reading</t></rPh></is></c></row>'
        '<row><c r="A2"><f t="shared" si="0">A1*2</f></c><c r="B2"><f t="shared" si="0"/></c>'
        '<c t="d"><v>2020-01-02T00:00:00Z</v></c></row><row r="1048576"><c r="XFD1048576" s="0"/></row>'
    )
    assert extract(xlsx_of(tmp_path, rows))[0].rows() == [
        ["2", "#DIV/0!", None, "a\rb"],
        ["=A1*2", "=B1*2", "2020-01-02", None],
    ]


def test_a_far_stray_cell_is_refused_with_its_place(tmp_path):
    with pytest.raises(FileError, match=r"row 1,048,576 and column 16,384.*sheet_cells"):
        extract(xlsx_of(tmp_path, '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'))


def ods_of(tmp_path, cell, rows):
    path = write_workbook(tmp_path / "a.ods", {"s": [["a"]]})
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row></table:table>'
    return rewrite_part(path, "content.xml", lambda xml: xml.replace("</table:table>", row))


def test_ods_repeats(tmp_path):
    filled = '<table:table-cell table:number-columns-repeated="{}" office:value-type="float" office:value="5"/>'
    assert extract(ods_of(tmp_path, filled.format(2), 2))[0].rows() == [["a", None], ["5", "5"], ["5", "5"]]
    empty = '<table:table-cell table:number-columns-repeated="16384"/>'
    assert extract(ods_of(tmp_path, empty, 10**9))[0].rows() == [["a"]]
    with pytest.raises(FileError, match="sheet_cells"):
        extract(ods_of(tmp_path, filled.format(16384), 10**9))


@pytest.mark.parametrize(("suffix", "part"), [(".xlsx", SHEET), (".ods", "content.xml")])
def test_bombs_are_refused(tmp_path, suffix, part):
    path = rewrite_part(write_workbook(tmp_path / f"a{suffix}", {"s": [[1]]}), part, lambda xml: xml + " " * 2_000_000)
    with pytest.raises(FileError, match="unpacked_megabytes"):
        extract(path, ReadOptions(limits=Limits(unpacked_megabytes=1)))
    rewrite_part(path, part, lambda xml: '<!DOCTYPE a [<!ENTITY b "c">]>' + re.sub(r"<\?xml.*?>", "", xml))
    with pytest.raises(FileError, match="entities"):
        extract(path)


@every_format
@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_a_cut_off_workbook_is_refused(tmp_path, suffix, share):
    path = write_workbook(tmp_path / f"a{suffix}", {"s": [[n, f"text {n}"] for n in range(300)]})
    data = path.read_bytes()
    path.write_bytes(data[: int(len(data) * share)])
    with pytest.raises(FileError, match="cut off"):
        extract(path)


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_damage_gives_a_file_error_or_the_same_cells(tmp_path, suffix):
    path = write_workbook(tmp_path / f"a{suffix}", {"s": [["a", 1.5]]})
    data, chance, refused = path.read_bytes(), random.Random(2), 0
    for _ in range(60):
        place = chance.randrange(len(data))
        path.write_bytes(data[:place] + chance.randbytes(4) + data[place + 4 :])
        try:
            assert extract(path)[0].rows() == [["a", "1.5"]]
        except FileError:
            refused += 1
    assert refused


def test_an_xls_with_a_password(tmp_path):
    path = write_workbook(tmp_path / "a.xls", {"s": [[1]]})
    # The record after the first becomes FILEPASS.
    path.write_bytes(path.read_bytes().replace(b"\xe1\x00\x02\x00\xb0\x04", b"\x2f\x00\x02\x00\x01\x00", 1))
    with pytest.raises(FileError, match="password-protected"):
        extract(path)


def test_a_web_page_named_xls(tmp_path):
    page = (
        "<html><style>td{}</style><h1>Engine 4</h1><TABLE><tr><th rowspan=2>Run<th colspan='2'>&micro;g/m<sup>3</sup>"
        "<tr><td> 250<sup>a</sup></td><td>&lt;0.5&nbsp;</td></tr></table></html>"
    )
    (tmp_path / "a.xls").write_text(page)
    (grid,) = extract(tmp_path / "a.xls")
    assert grid.rows() == [["Engine 4", None, None], ["Run", "µg/m³", None], [None, "250", "<0.5"]]
    assert grid.spans == [Span(1, 0, 2, 0), Span(1, 1, 1, 2)] and grid.details[2, 1].footnote == "a"
    (tmp_path / "a.xls").write_text(page[:-25])
    with pytest.raises(FileError, match="cut off"):
        extract(tmp_path / "a.xls")


def test_spreadsheetml_named_xls(tmp_path):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    (tmp_path / "a.xls").write_text(
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}"><Styles><Style ss:ID="p">'
        '<NumberFormat ss:Format="Percent"/></Style></Styles><Worksheet ss:Name="Runs"><Table><Row ss:Index="2">'
        '<Cell ss:MergeAcross="1"><Data ss:Type="String">10<Sup>3</Sup></Data></Cell>'
        '<Cell ss:StyleID="p"><Data ss:Type="Number">0.05</Data></Cell></Row><Row><Cell ss:Index="2">'
        '<Data ss:Type="DateTime">2020-01-02T00:00:00.000</Data></Cell></Row></Table></Worksheet></Workbook>'
    )
    (grid,) = extract(tmp_path / "a.xls")
    assert grid.rows() == [[None, None, None], ["10³", None, "5.00%"], [None, "2020-01-02", None]]
    assert (grid.name, grid.spans) == ("Runs", [Span(1, 0, 1, 1)])
