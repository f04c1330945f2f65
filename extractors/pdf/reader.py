"""Read a PDF page by page."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from extractors.options import ReadOptions
from extractors.structure import PageReader
from warehouse.errors import FileError, PassingError, StackfactorError
from warehouse.grid import Grid

if TYPE_CHECKING:
    import pdfplumber.page

SCAN_NOTE = "Page {} is a scan with no usable text layer, and was not read."

# Without a handler, pdfminer's remarks on harmless oddities would land on the user's terminal.
logging.getLogger("pdfminer").addHandler(logging.NullHandler())
logging.getLogger("pdfplumber").addHandler(logging.NullHandler())


def read_pdf(path: Path, options: ReadOptions) -> list[Grid]:
    """Each page's tables and loose text, in reading order."""
    import pdfplumber

    from extractors.pdf.integrity import check_pages

    grids: list[Grid] = []
    structure = PageReader()
    with _explained(path, "it"):
        stream = path.open("rb")
    with stream:
        with _explained(path, "its list of pages"):
            _check_ends(stream, path)
            pdf = pdfplumber.open(stream)
            check_pages(pdf)
        pages = pdf.pages
        options.limits.check("pages", len(pages), f"{path.name} has {len(pages):,} pages")
        for page in pages:
            grids += _read_page(path, page, structure)
    return grids


def _read_page(path: Path, page: pdfplumber.page.Page, structure: PageReader) -> list[Grid]:
    from extractors.pdf.integrity import check_content
    from extractors.pdf.text_layer import read_text_layer, release

    with _explained(path, f"page {page.page_number}"):
        check_content(page)
        content = read_text_layer(page)
        release(page)
    if content is None:
        return _read_scan(page.page_number)
    return structure.read(content, "pdf")


def _read_scan(number: int) -> list[Grid]:
    """Every page without a usable text layer comes here."""
    notes = [SCAN_NOTE.format(number)]
    return [Grid.from_rows(f"page {number} text 1", "pdf", [], page=number, is_table=False, notes=notes)]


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
