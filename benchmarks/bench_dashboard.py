"""Each page of the dashboard on a million run results, against the same page on the demo.

A time runs from asking headless Chromium for the page until its last table and plot are drawn. The first view after a
new batch runs every query afresh; later views reuse the results.
"""

import argparse
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import stackfactor
from benchmarks.browser import browser_page, dashboard, find_browser, open_page
from benchmarks.data import write_run_results
from stackfactor.dashboard.frame import PAGES
from warehouse import reader
from warehouse.layout import database_path

MOST_TIMES_SLOWER = 3
VIEWS = ("first", "later")


def build(folder: Path, results: int) -> dict[str, Path]:
    demo, large = folder / "demo", folder / "large"
    folder.mkdir(parents=True, exist_ok=True)
    if not reader.exists(demo):
        stackfactor.demo(demo)
    if not reader.exists(large):
        write_run_results(folder / "runs.csv", results)
        stackfactor.ingest(folder / "runs.csv", large)
    return {"demo": demo, "large": large}


def measure(warehouses: dict[str, Path], rounds: int) -> dict[tuple[str, str, str], float]:
    """Median seconds by page, view and warehouse. The warehouses take turns, so that other load falls on both."""
    seconds: dict[tuple[str, str, str], list[float]] = {}
    with ExitStack() as stack:
        addresses = {size: stack.enter_context(dashboard(path)) for size, path in warehouses.items()}
        browser = stack.enter_context(browser_page())
        for page in PAGES:
            for address in addresses.values():
                open_page(browser, address, page)  # imports and the browser's downloads would hide the difference
            for size in [*warehouses] * rounds:
                browser.goto("about:blank")
                database_path(warehouses[size]).touch()  # the dashboard takes this for a new batch
                for view in VIEWS:
                    start = time.perf_counter()
                    open_page(browser, addresses[size], page)
                    seconds.setdefault((page, view, size), []).append(time.perf_counter() - start)
                    if browser.locator(".notice.failure").count():
                        raise RuntimeError(browser.locator(".notice.failure").inner_text())
    return {key: median(times) for key, times in seconds.items()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--results", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--folder", type=Path, help="keep the warehouses here, and use them again")
    args = parser.parse_args()
    if not find_browser():
        sys.exit("This benchmark needs Chromium or Chrome.")
    with TemporaryDirectory() as scratch:
        warehouses = build(args.folder or Path(scratch), args.results)
        count = reader.query(warehouses["large"], "SELECT count(*) AS n FROM records")[0]["n"]
        seconds = measure(warehouses, args.rounds)
    print(f"{'page':<10}{'view':<7}{'demo':>8}{count:>12,}{'ratio':>8}")
    ratios = []
    for page in PAGES:
        for view in VIEWS:
            demo, large = (seconds[page, view, size] for size in warehouses)
            ratios.append(large / demo)
            print(f"{page:<10}{view:<7}{demo:>6.2f} s{large:>10.2f} s{ratios[-1]:>8.2f}")
    print(f"The worst ratio is {max(ratios):.2f}; the most allowed is {MOST_TIMES_SLOWER}.")
    return int(max(ratios) > MOST_TIMES_SLOWER)


if __name__ == "__main__":
    sys.exit(main())
