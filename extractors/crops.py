"""A picture of one cell, for the person who has to judge it."""

from __future__ import annotations

import io
from pathlib import Path
from threading import RLock
from typing import TYPE_CHECKING

from extractors.ocr.cache import PageCache
from extractors.options import ReadOptions
from warehouse.errors import StackfactorError
from warehouse.grid import Grid

if TYPE_CHECKING:
    from PIL.Image import Image

# The context shown on each side, as shares of the page.
ACROSS, DOWN = 0.2, 0.035
WIDEST = 1000
# Each browser of the dashboard has a thread of its own, and PDFium draws for one at a time.
ONE_AT_A_TIME = RLock()


def cell_image(
    source: Path | None, sha256: str, grid: Grid, row: int, column: int, options: ReadOptions
) -> bytes | None:
    """A PNG of the cell, outlined among its neighbours. None if the cell is on no page, or the page is not at hand."""
    from PIL import ImageDraw

    detail = grid.details.get((row, column))
    if detail is None or detail.box is None or grid.page is None:
        return None
    page = upright_page(source, sha256, grid.page, grid.origin == "scan", options)
    if page is None:
        return None
    left, top, right, bottom = detail.box
    x, y = (int(max(start, 0) * size) for start, size in ((left - ACROSS, page.width), (top - DOWN, page.height)))
    crop = page.crop((x, y, min(right + ACROSS, 1) * page.width, min(bottom + DOWN, 1) * page.height)).convert("RGB")
    outline = (left * page.width - x - 8, top * page.height - y - 6, right * page.width - x + 8)
    ImageDraw.Draw(crop).rectangle((*outline, bottom * page.height - y + 6), outline=(214, 39, 40), width=3)
    crop.thumbnail((WIDEST, WIDEST))
    crop.quantize(32).save(buffer := io.BytesIO(), "PNG")
    return buffer.getvalue()


def upright_page(source: Path | None, sha256: str, number: int, is_scan: bool, options: ReadOptions) -> Image | None:
    """The page on which cells have their boxes. None if it is not at hand."""
    from PIL import Image

    if is_scan and (kept := PageCache(options.cache, sha256).image(number)):
        return kept
    if source is None or not source.is_file():
        return None
    from extractors.faults import reading

    try:
        with reading("file"):
            if is_scan:
                from extractors.ocr.document import rebuild_upright_image

                return Image.fromarray(rebuild_upright_image(source, number, options))
            from extractors.pdf.reader import text_direction
            from extractors.pdf.rendering import render_page

            page = Image.fromarray(render_page(source, number, options, uncropped=True))
            return page.rotate(-90 * text_direction(source, number), expand=True)
    except StackfactorError:
        return None
