"""A document's pages as pictures, and the original that they are drawn from."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from extractors.areas import count_pages
from extractors.crops import ONE_AT_A_TIME, upright_page
from stackfactor.mending.stored import StoredDocument, open_document
from stackfactor.review.cells import Sources
from warehouse.errors import StackfactorError, UsageError

# In pixels: at this width a page's small print can be read.
WIDTH, _MARGIN, _LINE, _LETTERS = 1100, 5, 3, 18
_USED, _UNUSED = (0, 114, 178), (213, 94, 0)


@contextmanager
def original_of(document: StoredDocument) -> Iterator[Path | None]:
    """The input file while it still has the bytes that were read, and PDFium to oneself."""
    with ONE_AT_A_TIME, Sources(document.warehouse) as sources:
        yield sources.original(document.row)


def pages_of(document: StoredDocument) -> list[int]:
    """Without the original, those up to the last that has any text."""
    count = max((grid.page or 0 for grid in document.extracted), default=0)
    if document.row["format"] in ("pdf", "image"):
        with original_of(document) as original, suppress(StackfactorError):
            count = max(count, count_pages(original, document.settings.read_options()) if original else 1)
    return list(range(1, count + 1))


def require_page(document: StoredDocument, page: object) -> None:
    pages = pages_of(document)
    if not pages:
        raise UsageError(f"{document.file} has no pages. Only a PDF or a scan has them.")
    if page not in pages:
        raise UsageError(f"Give a page of {document.file}, from 1 to {pages[-1]}.")


def page_image(
    warehouse: Path, file: str, page: int, outlines: Sequence[tuple[Sequence[float], str, bool]] = ()
) -> bytes | None:
    """The page as PNG, with each outline's box and label, in blue if it is used. None if the page is not at hand."""
    document = open_document(warehouse, file)
    require_page(document, page)
    if (plain := _page(document, page)) is None:
        return None
    picture = plain.convert("RGB")
    draw, font = ImageDraw.Draw(picture), ImageFont.load_default(_LETTERS)
    for box, label, is_used in outlines:
        colour = _USED if is_used else _UNUSED
        (left, right), (top, bottom) = (
            sorted(share * size for share in box[axis::2]) for axis, size in enumerate(picture.size)
        )
        draw.rectangle((left - _MARGIN, top - _MARGIN, right + _MARGIN, bottom + _MARGIN), outline=colour, width=_LINE)
        if label:
            corner = (right + _MARGIN, max(top - _MARGIN, _LETTERS + _LINE))
            draw.rectangle(draw.textbbox(corner, f" {label} ", font, "rd"), fill=colour)
            draw.text(corner, f" {label} ", "white", font, "rd")
    picture.save(buffer := io.BytesIO(), "PNG")
    return buffer.getvalue()


@lru_cache(maxsize=8)
def _page(document: StoredDocument, number: int) -> Image.Image | None:
    origins = {grid.origin for grid in document.extracted if grid.page == number}
    is_scan = origins == {"scan"} or document.row["format"] == "image"
    options = document.settings.read_options(document.warehouse / "cache")
    with original_of(document) as original:
        page = upright_page(original, document.row["sha256"], number, is_scan, options)
    return page.resize((WIDTH, round(page.height * WIDTH / page.width)), Image.Resampling.LANCZOS) if page else None
