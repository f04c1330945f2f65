"""Damage that the parser would pass over in silence, reading part of a file as if it were all."""

from __future__ import annotations

import zlib

import pdfplumber.page
from pdfminer.ascii85 import ascii85decode
from pdfminer.pdftypes import LITERALS_ASCII85_DECODE, LITERALS_FLATE_DECODE, PDFStream, resolve1


def check_pages(pdf: pdfplumber.PDF) -> None:
    """Raise if there are no pages, or fewer than the file says that it has."""
    tree = resolve1(pdf.doc.catalog.get("Pages"))
    stated = resolve1(tree.get("Count")) if isinstance(tree, dict) else None
    if not pdf.pages or (isinstance(stated, int) and len(pdf.pages) < stated):
        raise ValueError("pages are missing")


def check_content(page: pdfplumber.page.Page) -> None:
    """Raise if the page's content is missing or does not unpack cleanly."""
    for stream in map(resolve1, page.page_obj.contents):
        if not isinstance(stream, PDFStream):
            raise ValueError("the page's content is missing")
        data = stream.rawdata
        if not data or not data.strip():
            continue
        if stream.decipher and stream.objid is not None and stream.genno is not None:
            data = stream.decipher(stream.objid, stream.genno, data, stream.attrs)
        for name, _ in stream.get_filters():
            if name in LITERALS_ASCII85_DECODE:
                data = ascii85decode(data)
            elif name in LITERALS_FLATE_DECODE:
                unpacker = zlib.decompressobj()
                data = unpacker.decompress(data)
                # Some writers leave the checksum off; their content still ends with a whole operator.
                if not unpacker.eof and not data.rstrip().endswith((b"Q", b"ET", b"EMC", b"Do")):
                    raise ValueError("the page's content stops short")
            else:
                break
