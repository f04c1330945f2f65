"""CPU seconds and bytes per page and per row, for the sizing in docs/internals/sizing.md.

Each cost is the difference between a large and a small input, so that start-up does not count. The inputs are made
up, and the scans simulated.
"""

import os
import random
import resource
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pypdfium2

from benchmarks.data import write_run_results
from expectations.importing import import_great_expectations
from stackfactor.scheduling import ingest
from tests.builders.pdf import PdfBuilder

ROWS = 1_000_000
POLLUTANTS = ["NOx", "CO", "SO2", "Formaldehyde", "Acetaldehyde", "Acrolein", "Methanol", "Benzene", "Toluene"]
POLLUTANTS += ["Ethylbenzene", "Naphthalene", "Methane", "Ethane", "Propane", "Hexane", "Styrene"]
# Seconds of CPU for discovering, processing and publishing; then bytes of the warehouse, and of DuckDB alone.
DISCOVER, PROCESS, PUBLISH, BYTES, DUCKDB_BYTES = range(5)


def cpu_seconds() -> float:
    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def scheduled_run(folder: Path) -> np.ndarray:
    """The tasks of the DAG, one after another."""
    inbox, warehouse = folder / "inbox", folder / "warehouse"
    os.environ.update(STACKFACTOR_INBOX=str(inbox), STACKFACTOR_WAREHOUSE=str(warehouse))
    os.environ.update(STACKFACTOR_SETTLE_SECONDS="0", STACKFACTOR_BATCH_SECONDS="1e9")
    marks = [cpu_seconds()]
    found = ingest.discover()
    marks.append(cpu_seconds())
    for batch in found["file_batches"]:
        ingest.process_files(batch, is_last_try=True)
    marks.append(cpu_seconds())
    counts = ingest.publish(found["plan"])
    marks.append(cpu_seconds())
    assert counts and counts["files_loaded"] == found["n_files"], counts
    stored = sum(path.stat().st_size for path in warehouse.rglob("*") if path.is_file())
    return np.array([*np.diff(marks), stored, (warehouse / "warehouse.duckdb").stat().st_size])


def write_pages(inbox: Path, count: int) -> None:
    pdf, noise = PdfBuilder(inbox / "report.pdf"), random.Random(count)
    for page in range(count):
        if page:
            pdf.new_page()
        pdf.lines([f"Test ID: T-{page}", "Fuel: Natural gas", ""])
        rows = [["Parameter", "Units", "Run 1", "Run 2", "Run 3"], ["O2", "% dry", "12.1", "12.3", "12.2"]]
        rows += [[name, "ppmvd", *(f"{noise.uniform(20, 24):.2f}" for _ in range(3))] for name in POLLUTANTS]
        pdf.table(rows)
    pdf.save()


def write_scans(inbox: Path, count: int) -> None:
    write_pages(inbox, count)
    with pypdfium2.PdfDocument(inbox / "report.pdf") as document:
        first, *rest = (page.render(scale=300 / 72, grayscale=True).to_pil().copy() for page in document)
    first.save(inbox / "report.pdf", save_all=True, append_images=rest, resolution=300)


def write_rows(inbox: Path, count: int) -> None:
    write_run_results(inbox / f"rows-{count}.csv", count, seed=count)


def write_files(inbox: Path, count: int) -> None:
    for number in range(count):
        write_run_results(inbox / f"file-{number}.csv", 30, seed=number)


def measure(folder: Path, write: Callable[[Path, int], None], count: int) -> np.ndarray:
    (folder / "inbox").mkdir(parents=True, exist_ok=True)
    write(folder / "inbox", count)
    return scheduled_run(folder)


def main() -> None:
    import_great_expectations()
    cases = [
        ("Scanned page", write_scans, 1, 6, 1),
        ("Digital page", write_pages, 1, 201, 1),
        ("1,000 files of 30 rows", write_files, 1, 501, 1000),
        ("1,000,000 rows in one file", write_rows, 30, ROWS, 1e6),
    ]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        measure(scratch / "warm-up", write_rows, 30)
        print(
            "| Per | Discover, CPU s | Extract to gate, CPU s | Publish, CPU s | Warehouse, MB |\n|---|--:|--:|--:|--:|"
        )
        for label, write, few, many, per in cases:
            small, large = (measure(scratch / f"{write.__name__}-{count}", write, count) for count in (few, many))
            show(label, (large - small) / (many - few) * per)
        # The same small load, on top of the first small file and of the million rows.
        for count in (30, ROWS):
            for path in (scratch / f"write_rows-{count}" / "inbox").iterdir():
                path.unlink()
        small, large = (measure(scratch / f"write_rows-{count}", write_rows, 60) for count in (30, ROWS))
        print(f"| 1,000,000 rows already there, at each publish | | | {large[PUBLISH] - small[PUBLISH]:.2g} | |")
        print(f"\nOf a million rows' bytes, {large[DUCKDB_BYTES] / 1e6:.0f} MB are the DuckDB file.")


def show(label: str, cost: np.ndarray) -> None:
    figures = [cost[DISCOVER], cost[PROCESS], cost[PUBLISH], cost[BYTES] / 1e6]
    print(f"| {label} | " + " | ".join(f"{max(figure, 0):.3g}" for figure in figures) + " |", flush=True)


if __name__ == "__main__":
    main()
