"""One file's grids as integers into one pool of texts, with corrections applied and an ID for every cell."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from transforms.columns import FEW_ROWS, Array, group
from transforms.reading.comments import figures_under_comment, is_nondetect, withdrawing_words
from transforms.reading.text_index import TextIndex
from warehouse.grid import Grid

NO_CELL = -1
_MANY_TEXTS = 1_000_000
_COLUMN_BITS, _ROW_BITS = 16, 28
_ROW_MASK = (2**_ROW_BITS - 1) << _COLUMN_BITS
# A no-break space between digits groups thousands, which a plain one does not.
_GAPS = re.compile(r"(?!(?<=\d)[\xa0\u2009\u202f]\d)\s+")
_INVISIBLE = re.compile(r"[\0\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]|\x1b\[[\d;]*m")
_FULL_WIDTH = re.compile(r"[\uff01-\uff5e]+")
REJECTED = "(rejected in review)"


def cell_id(table: int, row: Any, column: Any) -> Any:
    return (table << (_ROW_BITS + _COLUMN_BITS)) + (row << _COLUMN_BITS) + column


def cell_place(cell: Any) -> tuple[Any, Any, Any]:
    """Table, row and column, from 0."""
    return cell >> (_ROW_BITS + _COLUMN_BITS), (cell & _ROW_MASK) >> _COLUMN_BITS, cell & (2**_COLUMN_BITS - 1)


def in_row_of(cell: Array, other: Array) -> Array:
    """The cell of the same column in the other cell's row."""
    return (cell & ~_ROW_MASK) | (other & _ROW_MASK)


class Correction(NamedTuple):
    """A decision on one cell. It applies only while the cell holds `text`."""

    table: str
    row: int  # from 0
    column: int
    text: str
    action: str  # correct, accept or reject
    corrected_to: str = ""


class Doubt(NamedTuple):
    problem: str
    text: str
    suggestion: str


class Pool:
    """Distinct texts by number; 0 is the empty text."""

    def __init__(self) -> None:
        self.texts = [""]
        self._ids = {"": 0}
        self._compacted: TextIndex | None = None

    def id(self, text: str) -> int:
        if text not in self._ids:
            known = self._compacted.find(text) if self._compacted else None
            self._ids[text] = len(self.texts) if known is None else known
            if known is None:
                self.texts.append(text)
        return self._ids[text]

    def compact(self) -> None:
        """Keep the texts so far in far less memory. Each is then slower to find the first time."""
        self._ids = {}
        self._compacted = TextIndex(self.texts)

    def ids(self, texts: Iterable[str]) -> Array:
        return np.array(list(map(self.id, texts)), np.int32)

    def each(self, function: Callable[..., Any], *columns: Array) -> tuple[list[Any], Array]:
        """Call the function once per distinct row of texts. Returns the results, and each row's index into them."""
        inverse, firsts = group(*columns)
        rows = zip(*(column[firsts].tolist() for column in columns), strict=True)
        return [function(*(self.texts[code] for code in row)) for row in rows], inverse

    def map(self, function: Callable[..., str], *columns: Array) -> Array:
        results, inverse = self.each(function, *columns)
        return self.ids(results)[inverse]

    def test(self, function: Callable[..., Any], *columns: Array) -> Array:
        results, inverse = self.each(function, *columns)
        return np.array([bool(result) for result in results], bool)[inverse]

    def matches(self, pattern: str) -> Array:
        """For each text of the pool, whether it is wholly of this pattern. Only ASCII texts can be."""
        texts = pa.array([text if text.isascii() else "" for text in self.texts], pa.large_string())
        return pc.match_substring_regex(texts, f"^(?:{pattern})$").to_numpy(zero_copy_only=False)

    def distinct(self, column: Array, most: int = 2000) -> list[str]:
        """The texts among a column's first filled cells."""
        return [self.texts[code] for code in dict.fromkeys(column[column > 0][:most].tolist())]


@dataclass
class Marks:
    """What review and extraction have said of single cells."""

    originals: dict[int, str] = field(default_factory=dict)  # the reported text of cells that were changed
    confirmed: set[int] = field(default_factory=set)
    repaired: set[int] = field(default_factory=set)
    scanned: set[int] = field(default_factory=set)
    doubts: dict[int, Doubt] = field(default_factory=dict)
    withdrawn: dict[int, str] = field(default_factory=dict)  # cells with a comment that voids them, and its words


class Source:
    def __init__(self, grids: Sequence[Grid], corrections: Sequence[Correction] = ()) -> None:
        self.grids = grids
        self.pool = Pool()
        self.codes = [self._coded(grid, bool(corrections)) for grid in grids]
        if len(self.pool.texts) > _MANY_TEXTS:
            self.pool.compact()
        self.marks = Marks()
        for table, grid in enumerate(grids):
            for (row, column), detail in grid.details.items():
                if detail.confidence is not None:
                    self.marks.scanned.add(cell_id(table, row, column))
                if detail.first_reading is not None:
                    self.marks.originals[cell_id(table, row, column)] = detail.first_reading
                    self.marks.repaired.add(cell_id(table, row, column))
                if detail.comment:
                    self._heed_comment(table, row, column, detail.comment)
                if detail.problem:
                    suggestion = detail.alternatives[0] if detail.alternatives else ""
                    self.marks.doubts[cell_id(table, row, column)] = Doubt(
                        detail.problem, grid.text(row, column) or "", suggestion
                    )
        tables = {grid.name: table for table, grid in enumerate(grids)}
        for correction in corrections:
            if correction.table in tables:
                self._apply(tables[correction.table], correction)

    def _coded(self, grid: Grid, has_corrections: bool) -> Array:
        """A large grid's codes are shared, where they are the pool's already and no cell will be changed."""
        lookup = self.pool.ids(map(_tidy, grid.texts))
        is_same = grid.height > FEW_ROWS and np.array_equal(lookup, np.arange(len(lookup)))
        return grid.codes if is_same and not (has_corrections or grid.details) else lookup[grid.codes]

    def line(self, table: int, row: int, columns: slice) -> list[str]:
        return [self.pool.texts[code] for code in self.codes[table][row, columns].tolist()]

    def _heed_comment(self, table: int, row: int, column: int, comment: str) -> None:
        grid = self.grids[table]
        if words := withdrawing_words(comment):
            self.marks.withdrawn[cell_id(table, row, column)] = words
            for place in figures_under_comment(grid, row, column):
                doubt = Doubt(f"a comment withdraws it: {words!r}", grid.text(*place) or "", "")
                self.marks.doubts.setdefault(cell_id(table, *place), doubt)
        elif is_nondetect(text := _tidy(grid.text(row, column) or ""), comment):
            self.codes[table][row, column] = self.pool.id(f"<{text}")

    def _apply(self, table: int, correction: Correction) -> None:
        grid, row, column = self.grids[table], correction.row, correction.column
        if row >= grid.height or column >= grid.width:
            return
        cell, read = cell_id(table, row, column), _tidy(grid.text(row, column) or "")
        reported = self.marks.originals.get(cell, read)
        if _tidy(correction.text) not in (reported, read):
            self._apply_within(table, correction, read)
            return
        text = {"accept": read, "reject": REJECTED}.get(correction.action, _tidy(correction.corrected_to))
        self.codes[table][row, column] = self.pool.id(text)
        self.marks.doubts.pop(cell, None)
        self.marks.repaired.discard(cell)
        self.marks.confirmed.add(cell)
        if text != reported:
            self.marks.originals[cell] = reported
        else:
            self.marks.originals.pop(cell, None)

    def _apply_within(self, table: int, correction: Correction, read: str) -> None:
        """A figure may be part of a cell, as in a sentence or after its key."""
        figure = re.compile(rf"(?<![\w.,]){re.escape(correction.text)}(?![\w]|[.,]\d)")
        now = self.pool.texts[self.codes[table][correction.row, correction.column]]
        if correction.text and len(figure.findall(now)) == 1 and re.search(r"[^\W\d]{2}|±", figure.sub("", read)):
            text = {"accept": correction.text, "reject": REJECTED}.get(
                correction.action, _tidy(correction.corrected_to)
            )
            cell = cell_id(table, correction.row, correction.column)
            self.codes[table][correction.row, correction.column] = self.pool.id(figure.sub(lambda _: text, now))
            self.marks.confirmed.add(cell)
            if text != correction.text and len(re.findall(r"\d[\d.,]*", read)) == 1:
                self.marks.originals[cell] = correction.text


def _tidy(text: str) -> str:
    """Take out what cannot be seen, so that texts that look the same are the same."""
    if not text.isascii():
        text = _FULL_WIDTH.sub(
            lambda found: unicodedata.normalize("NFKC", found[0]), unicodedata.normalize("NFC", text)
        )
    if "  " in text or not text.isprintable():
        text = _GAPS.sub(" ", _INVISIBLE.sub("", text))
    return text.strip()
