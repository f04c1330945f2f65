"""The header and table definitions of a Jet 3, Jet 4 or ACE file, which mdbtools shows only in part."""

import codecs
import os
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple

from extractors.access.mdbtools import damaged
from extractors.detect import cut_off, password_protected

HEADER_KEY, HEADER_START, HEADER_END = 0x6B39DAC7, 0x18, 0x96
CODE_PAGE_AT, PAGE_KEY_AT = 0x3C, 0x3E
DEFINITION_PAGE = b"\x02\x01"
PAGE_HEADER_BYTES = 8
CALCULATED_FLAGS = 0xC0


class Offsets(NamedTuple):
    """Sizes, and places in a table definition or in one of its column entries."""

    page_size: int
    row_count: int
    column_count: int
    index_count: int
    indexes: int
    index_size: int
    column_size: int
    column_number: int
    column_flags: int
    column_place: int
    count_size: int  # of a name's length, and of a row's number of columns
    page_map: int
    slot_count: int  # in a data page


JET_3 = Offsets(2048, 12, 25, 31, 43, 8, 18, 1, 13, 14, 1, 35, 8)
JET_4 = Offsets(4096, 16, 45, 51, 63, 12, 25, 5, 15, 21, 2, 55, 12)


@dataclass(frozen=True)
class Column:
    name: str
    type: int
    number: int
    variable_number: int  # its place among the columns of variable length
    is_calculated: bool
    fixed_place: int | None  # its offset in a row, if its length is fixed
    entry_at: int  # in the definition


@dataclass(frozen=True)
class Table:
    pages: list[int]  # of its definition
    row_count: int  # what mdb-count prints
    columns: list[Column]  # in mdb-export's order
    page_map: int  # a pointer to the row that lists its data pages


def unsigned(data: bytes, start: int, size: int) -> int:
    return int.from_bytes(data[start : start + size], "little")


def rc4(key: int, data: bytes) -> bytes:
    """Jet scrambles its header, and the pages of an "encoded" file, with keys that are no secret."""
    box, key_bytes, j = list(range(256)), key.to_bytes(4, "little"), 0
    for i in range(256):
        j = (j + box[i] + key_bytes[i % 4]) % 256
        box[i], box[j] = box[j], box[i]
    result, j = bytearray(data), 0
    for place in range(len(data)):
        i = (place + 1) % 256
        j = (j + box[i]) % 256
        box[i], box[j] = box[j], box[i]
        result[place] ^= box[(box[i] + box[j]) % 256]
    return bytes(result)


class Database:
    def __init__(self, file: BinaryIO, encoding: str | None) -> None:
        self.file = file
        header = file.read(HEADER_END)
        self.offsets = JET_4 if unsigned(header, 0x14, 1) else JET_3
        self.page_count, rest = divmod(os.fstat(file.fileno()).st_size, self.offsets.page_size)
        if rest or self.page_count < 3:
            raise cut_off("the database ends in the middle of a page" if rest else "only its header is there")
        header = header[:HEADER_START] + rc4(HEADER_KEY, header[HEADER_START:])
        self.key = unsigned(header, PAGE_KEY_AT, 4)
        self.encoding = encoding or code_page_name(unsigned(header, CODE_PAGE_AT, 2))
        if not self.page(2).startswith(DEFINITION_PAGE):
            raise password_protected("Access") if self.key else damaged("its list of tables is missing")

    def recode(self, text: str) -> str:
        """Text from mdbtools in the file's code page. Files after Access 97 hold Unicode, and need nothing."""
        if self.offsets is JET_4 or text.isascii():
            return text
        return text.encode("latin-1").decode(self.encoding, "replace")

    def page(self, number: int) -> bytes:
        if number >= self.page_count:
            raise cut_off(f"the database refers to page {number:,} but has only {self.page_count:,}")
        self.file.seek(number * self.offsets.page_size)
        return self._scramble(number, self.file.read(self.offsets.page_size))

    def _scramble(self, number: int, page: bytes) -> bytes:
        return rc4(self.key ^ number, page) if self.key else page

    def table(self, first_page: int) -> Table:
        data, pages = self._definition(first_page)
        at = self.offsets
        first = at.indexes + at.index_size * unsigned(data, at.index_count, 4)
        name_at = first + at.column_size * unsigned(data, at.column_count, 2)
        if name_at > len(data):
            raise damaged("a table's definition is incomplete")
        columns = []
        for start in range(first, name_at, at.column_size):
            length = unsigned(data, name_at, at.count_size)
            name_at += at.count_size + length
            is_fixed = data[start + at.column_flags] & 1
            columns.append(
                Column(
                    name=data[name_at - length : name_at].decode(
                        "utf-16-le" if at is JET_4 else self.encoding, "replace"
                    ),
                    type=data[start],
                    number=unsigned(data, start + at.column_number, 2),
                    variable_number=unsigned(data, start + at.column_number + 2, 2),
                    is_calculated=at is JET_4 and data[start + 16] & CALCULATED_FLAGS == CALCULATED_FLAGS,
                    fixed_place=unsigned(data, start + at.column_place, 2) if is_fixed else None,
                    entry_at=start,
                )
            )
        columns.sort(key=lambda column: column.number)
        return Table(pages, unsigned(data, at.row_count, 4), columns, unsigned(data, at.page_map, 4))

    def _definition(self, number: int) -> tuple[bytes, list[int]]:
        data = b""
        pages: list[int] = []
        while number:
            page = self.page(number)
            if number in pages or not page.startswith(DEFINITION_PAGE):
                raise damaged("a table's definition is missing")
            data += page[PAGE_HEADER_BYTES:] if pages else page
            pages.append(number)
            number = unsigned(page, 4, 4)
        return data, pages

    def redefine(self, table: Table, types: dict[Column, int]) -> None:
        """Give columns other types."""
        pages = [bytearray(self.page(number)) for number in table.pages]
        for column, new_type in types.items():
            index, offset = divmod(column.entry_at - PAGE_HEADER_BYTES, self.offsets.page_size - PAGE_HEADER_BYTES)
            pages[index][offset + PAGE_HEADER_BYTES] = new_type
        for number, page in zip(table.pages, pages, strict=True):
            self.file.seek(number * self.offsets.page_size)
            self.file.write(self._scramble(number, bytes(page)))


def code_page_name(number: int) -> str:
    try:
        return codecs.lookup(f"cp{number}").name
    except LookupError:
        return "cp1252"
