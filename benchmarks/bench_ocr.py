"""CPU time of reading simulated scans, against RapidOCR's stock pipeline on one thread; and memory on a long one.

python -m benchmarks.bench_ocr [PAGES]    PAGES is the long scan's length: 200 for the figure in the docs, 0 for none.
"""

import math
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import pypdfium2

from extractors import extract
from extractors.ocr.recogniser import HEIGHT, recognise
from extractors.options import ReadOptions
from extractors.pdf.rendering import render_page
from tests.builders.pdf import PdfBuilder
from tests.builders.scans import Wear, simulate_scan

STYLES = [
    ("Helvetica", "grid", Wear(dpi=300, skew=0.8)),
    ("Courier", "header", Wear(dpi=200, skew=-1.2, threshold=175)),
    ("Times-Roman", "none", Wear(dpi=300, skew=0.4, threshold=170)),
]
POLLUTANTS = ["NOx", "CO", "Formaldehyde", "Acetaldehyde", "Acrolein", "Benzene", "Toluene", "Naphthalene"]
POLLUTANTS += ["Phenanthrene", "Filterable PM"]
SENTENCE = "The sampling train was checked for leaks before and after each run, and the probe was kept at its set"
MOST_CPU_SHARE, MOST_GIB = 0.5, 2
# Other work on the machine only ever adds CPU time, so the best of a few turns is steadier than their mean.
TURNS = 3


def made_up_rows() -> list[list[str]]:
    noise = random.Random(1)
    rows = [["Parameter", "Units", "Run 1", "Run 2", "Run 3", "Average"]]
    for name in POLLUTANTS:
        level = 10 ** noise.uniform(-3, 2)
        runs = np.array([level * noise.uniform(0.8, 1.2) for _ in range(3)])
        for unit, scale in (("mg/dscm", 1), ("lb/hr", 0.0315), ("lb/MMBtu", 0.00175)):
            rows.append([name, unit, *(f"{value * scale:.2E}" for value in (*runs, runs.mean()))])
    return rows


def stock_on_one_thread() -> Callable[[np.ndarray], Any]:
    """RapidOCR with its defaults, but for its threads: idle ones spin, which would add to its CPU time."""
    from rapidocr import RapidOCR  # after the recogniser, whose import switches telemetry off

    cv2.setNumThreads(1)
    threads = {f"EngineConfig.onnxruntime.{kind}_op_num_threads": 1 for kind in ("intra", "inter")}
    return RapidOCR(params={"Global.log_level": "error", **threads})


def compare(folder: Path) -> float:
    """Our CPU time as a share of the stock pipeline's. The two take turns at each page, and each one's best counts."""
    stock = stock_on_one_thread()
    # Neither side's time includes loading its models.
    recognise([np.full((HEIGHT, HEIGHT), 255, np.uint8)])
    stock(np.full((64, 64, 3), 255, np.uint8))
    rows = made_up_rows()
    numbers = Counter(cell for row in rows[1:] for cell in row[2:])
    ours = theirs = 0.0
    for font, rules, wear in STYLES:
        printed = PdfBuilder(folder / "printed.pdf", font=font).table(rows, rules=rules).save()
        scan = simulate_scan(printed, folder / f"{font}.pdf", wear)
        pixels = np.dstack([render_page(scan, 1, ReadOptions())] * 3)
        our_best = their_best = math.inf
        for _ in range(TURNS):
            start = time.process_time()
            found = Counter(text for grid in extract(scan) for row in grid.rows() for text in row)
            middle = time.process_time()
            stock_found = Counter(word for text in stock(pixels).txts or () for word in text.split())
            our_best, their_best = min(our_best, middle - start), min(their_best, time.process_time() - middle)
        ours, theirs = ours + our_best, theirs + their_best
        print(
            f"{font}, {wear.dpi} dpi: {our_best:.1f} CPU s and {(found & numbers).total()} of {numbers.total()} "
            f"numbers; stock {their_best:.1f} CPU s and {(stock_found & numbers).total()}"
        )
    print(f"CPU time is {ours / theirs:.2f} of the stock pipeline's on one thread (at most {MOST_CPU_SHARE})")
    return ours / theirs


def peak_gib(folder: Path, pages: int) -> float:
    """Of ingesting a report in which every tenth page is a table of results and the rest are running text."""
    pdf = PdfBuilder(folder / "printed.pdf", size=10).lines(["Test ID: B-1", ""]).table(made_up_rows())
    sheets = simulate_scan(pdf.new_page().lines([SENTENCE] * 45).save(), folder / "sheets.pdf", Wear(dpi=300, skew=0.5))
    report = pypdfium2.PdfDocument.new()
    for number in range(pages):
        report.import_pages(pypdfium2.PdfDocument(sheets), [min(number % 10, 1)])
    report.save(folder / "report.pdf")
    command = ["-m", "stackfactor", "ingest", folder / "report.pdf", "--warehouse", folder / "warehouse"]
    subprocess.run([sys.executable, *command], check=True, stdout=subprocess.DEVNULL)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    gib = usage.ru_maxrss / 2 ** (30 if sys.platform == "darwin" else 20)
    print(f"{pages} pages at 300 dpi: {gib:.2f} GiB at most, {usage.ru_utime + usage.ru_stime:.0f} CPU s")
    return gib


def main() -> None:
    pages = int(sys.argv[1]) if sys.argv[1:] else 20
    with tempfile.TemporaryDirectory() as scratch:
        # First, because a child process starts out with the peak of its parent.
        gib = peak_gib(Path(scratch), pages) if pages else 0
        share = compare(Path(scratch))
    if share > MOST_CPU_SHARE or gib > MOST_GIB:
        sys.exit("Reading scans is over its budget.")


if __name__ == "__main__":
    main()
