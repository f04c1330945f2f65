"""Ingesting made-up PDF reports: against pdfplumber's `extract_tables`, and a long one against one a tenth as long.

python -m benchmarks.bench_pdf [FILE]    With FILE, only that PDF is timed against pdfplumber.
"""

import random
import sys
import tempfile
from pathlib import Path

from benchmarks.commands import Cost, python, stackfactor
from tests.builders.pdf import PdfBuilder
from warehouse import reader

SHORT_PAGES, LONG_PAGES = 200, 2000
MOST_SHARE_OF_PEER, MOST_TIME_RATIO, MOST_MEMORY_RATIO = 0.4, 11, 2
TURNS = 3
POLLUTANTS = ["Formaldehyde", "Acetaldehyde", "Acrolein", "Benzene", "Toluene", "Naphthalene", "Phenanthrene"]
POLLUTANTS += ["Lead", "Mercury", "Cadmium", "Nickel", "Arsenic"]
UNITS = {"mg/dscm": 1, "lb/hr": 0.0315, "lb/MMBtu": 0.00175}
WORDS = (
    "the sampling train was checked for leaks before and after each run while its probe stayed at the set heat and "
    "every sample went to a laboratory in sealed jars under custody with field blanks"
)
LINES_OF_TEXT, WORDS_PER_LINE = 50, 17
PEER = """import sys, pdfplumber
for page in pdfplumber.open(sys.argv[1]).pages:
    page.extract_tables()
    page.close()"""


def made_up_report(path: Path, pages: int) -> Path:
    """Each test has a page of results, ruled or not, and then a page of running text. No two pages are alike."""
    noise, pdf = random.Random(1), PdfBuilder(path)
    for test in range(pages // 2):
        rows = [["Parameter", "Units", "Run 1", "Run 2", "Run 3", "Average"]]
        for name in POLLUTANTS:
            level = 10 ** noise.uniform(-3, 1)
            runs = [level * noise.uniform(0.9, 1.1) for _ in range(3)]
            for unit, scale in UNITS.items():
                rows.append([name, unit, *(f"{value * scale:.3E}" for value in (*runs, sum(runs) / 3))])
        if test:
            pdf.new_page()
        pdf.lines([f"Test ID: B-{test + 1}", "Fuel: Natural gas", "", f"Table {test + 1}. Summary of results"])
        pdf.table(rows, rules="header" if test % 4 == 3 else "grid").new_page()
        pdf.lines([" ".join(noise.choices(WORDS.split(), k=WORDS_PER_LINE)) + "." for _ in range(LINES_OF_TEXT)])
    return pdf.save()


def ingest(report: Path, warehouse: Path) -> Cost:
    cost = stackfactor("ingest", report, "--warehouse", warehouse)
    print(f"{report.name}: {cost.seconds:.1f} s, {cost.cpu_seconds:.1f} CPU s, {cost.peak_gib:.2f} GiB at most")
    return cost


def ingest_made_up(folder: Path, pages: int) -> tuple[Path, Cost]:
    report, warehouse = made_up_report(folder / f"{pages}-pages.pdf", pages), folder / f"warehouse-{pages}"
    cost = ingest(report, warehouse)
    loaded = reader.query(warehouse, "SELECT count(DISTINCT (test_id, pollutant)) AS n FROM test_factors")[0]["n"]
    if loaded != pages // 2 * len(POLLUTANTS):
        sys.exit(f"Of {pages // 2 * len(POLLUTANTS):,} tested pollutants in {report.name}, {loaded:,} were loaded.")
    return report, cost


def meets(what: str, ratio: float, mark: float) -> bool:
    print(f"{what}: {ratio:.2f}; the mark is {mark}")
    return ratio <= mark


def beats_peer(report: Path, folder: Path) -> bool:
    """The two take turns, and the best of each counts, since the machine's speed drifts."""
    turns = [(ingest(report, folder / f"turn-{turn}"), python("-c", PEER, report)) for turn in range(TURNS)]
    ours, peer = (min(cost.seconds for cost in costs) for costs in zip(*turns, strict=True))
    print(f"pdfplumber's extract_tables on {report.name}: {peer:.1f} s")
    return meets("The whole ingest over pdfplumber", ours / peer, MOST_SHARE_OF_PEER)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if sys.argv[1:]:
            met = [beats_peer(Path(sys.argv[1]), folder)]
        else:
            report, short = ingest_made_up(folder, SHORT_PAGES)
            met = [beats_peer(report, folder)]
            _, long = ingest_made_up(folder, LONG_PAGES)
            met.append(meets("Time, long over short", long.seconds / short.seconds, MOST_TIME_RATIO))
            met.append(meets("Memory, long over short", long.peak_gib / short.peak_gib, MOST_MEMORY_RATIO))
    if not all(met):
        sys.exit("Reading PDFs is over its budget.")


if __name__ == "__main__":
    main()
