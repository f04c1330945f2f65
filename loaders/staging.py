"""Parts that wait to be published. Any number of processes may write them at once, with no lock."""

from __future__ import annotations

import json
import os
import shutil
import time
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from loaders.disk import disk_faults, sync, write_atomically
from warehouse import fields
from warehouse.hashing import hash_file
from warehouse.manifest import Part, refuse_newer_format

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

# An Airflow run holds no lock between its tasks, so only long silence shows that a batch was abandoned.
ABANDONED_AFTER_SECONDS = 14 * 24 * 3600
_LONGEST_WRITE_SECONDS = 3600
_TABLES_AT_ONCE = 2
_LOCAL = "-local"


@contextmanager
def local_batch(warehouse: Path) -> Iterator[str]:
    """Name a batch whose writer holds the lock from start to end, and remove what it leaves. Use under `writer_lock`.

    Any other batch so named belongs to a writer that was killed, and is removed too.
    """

    def clear() -> None:
        for folder in (warehouse / "staging").glob(f"*{_LOCAL}"):
            shutil.rmtree(folder, ignore_errors=True)

    clear()
    try:
        yield f"{datetime.now(UTC):%Y%m%dT%H%M%S%f}Z{_LOCAL}"
    finally:
        clear()


def staging_folder(warehouse: Path, batch: str) -> Path:
    """Create the batch's folder. Callers may keep files of their own in it; publishing the batch removes it."""
    refuse_newer_format(warehouse)
    folder = warehouse / "staging" / _file_name(batch)
    with disk_faults(warehouse):
        folder.mkdir(parents=True, exist_ok=True)
    return folder


def parts_folder(folder: Path) -> Path:
    return folder / "parquet-parts"


def write_part(folder: Path, part: str, tables: Mapping[str, pa.Table | pd.DataFrame]) -> None:
    """Stage all of a part's tables or none. Writing a part again replaces it."""
    from concurrent.futures import ThreadPoolExecutor

    known = fields.tables()
    if unknown := [name for name in tables if name not in known or known[name].kept == "derived"]:
        raise ValueError(f"Not a table that can be staged: {', '.join(unknown)}")
    target, attempt = parts_folder(folder), os.urandom(8).hex()
    largest_first = sorted((name for name in tables if len(tables[name])), key=lambda name: -len(tables[name]))
    with disk_faults(folder):
        target.mkdir(parents=True, exist_ok=True)
        try:
            with ThreadPoolExecutor(_TABLES_AT_ONCE) as pool:
                jobs = {
                    name: pool.submit(_write_table, known[name], tables[name], target / f"{attempt}-{name}.parquet")
                    for name in largest_first
                }
            written = {name: job.result() for name, job in jobs.items()}
        except BaseException:
            for path in target.glob(f"{attempt}-*"):
                path.unlink()
            raise
        # Only what this index names is ever published, so one rename stages the whole part.
        write_atomically(target / f"{_file_name(part)}.json", json.dumps(written, default=vars))


def discard_part(folder: Path, part: str) -> None:
    (parts_folder(folder) / f"{_file_name(part)}.json").unlink(missing_ok=True)


def _write_table(table: fields.Table, frame: pa.Table | pd.DataFrame, path: Path) -> Part:
    from loaders.parquet import conform, input_files, write_parquet

    rows = conform(table, frame)
    write_parquet(rows, path)
    sync(path)
    return Part(path.name, hash_file(path), len(rows), input_files(rows))


def staged_parts(folder: Path) -> dict[str, list[Part]]:
    by_table = defaultdict(list)
    for index in sorted(parts_folder(folder).glob("*.json")):
        for table, entry in json.loads(index.read_bytes()).items():
            by_table[table].append(Part(**entry))
    return dict(by_table)


def clear_stale(warehouse: Path, published: Collection[str]) -> None:
    """Remove the folders of batches that are published or long abandoned, and long abandoned halves of extractions."""
    done = set(map(_file_name, published))
    for folder in (warehouse / "staging").glob("*"):
        with suppress(OSError):  # a file that vanishes meanwhile shows that the folder is in use
            if folder.name in done or _idle_seconds(folder) > ABANDONED_AFTER_SECONDS:
                shutil.rmtree(folder)
    for partial in (warehouse / "extractions").glob(".*.partial"):
        with suppress(OSError):
            if time.time() - partial.stat().st_mtime > _LONGEST_WRITE_SECONDS:
                partial.unlink()


def _idle_seconds(folder: Path) -> float:
    return time.time() - max(path.stat().st_mtime for path in [folder, *folder.rglob("*")])


def _file_name(name: str) -> str:
    if not name:
        raise ValueError("A batch or part needs a name")
    return quote(name, safe="").replace(".", "%2E")
