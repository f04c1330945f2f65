"""The tables of a file that have a mapped form. They are taken before any other layout or the reader looks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from transforms.reading.layouts.claims import Block
from transforms.reading.layouts.header import Header
from transforms.reading.layouts.spec import Layout, TableSpec
from transforms.reading.mapped.form import (
    cells_hash,
    filled_rows,
    lines_above,
    row_labels,
    subjects_of,
    title_wording,
    wording,
)
from transforms.reading.mapped.indents import header_lines
from transforms.reading.mapped.spec import IGNORE, Choice, MappedSpec
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers

# The grid, first row and first column of a header, from 0.
Corner = tuple[int, int, int]


@dataclass(eq=False)
class MappedTable:
    block: Block
    spec: MappedSpec
    # The filled rows under the header, each with its label and what it holds.
    rows: list[int]
    labels: list[str]
    choices: list[Choice]
    # The labels of rows that the form did not have when it was mapped. They are not read.
    new_rows: list[str]

    def overlaps(self, other: Block) -> bool:
        own = self.block
        return (
            own.table == other.table
            and max(own.top, other.top) < min(own.stop, other.stop)
            and max(own.columns.start, other.columns.start) < min(own.columns.stop, other.columns.stop)
        )


def find_mapped(source: Source, layouts: Sequence[Layout], headers: Headers) -> list[MappedTable]:
    """In the document's order. A section that is pinned to a table outranks one that knows it by its header."""
    sections = [(layout, spec) for layout in layouts for spec in layout.mapped]
    sections.sort(key=lambda section: (section[1].only_in is None, not section[1].title, -len(section[1].rows)))
    corners = [list(_corners(source, spec)) for _, spec in sections]
    found: list[MappedTable] = []
    for (layout, spec), own in zip(sections, corners, strict=True):
        for grid, top, left in own:
            below = [row for each in corners for at, row, column in each if (at, column) == (grid, left) and row > top]
            stop = min(below, default=source.grids[grid].height)
            if spec.only_in or _has_its_caption(spec, lines_above(source, grid, top), headers):
                table = _table(source, layout, spec, (grid, top, left), stop)
                if table and not any(each.overlaps(table.block) for each in found):
                    found.append(table)
    return sorted(found, key=lambda table: (table.block.table, table.block.top))


def _corners(source: Source, spec: MappedSpec) -> Iterator[Corner]:
    if pin := spec.only_in:
        for at, grid in enumerate(source.grids):
            is_within = 0 < pin.row <= grid.height and 0 < pin.column <= grid.width - len(spec.columns) + 1
            if is_within and cells_hash(grid) == pin.cells:
                yield at, pin.row - 1, pin.column - 1
        return
    wanted = [[wording(text) for text in row] for row in spec.header]
    texts = ((down, across, text) for down, row in enumerate(wanted) for across, text in enumerate(row))
    down, across, anchor = max(texts, key=lambda each: sum(map(str.isalpha, each[2])))
    if not anchor:
        return
    # Most texts of a large file are figures, which have no letter.
    has_letters = any(map(str.isalpha, anchor))
    alike = [
        code
        for code, text in enumerate(source.pool.texts)
        if not (has_letters and text.lower() == text.upper() and text.isascii()) and wording(text) == anchor
    ]
    for at, codes in enumerate(source.codes if alike else ()):
        for row, column in np.argwhere(np.isin(codes, alike)).tolist():
            if _is_header(source, (at, row - down, column - across), wanted):
                yield at, row - down, column - across


def _is_header(source: Source, corner: Corner, wanted: list[list[str]]) -> bool:
    """Every text must agree, and the header may have no further column on either side."""
    grid, top, left = corner
    height, width = source.codes[grid].shape
    right = left + len(wanted[0])
    if min(top, left) < 0 or top + len(wanted) > height or right > width:
        return False
    beside = [column for column in (left - 1, right) if 0 <= column < width]
    return not source.codes[grid][top : top + len(wanted), beside].any() and all(
        [wording(text) for text in source.line(grid, top + down, slice(left, right))] == row
        for down, row in enumerate(wanted)
    )


def _has_its_caption(spec: MappedSpec, lines: list[str], headers: Headers) -> bool:
    if spec.title and title_wording(spec.title) != title_wording(lines[0] if lines else ""):
        return False
    return set(subjects_of(lines, headers)) == set(spec.about)


def _table(source: Source, layout: Layout, spec: MappedSpec, corner: Corner, stop: int) -> MappedTable | None:
    grid, top, left = corner
    columns, start = slice(left, left + len(spec.columns)), top + len(spec.header)
    rows = filled_rows(source, grid, start, top + spec.height if spec.height else stop, columns, spec.over_gaps)
    if spec.ends_before:
        firsts = (next(filter(None, source.line(grid, row, columns))) for row in rows)
        rows = rows[: next((at for at, text in enumerate(firsts) if wording(text) == wording(spec.ends_before)), None)]
    labels = row_labels(source, grid, rows, left, spec.columns)
    if not rows or not _has_its_rows(spec, labels):
        return None
    listed = {wording(label): choice for label, choice in spec.rows}
    other = Choice() if spec.other_rows else Choice(IGNORE)
    if spec.in_order:
        choices, new_rows = [choice for _, choice in spec.rows], []
    else:
        choices = [listed.get(wording(label), other) if listed else other for label in labels]
        counts = (source.codes[grid][rows, columns] > 0).sum(axis=1).tolist()
        unlisted = zip(labels, choices, counts, strict=True) if not spec.other_rows else ()
        new_rows = [label for label, choice, filled in unlisted if choice is other and filled > 1]
    lines = header_lines(source, grid, range(top, start), rows, columns)
    names = tuple(" ".join(filter(None, texts)) for texts in zip(*lines, strict=True))
    header = Header(names or ("",) * len(spec.columns), len(spec.header), layout, TableSpec(), 0)
    block = Block(grid, columns, header, top, start - 1 if spec.header else -1, [], start, rows[-1] + 1)
    return MappedTable(block, spec, rows, labels, choices, new_rows)


def _has_its_rows(spec: MappedSpec, labels: list[str]) -> bool:
    if spec.in_order:
        return [wording(label) for label in labels] == [wording(label) for label, _ in spec.rows]
    counts = Counter(map(wording, labels) if spec.rows else ())
    return all(counts[wording(label)] == 1 for label, choice in spec.rows if choice.holds != IGNORE)


def notes_on_mapped(tables: Sequence[MappedTable]) -> list[str]:
    new = dict.fromkeys(label or "one with no label" for table in tables for label in table.new_rows)
    return [f"Rows not used, as their layout does not list them: {', '.join(new)}."] if new else []
