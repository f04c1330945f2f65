"""A table while its rows are gathered, from one grid or from several whose columns differ."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from transforms.reading.labels.cells import is_words
from transforms.reading.model import Table
from transforms.reading.outline.rows import Row
from transforms.reading.source import NO_CELL, Source, cell_id

# For each column of the table, the column of a grid that fills it, or -1.
ColumnMap = tuple[int, ...]
Extent = tuple[float, float]
_ROWS_SAMPLED = 40
# The share of a row's cells that must be of their column's sort.
_LEAST_FIT = 0.75


@dataclass(eq=False)
class Draft:
    grid: int
    header: list[list[str]]
    header_cells: list[int]
    # Its columns in the grid that it is being read from.
    columns: ColumnMap
    pieces: list[tuple[int, int, int, ColumnMap]] = field(default_factory=list)
    figures: Counter[int] = field(default_factory=Counter)
    words: Counter[int] = field(default_factory=Counter)
    extents: dict[int, Extent] = field(default_factory=dict)
    rows_with_figures: int = 0
    last_grid: int = -1

    def add(self, row: Row, columns: ColumnMap, source: Source) -> None:
        if self.pieces and self.pieces[-1][::3] == (row.grid, columns) and self.pieces[-1][2] == row.row:
            self.pieces[-1] = (row.grid, self.pieces[-1][1], row.row + row.count, columns)
        else:
            self.pieces.append((row.grid, row.row, row.row + row.count, columns))
        if len(row.filled) > 1:
            self.last_grid, self.columns = row.grid, columns
        if row.figures and self.rows_with_figures < _ROWS_SAMPLED:
            self.rows_with_figures += 1
            for column, at in enumerate(columns):
                if at >= 0 and (text := row.texts[at - row.left]):
                    self.figures[column] += at - row.left in row.figures
                    self.words[column] += is_words(text)
                    if extent := extent_of(row, at - row.left, source):
                        self.extents[column] = _union(self.extents.get(column, extent), extent)

    def add_heading(self, row: Row, source: Source) -> None:
        columns = [row.left + at for at in row.filled][: len(self.columns)]
        self.pieces.append((row.grid, row.row, row.row + 1, (*columns, *[-1] * (len(self.columns) - len(columns)))))

    @property
    def usual_figures(self) -> float:
        return self.figures.total() / max(self.rows_with_figures, 1)

    def resumed(self) -> Draft:
        """A table with the same header and columns, and no rows yet."""
        return Draft(
            self.last_grid,
            self.header,
            self.header_cells,
            self.columns,
            [],
            self.figures,
            self.words,
            self.extents,
            self.rows_with_figures,
            self.last_grid,
        )

    def fit(self, rows: Sequence[Row], source: Source) -> ColumnMap | None:
        """How rows of another grid fall into this table's columns; None if they are not its rows."""
        rows = [row for row in rows if row.figures] or rows
        used = Counter(at for row in rows for at in row.filled)
        busy = [at for at in sorted(used) if 4 * used[at] >= len(rows)]
        own = [
            column
            for column in range(len(self.columns))
            if 4 * (self.figures[column] + self.words[column]) >= self.rows_with_figures
        ]
        candidates = [self._by_position(rows, source)]
        if len(rows[0].texts) == len(self.columns):
            candidates.insert(not source.grids[rows[0].grid].is_table, dict(enumerate(range(len(self.columns)))))
        if len(busy) == len(own):
            candidates.append(dict(zip(own, busy, strict=True)))
        score, best = max(((self._score(rows, each), each) for each in candidates), key=lambda scored: scored[0])
        if score < _LEAST_FIT:
            return None
        return tuple(rows[0].left + best[column] if column in best else -1 for column in range(len(self.columns)))

    def _by_position(self, rows: Sequence[Row], source: Source) -> dict[int, int]:
        theirs = extents_of(rows, source)
        overlaps = [
            (overlap(ours, extent), column, at)
            for column, ours in self.extents.items()
            for at, extent in theirs.items()
        ]
        found: dict[int, int] = {}
        for shared, column, at in sorted(overlaps, reverse=True):
            if shared > -0.01 and column not in found and at not in found.values():
                found[column] = at
        return found

    def _score(self, rows: Sequence[Row], columns: dict[int, int]) -> float:
        places = {at: column for column, at in columns.items()}
        fits = []
        for row in rows:
            for at in row.filled:
                column = places.get(at)
                is_figures = column is not None and self.figures[column] >= self.words[column]
                is_unseen = column is not None and not self.figures[column] + self.words[column]
                is_either = not is_words(row.texts[at]) and at not in row.figures
                fits.append(column is not None and (is_unseen or is_either or is_figures == (at in row.figures)))
        return sum(fits) / len(fits)

    def finish(self, source: Source) -> Table:
        codes, row_cells, shifts = [], [], []
        for grid, start, stop, columns in self.pieces:
            at, whole = np.array(columns), source.codes[grid][start:stop]
            is_plain = (np.diff(at) == 1).all() and at[0] >= 0
            codes.append(whole[:, at[0] : at[-1] + 1] if is_plain else np.where(at >= 0, whole[:, at], 0))
            row_cells.append(cell_id(grid, np.arange(start, stop, dtype=np.int64), 0))
            shifts.append(np.broadcast_to(np.maximum(at, 0).astype(np.int16), (stop - start, len(at))))
        if len(codes) == 1:
            return Table(self.grid, self.header, self.header_cells, codes[0], row_cells[0], shifts[0])
        body, cells, moved = (np.concatenate(each) for each in (codes, row_cells, shifts))
        return Table(self.grid, self.header, self.header_cells, body, cells, moved)


def draft_under(header_rows: Sequence[Row], header: list[list[str]], first: Row) -> Draft:
    """`first` is the first row of the header, or of the body if there is none."""
    cells = [
        next((row.cell(at) for row in reversed(header_rows) if row.texts[at] and not row.is_rule), NO_CELL)
        for at in range(len(first.texts))
    ]
    return Draft(
        first.grid, header, cells, tuple(range(first.left, first.left + len(first.texts))), last_grid=first.grid
    )


def moved_over(draft: Draft, header_rows: Sequence[Row], body: Sequence[Row], source: Source) -> Draft | None:
    """The header of one grid set over the columns of another, by their places on the page, else from the right."""
    theirs, width = extents_of(body, source), len(body[0].texts)
    moved = draft_under([], [[""] * width for _ in header_rows], body[0])
    for line, row in zip(moved.header, header_rows, strict=True):
        for order, at in enumerate(reversed(row.filled)):
            extent = extent_of(row, at, source)
            if extent and theirs:
                under = [column for column in theirs if overlap(theirs[column], extent) > 0]
                under = under or [max(theirs, key=lambda column: overlap(theirs[column], extent))]
            elif len(body[0].filled) - len(row.filled) in (0, 1):
                under = [body[0].filled[-1 - order]]
            else:
                return None
            for column in under:
                line[column], moved.header_cells[column] = f"{row.texts[at]} {line[column]}".strip(), row.cell(at)
    return moved


def extent_of(row: Row, at: int, source: Source) -> Extent | None:
    detail = source.grids[row.grid].details.get((row.row, row.left + at))
    return (detail.box[0], detail.box[2]) if detail and detail.box else None


def extents_of(rows: Sequence[Row], source: Source) -> dict[int, Extent]:
    found: dict[int, Extent] = {}
    for row in rows:
        for at in row.filled if len(row.filled) > 1 else ():
            if extent := extent_of(row, at, source):
                found[at] = _union(found.get(at, extent), extent)
    return found


def overlap(first: Extent, second: Extent) -> float:
    return min(first[1], second[1]) - max(first[0], second[0])


def _union(first: Extent, second: Extent) -> Extent:
    return min(first[0], second[0]), max(first[1], second[1])
