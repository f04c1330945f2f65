"""The files within a PDF: those of a portfolio, and those attached to the document or to a page."""

from __future__ import annotations

import mmap
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from extractors.detect import cut_off
from extractors.options import Limits

if TYPE_CHECKING:
    from pdfminer.pdfdocument import PDFDocument
    from pdfminer.pdftypes import PDFStream

# The keys of an embedded file's stream, which are never compressed or encrypted.
EMBEDDED_FILE = re.compile(rb"/(?:EmbeddedFile|EF\b|Params\b|DL\b)")
# Acrobat Distiller attaches its own settings.
SETTINGS_SUFFIX = ".joboptions"


def may_have_attachments(path: Path) -> bool:
    """A quick look, so that the many PDFs with none are not parsed twice."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return bool(EMBEDDED_FILE.search(data))


def pdf_attachments(path: Path, limits: Limits) -> Iterator[tuple[str, bytes]]:
    """The name and content of each, once. A PDF that cannot be opened has none: it fails when its pages are read."""
    from pdfminer.pdfdocument import PDFDocument
    from pdfminer.pdfparser import PDFParser
    from pdfminer.pdftypes import PDFStream, dict_value, resolve1
    from pdfminer.utils import decode_text

    with path.open("rb") as file:
        try:
            entries = list(_entries(PDFDocument(PDFParser(file))))
        except Exception:  # the parser's failures may be of any class
            return
        seen = set()
        for entry in entries:
            versions = dict_value(entry.get("EF"))
            stream = resolve1(versions.get("UF") or versions.get("F"))
            written = resolve1(entry.get("UF") or entry.get("F"))
            name = decode_text(written) if isinstance(written, bytes) and written else "attachment"
            if isinstance(stream, PDFStream) and stream.objid not in seen and not name.endswith(SETTINGS_SUFFIX):
                seen.add(stream.objid)
                yield name, _content(stream, name, limits)


def _entries(document: PDFDocument) -> Iterator[dict[str, Any]]:
    """The file specifications in the document's tree of names and in its pages' annotations."""
    from pdfminer.pdfpage import PDFPage
    from pdfminer.pdftypes import dict_value, list_value

    nodes, visited = [dict_value(document.catalog.get("Names")).get("EmbeddedFiles")], set()
    while nodes:
        node = nodes.pop(0)
        if (key := getattr(node, "objid", None)) is None or key not in visited:
            visited.add(key)
            nodes += list_value(dict_value(node).get("Kids", []))
            yield from map(dict_value, list_value(dict_value(node).get("Names", []))[1::2])
    for page in PDFPage.create_pages(document):
        yield from (dict_value(note["FS"]) for note in map(dict_value, list_value(page.annots or [])) if "FS" in note)


def _content(stream: PDFStream, name: str, limits: Limits) -> bytes:
    """Unpacked here, since the parser would neither stop at the limit nor complain of a part that is missing."""
    from pdfminer.ascii85 import ascii85decode
    from pdfminer.pdftypes import LITERALS_ASCII85_DECODE, LITERALS_FLATE_DECODE

    data = stream.rawdata or b""
    if stream.decipher and stream.objid is not None and stream.genno is not None:
        data = stream.decipher(stream.objid, stream.genno, data, stream.attrs)
    for method, parameters in stream.get_filters():
        if method in LITERALS_ASCII85_DECODE:
            data = ascii85decode(data)
        elif method in LITERALS_FLATE_DECODE:
            unpacker = zlib.decompressobj()
            data = unpacker.decompress(data, int(limits.unpacked_megabytes * 1e6) + 1)
            limits.check("unpacked_megabytes", len(data) / 1e6, f"its attachment {name!r} unpacks to more")
            if not unpacker.eof:
                raise cut_off(f"the PDF's attachment {name!r} is incomplete")
        if parameters or method not in (*LITERALS_ASCII85_DECODE, *LITERALS_FLATE_DECODE):
            return stream.get_data()
    return data
