"""Word-processor documents. .docx is read directly, and the other formats after LibreOffice has made one of them."""

from pathlib import Path
from tempfile import TemporaryDirectory

from extractors.flow import Flow
from extractors.options import ReadOptions
from extractors.word.converter import convert
from extractors.word.docx import read_document
from extractors.word.paragraphs import add_paragraphs
from extractors.word.tables import add_blocks
from warehouse.grid import Grid


def read_docx(path: Path, options: ReadOptions) -> list[Grid]:
    """The body's text and tables in reading order, then the footnotes, then each page header and footer once."""
    document = read_document(path, options.limits)
    flow = Flow(options.limits)
    add_blocks(flow, document.body)
    flow.end_text()
    add_paragraphs(flow, document.footnotes)
    flow.end_text("footnotes")
    add_paragraphs(flow, document.page_heads)
    flow.end_text("headers")
    grids = flow.finish()
    if grids:
        grids[0].notes += document.notes
    return grids


def read_converted(path: Path, options: ReadOptions) -> list[Grid]:
    """The same, of a .doc, RTF or .odt file."""
    with TemporaryDirectory(prefix="stackfactor-") as folder:
        return read_docx(convert(path, Path(folder), options.limits), options)
