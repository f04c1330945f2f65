"""What `ingest` and `status` say of files that an earlier release loaded."""

import shlex
from pathlib import Path


def earlier_reader_lines(count: int, warehouse: Path) -> list[str]:
    if not count:
        return []
    files, them = ("1 loaded file was", "it") if count == 1 else (f"{count:,} loaded files were", "them")
    command = f"stackfactor ingest --reread --warehouse {shlex.quote(str(warehouse))}"
    return [f"{files} read by an earlier reader. To read {them} again: {command}"]
