"""The commit of a publish, and recovery from one that was cut short.

A publish builds a whole Parquet folder and DuckDB file in a work folder. Swapping the Parquet folder in commits it;
renaming the DuckDB file then shows it to readers.
"""

import shutil
from pathlib import Path

from loaders import disk
from warehouse.layout import database_path, parquet_folder
from warehouse.manifest import read_manifest


def work_folder(warehouse: Path) -> Path:
    return warehouse / ".publishing"


def commit(warehouse: Path, generation: int) -> None:
    work = work_folder(warehouse)
    disk.write_atomically(_ready_mark(warehouse, generation), "")
    new, current = parquet_folder(work), parquet_folder(warehouse)
    if not current.exists():
        disk.once_closed(new, lambda: new.rename(current))
    elif not disk.exchange(new, current):
        disk.once_closed(current, lambda: current.rename(work / "previous"))
        disk.once_closed(new, lambda: new.rename(current))
    disk.sync(warehouse)


def settle(warehouse: Path) -> None:
    """Finish the publish in the work folder if it was committed, and else discard it."""
    work = work_folder(warehouse)
    if not work.exists():
        return
    if not parquet_folder(warehouse).exists() and (work / "previous").exists():
        (work / "previous").rename(parquet_folder(warehouse))
    if _ready_mark(warehouse, read_manifest(warehouse).generation).exists() and database_path(work).exists():
        install_database(warehouse)
    shutil.rmtree(work)


def install_database(warehouse: Path) -> None:
    # A log left by a client that wrote to the old file would be replayed on the new one.
    Path(f"{database_path(warehouse)}.wal").unlink(missing_ok=True)
    new, current = database_path(work_folder(warehouse)), database_path(warehouse)
    disk.once_closed(current, lambda: new.replace(current))
    disk.sync(warehouse)


def _ready_mark(warehouse: Path, generation: int) -> Path:
    return work_folder(warehouse) / f"ready-{generation}"
