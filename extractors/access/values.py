"""Access values as text.

mdbtools rounds a Double to 16 digits, prints dates before 1900 as 1900-01-00 and drops Large Numbers, so their bytes
are decoded here. They come from the pages, or, if their place in a row varies, from an export as Currency or Long
Integer, which mdbtools prints exactly.
"""

import struct
from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal

import numpy as np
import pyarrow as pa

from extractors.dates import iso_text

BOOLEAN, BYTE, INTEGER, LONG, CURRENCY, SINGLE, DOUBLE, DATE, BINARY, TEXT, OLE, MEMO = range(1, 13)
GUID, DECIMAL, FIXED_BINARY, COMPLEX, LARGE_NUMBER, EXTENDED_DATE = range(15, 21)

LEFT_OUT = {
    **dict.fromkeys((BINARY, FIXED_BINARY), "binary data"),
    OLE: "embedded files",
    COMPLEX: "attachments or several values a row",
}
EXPORT_AS = {
    **dict.fromkeys((DOUBLE, DATE, LARGE_NUMBER), CURRENCY),
    **dict.fromkeys(LEFT_OUT, BYTE),
    SINGLE: LONG,
    EXTENDED_DATE: TEXT,
}
SIZES = {BYTE: 1, INTEGER: 2, LONG: 4, SINGLE: 4, CURRENCY: 8, DOUBLE: 8, DATE: 8, LARGE_NUMBER: 8}
# Below this, printing them one by one is quicker than Arrow's first call, which imports pandas.
MANY_FLOATS = 2000
DAY_ZERO = datetime(1899, 12, 30)


def converter(column_type: int, recode: Callable[[str], str]) -> Callable[[str], str]:
    """From what mdb-export prints for the type in EXPORT_AS to the cell's text."""
    if column_type in LEFT_OUT:
        return lambda _: ""
    if column_type == EXTENDED_DATE:
        return lambda text: _extended_date(text.encode("utf-16-le"))
    if column_type in (CURRENCY, SINGLE, DOUBLE, DATE, LARGE_NUMBER):
        decode, size = DECODERS[column_type], SIZES[column_type]
        return lambda text: decode(int(text.replace(".", "")).to_bytes(size, "little", signed=True))
    return recode


def number_texts(column_type: int, stored: np.ndarray) -> list[str]:
    """The texts of numbers or dates, whose bytes are given as signed integers of the type's size."""
    if column_type in (SINGLE, DOUBLE) and len(stored) > MANY_FLOATS:
        return _float_texts(stored.view(f"<f{stored.itemsize}"))
    if column_type in (INTEGER, LONG, LARGE_NUMBER):
        return list(map(str, stored.tolist()))
    return [DECODERS[column_type](data) for data in stored.view(f"V{stored.itemsize}").tolist()]


def _float_texts(floats: np.ndarray) -> list[str]:
    """Arrow finds the same shortest digits as Python several times faster, but spells an exponent differently."""
    texts = pa.array(floats).cast(pa.string()).to_numpy(zero_copy_only=False)
    sizes = np.abs(floats)
    for index in np.flatnonzero(~((sizes > 2e-4) & (sizes < 1e9))).tolist():
        texts[index] = repr(float(texts[index]) + 0.0).removesuffix(".0")
    return texts.tolist()


def _integer(data: bytes) -> str:
    return str(int.from_bytes(data, "little", signed=True))


def _currency(data: bytes) -> str:
    return format(Decimal(_integer(data)).scaleb(-4).normalize(), "f")


def _double(data: bytes) -> str:
    return repr(struct.unpack("<d", data)[0] + 0.0).removesuffix(".0")


def _single(data: bytes) -> str:
    return repr(float(str(np.frombuffer(data, "<f4")[0])) + 0.0).removesuffix(".0")


def _date(data: bytes) -> str:
    (serial,) = struct.unpack("<d", data)
    try:
        # Before day zero the days count back, but the time of day still counts forward.
        days = int(serial)
        moment = DAY_ZERO + timedelta(days, round(abs(serial - days) * 86400))
    except (OverflowError, ValueError):
        return f"#DATE({serial!r})"
    return moment.time().isoformat() if days == 0 else iso_text(moment)


def _extended_date(data: bytes) -> str:
    """Stored as ASCII: days since the year 1, a colon, and tenths of a microsecond."""
    days, ticks = map(int, data.split(b":")[:2])
    seconds, fraction = divmod(ticks, 10**7)
    moment = datetime.min + timedelta(days, seconds)
    return f"{moment.isoformat(' ')}.{fraction:07}".rstrip("0") if fraction else iso_text(moment)


DECODERS: dict[int, Callable[[bytes], str]] = {
    BOOLEAN: lambda data: str(int(any(data))),
    BYTE: lambda data: str(data[0]),
    INTEGER: _integer,
    LONG: _integer,
    LARGE_NUMBER: _integer,
    CURRENCY: _currency,
    SINGLE: _single,
    DOUBLE: _double,
    DATE: _date,
    EXTENDED_DATE: _extended_date,
}
