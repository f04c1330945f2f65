"""Runs the mdbtools programs."""

import os
import subprocess
import sys
from pathlib import Path

from extractors.options import Limits
from warehouse.errors import FileError, PassingError

# mdb-export has a buffer of 200,000 bytes for each value.
LONGEST_TEXT_BYTES = 199_990
# A table name with a leading dash needs "--" before it, but GLib then leaves the "--" where mdbtools expects the
# file's name. So that is what the file is called.
COPY_NAME = "--"


def damaged(cause: str) -> FileError:
    return FileError(
        f"it is cut off or damaged: {cause}. Copy it again, or run Compact and Repair in Access and save a new copy."
    )


def export(database: Path, table: str, limits: Limits, header: bool = True) -> bytes:
    """A table as CSV in UTF-8."""
    return run(["mdb-export", "--bin=strip", *([] if header else ["--no-header"])], database, table, limits)


def run(program: list[str], database: Path, table: str, limits: Limits) -> bytes:
    command = [*program, COPY_NAME if table.startswith("-") else str(database), table]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("MDB")}
    environment["LC_ALL"] = "en_US.UTF-8" if sys.platform == "darwin" else "C.UTF-8"
    # Latin-1 passes Access 97's bytes through, for Python to decode by the right code page.
    environment["MDB_JET3_CHARSET"] = "ISO-8859-1"
    try:
        done = subprocess.run(
            [part.encode(errors="surrogateescape") for part in command],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            env=environment,
            cwd=database.parent,
            timeout=limits.seconds_per_file,
        )
    except FileNotFoundError:
        raise PassingError(
            f"Access files need mdbtools, and {command[0]} was not found. "
            "Install it with `sudo apt-get install mdbtools` or `brew install mdbtools`."
        ) from None
    except subprocess.TimeoutExpired:
        limits.check("seconds_per_file", float("inf"), "mdbtools was still reading it")
        raise
    complaint = done.stderr.decode(errors="replace").strip().partition("\n")[0][:160]
    if "option parsing failed" in complaint:
        raise PassingError(f"mdbtools 1.0 or later is needed, with a UTF-8 locale; this one says: {complaint}")
    if done.returncode == -9:
        raise PassingError("mdbtools was killed, perhaps for lack of memory. Try again.")
    # mdb-export exits with 0 after losing pages, and says so only on stderr.
    if complaint or done.returncode:
        raise damaged(f"mdbtools says {complaint!r}" if complaint else "mdbtools stopped while reading it")
    return done.stdout
