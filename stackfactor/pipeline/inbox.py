"""The warehouse's inbox: where files that were added in the browser are kept, and under what names."""

from __future__ import annotations

import hashlib
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Literal

from extractors.clutter import is_clutter
from loaders.disk import disk_faults, write_atomically
from loaders.lock import writer_lock
from stackfactor.pipeline.discover import IN_ARCHIVE
from stackfactor.pipeline.finish import IngestResult
from stackfactor.pipeline.process import Progress
from stackfactor.pipeline.run import run_ingest
from stackfactor.settings import CONFIG_NAME, Settings
from warehouse import reader
from warehouse.errors import FileError
from warehouse.hashing import hash_file

# What to do with a file whose name the inbox already has, for other bytes.
OnClash = Literal["ask", "keep both", "replace"]

# File systems allow 255. The rest is room for a number, as in "report (2).pdf".
LONGEST_NAME_BYTES = 240
_FORBIDDEN_ON_WINDOWS = re.compile(r'[<>:"|?*]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)
# Controls, marks that reverse or hide text, and halves of a character.
_UNSEEN_CATEGORIES = ("Cc", "Cf", "Cs", "Zl", "Zp")


@dataclass(frozen=True)
class Upload:
    name: str  # as the browser gave it, so it may hold anything
    content: bytes = field(repr=False)


@dataclass
class Delivery:
    """What became of some uploads."""

    kept: list[tuple[str, Path]] = field(default_factory=list)  # the name given, and the place in the inbox
    clashes: list[Upload] = field(default_factory=list)  # not stored: a person must choose
    refused: list[tuple[str, str]] = field(default_factory=list)  # the name given, and why
    ingest: IngestResult | None = None  # None if nothing was kept


def inbox_folder(warehouse: Path) -> Path:
    return warehouse.resolve() / "inbox"


def add_files(
    warehouse: Path,
    uploads: Sequence[Upload],
    settings: Settings,
    on_clash: OnClash = "ask",
    progress: Progress | None = None,
    on_wait: Callable[[], None] | None = None,
) -> Delivery:
    """Keep the uploads in the inbox and ingest them. The writer's lock keeps two people from taking one name."""
    delivery = Delivery()
    with writer_lock(warehouse, on_wait):
        inbox = inbox_folder(warehouse)
        if on_clash == "replace":
            _follow_a_move(warehouse, settings)
        with disk_faults(inbox):
            inbox.mkdir(exist_ok=True)
            taken = {folded(path.name): path for path in inbox.iterdir()}
            for upload in uploads:
                try:
                    settings.limits.check_file_size(len(upload.content))
                    _keep(upload, inbox / safe_name(upload.name), taken, on_clash, delivery)
                except FileError as error:
                    delivery.refused.append((upload.name, str(error)))
        if paths := list(dict.fromkeys(path for _, path in delivery.kept)):
            delivery.ingest = run_ingest(paths, warehouse, settings, progress=progress)
    return delivery


def safe_name(given: str) -> str:
    """A name without folders that Linux, macOS and Windows all take for one ordinary file, or a FileError."""
    name = re.split(r"[/\\]", given)[-1]
    name = "".join(letter for letter in name if unicodedata.category(letter) not in _UNSEEN_CATEGORIES)
    # Windows drops a closing dot or space, and an ingest of the folder would pass over a name that starts with a dot.
    tidy = _FORBIDDEN_ON_WINDOWS.sub("_", unicodedata.normalize("NFC", name)).strip(". ")
    if not tidy:
        raise FileError("it has no usable name. Rename it, and add it again.")
    if is_clutter(name) or is_clutter(tidy) or folded(tidy) == CONFIG_NAME:
        raise FileError("its name is that of a lock file, an unfinished download or settings. Add the document itself.")
    if _WINDOWS_DEVICE.match(tidy):
        tidy = f"_{tidy}"
    if len(tidy.encode()) > LONGEST_NAME_BYTES:
        raise FileError(f"its name is longer than {LONGEST_NAME_BYTES} bytes. Shorten it, and add it again.")
    return tidy


def folded(name: str) -> str:
    """Equal for names that some file system takes for the same, so that a backup restores anywhere."""
    # Windows compares in upper case, which joins letters that case folding keeps apart, such as i and dotless ı.
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKD", name).upper().casefold())


def _follow_a_move(warehouse: Path, settings: Settings) -> None:
    """After a restore into another folder, have the warehouse find its inbox's files again by their bytes.

    It knows a changed file by its path alone, so a replacement would else load beside the results that it replaces.
    """
    inbox = inbox_folder(warehouse)
    if not (reader.exists(warehouse) and inbox.is_dir()):
        return
    paths = {Path(row["path"].partition(IN_ARCHIVE)[0]) for row in reader.query(warehouse, "SELECT path FROM files")}
    earlier = [path for path in sorted(paths) if path.parent.name == inbox.name and path.parent != inbox]
    if moved := [inbox / path.name for path in earlier if (inbox / path.name).is_file()]:
        run_ingest(moved, warehouse, settings)


def _keep(upload: Upload, wanted: Path, taken: dict[str, Path], on_clash: OnClash, delivery: Delivery) -> None:
    sha256 = hashlib.sha256(upload.content).hexdigest()
    for number in count(1):
        path = wanted if number == 1 else _numbered(wanted, number)
        path = taken.get(folded(path.name), path)
        is_ordinary = path.is_file() and not path.is_symlink()
        if is_ordinary and hash_file(path) == sha256:
            break
        # The disk is asked too: on Windows a file also answers to a short name, such as REPORT~1.PDF.
        is_free = folded(path.name) not in taken and not path.exists()
        is_just_kept = any(path == kept for _, kept in delivery.kept)
        if is_free or (on_clash == "replace" and is_ordinary and not is_just_kept):
            write_atomically(path, upload.content)
            break
        if on_clash != "keep both":
            delivery.clashes.append(upload)
            return
    taken[folded(path.name)] = path
    delivery.kept.append((upload.name, path))


def _numbered(path: Path, number: int) -> Path:
    name = PurePosixPath(path.name)
    return path.with_name(f"{name.stem} ({number}){name.suffix}")
