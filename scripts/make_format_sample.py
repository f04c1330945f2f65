"""Build tests/compatibility/format-N/warehouse.zip from the made-up inputs, layout and review file beside it.

Run it before a format's first release, and never after: the sample shows that later releases open what that one wrote.
"""

import os
import shutil
import sys
import zipfile
from pathlib import Path

from stackfactor.cli import main
from warehouse.layout import FORMAT_VERSION

SAMPLE = Path(__file__).resolve().parents[1] / "tests" / "compatibility" / f"format-{FORMAT_VERSION}"
# A warehouse records where its inputs and layouts were, so it is built at a path that is no one's own.
NEUTRAL = Path(f"/tmp/stackfactor-format-{FORMAT_VERSION}")
COMMANDS = [
    ["ingest", "inputs", "--layouts", "layouts"],
    ["review", "--import", "review.csv"],
    ["rate", "--test", "B-1", "--rating", "C", "--reason", "No calibration record", "--author", "QA"],
    ["verify"],
]


def build() -> None:
    os.environ.pop("STACKFACTOR_CONFIG", None)
    os.chdir(NEUTRAL)
    for command in COMMANDS:
        if main([*command, "--warehouse", "warehouse"]):
            sys.exit(f"`stackfactor {command[0]}` failed, so the sample is unchanged.")
    with zipfile.ZipFile(SAMPLE / "warehouse.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        for path in sorted(Path("warehouse").rglob("*")):
            if path.is_file() and path.name != ".lock":
                archive.write(path)


if __name__ == "__main__":
    if NEUTRAL.exists():
        sys.exit(f"{NEUTRAL} is in the way. Remove it and run again.")
    shutil.copytree(SAMPLE, NEUTRAL)
    try:
        build()
    finally:
        shutil.rmtree(NEUTRAL)
