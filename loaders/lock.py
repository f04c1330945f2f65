"""One writer at a time. Readers take no lock."""

import fcntl
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from loaders.disk import disk_faults
from warehouse.errors import UsageError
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
    refuse_newer_format(warehouse)
    with disk_faults(warehouse):
        warehouse.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(warehouse / ".lock", os.O_RDWR | os.O_CREAT, 0o666)
    _held[holder] = descriptor
    try:
        if not _take(warehouse, descriptor, fcntl.LOCK_NB):
            if on_wait:
                on_wait()
            _take(warehouse, descriptor, 0)
        yield
    finally:
        if holder in _held:
            os.close(_held.pop(holder))


def _take(warehouse: Path, descriptor: int, flags: int) -> bool:
    with disk_faults(warehouse):
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | flags)
        except BlockingIOError:
            return False
    return True


def _drop_inherited_locks() -> None:
    """Else a forked worker that outlives a killed ingest would keep every later one waiting."""
    while _held:
        os.close(_held.popitem()[1])


os.register_at_fork(after_in_child=_drop_inherited_locks)
