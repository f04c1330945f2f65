"""Zip archives and mails, and the size check that zipped workbooks share with them."""

import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from extractors.clutter import is_clutter
from extractors.detect import CONTAINERS, detect_format, password_protected
from extractors.faults import reading
from extractors.mail import mail_members
from extractors.options import Limits
from warehouse.errors import FileError

# What each member is charged at least, so that millions of empty files also pass the limit.
BLOCK_BYTES = 4096


def check_unpacked_size(archive: zipfile.ZipFile, limits: Limits, before: int = 0) -> int:
    """The bytes unpacked in all. Declared sizes can be trusted, since zipfile never gives more than they say."""
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise password_protected("a zip program")
    total = before + sum(max(member.file_size, BLOCK_BYTES) for member in archive.infolist())
    limits.check("unpacked_megabytes", total / 1e6, f"it unpacks to {total / 1e6:,.1f} MB")
    return total


def unpack(path: Path, into: Path, limits: Limits) -> list[tuple[str, Path]]:
    """Each member's name, unique in the list, and where it was put. Clutter is left out.

    A member of a nested archive is named like "inner.zip/runs.csv". A refused archive leaves nothing behind.
    """
    with reading("archive"):
        limits.check_file_size(path.stat().st_size)
        into.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(dir=into))
        try:
            members: dict[str, Path] = {}
            for name, target in _Unpacker(folder, limits).members(path, depth=1):
                unique, copy = name, 1
                while unique in members:
                    copy += 1
                    unique = f"{name} ({copy})"
                members[unique] = target
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
    return list(members.items())


class _Unpacker:
    def __init__(self, folder: Path, limits: Limits) -> None:
        self.folder, self.limits = folder, limits
        self.bytes = self.count = 0

    def members(self, path: Path, depth: int) -> Iterator[tuple[str, Path]]:
        self.limits.check("archive_depth", depth, f"it nests archives {depth} deep")
        is_mail = detect_format(path) == "mail"
        for outer, target in self._attachments(path) if is_mail else self._zipped(path):
            if _is_archive(target):
                for name, inner in self.members(target, depth + 1):
                    yield f"{outer}/{name}", inner
                target.unlink()
            else:
                yield outer, target

    def _zipped(self, path: Path) -> Iterator[tuple[str, Path]]:
        with zipfile.ZipFile(path) as archive:
            self.bytes = check_unpacked_size(archive, self.limits, self.bytes)
            for member in archive.infolist():
                if not member.is_dir() and not is_clutter(member.filename):
                    yield member.filename, self._write(archive, member)

    def _attachments(self, path: Path) -> Iterator[tuple[str, Path]]:
        for name, content in mail_members(path):
            self.bytes += max(len(content), BLOCK_BYTES)
            self.limits.check("unpacked_megabytes", self.bytes / 1e6, f"it unpacks to {self.bytes / 1e6:,.1f} MB")
            if not is_clutter(name):
                target = self._target(name)
                target.write_bytes(content)
                yield name, target
        if not self.count:
            raise FileError("it is a mail with no attachment and no table. If its text holds results, save it as .txt.")

    def _target(self, name: str) -> Path:
        """Under a number: of the member's own name only a plain extension reaches the disk."""
        self.count += 1
        suffix = PurePosixPath(name).suffix
        return self.folder / f"{self.count}{suffix if re.fullmatch(r'[.][A-Za-z0-9]{1,8}', suffix) else ''}"

    def _write(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Path:
        target = self._target(member.filename)
        try:
            with archive.open(member) as source, target.open("wb") as sink:
                shutil.copyfileobj(source, sink)
        except NotImplementedError:
            raise FileError(
                f"its member {member.filename!r} is packed by a method that is not read. Unpack it with a zip program."
            ) from None
        return target


def _is_archive(path: Path) -> bool:
    try:
        return detect_format(path) in CONTAINERS
    except FileError:
        return False  # it fails alone, when it is read
