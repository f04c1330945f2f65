"""The blocks of rows that layout files name. They are taken before the reader looks, and so outrank it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from transforms.columns import Array
from transforms.reading.facts.citations import CITATION
from transforms.reading.facts.keyed import facts_of
from transforms.reading.labels.cells import is_data
from transforms.reading.layouts.header import MOST_ROWS, Header, claim, find_header
from transforms.reading.layouts.load_header import load_header, load_points
from transforms.reading.layouts.patterns import matches, tight
from transforms.reading.layouts.points import MOST_POINT_ROWS, find_points
from transforms.reading.layouts.spec import Layout, TableSpec
from transforms.reading.model import FACTS, KEYS, Scope
from transforms.reading.outline.headers import is_strong_header
from transforms.reading.outline.pairs import read_pairs
from transforms.reading.outline.rows import SHORT_GRID, Row, panels
from transforms.reading.source import Source, cell_id
from transforms.vocabulary.headers import Headers

# In a long grid only this many rows after a gap or a possible header are looked at one by one.
_NEAR = 40


@dataclass(eq=False)
class Block:
    table: int
    columns: slice
    header: Header
    top: int  # the header's first row
    label_row: int  # and its last; -1 where the header is on an earlier page
    titles: list[str]
    start: int
    stop: int = 0
    # What tells a data sheet's later sections from its first.
    section: str = ""
    scope: Scope = field(default_factory=Scope)


def claim_blocks(source: Source, layouts: Sequence[Layout], headers: Headers) -> list[Block]:
    """The blocks of those layouts whose required tables the file has."""
    words = [_words_of(source, table) for table in range(len(source.grids))]
    while True:
        claimer = _Claimer(source, headers)
        for table, grid in enumerate(source.grids):
            possible = [
                each for each in layouts if any(_may_fit(spec, grid.name, words[table]) for spec in each.tables)
            ]
            claimer.read_grid(table, possible)
        seen = {block.header.spec for block in claimer.blocks}
        partial = [
            layout
            for layout in layouts
            if seen & set(layout.tables) and any(not spec.optional and spec not in seen for spec in layout.tables)
        ]
        if not partial:
            return claimer.blocks
        layouts = [layout for layout in layouts if layout not in partial]


def _words_of(source: Source, table: int) -> str:
    grid = source.grids[table]
    texts = source.line(table, 0, slice(None)) if grid.origin == "database" and grid.height else grid.texts
    return tight(" ".join(text for text in texts if len(texts) < 5000 or not text[:1].isdigit()))


def _may_fit(spec: TableSpec, name: str, words: str) -> bool:
    """A quick look, which rules out most tables before their rows are read."""
    needed = re.findall(r"[^\W\d_]+", re.sub(r"\{\w+\}", " ", " ".join((*spec.headers, *spec.rows))))
    return bool(matches(spec.name, name)) and all(tight(each) in words + "run load" for each in needed)


class _Claimer:
    def __init__(self, source: Source, headers: Headers) -> None:
        self.source, self.headers = source, headers
        self.layouts: Sequence[Layout] = ()
        self.blocks: list[Block] = []
        self.titles: list[str] = []
        # The block whose header further rows would fall under, and whether it is still taking rows.
        self.current: Block | None = None
        self.is_open = False

    def read_grid(self, table: int, layouts: Sequence[Layout]) -> None:
        grid, self.layouts = self.source.grids[table], layouts
        if grid.page is None and grid.origin != "document":
            self.current, self.titles = None, []
        if not grid.is_table:
            self.titles = [" ".join(filter(None, row)) for row in grid.rows()[-5:]]
        elif grid.origin == "database":
            labels = self.source.line(table, 0, slice(None)) if grid.height else []
            if header := claim(labels, 1, grid.name, layouts, self.headers):
                self._open(table, slice(0, grid.width), header, 0, 1)
                self._close(grid.height)
        elif layouts or self.current:
            for number, columns in enumerate(panels(self.source, table, self.headers)):
                if number or (self.current and not self._may_continue(table, columns)):
                    self.current = None
                self._read_panel(table, columns)

    def _read_panel(self, table: int, columns: slice) -> None:
        filled = np.asarray(self.source.codes[table][:, columns].any(axis=1))
        next_row, after_fact = 0, False
        for row in self._rows_to_look_at(table, columns, filled):
            if row < next_row:
                continue
            texts = self.source.line(table, row, columns)
            after_gap = row == 0 or not filled[row - 1]
            if header := self._header_at(table, row, columns, texts):
                self._close(row)
                next_row, after_fact = row + header.height, False
                self._open(table, columns, header, row, next_row)
            elif self.current and (is_fact := self._is_fact(texts, after_gap, after_fact)):
                self._close(row)
                after_fact = is_fact
            elif self.current and not self._is_foreign_header(Row(table, row, columns.start, texts, after_gap)):
                after_fact = False
                if not self.is_open:
                    self._resume(table, columns, row)
            else:
                self._close(row)
                self.current, self.titles = None, [*self.titles[-4:], *reversed([text for text in texts if text][:2])]
        self._close(len(filled))

    def _may_continue(self, table: int, columns: slice) -> bool:
        assert self.current
        page, earlier = self.source.grids[table].page, self.source.grids[self.current.table].page
        return bool(page and earlier and page - earlier <= 1 and columns == self.current.columns)

    def _header_at(self, table: int, row: int, columns: slice, texts: list[str]) -> Header | None:
        grid = self.source.grids[table]
        if self._may_start_points(table, row, columns) and (
            points := find_points(self.source, table, row, columns, self.layouts)
        ):
            return points
        if sum(map(bool, texts)) < 2 and texts[0]:
            return None
        lines = [self._header_line(table, at, columns) for at in range(row, min(grid.height, row + MOST_ROWS + 1))]
        header = find_header(lines, grid.name, self.layouts, self.headers)
        if header is None:
            return self._loads_at(table, row, columns, lines[0])
        later = find_header(lines[1:], grid.name, self.layouts, self.headers) if header.height > 1 else None
        return None if later and later.score >= header.score else header

    def _loads_at(self, table: int, row: int, columns: slice, texts: list[str]) -> Header | None:
        grid = self.source.grids[table]
        is_within_table = self.is_open and self.source.codes[table][row - 1, columns].any()
        if is_within_table or not (points := load_points(texts, cell_id(table, row, columns.start), self.headers)):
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
        if table != block.table:
            names = self.source.pool.distinct(self.source.codes[table][:, block.header.labels.index("Parameter")])
            return not self.is_open and any(matches(block.header.spec.rows[0], name) for name in names)
        return row > block.start and name == next(filter(None, self.source.line(table, block.start, columns)), "")

    def _header_line(self, table: int, row: int, columns: slice) -> list[str]:
        """A row with each merged cell's text repeated across its columns, unless it is a title over them all."""
        texts = self.source.line(table, row, columns)
        for span in self.source.grids[table].spans:
            left, right = span.left - columns.start, min(span.right + 1, columns.stop) - columns.start
            if span.top == row and 0 <= left < len(texts) and (left or sum(map(bool, texts[right:]))):
                texts[left:right] = [texts[left]] * (right - left)
        return texts

    def _is_fact(self, texts: list[str], after_gap: bool, after_fact: bool) -> bool:
        """Whether a line inside a block is a fact. "O2, 12.1" may be the block's own row."""
        filled = sum(map(bool, texts))
        if filled > 6 or not (found := read_pairs(texts, range(len(texts)), self.headers)).is_only_pairs:
            return False
        facts = facts_of(found.pairs, self.headers)
        is_about_test = all(fact.field in (*KEYS, *FACTS, CITATION) for fact in facts)
        return bool(facts) and (found.has_colon or after_fact or (filled == 2 and (after_gap or is_about_test)))

    def _is_foreign_header(self, row: Row) -> bool:
        """Words where the block has values: the head of some other table."""
        assert self.current
        spec, labels = self.current.header.spec, self.current.header.labels
        meanings = [spec.meaning(label, self.headers) for label in labels]
        words = [
            text
            for text, meaning in zip(row.texts, meanings, strict=True)
            if text and (meaning.is_result or meaning.is_known)
        ]
        if not words or len(row.filled) < 2 or any(map(is_data, row.texts)) or any(text[0].isdigit() for text in words):
            return False
        return row.after_gap or is_strong_header(row, self.headers)

    def _open(self, table: int, columns: slice, header: Header, top: int, start: int) -> None:
        earlier = [
            block for block in self.blocks[-50:] if block.header.spec.rows and self._is_on_same_sheet(block, table)
        ]
        section = (self.titles[-1][:60] if self.titles else f"section {len(earlier) + 1}") if earlier else ""
        self.current = Block(table, columns, header, top, start - 1, self.titles, start, section=section)
        self.blocks.append(self.current)
        self.is_open, self.titles = True, []

    def _is_on_same_sheet(self, block: Block, table: int) -> bool:
        return block.table == table or self.source.grids[table].page is not None

    def _resume(self, table: int, columns: slice, row: int) -> None:
        last = self.current
        assert last
        label_row = last.label_row if last.table == table else -1
        self.current = Block(table, columns, last.header, row, label_row, last.titles, row, section=last.section)
        self.blocks.append(self.current)
        self.is_open = True

    def _close(self, row: int) -> None:
        if self.current and self.is_open:
            self.current.stop = row
            # Lone texts at a block's end may be the next one's title.
            for at in range(max(self.current.start, row - 3), row):
                texts = [text for text in self.source.line(self.current.table, at, self.current.columns) if text]
                self.titles += texts if len(texts) == 1 else []
        self.is_open = False

    def _rows_to_look_at(self, table: int, columns: slice, filled: Array) -> list[int]:
        if len(filled) <= SHORT_GRID:
            return np.flatnonzero(filled).tolist()
        codes, texts = self.source.codes[table][:, columns], self.source.pool.texts
        is_key = np.zeros(len(texts), bool)
        for code in np.flatnonzero(np.bincount(codes.ravel(order="K"), minlength=1)).tolist():
            is_key[code] = texts[code][:1].isalpha() and self.headers.role(texts[code].split(":")[0]) is not None
        marks = np.asarray(is_key[codes].any(axis=1))
        marks[[0, -1]] = True
        marks[np.flatnonzero(filled)[:1]] = True
        near = np.convolve(marks.astype(np.float32), np.ones(2 * _NEAR + 1, np.float32), "same") > 0
        near[np.flatnonzero(filled[1:] & ~filled[:-1])[:5000] + 1] = True
        near[1:] |= near[:-1]
        return np.flatnonzero(near & filled).tolist()
