"""dBase III and IV, Clipper and FoxPro tables (.dbf)."""

import struct
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extractors.dates import iso_text
from extractors.detect import cut_off, password_protected
from extractors.encodings import codec_name, to_utf8
from extractors.options import ReadOptions
from warehouse.grid import Grid

HEADER_BYTES = FIELD_BYTES = 32
END_OF_FIELDS, END_OF_FILE, DELETED = 0x0D, 0x1A, ord("*")
VISUAL_FOXPRO = (0x30, 0x31, 0x32)
ENCRYPTION_BYTE, LANGUAGE_BYTE = 15, 29
NULLABLE = 0x02
# The language drivers that stand for each code page.
DRIVERS = {
    "cp437": b"\x01\x09\x0b\x0d\x0f\x11\x15\x18\x19\x1b",
    "cp850": b"\x02\x0a\x0e\x10\x12\x14\x16\x1a\x1d\x25\x37",
    "cp852": b"\x1f\x22\x23\x40\x64",
    "cp863": b"\x1c",
    "cp865": b"\x08\x17\x66",
    "cp866": b"\x26\x65",
    "cp1250": b"\xc8",
    "cp1251": b"\xc9",
    "cp1252": b"\x03\x57\x58\x59",
    "cp1253": b"\xcb",
    "cp1254": b"\xca",
    "mac_roman": b"\x04",
}
LEFT_OUT = {"M": "memos, which are kept in a .dbt or .fpt file", **dict.fromkeys("GPWQ", "binary data")}
LOGICAL = {**dict.fromkeys("TtYy", "1"), **dict.fromkeys("FfNn", "0")}
JULIAN_DAY_OF_1970 = 2_440_588


class Field(NamedTuple):
    name: bytes
    type: str
    start: int
    size: int
    is_nullable: bool


def read_dbase(path: Path, options: ReadOptions) -> list[Grid]:
    """One grid named "table": the column names, then the rows that are not deleted."""
    data = path.read_bytes()
    if data[ENCRYPTION_BYTE] == 1:
        raise password_protected("dBase")
    count, first, size = struct.unpack_from("<IHH", data, 4)
    if len(data) < first + count * size:
        raise cut_off(f"it is recorded as having {count:,} rows, but holds {max(len(data) - first, 0) // size:,}")
    fields = _fields(data[:first], size)
    shown = [field for field in fields if field.type != "0"]
    options.limits.check("sheet_cells", (count + 1) * len(shown), f"it has {count + 1:,} rows of {len(shown):,} cells")
    records = np.frombuffer(data, np.uint8, count * size, first).reshape(count, size)
    records = records[records[:, 0] != DELETED]
    encoding = next((name for name, drivers in DRIVERS.items() if data[LANGUAGE_BYTE] in drivers), None)
    grid = _grid(records, fields, codec_name(options.encoding) if options.encoding else encoding)
    grid.notes += [
        f"The column {grid.text(0, index)!r} holds {LEFT_OUT[field.type]}, and is left empty."
        for index, field in enumerate(shown)
        if field.type in LEFT_OUT
    ]
    if deleted := count - len(records):
        grid.notes.append(f"Rows marked as deleted are left out: {deleted:,}.")
    if len(rest := data[first + count * size :]) >= size and rest[0] != END_OF_FILE and rest.strip(b"\0\x1a"):
        grid.notes.append(f"Data follows the {count:,} rows that the file is recorded as having, and is left out.")
    return [grid]


def _fields(header: bytes, record_size: int) -> list[Field]:
    fields: list[Field] = []
    start = 1
    is_visual = header[0] in VISUAL_FOXPRO
    for offset in range(HEADER_BYTES, len(header) - FIELD_BYTES + 1, FIELD_BYTES):
        if header[offset] == END_OF_FIELDS:
            break
        name, letter, size, decimals, flags = struct.unpack_from("<11sc4xBBB", header, offset)
        kind = letter.decode("latin-1")
        if kind == "C" and start + size + 256 * decimals <= record_size:
            size += 256 * decimals  # Clipper's long text
        if kind == "B" and not is_visual:
            kind = "G"  # a double only in Visual FoxPro
        if not size or (kind not in "CVNFDLIYTB0" and kind not in LEFT_OUT):
            raise ValueError(f"column {len(fields) + 1} has the type {kind!r} and the width {size}")
        fields.append(Field(name.partition(b"\0")[0], kind, start, size, is_visual and bool(flags & NULLABLE)))
        start += size
    if start != record_size:
        raise ValueError(f"its columns take {start} bytes, and its rows {record_size}")
    return fields


def _grid(records: NDArray[np.uint8], fields: list[Field], encoding: str | None) -> Grid:
    """Each distinct value is decoded once."""
    flags = next((records[:, f.start : f.start + f.size] for f in fields if f.type == "0"), records[:, :0])
    bits = iter(np.unpackbits(flags, axis=1, bitorder="little").astype(bool).T)
    shown = [field for field in fields if field.type != "0"]
    codes = np.zeros((len(records) + 1, len(shown)), np.int32, order="F")
    known = {b"": 0}
    for index, field in enumerate(shown):
        cells = records[:, field.start : field.start + field.size].copy()
        if field.type in "VQ" and (is_short := next(bits, None)) is not None:
            # Text that does not fill its field has its length in the last byte.
            cells[is_short[:, None] & (np.arange(field.size) >= cells[:, -1:])] = 0
        distinct, which = np.unique(cells.view(f"V{field.size}").ravel(), return_inverse=True)
        lookup = [known.setdefault(_value(field.type, raw), len(known)) for raw in distinct.tolist()]
        codes[0, index] = known.setdefault(field.name, len(known))
        codes[1:, index] = np.array(lookup, np.int32)[which]
        if field.is_nullable and (is_null := next(bits, None)) is not None:
            codes[1:, index][is_null] = 0
    # Together, so that a code page that the file does not name is judged from all its text.
    joined = b"\0".join(known)
    notes: list[str] = []
    if encoding:
        text = joined.decode(encoding, "replace")
    else:
        padding = b"\n" * 4096  # keeps the separators from passing for UTF-16
        utf8, notes = to_utf8(padding + joined, None)
        text = utf8[len(padding) :].decode()
    return Grid("table", "database", codes, text.split("\0"), notes=notes)


def _value(kind: str, raw: bytes) -> bytes:
    if kind in LEFT_OUT:
        return b""
    if kind in "IYBT":
        return _binary_value(kind, raw).encode()
    text = raw.partition(b"\0")[0].strip() if kind in "CV" else raw.replace(b"\0", b"").strip()
    if kind == "L":
        return LOGICAL.get(text.decode("latin-1"), "").encode()
    if kind == "D" and text.isdigit():
        try:
            return date(int(text[:4]), int(text[4:6]), int(text[6:])).isoformat().encode()
        except ValueError:
            return text if int(text) else b""
    # An empty number may keep its decimal point.
    return b"" if kind in "NF" and text == b"." else text


def _binary_value(kind: str, raw: bytes) -> str:
    if kind == "I":
        return str(struct.unpack("<i", raw)[0])
    if not raw.strip(b" "):
        return ""
    if kind == "Y":
        return str(Decimal(struct.unpack("<q", raw)[0]).scaleb(-4))
    if kind == "B":
        return repr(struct.unpack("<d", raw)[0]).removesuffix(".0")
    day, milliseconds = struct.unpack("<ii", raw)
    if not day:
        return ""
    return iso_text(datetime(1970, 1, 1) + timedelta(day - JULIAN_DAY_OF_1970, round(milliseconds / 1000)))
