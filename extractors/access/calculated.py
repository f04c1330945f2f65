"""The stored results of calculated columns (Access 2010 and later), for which mdbtools prints nonsense."""

import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from uuid import UUID

from extractors.access.mdbtools import damaged, run
from extractors.access.pages import Column, Database, Table, unsigned
from extractors.access.values import DECIMAL, DECODERS, GUID, MEMO
from extractors.options import Limits

DATA_PAGE = 1
NOT_A_ROW, OFFSET_MASK = 0x4000, 0x1FFF
INLINE, ONE_PAGE = 0x80, 0x40


def calculated_texts(copy: Path, name: str, database: Database, table: Table, limits: Limits) -> dict[str, list[str]]:
    """Each calculated column's texts, in mdb-export's order of rows."""
    columns = [column for column in table.columns if column.is_calculated]
    if not columns:
        return {}
    properties = run(["mdb-prop"], copy, name, limits).decode(errors="replace")
    types = dict(re.findall(r"^name: (.*)\n(?:(?!name: ).*\n)*?\tResultType: (\d+)", properties, re.MULTILINE))
    rows = list(_rows(database, table))
    if len(rows) != table.row_count:
        raise damaged(f"the calculated columns of the table {name!r} do not match its rows")
    return {
        column.name: [_text(database, row, column, int(types.get(column.name, column.type))) for row in rows]
        for column in columns
    }


def _rows(database: Database, table: Table) -> Iterator[bytes]:
    for number in range(1, database.page_count):
        page = database.page(number)
        if page[0] == DATA_PAGE and unsigned(page, 4, 4) == table.pages[0]:
            for slot in range(unsigned(page, 12, 2)):
                if not unsigned(page, 14 + 2 * slot, 2) & NOT_A_ROW and (row := _row(page, slot)):
                    yield row


def _row(page: bytes, slot: int) -> bytes:
    end = unsigned(page, 12 + 2 * slot, 2) & OFFSET_MASK if slot else len(page)
    return page[unsigned(page, 14 + 2 * slot, 2) & OFFSET_MASK : end]


def _field(row: bytes, column: Column) -> bytes:
    """A row ends with its fields' offsets in reverse, their count, and a bit for each field that is not null."""
    count = unsigned(row, 0, 2)
    mask_at = len(row) - (count + 7) // 8
    if column.number >= count or not row[mask_at + column.number // 8] >> column.number % 8 & 1:
        return b""
    offset_at = mask_at - 4 - 2 * column.variable_number
    return row[unsigned(row, offset_at, 2) : unsigned(row, offset_at - 2, 2)]


def _long_value(database: Database, field: bytes) -> bytes:
    if field[3] & INLINE:
        return field[12:]
    data, pointer = b"", field[4:8]
    while any(pointer) and len(data) < unsigned(field, 0, 3):
        piece = _row(database.page(unsigned(pointer, 1, 3)), pointer[0])
        if field[3] & ONE_PAGE:
            return piece
        if len(piece) <= 4:
            raise damaged("a calculated memo is incomplete")
        pointer, data = piece[:4], data + piece[4:]
    return data


def _text(database: Database, row: bytes, column: Column, result_type: int) -> str:
    field = _field(row, column)
    if field and result_type == MEMO:
        field = _long_value(database, field)
    data = field[20 : 20 + unsigned(field, 16, 4)]
    if not data:
        return ""
    if result_type in DECODERS:
        return DECODERS[result_type](data)
    if result_type == DECIMAL:  # as in OLE Automation: scale, sign, the high 32 bits, the low 64
        digits = unsigned(data, 4, 4) << 64 | unsigned(data, 8, 8)
        return format(Decimal(f"{'-' if data[3] else ''}{digits}E-{data[2]}"), "f")
    if result_type == GUID:
        return f"{{{UUID(bytes_le=data)}}}".upper()
    if not data.startswith(b"\xff\xfe"):
        return data.decode("utf-16-le")
    # Compressed text: a zero byte switches between one byte a character and two.
    pieces = re.findall(rb"([^\0]*)\0?((?:[^\0].)*)\0?", data[2:], re.DOTALL)
    return "".join(narrow.decode("latin-1") + wide.decode("utf-16-le") for narrow, wide in pieces)
