"""A file's grids as one list of rows in reading order, without running heads."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from transforms.reading.labels.cells import is_blank, is_figure
from transforms.reading.labels.tags import key_of
from transforms.reading.model import Line
from transforms.reading.source import Source, cell_id
from transforms.vocabulary.headers import Headers

# In a longer grid, only the first rows and those near a row with no number are looked at one by one.
SHORT_GRID, _NEAR, _MOST_LOOKS = 400, 12, 5000
_MARGIN = 0.1  # of the page's height, at its top and bottom
_PAGE_NUMBER = re.compile(
    r"(?i)\bpage \S+(?: of \d+)?|(?:^|(?<=\|))[-– ]*(?:[A-Z\d]{1,2}[-.])*\d{1,4}[-– ]*(?=\||$)| \d{1,3}$"
)


@dataclass(eq=False)
class Row:
    grid: int
    row: int
    left: int  # the column of its first text
    texts: list[str]
    after_gap: bool
    # The first row of a sheet, or of one of the tables that stand side by side on it.
    starts_sheet: bool = False
    # It stands for this many rows, which all hold numbers.
    count: int = 1

    @cached_property
    def filled(self) -> list[int]:
        return [at for at, text in enumerate(self.texts) if text]

    @cached_property
    def figures(self) -> list[int]:
        return [at for at in self.filled if is_figure(self.texts[at])]

    @property
    def is_rule(self) -> bool:
        return all(is_blank(self.texts[at]) for at in self.filled)

    def cell(self, at: int) -> int:
        return cell_id(self.grid, self.row, self.left + at)

    def line(self) -> Line:
        return Line(
            self.grid, self.row, tuple(self.texts[at] for at in self.filled), tuple(map(self.cell, self.filled))
        )


def rows_of(
    source: Source, headers: Headers, claimed: dict[int, list[tuple[int, int, slice]]], lookups: set[int]
) -> list[Row]:
    """Layouts have taken the `claimed` rows and columns of each grid, and the `lookups` whole. Those give no row."""
    rows: list[Row] = []
    for number, grid in enumerate(source.grids):
        if number in lookups or not grid.height or not grid.width or (grid.origin == "database" and not grid.is_table):
            continue
        is_sheet = grid.page is None and grid.origin in ("sheet", "database", "delimited")
        for order, columns in enumerate(panels(source, number, headers)):
            own = list(_panel_rows(source, number, columns, claimed.get(number, ())))
            if own:
                own[0].starts_sheet = is_sheet or order > 0
            rows += own
    return rows


def _panel_rows(source: Source, grid: int, columns: slice, claimed: Sequence[tuple[int, int, slice]]) -> Iterator[Row]:
    codes = source.codes[grid][:, columns]
    filled = np.asarray(codes.any(axis=1))
    for start, stop, taken in claimed:
        filled[start:stop] &= taken != columns
    is_looked_at = np.ones(len(filled), bool)
    if len(filled) > SHORT_GRID and filled.any():
        has_number = np.zeros(len(filled), bool)
        opens_with_digit = np.array([text[:1] in "0123456789-<." and bool(text) for text in source.pool.texts])
        for column in codes.T:
            has_number |= opens_with_digit[column]
        is_looked_at[SHORT_GRID:] = False
        for row in np.flatnonzero(~has_number & filled)[:_MOST_LOOKS].tolist():
            is_looked_at[row : row + _NEAR] = True
    starts = np.flatnonzero(filled & (is_looked_at | np.roll(is_looked_at | ~filled, 1)))
    stops = np.append(np.flatnonzero(is_looked_at | ~filled), len(filled))
    for start, stop in zip(starts.tolist(), stops[np.searchsorted(stops, starts, "right")].tolist(), strict=True):
        count = 1 if is_looked_at[start] else stop - start
        yield Row(
            grid,
            start,
            columns.start,
            source.line(grid, start, columns),
            not (start and filled[start - 1]),
            count=count,
        )


def panels(source: Source, grid: int, headers: Headers) -> list[slice]:
    """Tables side by side: column ranges parted by empty columns, each of which has the same key header."""
    codes = source.codes[grid][:SHORT_GRID]
    width = codes.shape[1]
    used = np.asarray(codes.any(axis=0))
    starts = [column for column in range(width) if used[column] and not (column and used[column - 1])]
    if len(starts) < 2:
        return [slice(0, width)] if width else []
    cuts, seen = [0], set[str]()
    for start, stop in zip(starts, [*starts[1:], width], strict=True):
        texts = source.pool.distinct(codes[:, start:stop].ravel(), codes.size)
        anchors = {
            text for text in texts if headers.role(text.split(":")[0]) in ("test_id", "run", "pollutant", "parameter")
        }
        if anchors & seen:
            cuts.append(start)
        seen |= anchors
    return [slice(start, stop) for start, stop in zip(cuts, [*cuts[1:], width], strict=True)]


def split_running_heads(rows: list[Row], source: Source, headers: Headers) -> tuple[list[Row], list[Line]]:
    """The rows without page numbers and the heads and feet that repeat, and each of those once."""
    pages: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        grid = source.grids[row.grid]
        if grid.page is None or len(row.filled) > 4:
            continue
        detail = grid.details.get((row.row, row.left + row.filled[0]))
        in_margin = detail and detail.box and (detail.box[3] < _MARGIN or detail.box[1] > 1 - _MARGIN)
        is_numbered = re.search(r"(?i)\bpage +\d", " ".join(row.texts))
        if (in_margin and not grid.is_table) or is_numbered:
            pages[_PAGE_NUMBER.sub("", "|".join(row.line().texts)).strip("| ")].append(row)
    dropped, heads = set[Row](), []
    for text, found in pages.items():
        repeats = len({source.grids[row.grid].page for row in found}) > 1 or text != "|".join(found[0].line().texts)
        if not text or (
            repeats and not key_of(re.split("[:|]", text)[0], headers) and not re.match(r"(?i)table\b", text)
        ):
            is_title = bool(text) and found[0] in rows[:3]
            if len(found) > 1 or not text or found[0].grid != rows[0].grid:
                dropped.update(found[is_title:])
                heads += [found[0].line()] if text else []
    return [row for row in rows if row not in dropped], heads
