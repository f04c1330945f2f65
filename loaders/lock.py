"""One writer at a time. Readers take no lock.

The lock is the system's own, so it ends with its holder: flock on POSIX, as in every release, and LockFileEx on
Windows. filelock's FileLock is not used, since it can fall back to a marker file, which other releases do not heed.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import lock_descriptor

from loaders.disk import disk_faults
from warehouse.errors import UsageError
from warehouse.layout import check_path
from warehouse.manifest import refuse_newer_format

# The open lock files of this process, by thread and warehouse.
_held: dict[tuple[int, Path], int] = {}


@contextmanager
def writer_lock(warehouse: Path, on_wait: Callable[[], None] | None = None) -> Iterator[None]:
    """Create the folder and hold its lock, after waiting for any other writer. A thread may nest it."""
    holder = (threading.get_ident(), warehouse.resolve())
    if holder in _held:
        yield
        return
    if warehouse.exists() and not warehouse.is_dir():
        raise UsageError(f"{warehouse} is a file. --warehouse takes a folder.")
    check_path(warehouse, writing=True)
    refuse_newer_format(warehouse)
    with disk_faults(warehouse):
        warehouse.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(warehouse / ".lock", os.O_RDWR | os.O_CREAT, 0o666)
    _held[holder] = descriptor
    try:
        if not _take(warehouse, descriptor, wait=False):
            if on_wait:
                on_wait()
            _take(warehouse, descriptor, wait=True)
        yield
    finally:
        if holder in _held:
            os.close(_held.pop(holder))


def _take(warehouse: Path, descriptor: int, wait: bool) -> bool:
    with disk_faults(warehouse):
        return lock_descriptor(descriptor, blocking=wait)


def _drop_inherited_locks() -> None:
    """Else a forked worker that outlives a killed ingest would keep every later one waiting."""
    while _held:
        os.close(_held.popitem()[1])


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_drop_inherited_locks)
