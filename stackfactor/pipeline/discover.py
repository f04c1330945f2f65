"""Finding the files under the given paths, with their hashes. Zip archives and mails count as folders."""

from __future__ import annotations

import os
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, NamedTuple

from extractors.clutter import is_clutter, is_hidden
from extractors.detect import detect_format, holds_files
from extractors.options import Limits
from stackfactor.settings import CONFIG_NAME
from warehouse.errors import FileError, UsageError
from warehouse.hashing import hash_file
from warehouse.layout import manifest_path

if TYPE_CHECKING:
    from extractors.archives import Unreadable

IN_ARCHIVE = "!/"
_WATCH_SECONDS = 3
_PDF_SIGNATURE = b"%PDF-"


@dataclass
class Found:
    name: str  # relative to the path that it was found under
    path: str  # absolute, as stored
    source: str  # where its bytes can be read
    sha256: str | None = None
    size_bytes: int = 0
    error: str = ""


def require_paths(paths: Sequence[Path]) -> None:
    for path in paths:
        if not path.is_dir() and not path.is_file():
            raise UsageError(f"{path}: there is no such file or folder. Check the path.")


def list_files(paths: Sequence[Path], leave_out: Collection[Path]) -> Iterator[tuple[str, Path]]:
    require_paths(paths)
    for path in paths:
        if not path.is_dir():
            if not is_clutter(path.name):
                yield path.name, path.parent.resolve() / path.name
            continue
        yield from _files_under(path.resolve(), leave_out)


def _files_under(root: Path, leave_out: Collection[Path]) -> Iterator[tuple[str, Path]]:
    """Each folder once. Linked ones come last, so that a file that is also reached directly keeps that name."""
    seen: set[Path] = set()
    waiting = deque([(PurePosixPath(), root)])
    while waiting:
        top_name, top = waiting.popleft()
        for folder, folders, names in os.walk(top, onerror=_refuse_unreadable):
            here = Path(folder)
            if here in seen:
                folders.clear()
                continue
            seen.add(here)
            here_name = top_name / here.relative_to(top).as_posix()
            folders[:] = sorted(name for name in folders if _is_input_folder(here / name, leave_out))
            for link in (here / name for name in folders if (here / name).is_symlink()):
                target = link.resolve()
                # A link to a folder above is a loop, and would bring in all that lies beside this one.
                if not (here.is_relative_to(target) or root.is_relative_to(target) or target in leave_out):
                    waiting.append((here_name / link.name, target))
            for name in sorted(names):
                if not is_hidden(name) and not is_clutter(name) and name != CONFIG_NAME and (here / name).is_file():
                    yield str(here_name / name), here / name


def still_being_written(paths: Collection[Path], seconds: float) -> set[Path]:
    """Those written within that many seconds, and those that change while they are watched."""
    if not seconds:
        return set()
    now, unsettled, watched = time.time(), set(), {}
    for path in paths:
        state = _state(path)
        if state is None or abs(now - state.modified) < seconds:
            unsettled.add(path)
        elif now - state.touched < seconds:
            # A copy that keeps the original's date looks like a finished file whose date was set back, until it grows.
            watched[path] = state
    if watched:
        time.sleep(min(seconds, _WATCH_SECONDS))
    return unsettled | {path for path, state in watched.items() if _state(path) != state}


class _State(NamedTuple):
    size: int
    modified: float
    touched: float


def _state(path: Path) -> _State | None:
    try:
        stat = path.stat()
    except OSError:
        return None
    return _State(stat.st_size, stat.st_mtime, stat.st_ctime)


def examine(
    name: str, path: Path, known_hashes: Collection[str | None], scratch: Callable[[], Path], limits: Limits
) -> list[Found]:
    """The file, the members of an archive, or a PDF and its attachments."""
    found = Found(_storable(name), _storable(str(path)), str(path))
    try:
        size = path.stat().st_size
        limits.check_file_size(size)
        found.sha256, found.size_bytes = hash_file(path), size
    except FileError as error:
        found.size_bytes, found.error = size, str(error)
        return [found]
    except OSError as error:
        found.error = f"it cannot be opened ({error.strerror}). Check its permissions."
        return [found]
    is_known = found.sha256 in known_hashes
    if (is_known and not _starts_as_pdf(path)) or not holds_files(path):
        return [found]
    from extractors.archives import unpack

    try:
        members = unpack(path, scratch(), limits)
        own_pages = [found] if detect_format(path) == "pdf" else []
    except FileError as error:
        found.error = str(error)
        return [found]
    # In a folder's order, which decides the name that is kept among copies.
    members.sort(key=lambda member: (PurePosixPath(member[0]).parent.parts, member[0]))
    return own_pages + [_member(found, inner, at) for inner, at in members if PurePosixPath(inner).name != CONFIG_NAME]


def _member(archive: Found, inner: str, at: Path | Unreadable) -> Found:
    name, path = f"{archive.name}/{_storable(inner)}", f"{archive.path}{IN_ARCHIVE}{_storable(inner)}"
    if isinstance(at, Path):
        return Found(name, path, str(at), hash_file(at), at.stat().st_size)
    # A file with neither hash nor size would be tried again at every ingest.
    return Found(name, path, archive.source, None, at.size_bytes or archive.size_bytes, at.error)


def with_slashes(stored_path: str) -> str:
    """A stored path as it is found today. Earlier releases kept the backslashes in a zip member's name."""
    outer, separator, member = stored_path.partition(IN_ARCHIVE)
    return outer + separator + member.replace("\\", "/")


def _is_input_folder(folder: Path, leave_out: Collection[Path]) -> bool:
    return not (
        is_hidden(folder.name) or is_clutter(folder.name) or folder in leave_out or manifest_path(folder).exists()
    )


def _starts_as_pdf(path: Path) -> bool:
    """A known PDF is still opened, since its attachments are files of their own."""
    with path.open("rb") as file:
        return file.read(len(_PDF_SIGNATURE)) == _PDF_SIGNATURE


def _refuse_unreadable(error: OSError) -> None:
    raise UsageError(f"{error.filename}: the folder cannot be read ({error.strerror}). Check its permissions.")


def _storable(text: str) -> str:
    """File names need not be valid UTF-8."""
    return os.fsencode(text).decode(errors="backslashreplace")
