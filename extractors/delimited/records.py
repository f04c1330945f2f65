"""Splits text into records. The standard library defines the result; Arrow reaches it faster on regular files."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa

from extractors.options import Limits
from warehouse.errors import FileError
from warehouse.grid import Grid

GRID_NAME = "table"
# Below this the standard library is quicker than starting Arrow's reader.
LARGE_BYTES = 500_000
SAMPLE_BYTES = 65536
MOST_RAGGED_ROWS = 50_000

csv.field_size_limit(2**31 - 1)


def parse_records(data: bytes, separator: str | None, limits: Limits) -> Grid:
    """A grid of UTF-8 text; with no separator, of one column."""
    grid = parse_large(data, separator, limits) if separator and len(data) > LARGE_BYTES else None
    return grid or parse_small(data.decode(), separator, limits)


def parse_small(text: str, separator: str | None, limits: Limits) -> Grid:
    rows = list(_records(text, separator) if separator else _single_column(text))
    _check_size(len(rows), max(map(len, rows), default=0), limits)
    return Grid.from_rows(GRID_NAME, "delimited", rows)


def _check_size(height: int, width: int, limits: Limits) -> None:
    limits.check("sheet_cells", height * width, f"it has {height:,} rows of {width:,} cells")


def _single_column(text: str) -> Iterator[list[str]]:
    for line in io.StringIO(text, newline=None):
        line = line.removesuffix("\n")
        yield [line[1:-1].replace('""', '"') if re.fullmatch(r'"(?:[^"]|"")*"', line) else line]


def _records(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="").readlines()
    # Writers that put a space after the separator put it before the quote too.
    spaced = f'{separator} "' in text and f'{separator}"' not in text
    reader = csv.reader([*lines, "\n"], delimiter=separator, skipinitialspace=spaced)
    start = 0
    for row in reader:
        if start == len(lines):
            return
        # Only an open quote takes in the added line. A stray one may also be closed by a later field's opening quote.
        if reader.line_num > len(lines) or (
            reader.line_num > start + 1 and not _is_strict(lines[start : reader.line_num], separator, spaced)
        ):
            raise FileError(
                f'line {start + 1:,} opens a quote (") that is not closed, so the lines after it cannot be told apart. '
                "Close or remove the quote; if the file is cut off, export it again."
            )
        start = reader.line_num
        yield row


def _is_strict(lines: list[str], separator: str, spaced: bool) -> bool:
    try:
        next(csv.reader(lines, delimiter=separator, skipinitialspace=spaced, strict=True))
    except csv.Error:
        return False
    return True


def parse_large(data: bytes, separator: str, limits: Limits) -> Grid | None:
    """None if the file needs the careful parser: many ragged rows, or quotes that break the rules."""
    from pyarrow import csv as arrow_csv

    quoted = b'"' in data
    if quoted and not _quotes_are_regular(data, separator):
        return None
    sample = csv.reader(io.StringIO(data[:SAMPLE_BYTES].decode(errors="ignore"), newline=""), delimiter=separator)
    widths = Counter(len(row) for row in islice(sample, 1000) if row)
    if not widths:
        return None
    names = [str(column) for column in range(widths.most_common(1)[0][0])]
    ragged: dict[int, list[str]] = {}

    def keep_ragged(row: arrow_csv.InvalidRow) -> str:
        ragged[row.number - 1] = next(csv.reader([row.text], delimiter=separator))
        return "skip" if len(ragged) < MOST_RAGGED_ROWS else "error"

    tables = []
    height = 0
    try:
        # One thread, since Arrow numbers the ragged rows only then.
        for batch in arrow_csv.open_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 22),
            arrow_csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=quoted,
                ignore_empty_lines=False,
                invalid_row_handler=keep_ragged,
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        ):
            height += batch.num_rows
            limits.check("sheet_cells", height * len(names), f"it has {height * len(names):,} cells or more")
            # Coded at once, a batch takes a third of the memory.
            tables.append(pa.record_batch([column.dictionary_encode() for column in batch.columns], names))
        pa.default_memory_pool().release_unused()
        grid = Grid.from_arrow(GRID_NAME, "delimited", pa.Table.from_batches(tables))
    except ValueError:
        return None
    if ragged:
        _insert_rows(grid, ragged, limits)
    return grid


def _quotes_are_regular(data: bytes, separator: str) -> bool:
    """Whether quotes alternate between opening a field and closing one; a doubled quote does both."""
    raw = np.frombuffer(data, np.uint8)
    quotes = np.flatnonzero(raw == ord('"'))
    is_edge = np.zeros(256, bool)
    is_edge[list(f'{separator}\r\n"'.encode())] = True
    before, after = raw.take(quotes[0::2] - 1, mode="clip"), raw.take(quotes[1::2] + 1, mode="clip")
    return len(quotes) % 2 == 0 and bool(is_edge[before].all() and is_edge[after].all())


def _insert_rows(grid: Grid, rows: dict[int, list[str]], limits: Limits) -> None:
    height, width = grid.height + len(rows), max(grid.width, *map(len, rows.values()))
    _check_size(height, width, limits)
    regular = np.ones(height, bool)
    regular[list(rows)] = False
    codes = np.zeros((height, width), np.int32, order="F")
    for column in range(grid.width):
        codes[:, column][regular] = grid.codes[:, column]
    known = dict(zip(grid.texts, range(len(grid.texts)), strict=True))
    for index, row in rows.items():
        codes[index, : len(row)] = [known.setdefault(text, len(known)) for text in row]
    grid.codes, grid.texts = codes, list(known)
