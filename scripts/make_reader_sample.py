"""Build tests/compatibility/reader-1/warehouse.zip from the made-up inputs, layout and review file beside it.

It must run the first release, commit f78dbd7: `python scripts/make_reader_sample.py CHECKOUT_OF_THAT_COMMIT`.
"""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

SAMPLE = Path(__file__).resolve().parents[1] / "tests" / "compatibility" / "reader-1"
# A warehouse records where its inputs and layouts were, so it is built at a path that is no one's own.
NEUTRAL = Path("/tmp/stackfactor-reader-1")
RATE = ["rate", "--author", "QA", "--reason", "No calibration record"]
# Each with its exit code: one input is blocked.
COMMANDS = [
    (["ingest", "inputs", "--layouts", "layouts"], 1),
    (["review", "--import", "review.csv"], 0),
    ([*RATE, "--test", "B-1", "--rating", "C"], 0),
    ([*RATE, "--test", "J-1", "--rating", "D"], 0),
    ([*RATE, "--test", "J-1", "--pollutant", "CO", "--rating", "B"], 0),
    ([*RATE, "--test", "J-2", "--rating", "D"], 0),
    (["verify"], 0),
]


def build(checkout: Path) -> None:
    environment = {name: value for name, value in os.environ.items() if not name.startswith("STACKFACTOR_")}
    for command, code in COMMANDS:
        call = [sys.executable, "-m", "stackfactor", *command, "--warehouse", "warehouse"]
        if subprocess.run(call, cwd=NEUTRAL, env=environment | {"PYTHONPATH": str(checkout)}).returncode != code:
            sys.exit(f"`stackfactor {command[0]}` failed, so the sample is unchanged.")
    with zipfile.ZipFile(SAMPLE / "warehouse.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        for path in sorted((NEUTRAL / "warehouse").rglob("*")):
            if path.is_file() and path.name != ".lock":
                archive.write(path, path.relative_to(NEUTRAL))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    if NEUTRAL.exists():
        sys.exit(f"{NEUTRAL} is in the way. Remove it and run again.")
    shutil.copytree(SAMPLE, NEUTRAL)
    try:
        build(Path(sys.argv[1]).resolve())
    finally:
        shutil.rmtree(NEUTRAL)
