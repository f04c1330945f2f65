"""Zip archives, mails and PDFs with attachments, and the size check that zipped workbooks share with them."""

import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from extractors.clutter import is_clutter, is_hidden
from extractors.deflate64 import DEFLATE64, inflate_member
from extractors.detect import detect_format, holds_files, password_protected
from extractors.faults import reading
from extractors.mail import mail_members
from extractors.options import Limits
from extractors.pdf_attachments import pdf_attachments
from warehouse.errors import FileError
from warehouse.layout import manifest_path

# What each member is charged at least, so that millions of empty files also pass the limit.
BLOCK_BYTES = 4096


class Unreadable(NamedTuple):
    """A member that could not be unpacked."""

    error: str
    size_bytes: int


Member = tuple[str, Path | Unreadable]


class _PastLimit(FileError):
    """Refuses the whole archive, since its members share the limits."""


def check_unpacked_size(archive: zipfile.ZipFile, limits: Limits) -> None:
    """Refuse a zipped document that has a password, or would unpack past the limit."""
    if any(map(_is_encrypted, archive.infolist())):
        raise password_protected("a zip program")
    _check_size(_declared_bytes(archive.infolist()), limits)


def unpack(path: Path, into: Path, limits: Limits) -> list[Member]:
    """Each member's name, unique in the list, and where it was put or why it could not be. Clutter is left out.

    A member of a nested archive is named like "inner.zip/runs.csv". A refused archive leaves nothing behind.
    """
    with reading("archive"):
        limits.check_file_size(path.stat().st_size)
        into.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(dir=into))
        try:
            members: dict[str, Path | Unreadable] = {}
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


def _is_encrypted(member: zipfile.ZipInfo) -> bool:
    return bool(member.flag_bits & 1)


def _declared_bytes(members: list[zipfile.ZipInfo]) -> int:
    """Declared sizes can be trusted, since no member is unpacked to more than it says."""
    return sum(max(member.file_size, BLOCK_BYTES) for member in members)


def _check_size(size_bytes: int, limits: Limits) -> None:
    limits.check("unpacked_megabytes", size_bytes / 1e6, f"it unpacks to {size_bytes / 1e6:,.1f} MB")


def _files_in(archive: zipfile.ZipFile) -> list[tuple[str, zipfile.ZipInfo]]:
    """Those that the unpacked folder would give. Some Windows programs separate folders by backslashes."""
    named = [(member.filename.replace("\\", "/"), member) for member in archive.infolist()]
    manifest = f"/{manifest_path(Path()).as_posix()}"
    warehouses = tuple(name.removesuffix(manifest) + "/" for name, _ in named if name.endswith(manifest))
    return [
        (name, member)
        for name, member in named
        if not (name.endswith("/") or is_hidden(name) or is_clutter(name) or name.startswith(warehouses))
    ]


class _Unpacker:
    def __init__(self, folder: Path, limits: Limits) -> None:
        self.folder, self.limits = folder, limits
        self.bytes = self.count = 0

    def members(self, path: Path, depth: int, is_attached: bool = False) -> Iterator[Member]:
        kind, count_before = detect_format(path), self.count
        if kind != "pdf":
            self._charge(0, depth)
        for name, target, own_depth in (
            self._zipped(path, depth) if kind == "zip" else self._attached(path, kind, depth)
        ):
            if isinstance(target, Path) and holds_files(target):
                yield from self._nested(name, target, own_depth + 1, is_attached=kind != "zip")
            else:
                yield name, target
        if kind in ("mail", "outlook") and self.count == count_before and not is_attached:
            raise FileError("it is a mail with no attachment and no table. If its text holds results, save it as .txt.")

    def _nested(self, name: str, path: Path, depth: int, is_attached: bool) -> list[Member]:
        try:
            with reading("archive"):
                inner = [(f"{name}/{member}", at) for member, at in self.members(path, depth, is_attached)]
        except _PastLimit:
            raise
        except FileError as error:
            return [(name, Unreadable(str(error), path.stat().st_size))]
        if detect_format(path) == "pdf":
            return [(name, path), *inner]
        path.unlink()
        return inner

    def _charge(self, size_bytes: int, depth: int) -> None:
        self.bytes += size_bytes
        try:
            self.limits.check("archive_depth", depth, f"it nests archives {depth} deep")
            _check_size(self.bytes, self.limits)
        except FileError as error:
            raise _PastLimit(*error.args) from None

    def _zipped(self, path: Path, depth: int) -> Iterator[tuple[str, Path | Unreadable, int]]:
        with zipfile.ZipFile(path) as archive:
            files = _files_in(archive)
            if files and all(_is_encrypted(member) for _, member in files):
                raise password_protected("a zip program")
            self._charge(_declared_bytes([member for _, member in files]), depth)
            for name, member in files:
                yield name, self._write(archive, member, self._target(name)), depth

    def _attached(self, path: Path, kind: str, depth: int) -> Iterator[tuple[str, Path, int]]:
        if kind == "outlook":
            from extractors.outlook import outlook_members

            attachments = outlook_members(path, self.limits, depth)
        else:
            files = pdf_attachments(path, self.limits) if kind == "pdf" else mail_members(path)
            attachments = ((name, content, depth) for name, content in files)
        for name, content, own_depth in attachments:
            self._charge(max(len(content), BLOCK_BYTES), own_depth)
            if not is_clutter(name):
                target = self._target(name)
                target.write_bytes(content)
                yield name, target, own_depth

    def _target(self, name: str) -> Path:
        """Under a number: of the member's own name only a plain extension reaches the disk."""
        self.count += 1
        suffix = PurePosixPath(name).suffix
        return self.folder / f"{self.count}{suffix if re.fullmatch(r'[.][A-Za-z0-9]{1,8}', suffix) else ''}"

    def _write(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo, target: Path) -> Path | Unreadable:
        try:
            with reading("zip's copy of it"), target.open("wb") as sink:
                _copy_member(archive, member, sink)
        except FileError as error:
            target.unlink()
            return Unreadable(str(error), member.file_size)
        return target


def _copy_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, sink: IO[bytes]) -> None:
    if _is_encrypted(member):
        raise password_protected("a zip program")
    if member.compress_type == DEFLATE64:
        inflate_member(archive, member, sink)
        return
    try:
        with archive.open(member) as source:
            shutil.copyfileobj(source, sink)
    except NotImplementedError:
        raise FileError("it is packed by a method that is not read. Unpack it with a zip program.") from None
