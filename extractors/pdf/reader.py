"""Read a PDF page by page."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from extractors.ocr.document import Scan
from extractors.options import ReadOptions
from extractors.pdf.comments import attach_comments
from extractors.structure import Box, Page, PageReader, wording
from warehouse.errors import FileError, PassingError, StackfactorError
from warehouse.grid import Grid

if TYPE_CHECKING:
    from extractors.pdf.text_layer import TextLayer

# Without a handler, pdfminer's remarks on harmless oddities would land on the user's terminal.
logging.getLogger("pdfminer").addHandler(logging.NullHandler())
logging.getLogger("pdfplumber").addHandler(logging.NullHandler())


def read_pdf(path: Path, options: ReadOptions) -> list[Grid]:
    """Each page's tables and loose text, in reading order."""
    grids: list[Grid] = []
    structure, scan = PageReader(), Scan(path, options, "pdf")
    for number, (content, pictures, notes, comments) in _pages(path, options):
        if content is None:
            grids += scan.grids(number, structure)
            continue
        found = structure.read(content, "pdf")
        attach_comments(found, comments, content.width, content.height)
        if found:
            found[0].notes += [f"On page {number}, {note}." for note in notes]
        grids += found
        if pictures:
            grids += _pictured_tables(scan.page(number, pictures))
    return grids


def pictured_pages(path: Path, options: ReadOptions, among: Sequence[int] | None = None) -> dict[int, list[Box]]:
    """The pages that need OCR, each with the parts to read, or with none if the whole page is a scan."""
    pages = _pages(path, options, among, plain_text=False)
    return {number: pictures for number, (content, pictures, *_) in pages if content is None or pictures}


def text_layer(path: Path, number: int, options: ReadOptions) -> TextLayer:
    """Of one page, which the file must have."""
    return dict(_pages(path, options, [number]))[number]


def text_direction(path: Path, number: int) -> int:
    """In quarter turns anticlockwise, the way most of a page's text runs."""
    import pdfplumber

    from extractors.pdf.text_layer import main_direction

    with pdfplumber.open(path) as pdf:
        return main_direction(pdf.pages[number - 1])


def _pages(
    path: Path, options: ReadOptions, among: Sequence[int] | None = None, *, plain_text: bool = True
) -> Iterator[tuple[int, TextLayer]]:
    """Each page's number and its text layer."""
    import pdfplumber

    from extractors.pdf.integrity import check_content, check_pages
    from extractors.pdf.text_layer import is_plain_text, read_text_layer, release

    with _explained(path, "it"):
        stream = path.open("rb")
    with stream:
        with _explained(path, "its list of pages"):
            _check_ends(stream, path)
            pdf = pdfplumber.open(stream)
            check_pages(pdf)
        options.limits.check("pages", len(pdf.pages), f"{path.name} has {len(pdf.pages):,} pages")
        for page in pdf.pages:
            if among is not None and page.page_number not in among:
                continue
            with _explained(path, f"page {page.page_number}"):
                if not plain_text and is_plain_text(page):
                    continue
                check_content(page)
                layer = read_text_layer(page)
                release(page)
            yield page.page_number, layer


def _pictured_tables(page: Page) -> list[Grid]:
    """What the pictures on a page of text hold, if that is a table of figures and not a chart or a photograph."""
    grids = PageReader().read(page, "scan")
    if not any(grid.is_table and _has_figures(grid) for grid in grids):
        return []
    return [replace(grid, name=grid.name.replace(f"{page.number} ", f"{page.number} picture ", 1)) for grid in grids]


def _has_figures(grid: Grid) -> bool:
    rows = [[text for text in row if text] for row in grid.rows()]
    full = [row for row in rows if len(row) >= 0.6 * grid.width and any(map(wording.is_value, row[1:]))]
    return len(full) >= max(2, 0.5 * grid.height)


def _check_ends(stream: BinaryIO, path: Path) -> None:
    """The parser would salvage part of a cut-off file without a word, so look for the closing mark first."""
    if b"%PDF-" not in stream.read(1024):
        raise FileError(f"{path.name} is not a PDF: it does not start like one. Check what program made it.")
    stream.seek(max(0, stream.seek(0, 2) - 65536))
    _, mark, rest = stream.read().rpartition(b"%%EOF")
    if not mark or b" obj" in rest:
        raise FileError(f"{path.name} is cut off: the end of the PDF is missing. Copy or download it again.")
    stream.seek(0)


@contextmanager
def _explained(path: Path, part: str) -> Iterator[None]:
    """Turn the parser's failures, which may be of any class, into advice."""
    from pdfminer.pdfdocument import PDFEncryptionError

    try:
        yield
    except (StackfactorError, MemoryError):
        raise
    except Exception as error:
        cause = error.args[0] if error.args and isinstance(error.args[0], Exception) else error
        if isinstance(cause, PDFEncryptionError):
            raise FileError(
                f"{path.name} is password-protected. Open it with its password and save a copy without one."
            ) from error
        if isinstance(cause, OSError) and cause.errno:
            raise PassingError(f"{path.name} could not be read: {cause.strerror}. Check the file and retry.") from error
        raise FileError(
            f"{path.name} is damaged: {part} cannot be read. Get a fresh copy, or print it to a new PDF."
        ) from error
