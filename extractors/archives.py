"""Zip archives, mails and PDFs with attachments, and the size check that zipped workbooks share with them."""

import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from extractors.clutter import is_clutter
from extractors.detect import detect_format, holds_files, password_protected
from extractors.faults import reading
from extractors.mail import mail_members
from extractors.options import Limits
from extractors.pdf_attachments import pdf_attachments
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
        kind = detect_format(path)
        if kind != "pdf":
            self._check_depth(depth)
        for outer, target, own_depth in (
            self._zipped(path, depth) if kind == "zip" else self._attached(path, kind, depth)
        ):
            is_container = holds_files(target)
            is_document = not is_container or detect_format(target) == "pdf"
            if is_document:
                yield outer, target
            if is_container:
                for name, inner in self.members(target, own_depth + 1):
                    yield f"{outer}/{name}", inner
            if not is_document:
                target.unlink()

    def _check_depth(self, depth: int) -> None:
        self.limits.check("archive_depth", depth, f"it nests archives {depth} deep")

    def _zipped(self, path: Path, depth: int) -> Iterator[tuple[str, Path, int]]:
        with zipfile.ZipFile(path) as archive:
            self.bytes = check_unpacked_size(archive, self.limits, self.bytes)
            for member in archive.infolist():
                if not member.is_dir() and not is_clutter(member.filename):
                    yield member.filename, self._write(archive, member), depth

    def _attached(self, path: Path, kind: str, depth: int) -> Iterator[tuple[str, Path, int]]:
        if kind == "outlook":
            from extractors.outlook import outlook_members

            attachments = outlook_members(path, self.limits, depth)
        else:
            files = pdf_attachments(path, self.limits) if kind == "pdf" else mail_members(path)
            attachments = ((name, content, depth) for name, content in files)
        for name, content, own_depth in attachments:
            self._check_depth(own_depth)
            self.bytes += max(len(content), BLOCK_BYTES)
            self.limits.check("unpacked_megabytes", self.bytes / 1e6, f"it unpacks to {self.bytes / 1e6:,.1f} MB")
            if not is_clutter(name):
                target = self._target(name)
                target.write_bytes(content)
                yield name, target, own_depth
        if not self.count and kind != "pdf":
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
