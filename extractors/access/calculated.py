"""The stored results of calculated columns (Access 2010 and later), for which mdbtools prints nonsense."""

import re
from decimal import Decimal
from pathlib import Path
from uuid import UUID

from extractors.access.mdbtools import damaged, run
from extractors.access.pages import Column, Database, Table, unsigned
from extractors.access.rows import StoredRows, row_at
from extractors.access.values import DECIMAL, DECODERS, GUID, MEMO
from extractors.options import Limits

INLINE, ONE_PAGE = 0x80, 0x40


def calculated_texts(
    copy: Path, name: str, database: Database, table: Table, stored: StoredRows, limits: Limits
) -> dict[str, list[str]]:
    """Each calculated column's texts, one for each live row."""
    columns = [column for column in table.columns if column.is_calculated]
    if not columns:
        return {}
    properties = run(["mdb-prop"], copy, name, limits).decode(errors="replace")
    types = dict(re.findall(r"^name: (.*)\n(?:(?!name: ).*\n)*?\tResultType: (\d+)", properties, re.MULTILINE))
    rows = stored.each()
    return {
        column.name: [_text(database, row, column, int(types.get(column.name, column.type))) for row in rows]
        for column in columns
    }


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
        piece = row_at(database, unsigned(pointer, 0, 4))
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
