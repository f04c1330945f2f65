"""Stating a table's purpose, marking an area and typing in values, in made-up documents."""

import io
import shutil

import pytest
from PIL import Image

from stackfactor import UsageError, mending
from stackfactor.amendments import list_amendments, withdraw_amendments
from stackfactor.mending import TypedValue
from stackfactor.review import Place, Sources
from tests.builders.pdf import PdfBuilder
from tests.builders.scans import simulate_scan
from transforms.field_data.document import place_of
from transforms.reading.source import Source, cell_id
from warehouse.grid import Grid

SIGNED = {"author": "ann", "reason": "read on paper"}
HEADER = ["Parameter", "Units", "Run 1", "Run 2"]
RUNS = "Test ID: T-1\nParameter,Units,Run 1,Run 2\nNOx,lb/hr,2.0,4.0\n"


def test_a_table_is_used_or_left_out_as_amended(desk):
    pdf = PdfBuilder(desk.folder / "report.pdf")
    pdf.lines(["Test ID: T-1", "Fuel: Natural gas", "Table 1. Emission test results"])
    pdf.table([HEADER, ["NOx", "lb/hr", "2.0", "4.0"], ["SO2", "lb/hr", "1.0", "1.0"]])
    pdf.new_page().lines(["Table 2. Results of previous tests"])
    pdf.table([HEADER, ["CO", "lb/hr", "5.0", "7.0"], ["VOC", "lb/hr", "1.0", "3.0"]])
    pdf.save()
    desk.add()
    view = mending.view_document(desk.warehouse, "report.pdf")
    first, second = view.tables
    assert (view.pages, first.is_used, second.is_used, second.purpose) == ([1, 2], True, False, "earlier tests")
    assert (first.row_notes[2], first.cells[0], first.header_rows) == ("NOx, in lb/hr", HEADER, 1)
    assert ("fuel", "Natural gas", 1) in [(fact.field, fact.text, fact.page) for fact in view.tests[0].facts]
    picture = Image.open(io.BytesIO(mending.page_image(desk.warehouse, "report.pdf", 1, [(first.box, "1", True)])))
    assert picture.getpixel((round(first.box[0] * picture.width) - 4, round(first.box[3] * picture.height))) == (
        0,
        114,
        178,
    )
    guess = mending.guess_mapping(desk.warehouse, "report.pdf", first.key)
    assert [row["value"] for row in mending.preview_mapping(desk.warehouse, "report.pdf", guess).factors] == [3, 1]

    mending.set_purpose(desk.warehouse, "report.pdf", second.key, "results", **SIGNED)
    mending.set_purpose(desk.warehouse, "report.pdf", first.key, "left out", **SIGNED)
    desk.force_and_rebuild()
    assert desk.factors("lb/hr") == {("report.pdf", "CO"): 6, ("report.pdf", "VOC"): 2}
    assert mending.view_document(desk.warehouse, "report.pdf").tables[0].reason == "ann said so: read on paper"


def test_a_typed_value_takes_the_place_of_the_documents_own_until_it_is_withdrawn(desk):
    desk.add(test=RUNS)
    heat = [TypedValue("10", "MMBtu/hr", condition="heat_input_mmbtu_per_hr", run=run) for run in "12"]
    mending.type_values(desk.warehouse, "test.csv", [TypedValue("6", "lb/hr", "NOx", run="Run 2"), *heat], **SIGNED)
    desk.force_and_rebuild()
    assert desk.factors("lb/MMBtu") == pytest.approx({("test.csv", "NOx"): (2 + 6) / 2 / 10})
    assert list_amendments(desk.warehouse)[0]["source_text"] == "4.0"
    (place,) = desk.ask(
        "SELECT file, source_table, source_row, source_column FROM records WHERE source_table LIKE 'typed%'"
    )
    assert (place[1], Sources(desk.warehouse).text(Place(*place))) == ("typed by ann (amendment 1)", "6")
    refused = {
        "not a number": TypedValue("six", "lb/hr", "NOx"),
        "give its unit": TypedValue("6", "", "NOx"),
        "is not known": TypedValue("6", "furlongs", "NOx"),
        "has no pages": TypedValue("6", "lb/hr", "NOx", page=2),
        "Say whether": TypedValue("6", "lb/hr"),
    }
    for words, value in refused.items():
        with pytest.raises(UsageError, match=words):
            mending.type_values(desk.warehouse, "test.csv", [value], **SIGNED)
    withdraw_amendments(desk.warehouse, [1], "misread")
    assert desk.factors("lb/hr") == {("test.csv", "NOx"): 3}


def test_values_are_typed_from_a_scan_in_which_nothing_can_be_read(desk):
    Image.new("L", (850, 1100), 255).save(desk.folder / "faded.pdf", resolution=100)
    desk.add()
    assert mending.view_document(desk.warehouse, "faded.pdf").pages == [1]
    assert mending.page_image(desk.warehouse, "faded.pdf", 1)
    with pytest.raises(UsageError, match="from 1 to 1"):
        mending.type_values(desk.warehouse, "faded.pdf", [TypedValue("1", "lb/hr", "CO")], **SIGNED)
    for run, text in (("1", "1.5"), ("2", "2.5")):
        mending.type_values(desk.warehouse, "faded.pdf", [TypedValue(text, "lb/hr", "CO", run=run, page=1)], **SIGNED)
    assert desk.factors("lb/hr") == {("faded.pdf", "CO"): 2}
    assert desk.ask("SELECT DISTINCT page FROM records") == [(1,)]


@pytest.mark.parametrize("is_scanned", [False, True])
def test_a_marked_area_is_read_as_a_table(desk, tmp_path, is_scanned):
    pdf = PdfBuilder(tmp_path / "report.pdf", size=12)
    pdf.lines(["Test ID: T-1", "Emission test results"])
    rows = [HEADER, ["NOx", "lb/hr", "2.0", "4.0"]]
    for line, row in enumerate(rows):
        for column, text in enumerate(row):
            pdf.text(60 + 80 * column, 200 + 70 * line, text)
    pdf.text(420, 200, "Run 3")  # a neighbouring table, which the extractor joins to this one
    pdf.text(420, 270, "90.0")
    pdf.text(60, 500, "Signed by the tester")
    (simulate_scan if is_scanned else shutil.copy)(pdf.save(), desk.folder / "report.pdf")
    desk.add()
    assert desk.ask("SELECT count(*) FROM records") == [(3,)]
    box = (0.05, 0.2, 0.62, 0.4)
    assert mending.preview_area(desk.warehouse, "report.pdf", 1, box) == rows
    with pytest.raises(UsageError, match="No text"):
        mending.mark_area(desk.warehouse, "report.pdf", 1, (0.1, 0.8, 0.9, 0.9), **SIGNED)
    mending.mark_area(desk.warehouse, "report.pdf", 1, box, **SIGNED)
    desk.force_and_rebuild()
    assert desk.factors("lb/hr") == {("report.pdf", "NOx"): 3}
    (table,) = [each for each in mending.view_document(desk.warehouse, "report.pdf").tables if each.is_used]
    assert table.grid.startswith("page 1 area")
    assert Sources(desk.warehouse).image(Place("report.pdf", table.grid, 2, 3))


def test_an_audit_can_name_the_place_of_a_typed_value():
    source = Source([Grid.from_rows("table", "delimited", [HEADER])])
    assert [place_of(cell_id(table, 0, 2), source) for table in (0, 1)] == ["in row 1", "in a typed-in value"]
