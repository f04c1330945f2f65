"""Scanned pages. Importing this package loads no OCR library."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from extractors.detect import detect_format
from extractors.faults import reading
from extractors.options import ReadOptions


def scanned_pages(path: Path, options: ReadOptions) -> list[int]:
    """The pages, from 1, that are read as images. Empty for a file that has none."""
    kind = detect_format(path)
    with reading("file"):
        if kind == "image":
            from extractors.ocr.images import count_frames

            return list(range(1, count_frames(path, options) + 1))
        if kind == "pdf":
            from extractors.pdf.reader import pictured_pages

            return list(pictured_pages(path, options))
    return []


def warm_pages(path: Path, options: ReadOptions, pages: Sequence[int]) -> None:
    """Read these pages into the cache, so that `extract` finds their words there."""
    from extractors.ocr.document import Scan

    kind = detect_format(path)
    with reading("file"):
        if kind == "image":
            scan = Scan(path, options, kind)
            for number in pages:
                scan.page(number)
        elif kind == "pdf":
            from extractors.pdf.reader import pictured_pages

            scan = Scan(path, options, kind)
            for number, pictures in pictured_pages(path, options, pages).items():
                scan.page(number, pictures)
