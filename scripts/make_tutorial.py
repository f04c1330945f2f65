"""Writes the tutorial's made-up memo, and takes the manual's pictures by following the tutorial in a browser.

Run from the checkout: python -m scripts.make_tutorial
"""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import stackfactor
from benchmarks.browser import browser_page, dashboard, open_page
from scripts.example_asphalt_report import Report
from stackfactor.api import EXAMPLES
from tests.stackfactor.dashboard.browsing import press, says, select, settle

MEMO = Path("docs/examples/boiler_memo.pdf")
IMAGES = Path("docs/images")
COLUMNS = {2: ("NOx", "ppmvd"), 3: ("CO", "ppmvd"), 4: ("Stack O2", "% dry")}


def write_memo(path: Path) -> None:
    """Its table names only a logger's channels, so no reader can tell what was measured."""
    pdf = Report(path)
    pdf.heading("Boiler 2 Emission Test", 16)
    pdf.lines(["A made-up example.", "", "Facility: Example Creamery", "Test date: March 12, 2024", ""])
    pdf.prose("The logger recorded nitrogen oxides on channel A and carbon monoxide on channel B, in dry ppm.")
    pdf.prose("Channel C is oxygen, in dry percent.")
    passes = [["1", "28.4", "11.2", "4.1"], ["2", "29.9", "12.6", "4.3"], ["3", "27.7", "10.8", "4.0"]]
    pdf.captioned("Table 1. Logger printout", [["Pass", "Chan A", "Chan B", "Chan C"], *passes])
    limits = [["NOx", "0.05", "lb/MMBtu"], ["CO", "0.08", "lb/MMBtu"]]
    pdf.captioned("Table 2. Permit limits", [["Pollutant", "Permit limit", "Unit"], *limits])
    pdf.save()


def take_picture(page: Any, name: str, height_px: int) -> None:
    page.mouse.move(0, 0)
    settle(page)
    area = {"x": 0, "y": 0, "width": page.viewport_size["width"], "height": height_px}
    page.screenshot(path=IMAGES / f"{name}.png", clip=area)


def add_reports(page: Any, address: str) -> None:
    open_page(page, address, "add")
    reports = [EXAMPLES / "boiler_test.xlsx", EXAMPLES / "kiln_report.pdf", MEMO]
    page.locator("input[type=file]").set_input_files(reports)
    says(page, "2 files loaded")
    take_picture(page, "add-files", 525)


def mend_memo(page: Any, address: str) -> None:
    open_page(page, address, "document", f"?file={MEMO.name}")
    press(page, "Say what it holds")
    select(page, "Column 1 holds", "Run numbers")
    for column, (holds, unit) in COLUMNS.items():
        select(page, f"Column {column} holds", holds)
        select(page, f"Column {column} unit", unit)
    says(page, "28.67 ppmvd")
    take_picture(page, "mend", 800)
    page.get_by_label("Your name").fill("Tutorial")
    press(page, "Save as a layout")
    says(page, "No fuel was found")


def main() -> None:
    write_memo(MEMO)
    with TemporaryDirectory() as folder:
        warehouse = Path(folder) / "tutorial"
        with dashboard(warehouse) as address, browser_page() as page:
            add_reports(page, address)
            mend_memo(page, address)
            facts = {"fuel": "natural gas", "control_device": "uncontrolled"}
            stackfactor.amend(warehouse, "boiler_memo", set=facts, reason="From the permit", author="Tutorial")
            open_page(page, address, "audits")
            take_picture(page, "audit", 874)
            (key,) = stackfactor.sql("SELECT test_key FROM tests WHERE test_id = 'boiler_memo'", warehouse)["test_key"]
            open_page(page, address, "trace", f"?test={key}&pollutant=NOx&unit=lb/MMBtu")
            take_picture(page, "trace", 1004)

        demo = Path(folder) / "demo"
        stackfactor.demo(demo)
        with dashboard(demo, options=["--webfire", "docs/examples/webfire.csv"]) as address, browser_page() as page:
            open_page(page, address, "factors")
            take_picture(page, "dashboard", 1110)


if __name__ == "__main__":
    main()
