"""Mends a .doc that ends in a table.

Word always closes a document with a paragraph. LibreOffice can save one without, and then reads the last table as one
paragraph, with its figures run together. The names of the structures are those of Microsoft's [MS-DOC].
"""

import io
import struct

from xlrd.compdoc import CompDoc

from warehouse.errors import FileError

# Places in the file information block of Word 97 and later.
VERSION, FLAGS, PARAGRAPH_INDEX, PIECE_TABLE = 0x02, 0x0A, 0x102, 0x1A2
WORD_97, USES_SECOND_TABLE = 0xC1, 0x0200
ONE_PIECE = struct.Struct("<BIIIHIH")  # a Clx that has a single piece of text
PAGE_BYTES, ENTRY_BYTES, CHARACTER_BYTES = 512, 13, 2
ROW_END = "\a\a".encode("utf-16-le")


def with_last_paragraph(data: bytes) -> bytes:
    """The file with one more paragraph if its text ends at the end of a row, and else as it is."""
    container = CompDoc(data, logfile=io.StringIO())
    stream = container.get_named_stream("WordDocument")
    if _number(stream, VERSION, "H") < WORD_97:
        return data
    tables = container.get_named_stream("1Table" if _number(stream, FLAGS, "H") & USES_SECOND_TABLE else "0Table")
    pieces, index = (_part(stream, place, tables or b"") for place in (PIECE_TABLE, PARAGRAPH_INDEX))
    if len(pieces) != ONE_PIECE.size:
        return data
    kind, size, first, count, flags, start, modifier = ONE_PIECE.unpack(pieces)
    end = start + CHARACTER_BYTES * count
    if stream[end - len(ROW_END) : end] != ROW_END:
        return data
    page_start = PAGE_BYTES * _number(index, len(index) - 4)
    page = stream[page_start : page_start + PAGE_BYTES]
    last_bound = (len(index) - 4) // 2
    new_end = struct.pack("<I", end + CHARACTER_BYTES)
    for old, new in (
        (pieces, ONE_PIECE.pack(kind, size, first, count + 1, flags, start, modifier)),
        (index, index[:last_bound] + new_end + index[last_bound + 4 :]),
        (page, _with_entry(page, new_end)),
    ):
        if new is None or data.count(old) != 1:
            raise FileError("it ends in a table that LibreOffice cannot read. Open it in Word, and save it as .docx.")
        data = data.replace(old, new)
    return data


def _number(data: bytes, place: int, form: str = "I") -> int:
    return struct.unpack_from(f"<{form}", data, place)[0]


def _part(stream: bytes, place: int, tables: bytes) -> bytes:
    start = _number(stream, place)
    return tables[start : start + _number(stream, place + 4)]


def _with_entry(page: bytes, end: bytes) -> bytes | None:
    """A page of paragraph formats (PapxFkp) with a plain paragraph added, or None if it has no room for one."""
    count = page[-1]
    bounds, entries = page[: 4 * (count + 1)], page[4 * (count + 1) :][: ENTRY_BYTES * count]
    head = bounds + end + entries + bytes(ENTRY_BYTES)
    formats = min((2 * offset for offset in entries[::ENTRY_BYTES] if offset), default=PAGE_BYTES - 1)
    return head + page[len(head) : -1] + bytes([count + 1]) if len(head) <= formats else None
