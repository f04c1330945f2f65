"""Speed and memory of `ingest` and `sql`, each as a ratio to a floor measured in the same run. All data is made up.

usage: python -m benchmarks.bench_ingest [million] [ten] [access] [small] [sql]
"""

import random
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.commands import python, stackfactor
from benchmarks.data import run_results, write_run_results
from tests.builders.access import write_access
from tests.builders.pdf import PdfBuilder
from tests.builders.sheets import write_workbook

FLOOR = "import sys, great_expectations, pandas; pandas.read_csv(sys.argv[1], dtype=str).to_parquet(sys.argv[2])"
BARE = "import sys, pathlib, extractors; [extractors.extract(p) for p in sorted(pathlib.Path(sys.argv[1]).iterdir())]"
# In a process of its own, since a child starts out with the peak memory of its parent.
WRITE = "import sys, benchmarks.data as data; data.write_run_results(sys.argv[1], int(sys.argv[2]))"
SMALL_FILES = 2000

# What was measured, the figure, and the most that it may be.
Mark = tuple[str, float, float]


def million(folder: Path, with_ten: bool) -> Iterator[Mark]:
    inbox, small = folder / "million", folder / "small.csv"
    inbox.mkdir()
    python("-c", WRITE, inbox / "0.csv", 1_000_000)
    floors, ones = [], []
    # In turns, and the best of each, since the machine's speed drifts.
    for name in ("first", "second", "one"):
        floors.append(python("-c", FLOOR, inbox / "0.csv", folder / "floor.parquet"))
        ones.append(stackfactor("ingest", inbox, "--warehouse", folder / name))
    floor, one = (min(runs, key=lambda run: run.seconds) for runs in (floors, ones))
    yield f"A million results ({one.seconds:.1f} s) over the floor", one.seconds / floor.seconds, 2
    yield "Its memory, GiB", one.peak_gib, 1.3
    python("-c", WRITE, folder / "four.csv", 4_000_000)
    four = stackfactor("ingest", folder / "four.csv", "--warehouse", folder / "four")
    yield "Memory of four million in one file, over one million's", four.peak_gib / one.peak_gib, 1.5
    write_run_results(small, 30, seed=99)
    empty, full = (stackfactor("ingest", small, "--warehouse", folder / name) for name in ("empty", "one"))
    yield "One small file into a million results, over into none", full.seconds / empty.seconds, 1.5
    if with_ten:
        for number in range(1, 10):
            results = run_results(1_000_000, seed=number + 1)
            results.assign(**{"Test ID": results["Test ID"] + f"-{number}"}).to_csv(
                inbox / f"{number}.csv", index=False
            )
        ten = stackfactor("ingest", inbox, "--warehouse", folder / "ten")
        yield "Ten such files over one", ten.seconds / one.seconds, 11
        yield "Their memory over one's", ten.peak_gib / one.peak_gib, 1.5


def access(folder: Path) -> Iterator[Mark]:
    results = run_results(300_000)
    results.to_csv(folder / "same.csv", index=False)
    firsts = results[results["Run"] == 1].reset_index(drop=True)
    data = pd.DataFrame({"Report": "1", "ID": firsts["Test ID"], "Pollutant": firsts["Pollutant"]})
    for name, column in {
        "Conc R": "Concentration",
        "O2": "O2 (%)",
        "Gas Flowrate": "Stack gas flow rate (dscfm)",
    }.items():
        for run in (1, 2, 3):
            data[f"Run {run} {name}"] = results.loc[results["Run"] == run, column].to_numpy()
    data = data.assign(DL=firsts["Detection limit"], Cunit=firsts["Unit"], **{"Gas Flowrate Units": "dscfm"})
    tests = firsts.drop_duplicates("Test ID")[["Test ID", "Facility", "Engine family", "Fuel", "Engine load (hp)"]]
    tests = tests.set_axis(["ID", "Facility Name", "Engine Family", "Fuel Type", "Test Rating"], axis=1)
    tables = {"Facilities": tests.assign(Report="1", TRUnit="HP"), "Test Data": data}
    rows = {name: [list(table), *table.astype(object).to_numpy().tolist()] for name, table in tables.items()}
    write_access(folder / "engines.mdb", rows)
    text, database = (
        stackfactor("ingest", folder / name, "--warehouse", folder / f"{name}-warehouse")
        for name in ("same.csv", "engines.mdb")
    )
    yield "An engine database of 100,000 rows over the same as CSV", database.seconds / text.seconds, 2


def small(folder: Path) -> Iterator[Mark]:
    inbox, warehouse = folder / "mixed", folder / "mixed-warehouse"
    inbox.mkdir()
    for number in range(SMALL_FILES):
        write_small_file(inbox, number)
    floor = python("-c", BARE, inbox).seconds + python("-c", "import great_expectations").seconds
    first, again = (stackfactor("ingest", inbox, "--warehouse", warehouse) for _ in range(2))
    yield (
        f"{SMALL_FILES:,} small files ({first.seconds:.1f} s) over bare extraction and one import",
        first.seconds / floor,
        1.5,
    )
    print(f"Cores kept busy: {first.cpu_seconds / first.seconds:.2f}")
    yield "Nothing new among them, over the first run", again.seconds / first.seconds, 0.05


def write_small_file(inbox: Path, number: int) -> None:
    """CSV, workbook, PDF and Access in turn, each one test of five pollutants."""
    noise = random.Random(number)
    facts = [["Test ID", f"S-{number}"], ["Facility", f"Plant {number // 4}"], ["Fuel", "Natural gas"]]
    levels = [("O2", "%vd", 11), ("Stack flow", "dscfm", 5000), ("NOx", "ppmvd", 150), ("CO", "ppmvd", 300)]
    levels += [("Formaldehyde", "ppmvd", 20), ("Benzene", "ppbvd", 90), ("PM", "mg/dscm", 4)]
    rows = [["Parameter", "Units", "Run 1", "Run 2", "Run 3"]]
    rows += [
        [name, unit, *(f"{level * noise.uniform(0.9, 1.1):.2f}" for _ in range(3))] for name, unit, level in levels
    ]
    path = inbox / f"{number}.{('csv', 'xlsx', 'pdf', 'mdb')[number % 4]}"
    if path.suffix == ".csv":
        path.write_text("\n".join(",".join(row) for row in [*facts, [], *rows]))
    elif path.suffix == ".xlsx":
        write_workbook(path, {"Results": [*facts, [], *rows]})
    elif path.suffix == ".pdf":
        PdfBuilder(path).lines([*(": ".join(fact) for fact in facts), ""]).table(rows).save()
    else:
        write_access(path, {"Runs": [["Test ID", *rows[0]], *([facts[0][1], *row] for row in rows[1:])]})


def sql(folder: Path) -> Iterator[Mark]:
    stackfactor("demo", "--warehouse", folder / "demo")
    query = ("sql", "--warehouse", folder / "demo", "SELECT * FROM test_factors")
    pairs = [(stackfactor(*query).seconds, python("-c", "import duckdb").seconds) for _ in range(7)]
    yield "sql on the demo over importing DuckDB", min(ours for ours, _ in pairs) / min(bare for _, bare in pairs), 3


def main(names: list[str]) -> int:
    wanted, missed = set(names or ["million", "ten", "access", "small", "sql"]), 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        runs = [million(folder, "ten" in wanted)] if wanted & {"million", "ten"} else []
        runs += [measure(folder) for measure in (access, small, sql) if measure.__name__ in wanted]
        for what, figure, most in (mark for run in runs for mark in run):
            missed += figure > most
            print(f"{what}: {figure:.3g} (at most {most:g}){' MISSED' * (figure > most)}", flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
