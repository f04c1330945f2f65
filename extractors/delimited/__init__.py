"""CSV, TSV and other delimited text."""

import re
from pathlib import Path

import numpy as np

from extractors.delimited.records import parse_records
from extractors.delimited.separators import find_separator, given_separator
from extractors.encodings import to_utf8
from extractors.options import ReadOptions
from warehouse.grid import Grid

SEPARATOR_LINE = re.compile(rb'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


def read_delimited(path: Path, options: ReadOptions) -> list[Grid]:
    """One grid, with a row for each record or blank line, as a spreadsheet program would number them."""
    data, notes = to_utf8(path.read_bytes(), options.encoding)
    data = data.rstrip(b"\x00\x1a")
    separator = given_separator(options.separator) if options.separator else None
    if declared := SEPARATOR_LINE.match(data):
        separator = separator or declared[1].decode()
        data = data[declared.end() :]
    separator = separator or find_separator(data[:65536].decode(errors="ignore"))
    grid = parse_records(data, separator, options.limits)
    grid.separator, grid.notes = separator, notes
    if b'="' in data:
        _unwrap_text_formulas(grid)
    return [grid]


def _unwrap_text_formulas(grid: Grid) -> None:
    """Exporters write ="007" to stop Excel from dropping the zeros."""
    known = {"": 0}
    plain = (text[2:-1] if re.fullmatch(r'="[^"]*"', text) else text for text in grid.texts)
    lookup = np.array([known.setdefault(text, len(known)) for text in plain], np.int32)
    grid.codes, grid.texts = np.asfortranarray(lookup[grid.codes]), list(known)
