"""What the search for duplicates costs when thousands of tests have one ID. All data is made up.

usage: python -m benchmarks.bench_duplicates
"""

import random
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import NamedTuple

from benchmarks.commands import stackfactor
from benchmarks.data import TYPICAL_PPB
from loaders.commit import work_folder
from warehouse import reader

FILES = 3000
TRIES = 3
MOST_RATIO = 1.5
SECONDS_BETWEEN_LOOKS = 0.02  # a spill lasts far longer


class Naming(NamedTuple):
    what: str
    file: str  # {} is the file's number
    test_id: str | None = None


DISTINCT = Naming("with distinct names", "report-{}.csv")
SHARED = [Naming("named results.csv", "{}/results.csv"), Naming('that state "Test 1"', "report-{}.csv", "Test 1")]


def write_test(inbox: Path, naming: Naming, number: int, is_copy: bool = False) -> Path:
    """One test of three runs, with no facility or date to tell it from the others. A copy lacks the last pollutant."""
    noise = random.Random(number)
    levels = [("O2", "%vd", noise.uniform(8, 14)), ("Stack flow", "dscfm", noise.uniform(2000, 9000))]
    levels += [(name, "ppbvd", ppb * noise.lognormvariate(0, 0.6)) for name, ppb in TYPICAL_PPB.items()]
    lines = [f"Test ID,{naming.test_id}"] if naming.test_id else []
    lines += ["Fuel,Natural gas", "", "Parameter,Units,Run 1,Run 2,Run 3"]
    for name, unit, level in levels[:-1] if is_copy else levels:
        lines.append(",".join([name, unit, *(f"{level * noise.uniform(0.9, 1.1):.2f}" for _ in range(3))]))
    path = inbox / naming.file.format(number)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines))
    return path


def ingest_watching(path: Path, warehouse: Path) -> tuple[float, bool]:
    """The seconds taken, and whether DuckDB put anything on disk for lack of memory."""
    spilled = False
    with ThreadPoolExecutor(1) as pool:
        ingest = pool.submit(stackfactor, "ingest", path, "--warehouse", warehouse)
        while wait([ingest], SECONDS_BETWEEN_LOOKS).not_done:
            spilled |= (work_folder(warehouse) / "spill").exists()
    return ingest.result().seconds, spilled


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        folders = {naming: Path(scratch, str(index)) for index, naming in enumerate([DISTINCT, *SHARED])}
        for naming, folder in folders.items():
            for number in range(FILES):
                write_test(folder / "inbox", naming, number)
            stackfactor("ingest", folder / "inbox", "--warehouse", folder / "warehouse")
        runs: dict[Naming, list[tuple[float, bool]]] = {naming: [] for naming in folders}
        # In turns, and the best of each, since the machine's speed drifts.
        for number in range(TRIES):
            for naming, folder in folders.items():
                copy = write_test(folder / "copies" / str(number), naming, number, is_copy=True)
                runs[naming].append(ingest_watching(copy, folder / "warehouse"))
        floor, missed = min(runs[DISTINCT])[0], False
        for naming in SHARED:
            seconds = min(runs[naming])[0]
            # Of two equally full tests, the first by name counts, and that may be the copy.
            paired = "SELECT unnest([file, original_file]) FROM duplicates"
            copies = f"FROM files WHERE contains(path, '/copies/') AND file IN ({paired})"
            found = len(reader.query(folders[naming] / "warehouse", copies))
            marks = [
                (
                    f"One more file beside {FILES:,} {naming.what} ({seconds:.1f} s), over {DISTINCT.what}",
                    seconds / floor,
                    MOST_RATIO,
                ),
                ("Ingests that spilled", sum(spilled for _, spilled in runs[naming]), 0),
                ("True copies not found", TRIES - found, 0),
            ]
            for what, figure, most in marks:
                missed |= figure > most
                print(f"{what}: {figure:.3g} (at most {most:g}){' MISSED' * (figure > most)}", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
