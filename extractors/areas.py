"""The part of a page that a person has marked, read as a table whatever it looks like."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from extractors.detect import detect_format
from extractors.faults import reading
from extractors.ocr.cache import PageCache
from extractors.ocr.document import Scan
from extractors.options import ReadOptions
from extractors.pdf.reader import text_layer
from extractors.structure import Box, Page
from extractors.structure.aligned import read_aligned
from extractors.structure.framed import read_framed
from extractors.structure.grids import page_grids
from extractors.structure.lines import find_lines
from extractors.structure.model import Table, type_size
from extractors.structure.plausible import is_ruled_table
from extractors.structure.rules import frames, mend
from extractors.structure.typed_rules import without_typed_lines
from warehouse.errors import FileError
from warehouse.grid import Grid, Origin


def count_pages(path: Path, options: ReadOptions) -> int:
    """0 for a format that has none."""
    kind = detect_format(path)
    with reading("file"):
        if kind == "image":
            from extractors.ocr.images import count_frames

            return count_frames(path, options)
        if kind == "pdf":
            from contextlib import closing

            import pypdfium2

            with closing(pypdfium2.PdfDocument(path)) as pdf:
                return len(pdf)
    return 0


def read_area(source: Path | None, sha256: str, number: int, box: Sequence[float], options: ReadOptions) -> Grid | None:
    """The words within `box`, in shares of the upright page, as one table. None if there are none."""
    for page, origin in _readings(source, sha256, number, options):
        area = Box(*(share * size for share, size in zip(box, (page.width, page.height) * 2, strict=True)))
        page = without_typed_lines(page)
        page = replace(page, words=[word for word in page.words if area.holds(word.box)])
        if page.words and (table := _table(page, area)).cells:
            return next(grid for grid in page_grids(page, [table], origin) if grid.is_table)
    return None


def _readings(source: Path | None, sha256: str, number: int, options: ReadOptions) -> list[tuple[Page, Origin]]:
    """The page's own text, and what was recognised in its pictures."""
    if source is None:
        if kept := PageCache(options.cache, sha256).page(number):
            return [(kept, "scan")]
        raise FileError("its original has moved or changed, so the page cannot be read again. Add the file again.")
    with reading("file"):
        if detect_format(source) == "image":
            return [(Scan(source, options, "image").page(number), "scan")]
        layer = text_layer(source, number, options)
        found: list[tuple[Page, Origin]] = [(layer.page, "pdf")] if layer.page else []
        if layer.page is None or layer.pictures:
            found.append((Scan(source, options, "pdf").page(number, layer.pictures if layer.page else ()), "scan"))
        return found


def _table(page: Page, area: Box) -> Table:
    em = type_size(page.words)
    rules = [rule for rule in mend(page.rules, em) if area.holds(rule.box)]
    for frame in frames(rules, em):
        table = read_framed(frame, page.words, em)
        if table and is_ruled_table(table) and len(table.words) == len(page.words):
            return table
    return read_aligned(find_lines(page.words, rules), rules)
