"""An open PDF, whose faults are told as advice."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import pdfplumber
from pdfminer.pdfdocument import PDFEncryptionError
from pdfminer.pdftypes import PDFStream, resolve1

from extractors.options import ReadOptions
from extractors.pdf.integrity import check_content, check_pages
from extractors.pdf.text_layer import TextLayer, is_plain_text, read_text_layer
from warehouse.errors import FileError, PassingError, StackfactorError

# Without a handler, pdfminer's remarks on harmless oddities would land on the user's terminal.
logging.getLogger("pdfminer").addHandler(logging.NullHandler())
logging.getLogger("pdfplumber").addHandler(logging.NullHandler())


class Document:
    def __init__(self, path: Path, pdf: pdfplumber.PDF) -> None:
        self.path, self.page_count, self._pdf = path, len(pdf.pages), pdf
        self._objects_kept = 0

    def is_plain_text(self, number: int) -> bool:
        with _explained(self.path, f"page {number}"):
            return is_plain_text(self._pdf.pages[number - 1])

    def layer(self, number: int) -> TextLayer:
        """Of the page with that number, from 1."""
        page = self._pdf.pages[number - 1]
        with _explained(self.path, f"page {number}"):
            # Taken afresh, so that a page can be read again after its content was let go.
            content = resolve1(page.page_obj.attrs.get("Contents", []))
            page.page_obj.contents = content if isinstance(content, list) else [content]
            check_content(page)
            layer = read_text_layer(page)
        page.page_obj.contents = []
        self._release_streams()
        return layer

    def _release_streams(self) -> None:
        """Free the content and images that the parser would keep until the file is closed. The newest come last."""
        cache = getattr(self._pdf.doc, "_cached_objs", {})
        for number in list(islice(reversed(cache), len(cache) - self._objects_kept)):
            if isinstance(cache[number][0], PDFStream):
                del cache[number]
        self._objects_kept = len(cache)


@contextmanager
def open_document(path: Path, options: ReadOptions) -> Iterator[Document]:
    with _explained(path, "it"):
        stream = path.open("rb")
    with stream:
        with _explained(path, "its list of pages"):
            _check_ends(stream, path)
            pdf = pdfplumber.open(stream)
            check_pages(pdf)
        options.limits.check("pages", len(pdf.pages), f"{path.name} has {len(pdf.pages):,} pages")
        yield Document(path, pdf)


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
