"""Walking a file's grids in reading order to find its blocks: a header, the rows under it, and the facts around it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from transforms.columns import Array
from transforms.reading.layouts.facts import FactReader, Line, Scope, read_line
from transforms.reading.layouts.header import MOST_ROWS, Header, claim, find_header, is_data
from transforms.reading.layouts.load_header import load_header, load_points
from transforms.reading.layouts.meaning import ANCHORS, FACTS, KEYS, NAMES
from transforms.reading.layouts.patterns import matches
from transforms.reading.layouts.points import MOST_POINT_ROWS, find_points
from transforms.reading.layouts.spec import BY_SYNONYMS, Layout
from transforms.reading.source import Source, cell_id, cell_place
from transforms.vocabulary.headers import Headers

# In a longer grid only the rows near a possible header are looked at one by one.
_SHORT_GRID, _NEAR = 400, 40


@dataclass
class Block:
    table: int
    columns: slice
    header: Header
    label_row: int  # the header's last row
    scope: Scope
    titles: list[str]
    start: int
    stop: int = 0
    # What tells a data sheet's later sections from its first.
    section: str = ""


@dataclass
class Scan:
    blocks: list[Block] = field(default_factory=list)
    # Rows with numbers that lie in no block, as table, first row and last row.
    unread: list[tuple[int, int, int]] = field(default_factory=list)


def scan(source: Source, layouts: Sequence[Layout], headers: Headers) -> Scan:
    walker = _Walker(source, layouts, headers)
    for table, grid in enumerate(source.grids):
        if grid.page is None:
            walker.start_sheet()
        elif table and grid.page != source.grids[table - 1].page:
            walker.facts.end_page()
        if not grid.is_table:
            # In a database, this is a deleted table.
            for row in range(grid.height if grid.page else 0):
                walker.note_line(table, row, slice(0, grid.width))
        elif grid.origin == "database":
            walker.read_database_table(table)
        else:
            for number, columns in enumerate(_panels(source, table, headers)):
                if number:
                    walker.start_sheet()
                walker.read_panel(table, columns)
    walker.facts.finish()
    return walker.found


class _Walker:
    def __init__(self, source: Source, layouts: Sequence[Layout], headers: Headers) -> None:
        self.source, self.layouts, self.headers = source, layouts, headers
        self.facts, self.found = FactReader(), Scan()
        self.titles: list[str] = []
        # The block whose header further rows would fall under, and whether it is still taking rows.
        self.current: Block | None = None
        self.is_open = False

    def start_sheet(self) -> None:
        self.facts.start_sheet()
        self.current, self.titles = None, []

    def note_line(self, table: int, row: int, columns: slice) -> bool:
        texts = self.source.line(table, row, columns)
        facts = read_line(texts, cell_id(table, row, columns.start), self.headers).facts
        self.facts.add(facts)
        if not facts and any(texts):
            self.titles = [*self.titles[-4:], " ".join(filter(None, texts))]
        return bool(facts)

    def read_database_table(self, table: int) -> None:
        grid = self.source.grids[table]
        columns = slice(0, grid.width)
        labels = self.source.line(table, 0, columns) if grid.height else []
        if header := claim(labels, 1, grid.name, self.layouts, self.headers):
            self._open(table, columns, header, 0, 1)
            self._close(grid.height)
        elif grid.height > 1:
            self.found.unread.append((table, 1, grid.height - 1))

    def read_panel(self, table: int, columns: slice) -> None:
        grid, filled = self.source.grids[table], np.asarray(self.source.codes[table][:, columns].any(axis=1))
        if self.current and not self._may_continue(table, columns):
            self.current = None
        next_row, after_fact = 0, False
        for row in _rows_to_look_at(self.source, table, columns, filled, self.headers):
            if row < next_row:
                continue
            texts = self.source.line(table, row, columns)
            after_gap = row == 0 or not filled[row - 1]
            if header := self._header_at(table, row, columns, texts):
                self._close(row)
                next_row, after_fact = row + header.height, False
                self._open(table, columns, header, next_row - 1, next_row)
            elif self._is_body(texts, cell_id(table, row, columns.start), after_gap, after_fact):
                after_fact = False
                if self.current and not self.is_open:
                    self._open(table, columns, self.current.header, self._label_row(table), row, self.current)
            else:
                self._close(row)
                after_fact = self.note_line(table, row, columns)
                if not after_fact and any(map(is_data, texts)) and sum(map(bool, texts)) > 1:
                    self._leave_unread(table, row)
        self._close(grid.height)

    def _label_row(self, table: int) -> int:
        assert self.current
        return self.current.label_row if self.current.table == table else -1

    def _may_continue(self, table: int, columns: slice) -> bool:
        assert self.current
        page, earlier = self.source.grids[table].page, self.source.grids[self.current.table].page
        return bool(page and earlier and page - earlier <= 1 and columns == self.current.columns)

    def _header_at(self, table: int, row: int, columns: slice, texts: list[str]) -> Header | None:
        name, height = self.source.grids[table].name, self.source.grids[table].height
        if self._may_start_points(table, row, columns) and (
            points := find_points(self.source, table, row, columns, self.layouts)
        ):
            return points
        if sum(map(bool, texts)) < 2 and texts[0]:
            return None
        lines = [self._header_line(table, at, columns) for at in range(row, min(height, row + MOST_ROWS + 1))]
        header = find_header(lines, name, self.layouts, self.headers)
        is_claimed = header and header.layout is not BY_SYNONYMS
        if not is_claimed and (by_load := self._loads_at(table, row, columns, lines[0])):
            return by_load
        if header and not header.height and self._is_within_table(table, row, columns):
            return None  # a row of test IDs within a table
        later = find_header(lines[1:], name, self.layouts, self.headers) if header and header.height > 1 else None
        return None if later and header and later.score >= header.score else header

    def _is_within_table(self, table: int, row: int, columns: slice) -> bool:
        return self.is_open and bool(self.source.codes[table][row - 1, columns].any())

    def _loads_at(self, table: int, row: int, columns: slice, texts: list[str]) -> Header | None:
        grid = self.source.grids[table]
        # Under another header, "Load, 100%, 75%" is that table's own row.
        is_own_row = texts[0] and self.current and not self.current.header.loads
        if self._is_within_table(table, row, columns) or (is_own_row and self.headers.role(texts[0]) not in NAMES):
            return None
        if not (points := load_points(texts, cell_id(table, row, columns.start), self.headers)):
            return None
        below = range(row + 1, min(grid.height, row + MOST_POINT_ROWS))
        lines = [texts, *(self.source.line(table, at, columns) for at in below)]
        return load_header(points, lines, grid.name, self.layouts, self.headers)

    def _may_start_points(self, table: int, row: int, columns: slice) -> bool:
        """Rows under a real header are that table's. A data sheet starts again where its first row comes back."""
        block = self.current
        if block is None or not block.header.spec.rows or block.header.loads:
            return block is None
        name = next(filter(None, self.source.line(table, row, columns)))
        first = block.header.spec.rows[0]
        if table != block.table:
            names = self.source.pool.distinct(self.source.codes[table][:, block.header.labels.index("Parameter")])
            return not self.is_open and any(matches(first, name) for name in names)
        return row > block.start and name == next(filter(None, self.source.line(table, block.start, columns)), "")

    def _header_line(self, table: int, row: int, columns: slice) -> list[str]:
        """A row with each merged cell's text repeated across its columns, unless it is a title over them all."""
        texts = self.source.line(table, row, columns)
        for span in self.source.grids[table].spans:
            left, right = span.left - columns.start, min(span.right + 1, columns.stop) - columns.start
            if span.top == row and 0 <= left < len(texts) and (left or sum(map(bool, texts[right:]))):
                texts[left:right] = [texts[left]] * (right - left)
        return texts

    def _is_body(self, texts: list[str], first_cell: int, after_gap: bool, after_fact: bool) -> bool:
        if self.current is None:
            return False
        filled = sum(map(bool, texts))
        if filled <= 6 and _is_fact(read_line(texts, first_cell, self.headers), filled, after_gap, after_fact):
            return False
        if after_gap and filled > 1 and self._is_foreign_header(texts):
            self._close(cell_place(first_cell)[1])
            self.current = None
            return False
        return True

    def _is_foreign_header(self, texts: list[str]) -> bool:
        """Words where the block has values: the head of some other table."""
        assert self.current
        spec, labels = self.current.header.spec, self.current.header.labels
        meanings = [spec.meaning(label, self.headers) for label in labels]
        under_values = [
            text for text, meaning in zip(texts, meanings, strict=True) if meaning.is_result or meaning.is_known
        ]
        words = [text for text in under_values if text]
        return bool(words) and not any(map(is_data, texts)) and not any(text[0].isdigit() for text in words)

    def _open(
        self, table: int, columns: slice, header: Header, row: int, start: int, after: Block | None = None
    ) -> None:
        titles = after.titles if after else self.titles
        scope = self.facts.scope_for_table()
        earlier = [
            block for block in self.found.blocks[-50:] if block.header.spec.rows and block.scope.part == scope.part
        ]
        section = (titles[-1][:60] if titles else f"section {len(earlier) + 1}") if earlier else ""
        self.current = Block(
            table, columns, header, row, scope, titles, start, section=after.section if after else section
        )
        self.found.blocks.append(self.current)
        self.is_open, self.titles = True, []

    def _close(self, row: int) -> None:
        if self.current and self.is_open:
            self.current.stop = row
            # Lone texts at a block's end may be the next one's title.
            for at in range(max(self.current.start, row - 3), row):
                texts = [text for text in self.source.line(self.current.table, at, self.current.columns) if text]
                self.titles += texts if len(texts) == 1 else []
        self.is_open = False

    def _leave_unread(self, table: int, row: int) -> None:
        unread = self.found.unread
        if unread and unread[-1][0] == table and row - unread[-1][2] <= 2 * _NEAR and not self.current:
            unread[-1] = (table, unread[-1][1], row)
        else:
            unread.append((table, row, row))


def _is_fact(line: Line, filled: int, after_gap: bool, after_fact: bool) -> bool:
    """Whether a line inside a table is a fact. "O2, 12.1" may be the table's own row."""
    if not line.is_only_facts or not (line.facts or after_fact):
        return False
    is_about_test = all(fact.field in (*KEYS, *FACTS) for fact in line.facts)
    return line.has_colon or after_fact or (filled == 2 and (after_gap or is_about_test))


def _anchor_codes(source: Source, codes: Array, headers: Headers) -> list[int]:
    texts = source.pool.texts
    present = np.flatnonzero(np.bincount(codes.ravel(order="K"), minlength=1)).tolist()
    return [
        code for code in present if texts[code][:1].isalpha() and headers.role(texts[code].split(":")[0]) in ANCHORS
    ]


def _rows_to_look_at(source: Source, table: int, columns: slice, filled: Array, headers: Headers) -> list[int]:
    if len(filled) <= _SHORT_GRID:
        return np.flatnonzero(filled).tolist()
    codes = source.codes[table][:, columns]
    is_anchor = np.zeros(len(source.pool.texts), bool)
    is_anchor[_anchor_codes(source, codes, headers)] = True
    marks = np.asarray(is_anchor[codes].any(axis=1))
    marks[[0, -1]] = True
    marks[np.flatnonzero(filled)[:1]] = True
    near = np.convolve(marks.astype(np.float32), np.ones(2 * _NEAR + 1, np.float32), "same") > 0
    # A row after a gap may start another table.
    near[np.flatnonzero(filled[1:] & ~filled[:-1])[:5000] + 1] = True
    near[1:] |= near[:-1]
    return np.flatnonzero(near & filled).tolist()


def _panels(source: Source, table: int, headers: Headers) -> list[slice]:
    """Tables side by side: column ranges parted by empty columns, each of which has the same key header."""
    codes = source.codes[table][:_SHORT_GRID]
    width = codes.shape[1]
    used = np.asarray(codes.any(axis=0))
    starts = [column for column in range(width) if used[column] and not (column and used[column - 1])]
    if len(starts) < 2:
        return [slice(0, width)] if width else []
    cuts, seen = [0], set[int]()
    for start, stop in zip(starts, [*starts[1:], width], strict=True):
        anchors = set(_anchor_codes(source, codes[:, start:stop], headers))
        if anchors & seen:
            cuts.append(start)
        seen |= anchors
    return [slice(start, stop) for start, stop in zip(cuts, [*cuts[1:], width], strict=True)]
