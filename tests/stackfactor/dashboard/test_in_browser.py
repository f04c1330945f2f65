import csv
import io

import openpyxl
import pytest

import stackfactor
from benchmarks.browser import browser_page, dashboard, find_browser, open_page, wait_until_drawn
from stackfactor.dashboard.frame import PAGES
from tests.stackfactor.dashboard.browsing import says

pytestmark = pytest.mark.skipif(not find_browser(), reason="needs Chromium or Chrome")

SCRIPT = "<script>document.title='ran'</script>"
MARKUP = "<img src=planted.png> ![a](planted.png) **b** :smile: $c$"
RUNS = f"""Test ID,Facility,Testing firm,Fuel,Run,NOx (ppmvd),CO (ppmvd),O2 (%)
T1,=1+1,{MARKUP},Natural gas,1,100,<5,10
T1,=1+1,{MARKUP},Natural gas,2,100,<5,10
{MARKUP},{SCRIPT},{MARKUP},Natural gas,1,300,20,10
{MARKUP},{SCRIPT},{MARKUP},Natural gas,2,300,20,100
"""
# Method 19: lb/MMBtu for each ppmvd of NO2, at 10% O2 on natural gas.
PER_PPM = 1e-6 * 46.01 / 385.5 * 8710 * 20.9 / 10.9
# Runs the command line, and refuses and records any attempt to look up or reach another host.
WATCHED = """
import sys
log = sys.argv.pop(1)
def watch(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.getaddrinfo", "socket.gethostbyname"):
        if "127.0.0.1" not in repr(arguments[1] if event in ("socket.connect", "socket.sendto") else arguments[0]):
            print(event, arguments, file=open(log, "a"), flush=True)
            raise OSError("not allowed in this test")
sys.addaudithook(watch)
from stackfactor.cli import main
sys.exit(main())
"""


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    return started.value.path().read_bytes()


def factor_shown(page):
    return float(page.locator(".tile", has_text="Factor").first.locator("strong").inner_text())


@pytest.mark.slow
def test_from_an_empty_warehouse_to_a_corrected_factor(tmp_path):
    warehouse, inputs, log = tmp_path / "warehouse", tmp_path / "in", tmp_path / "network.log"
    inputs.mkdir()
    (inputs / "<b>runs.csv").write_text(RUNS)
    (inputs / "**notes**.txt").write_text("Nothing of use.\n")
    requests = []

    def stays_text(*texts):
        for text in texts:  # a page arrives piece by piece
            says(page, text)
        assert page.locator("[data-testid=stMain] :is(script, b, .katex, img:not(.crop))").count() == 0
        assert page.title() != "ran"

    with dashboard(warehouse, ["-c", WATCHED, str(log)]) as address, browser_page() as page:
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        wait_until_drawn(page, "add")
        stays_text("This warehouse is empty", "stackfactor ingest")
        assert not warehouse.exists()

        assert stackfactor.ingest(inputs, warehouse).ok
        page.get_by_text("This warehouse is empty").wait_for(state="hidden")
        open_page(page, address, "overview")
        page.get_by_text("Files that loaded").wait_for()
        stays_text("<b>runs.csv", "**notes**.txt", "see what was read", "2 records in quarantine")

        open_page(page, address, "quality")
        page.get_by_text("Testing firm").click()
        page.get_by_role("columnheader", name="Testing firm").wait_for()
        stays_text(MARKUP, "o2_out_of_range")

        open_page(page, address, "factors")
        assert factor_shown(page) == pytest.approx(100 * PER_PPM, rel=1e-3)

        page.get_by_role("link", name="Review").click()
        wait_until_drawn(page, "review")
        stays_text(SCRIPT, MARKUP, "is impossible")
        assert page.locator(".excerpt .here").inner_text() == "100"
        assert page.get_by_role("button", name="Accept as read").first.is_disabled()
        page.get_by_label("Corrected text").fill("10")
        page.get_by_label("Your name").fill("=2+2")
        page.get_by_role("button", name="Correct").first.click()
        page.get_by_text("needs its reason").wait_for()
        page.get_by_label("Reason").fill(MARKUP)
        page.get_by_role("button", name="Correct").first.click()
        page.get_by_text("Decisions so far").wait_for()
        stays_text("Records: 2 released", "Nothing is quarantined", "=2+2", MARKUP)

        page.get_by_role("link", name="Factors").click()
        wait_until_drawn(page, "factors")
        assert factor_shown(page) == pytest.approx(200 * PER_PPM, rel=1e-3)
        stays_text(SCRIPT, "=1+1", MARKUP)
        page.locator(".mark-symbol.role-mark path").last.hover(force=True)
        page.locator("#vg-tooltip-element", has_text=SCRIPT).wait_for()

        tests = csv.DictReader(io.StringIO(download(page, "Tests as CSV").decode("utf-8-sig")))
        assert {row["facility"] for row in tests} == {"'=1+1", SCRIPT}
        (factor,) = csv.DictReader(io.StringIO(download(page, "Factors as CSV").decode("utf-8-sig")))
        assert float(factor["mean"]) == pytest.approx(200 * PER_PPM, rel=1e-3)
        book = openpyxl.load_workbook(io.BytesIO(download(page, "All as Excel")))
        cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
        assert {"=1+1", SCRIPT} <= {cell.value for cell in cells if cell.data_type == "s"}
        assert "f" not in {cell.data_type for cell in cells}

        assert page.locator(".rows a", has_text="planted").get_attribute("href").startswith("trace?test=")
        page.locator(".mark-symbol.role-mark path").last.click(force=True)
        wait_until_drawn(page, "trace")
        stays_text(SCRIPT, "lb/MMBtu = C × Fd × 20.9 / (20.9 − O2)", 'Corrected to "10" by =2+2')
        page.get_by_role("link", name="table, row 5, column 6").first.click()
        wait_until_drawn(page, "review")
        assert page.locator(".excerpt .here").inner_text() == "300"
        assert set(PAGES.values()) <= set(page.locator("header a").all_inner_texts())

    assert [url for url in requests if not url.startswith((address, "data:", "blob:")) or "planted." in url] == []
    assert not log.exists()
