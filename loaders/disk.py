"""File operations that survive a crash."""

import errno
import os
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from warehouse.errors import FREE_MEMORY, PassingError
from warehouse.system import AWAY_FROM_WINDOWS, IS_POSIX

_AT_FDCWD = -100
_EXCHANGE = 2  # RENAME_EXCHANGE on Linux and RENAME_SWAP on macOS
# Longer than a dashboard's query or a virus scanner keeps a file open.
_SECONDS_FOR_READERS = 10
_SECONDS_BETWEEN_TRIES = 0.05
_DUCKDB_OUT_OF_MEMORY = re.compile(r"Out of Memory Error|(could not|failed to) (allocate|pin) |Allocation failure")


def sync(path: Path) -> None:
    """Have a file's bytes, or a folder's names, reach the disk."""
    if not IS_POSIX and path.is_dir():
        return
    # Windows syncs only a file that is open for writing.
    descriptor = os.open(path, os.O_RDONLY if IS_POSIX else os.O_RDWR)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some shared folders cannot sync
            raise
    finally:
        os.close(descriptor)


def write_atomically(path: Path, content: str | bytes) -> None:
    unfinished = path.with_name(f"{os.urandom(8).hex()}.unfinished")
    try:
        unfinished.write_bytes(content.encode() if isinstance(content, str) else content)
        sync(unfinished)
        once_closed(path, lambda: unfinished.replace(path))
    finally:
        unfinished.unlink(missing_ok=True)
    sync(path.parent)


def once_closed(path: Path, move: Callable[[], object]) -> None:
    """Call `move`, which renames or replaces `path`. Windows refuses that while it is open, so wait for its readers."""
    deadline = time.monotonic() + _SECONDS_FOR_READERS
    while True:
        try:
            move()
            return
        except PermissionError as error:
            if IS_POSIX:
                raise
            if time.monotonic() >= deadline:
                raise PassingError(
                    f"Windows cannot replace {path} while another program has it open. Nothing is lost: close that "
                    f"program, then run again. To write while others read: {AWAY_FROM_WINDOWS}"
                ) from error
        time.sleep(_SECONDS_BETWEEN_TRIES)


def link_or_copy(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
        sync(target)


def exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step. False, with nothing changed, where the system cannot."""
    if not IS_POSIX:
        return False
    import ctypes

    libc = ctypes.CDLL(None)
    if sys.platform == "linux" and hasattr(libc, "renameat2"):
        return libc.renameat2(_AT_FDCWD, bytes(first), _AT_FDCWD, bytes(second), _EXCHANGE) == 0
    return hasattr(libc, "renamex_np") and libc.renamex_np(bytes(first), bytes(second), _EXCHANGE) == 0


@contextmanager
def disk_faults(folder: Path, *others: type[Exception]) -> Iterator[None]:
    """Report a full or unwritable disk, or a lack of memory, as a fault that a later try may not meet."""
    faults: tuple[type[Exception], ...] = (OSError, MemoryError, *others)
    try:
        yield
    except faults as error:
        cause = getattr(error, "strerror", None) or str(error)
        if _is_out_of_memory(error):
            raise PassingError(
                f"Memory ran out while writing to {folder}. Nothing already published is lost. {FREE_MEMORY} If the "
                "machine has memory to spare, raise `database_megabytes` under [limits] in stackfactor.toml."
            ) from error
        raise PassingError(
            f"Cannot write to {folder}: {cause}. Nothing already published is lost. "
            "Check the free space and permissions, then run again."
        ) from error


def _is_out_of_memory(error: Exception) -> bool:
    if isinstance(error, MemoryError | OSError):
        return isinstance(error, MemoryError) or error.errno == errno.ENOMEM
    # By its words, since DuckDB wraps it in another class when a commit or a checkpoint fails.
    # It also calls a full spill folder "out of memory", and that is the disk.
    return bool(_DUCKDB_OUT_OF_MEMORY.search(str(error))) and "max_temp_directory_size" not in str(error)
