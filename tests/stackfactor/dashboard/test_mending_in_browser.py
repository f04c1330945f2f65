import pytest
from playwright.sync_api import expect
from reportlab.pdfgen.canvas import Canvas

import stackfactor
from benchmarks.browser import browser_page, dashboard, find_browser, open_page, wait_until_drawn
from tests.stackfactor.dashboard.browsing import drop, press, says, select

pytestmark = pytest.mark.skipif(not find_browser(), reason="needs Chromium or Chrome")

MARKUP = "<img src=planted.png> **b**"
# Made up. The headers name channels of a logger, so nothing in the file says what was measured.
LOG = f"Pass,Chan A,Chan B,{MARKUP}\n1,{{}},10,a\n2,{{}},10,b\n3,{{}},10,c\n"
# Method 19: lb/MMBtu for each ppmvd of NO2, at 10% O2 on natural gas.
PER_PPM = 1e-6 * 46.01 / 385.5 * 8710 * 20.9 / 10.9


def values(warehouse, file, unit):
    found = stackfactor.sql(f"SELECT value FROM test_factors WHERE file = '{file}' AND unit = '{unit}'", warehouse)
    return list(found["value"])


def test_a_table_that_defeats_the_reader_is_mapped_and_the_next_of_its_form_loads_unaided(tmp_path):
    warehouse = tmp_path / "warehouse"
    with dashboard(warehouse) as address, browser_page() as page:
        open_page(page, address, "add")
        drop(page, {"march.csv": LOG.format(90, 100, 110)})
        page.get_by_role("link", name="Show where its results are").click()
        wait_until_drawn(page, "document")
        says(page, "No test was read from this file")

        press(page, "Say what it holds")
        select(page, "Column 1 holds", "Run numbers")
        select(page, "Column 2 holds", "NOx")
        expect(page.get_by_role("button", name="Save as a layout").first).to_be_disabled()
        select(page, "Column 2 unit", "ppmvd")
        select(page, "Column 3 holds", "Stack O2")
        select(page, "Column 3 unit", "% dry")
        says(page, "100 ppmvd")
        says(page, MARKUP)
        assert page.locator("[data-testid=stMain] img").count() == 0
        press(page, "Save as a layout")
        says(page, "Give your name")
        assert values(warehouse, "march.csv", "ppmvd") == []
        page.get_by_label("Your name").fill("Tester")
        press(page, "Save as a layout")

        says(page, "No fuel was found for 1 test")
        select(page, "Fuel", "Natural gas")
        page.get_by_label("Reason").first.fill("stated in the permit")
        press(page, "State the fuel")
        shown = page.get_by_role("link", name="lb/MMBtu").inner_text()
        assert float(shown.split()[0]) == pytest.approx(100 * PER_PPM, rel=1e-3)

        open_page(page, address, "add")
        drop(page, {"april.csv": LOG.format(40, 50, 60)})
        says(page, "1 file loaded, with 1 test")
    assert values(warehouse, "april.csv", "ppmvd") == pytest.approx([50])
    assert values(warehouse, "april.csv", "lb/MMBtu") == [], "one file's fuel says nothing of the next"


@pytest.mark.slow
def test_a_table_is_marked_by_dragging_and_the_mark_is_withdrawn(tmp_path):
    warehouse, report = tmp_path / "warehouse", tmp_path / "memo.pdf"
    canvas = Canvas(str(report), pagesize=(600, 800))
    canvas.drawString(60, 740, "A made-up memo")
    for at, row in enumerate([("Pass", "Chan A"), ("1", "90"), ("2", "110")]):
        canvas.drawString(100, 650 - 20 * at, row[0])
        canvas.drawString(200, 650 - 20 * at, row[1])
    canvas.save()
    stackfactor.ingest(report, warehouse)
    with dashboard(warehouse) as address, browser_page() as page:
        open_page(page, address, "document")
        picture = page.get_by_alt_text("The page")
        expect(picture).not_to_have_js_property("naturalWidth", 0)
        box = picture.bounding_box()
        page.mouse.move(box["x"] + 0.13 * box["width"], box["y"] + 0.16 * box["height"])
        page.mouse.down()
        page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 0.26 * box["height"], steps=3)
        page.mouse.up()
        page.get_by_label("Your name").filter(visible=True).fill("Tester")
        assert page.locator(".sheet td").all_inner_texts() == ["Pass", "Chan A", "1", "90", "2", "110"]
        press(page, "Read this table")
        says(page, "The reader missed this table")

        page.locator(".outline span").last.click()
        says(page, "Say what the table holds")
        press(page, "Cancel")
        press(page, "Withdraw")
        page.get_by_label("Reason").filter(visible=True).fill("the wrong table")
        press(page, "Withdraw it")
        says(page, "Withdrawn:")
    assert stackfactor.sql("SELECT state FROM amendment_states WHERE state = 'applies'", warehouse).empty
