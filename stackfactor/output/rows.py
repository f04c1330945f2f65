"""Rows as an aligned table, CSV or JSON. Whatever a cell holds, it stays text."""

import csv
import json
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import date, time
from decimal import Decimal
from itertools import chain, islice
from typing import Any, TextIO

FORMATS = ("table", "csv", "json")
SIGNIFICANT_FIGURES = 4
# A table's widths come from its first rows, so that the rest can stream. A longer cell overflows; none is cut.
_ROWS_MEASURED = 1000
_MAX_PADDING = 60

_CONTROLS = "\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff"
_CONTROL = re.compile(f"[{_CONTROLS}\t\r\n]")
_CONTROL_IN_CSV = re.compile(f"[{_CONTROLS}]|\r(?!\n)")
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
_HARMLESS = re.compile(r"[+-](\d[\d,]*(\.\d*)?|\.\d+)([eE][+-]?\d+)?%?|-+")


def write_rows(columns: Sequence[str], rows: Iterable[Sequence[Any]], format: str, stream: TextIO) -> None:
    """Each row holds its values in the order of `columns`. Only a table rounds numbers."""
    writers = {"table": _write_table, "csv": _write_csv, "json": _write_json}
    writers[format](columns, (list(map(_plain, row)) for row in rows), stream)


def printable(text: str) -> str:
    """One line, with control characters spelled out so that they cannot drive a terminal."""
    return _CONTROL.sub(_spell, text)


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _HARMLESS.fullmatch(text) else text


def format_number(value: float) -> str:
    """Four significant figures, and every digit before the point."""
    if 10 ** (SIGNIFICANT_FIGURES - 1) <= abs(value) < 1e15:
        return f"{value:.0f}"
    return f"{value:.{SIGNIFICANT_FIGURES}g}"


def _spell(match: re.Match[str]) -> str:
    return match[0].encode("unicode_escape").decode()


def _plain(value: Any) -> Any:
    """The value in JSON's types."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float | Decimal):
        return None if math.isnan(value) else float(value)
    if isinstance(value, date | time):
        return value.isoformat() if value == value else None  # pandas' NaT differs from itself
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, bytes):
        return value.hex()
    if hasattr(value, "tolist"):  # NumPy's values, known without importing it
        return _plain(value.tolist())
    return None if type(value).__name__ == "NAType" else str(value)


def _write_json(columns: Sequence[str], rows: Iterable[list[Any]], stream: TextIO) -> None:
    encode = json.JSONEncoder(allow_nan=False).encode
    opening = "["
    for row in rows:
        entry = dict(zip(columns, row, strict=True))
        try:
            line = encode(entry)
        except ValueError:  # JSON has no infinity
            line = encode(json.loads(json.dumps(entry), parse_constant=lambda _: None))
        stream.write(opening + line)
        opening = ",\n "
    stream.write("[]\n" if opening == "[" else "]\n")


def _write_csv(columns: Sequence[str], rows: Iterable[list[Any]], stream: TextIO) -> None:
    csv.writer(stream, lineterminator="\n").writerows(map(_csv_cell, row) for row in chain([columns], rows))


def _csv_cell(value: Any) -> Any:
    if isinstance(value, bool | list | dict):
        value = json.dumps(value, ensure_ascii=False)
    return _CONTROL_IN_CSV.sub(_spell, spreadsheet_text(value)) if isinstance(value, str) else value


def _write_table(columns: Sequence[str], rows: Iterable[list[Any]], stream: TextIO) -> None:
    rows = iter(rows)
    first = list(islice(rows, _ROWS_MEASURED))
    widths, numeric = [], []
    for index, name in enumerate(columns):
        values = [row[index] for row in first if row[index] is not None]
        widths.append(min(_MAX_PADDING, max(display_width(table_cell(value)) for value in [name, *values])))
        numeric.append(bool(values) and all(type(value) in (int, float) for value in values))
    for row in chain([columns, ["-" * width for width in widths]], first, rows):
        cells = []
        for text, width, right in zip(map(table_cell, row), widths, numeric, strict=True):
            padding = " " * (width - display_width(text))
            cells.append(padding + text if right else text + padding)
        stream.write("  ".join(cells).rstrip() + "\n")


def table_cell(value: Any) -> str:
    """The value as a table shows it."""
    if value is None:
        return ""
    if isinstance(value, float):
        return format_number(value)
    return printable(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))


def display_width(text: str) -> int:
    """The columns that the text takes in a terminal."""
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in text if not unicodedata.combining(char))
