"""Runs the mdbtools programs."""

import os
import selectors
import subprocess
import sys
import time
from pathlib import Path

from extractors.options import Limits
from extractors.processes import was_killed
from warehouse.errors import FileError, PassingError
from warehouse.system import AWAY_FROM_WINDOWS, IS_POSIX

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
    if not IS_POSIX:
        raise PassingError(f"Access 97 and later cannot be read on Windows, for want of mdbtools. {AWAY_FROM_WINDOWS}")
    command = [*program, COPY_NAME if table.startswith("-") else str(database), table]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("MDB")}
    environment["LC_ALL"] = "en_US.UTF-8" if sys.platform == "darwin" else "C.UTF-8"
    # Latin-1 passes Access 97's bytes through, for Python to decode by the right code page.
    environment["MDB_JET3_CHARSET"] = "ISO-8859-1"
    try:
        process = subprocess.Popen(
            [part.encode(errors="surrogateescape") for part in command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=environment,
            cwd=database.parent,
        )
    except FileNotFoundError:
        raise PassingError(
            f"Access files need mdbtools, and {command[0]} was not found. "
            "Install it with `sudo apt-get install mdbtools` or `brew install mdbtools`."
        ) from None
    with process:
        try:
            output = _collect(process, limits)
        except BaseException:
            process.kill()
            raise
    if was_killed(process.returncode):
        raise PassingError("mdbtools was killed, perhaps for lack of memory. Try again.")
    if process.returncode:
        raise damaged("mdbtools stopped while reading it")
    return output


def _collect(process: subprocess.Popen, limits: Limits) -> bytes:
    """Stops at the first complaint: after losing a page mdbtools may exit with 0, or complain without end."""
    output, start = bytearray(), time.monotonic()
    with selectors.DefaultSelector() as pipes:
        for pipe in filter(None, (process.stdout, process.stderr)):
            pipes.register(pipe, selectors.EVENT_READ)
        while pipes.get_map():
            for ready, _ in pipes.select(timeout=1):
                if not (chunk := os.read(ready.fd, 1 << 16)):
                    pipes.unregister(ready.fileobj)
                elif ready.fileobj is process.stdout:
                    output += chunk
                else:
                    complaint = chunk.decode(errors="replace").strip().partition("\n")[0][:160]
                    if "option parsing failed" in complaint:
                        raise PassingError(f"mdbtools 1.0 or later is needed, with a UTF-8 locale: {complaint}")
                    raise damaged(f"mdbtools says {complaint!r}")
            limits.check("seconds_per_file", time.monotonic() - start, "mdbtools was still reading it")
            limits.check("unpacked_megabytes", len(output) / 1e6, "one of its tables gives too much text")
    return bytes(output)
