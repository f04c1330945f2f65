"""Files to grids of text, each cell with its place. Knows formats, not emissions."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from extractors.detect import UnsupportedFormat, detect_format
from extractors.faults import reading
from extractors.options import ReadOptions

if TYPE_CHECKING:
    from warehouse.grid import Grid

# By module and function, so that a reader's libraries are imported only when its format turns up.
READERS = {
    "access": ("extractors.access", "read_access"),
    "access2": ("extractors.jet2", "read_jet2"),
    "dbase": ("extractors.dbase", "read_dbase"),
    "delimited": ("extractors.plain_text", "read_plain_text"),
    "doc": ("extractors.word", "read_converted"),
    "docx": ("extractors.word", "read_docx"),
    "html": ("extractors.sheets.html", "read_html"),
    "image": ("extractors.ocr.images", "read_image"),
    "ods": ("extractors.sheets.ods", "read_ods"),
    "odt": ("extractors.word", "read_converted"),
    "pdf": ("extractors.pdf", "read_pdf"),
    "rtf": ("extractors.word", "read_converted"),
    "spreadsheetml": ("extractors.sheets.spreadsheetml", "read_spreadsheetml"),
    "xls": ("extractors.sheets.xls", "read_xls"),
    "xlsx": ("extractors.sheets.xlsx", "read_xlsx"),
    "xml": ("extractors.xml_export", "read_xml_export"),
}
REFUSALS = {
    "outlook": UnsupportedFormat("it is an Outlook mail. Save its attachments, or pass it to `stackfactor ingest`."),
    "mail": UnsupportedFormat("it is a mail. Save its attachments, or pass it to `stackfactor ingest`."),
    "zip": UnsupportedFormat("it is a zip archive, not one document. Unpack it, or pass it to `stackfactor ingest`."),
}


def extract(path: Path, options: ReadOptions = ReadOptions()) -> list[Grid]:  # noqa: B008 - frozen
    """Read every table of a file, whatever the file is called."""
    with reading("file"):
        options.limits.check_file_size(path.stat().st_size)
    kind = detect_format(path)
    if kind not in READERS:
        raise type(REFUSALS[kind])(*REFUSALS[kind].args)
    module, function = READERS[kind]
    reader = getattr(import_module(module), function)
    with reading("file"):
        return reader(path, options)
