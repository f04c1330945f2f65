"""Tables past a sheet's last row, with the limit lowered; and the page when its workbook fails."""

import io

import openpyxl
import pytest

import stackfactor
from stackfactor.cli import main
from stackfactor.factors import derive_factors
from stackfactor.report import workbook, workbook_bytes
from stackfactor.scheduling import reports

TEST_IDS = [f"T-{number}" for number in range(1, 7)]


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("long")
    rows = [f"{test_id},4SRB,PM-10,0.01{number},lb/MMBtu" for number, test_id in enumerate(TEST_IDS)]
    (folder / "made-up.csv").write_text("\n".join(["Test ID,Engine family,Pollutant,Average,Unit", *rows]))
    assert stackfactor.ingest([folder], folder / "warehouse").ok
    return folder / "warehouse"


@pytest.fixture
def scheduled_folder(warehouse, tmp_path, monkeypatch):
    monkeypatch.setenv("STACKFACTOR_WAREHOUSE", str(warehouse))
    monkeypatch.setenv("STACKFACTOR_REPORTS", str(tmp_path))
    return tmp_path


def sheets_of(content, table):
    book = openpyxl.load_workbook(io.BytesIO(content))
    return {sheet.title: list(sheet.values) for sheet in book if sheet.title.startswith(table)}


@pytest.mark.parametrize(
    ("limit", "lengths"),
    [
        (6, {"Tests": 6}),
        (5, {"Tests": 5, "Tests (2)": 1}),
        (2, {"Tests": 2, "Tests (2)": 2, "Tests (3)": 2}),
    ],
)
def test_a_long_table_continues_with_its_header_and_loses_no_row(warehouse, monkeypatch, limit, lengths):
    found = derive_factors(warehouse)
    header, *whole = sheets_of(workbook_bytes(found), "Tests")["Tests"]
    assert sorted(row[header.index("test_id")] for row in whole) == TEST_IDS
    monkeypatch.setattr(workbook, "ROWS_PER_SHEET", limit)
    content = workbook_bytes(found)
    sheets = sheets_of(content, "Tests")
    assert {title: len(rows) - 1 for title, rows in sheets.items()} == lengths
    assert {rows[0] for rows in sheets.values()} == {header}
    assert [row for rows in sheets.values() for row in rows[1:]] == whole
    assert [len(rows) for rows in sheets_of(content, "Excluded").values()] == [1]
    notes = str(sheets_of(content, "Notes"))
    assert ("Tests has 6 rows, more than one sheet holds. It continues on Tests (2)" in notes) == (limit < 6)


@pytest.mark.parametrize("writer", ["report", "factors", "schedule"])
def test_every_writer_of_the_workbook_continues(warehouse, scheduled_folder, monkeypatch, writer):
    monkeypatch.setattr(workbook, "ROWS_PER_SHEET", 4)
    path = scheduled_folder / "factors.xlsx"
    if writer == "schedule":
        reports.refresh_factor_report()
    else:
        assert main([writer, "--warehouse", str(warehouse), "--output", str(path)]) == 0
    assert list(sheets_of(path.read_bytes(), "Tests")) == ["Tests", "Tests (2)"]


def test_the_scheduled_page_is_saved_though_the_workbook_fails(scheduled_folder, monkeypatch):
    def out_of_memory(found):
        raise MemoryError

    monkeypatch.setattr(workbook, "build_workbook", out_of_memory)
    (scheduled_folder / "factors.xlsx").write_bytes(b"earlier")
    with pytest.raises(MemoryError):
        reports.refresh_factor_report()
    assert "T-6" in (scheduled_folder / "factors.html").read_text(encoding="utf-8")
    assert (scheduled_folder / "factors.xlsx").read_bytes() == b"earlier"


def test_the_commands_page_is_saved_though_the_workbook_fails(warehouse, tmp_path, capsys):
    (tmp_path / "report.xlsx").mkdir()
    assert main(["report", "--warehouse", str(warehouse), "--output", str(tmp_path / "report")]) == 2
    assert "report.xlsx cannot be written" in capsys.readouterr().err
    assert "T-6" in (tmp_path / "report.html").read_text(encoding="utf-8")
