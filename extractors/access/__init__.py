"""Access 97 and later, through mdbtools."""

import csv
import io
import subprocess
from pathlib import Path

from extractors.options import ReadOptions
from warehouse.grid import Grid


def read_access(path: Path, options: ReadOptions) -> list[Grid]:
    def run(*command: str) -> str:
        return subprocess.run(command, capture_output=True, check=True).stdout.decode()

    grids = []
    for name in run("mdb-tables", "-1", "--", str(path)).splitlines():
        text = run("mdb-export", "-D", "%Y-%m-%d", "-T", "%Y-%m-%d", "-b", "strip", "--", str(path), name)
        grids.append(Grid.from_rows(name, "database", csv.reader(io.StringIO(text, newline=""))))
    return grids
