"""The pages of one scanned file, each read at most once."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from extractors.ocr.cache import PageCache
from extractors.options import ReadOptions
from extractors.structure import Box, Page, PageReader
from warehouse.grid import Grid
from warehouse.hashing import hash_file

LEGIBLE = 0.7
# A page of no more words than this is not called hard to read.
FEW_WORDS = 10


class Scan:
    def __init__(self, path: Path, options: ReadOptions, kind: str) -> None:
        self._path, self._options, self._kind = path, options, kind

    @cached_property
    def _cache(self) -> PageCache:
        return PageCache(self._options.cache, hash_file(self._path))

    def grids(self, number: int, structure: PageReader) -> list[Grid]:
        """Read one page and return its tables and loose text. The first grid gets a note if the page reads poorly."""
        page = self.page(number)
        grids = structure.read(page, "scan")
        confidences = [word.confidence or 0 for word in page.words]
        if len(confidences) > FEW_WORDS and np.mean(confidences) < LEGIBLE:
            grids[0].notes.append(f"Page {number} is hard to read, and results on it may be missing. Scan it again.")
        return grids

    def page(self, number: int, pictures: Sequence[Box] = ()) -> Page:
        """The page's words and rules. With `pictures`, as shares of a PDF's page, only those parts are read."""
        page = self._cache.page(number)
        if page is None:
            from extractors.ocr.page import read_page

            page, upright = read_page(self.pixels(number, pictures), number)
            self._cache.keep_page(page, upright)
        return page

    def pixels(self, number: int, pictures: Sequence[Box]) -> np.ndarray:
        """The page as a grey image, as it was scanned. `pictures` are as for `page`."""
        if self._kind == "image":
            from extractors.ocr.images import load_frame

            return load_frame(self._path, number, self._options)
        from extractors.pdf.rendering import render_page

        return render_page(self._path, number, self._options, pictures)


def rebuild_upright_image(path: Path, number: int, options: ReadOptions) -> np.ndarray:
    """Make a page's upright grey image from its file, for when the cache no longer has it."""
    from extractors.detect import detect_format
    from extractors.ocr.page import upright_sheet
    from extractors.pdf.reader import pictured_pages

    kind = detect_format(path)
    pictures = pictured_pages(path, options, [number]).get(number, []) if kind == "pdf" else []
    return upright_sheet(Scan(path, options, kind).pixels(number, pictures)).grey
