"""Each table of a document: its place, its cells, its purpose, and what its rows and columns were taken for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from stackfactor.mending.choices import AVERAGE_RUN, in_words
from stackfactor.mending.stored import StoredDocument
from transforms.columns import Array
from transforms.reading.assembly.assemble import ReadTable
from transforms.reading.inspection.tables import of_layout, of_reader
from transforms.reading.labels.cells import is_figure
from transforms.reading.layouts.claims import Block
from transforms.reading.mapped.indents import header_lines
from transforms.reading.mapped.spec import Choice
from transforms.reading.model import RESULTS, Line, Purpose, Table
from transforms.reading.purposes.tables import USED
from transforms.reading.read import Recognition
from transforms.reading.source import Source, cell_place
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.runs import AVERAGE
from warehouse.errors import UsageError

Box = tuple[float, float, float, float]
NOT_READ = Purpose("not read", "no header with figures under it was found here")
# A person reads no more rows than this to judge a table.
ROWS_SHOWN = 200


@dataclass(frozen=True)
class TableView:
    """The part of a table that lies on one page or sheet. Rows and columns are the grid's own, from 1."""

    key: str
    grid: str
    page: int | None
    box: Box | None
    purpose: str
    reason: str
    is_used: bool
    first_row: int
    last_row: int
    header_rows: int
    columns: list[int]
    rows: list[int]
    cells: list[list[str]]
    caption: str = ""
    layout: str = ""
    column_notes: dict[int, str] = field(default_factory=dict)
    row_notes: dict[int, str] = field(default_factory=dict)
    # The whole table as the reader or a layout has it.
    whole: Table | Block | None = field(default=None, repr=False, compare=False)


def tables_of(found: Recognition, headers: Headers) -> list[TableView]:
    source = found.source
    views = [view for table in found.tables if not table.is_prose for view in _of_reader(table, source)]
    for table in found.by_layouts.tables:
        notes = {each["column"]: each["became"] for each in of_layout(table, source, headers)["columns"]}
        views.append(replace(_of_block(table.block, source), column_notes=notes))
    for mapped in found.mapped:
        columns = dict(enumerate(map(in_words, mapped.spec.columns), mapped.block.columns.start + 1))
        rows = zip(mapped.rows[:ROWS_SHOWN], map(in_words, mapped.choices), strict=False)
        row_notes = {row + 1: words for row, words in rows if words}
        views.append(replace(_of_block(mapped.block, source), column_notes=columns, row_notes=row_notes))
    views += [_of_block(block, source, purpose) for block, purpose in found.left_out.items()]
    views += _not_read(source, views, found.document.keyed_lines)
    order = {grid.name: at for at, grid in enumerate(source.grids)}
    return sorted({view.key: view for view in views}.values(), key=lambda view: (order[view.grid], view.first_row))


def table_called(document: StoredDocument, key: str) -> TableView:
    for view in tables_of(document.found, document.knowledge.headers):
        if view.key == key:
            return view
    raise UsageError(f'{document.file} now has no table at "{key}". Open the document again, and choose one.')


def _view(source: Source, at: int, rows: range, header_rows: int, columns: range, purpose: Purpose) -> TableView:
    """`rows` and `columns` count from 0."""
    grid = source.grids[at]
    boxes = [each.box for (row, column), each in grid.details.items() if each.box and row in rows and column in columns]
    lefts, tops, rights, bottoms = zip(*boxes, strict=True) if boxes else ((),) * 4
    span, body = slice(columns.start, columns.stop), rows[header_rows:ROWS_SHOWN]
    header = header_lines(source, at, rows[:header_rows], body, span)
    return TableView(
        key=f"{grid.name}, row {rows.start + 1}, column {columns.start + 1}",
        grid=grid.name,
        page=grid.page,
        box=(min(lefts), min(tops), max(rights), max(bottoms)) if boxes else None,
        purpose=purpose.name,
        reason=purpose.reason,
        is_used=purpose.name in USED,
        first_row=rows.start + 1,
        last_row=rows.stop,
        header_rows=header_rows,
        columns=[column + 1 for column in columns],
        rows=[row + 1 for row in rows[:ROWS_SHOWN]],
        cells=header + [source.line(at, row, span) for row in body],
    )


def _of_block(block: Block, source: Source, purpose: Purpose | None = None) -> TableView:
    name, rows = block.header.layout.name, range(block.top, block.stop)
    purpose = purpose or Purpose(RESULTS, f"the layout {name} names it")
    columns = range(source.grids[block.table].width)[block.columns]
    return replace(
        _view(source, block.table, rows, block.start - block.top, columns, purpose), layout=name, whole=block
    )


def _of_reader(read: ReadTable, source: Source) -> Iterator[TableView]:
    """One view for each grid that the table runs over."""
    table = read.figures.table
    grids, rows, lefts = cell_place(table.cells(np.arange(table.height), 0))
    rights = cell_place(table.cells(np.arange(table.height), table.width - 1))[2]
    column_notes = {each["column"]: each["became"] for each in of_reader(read, source)["columns"]}
    for at in dict.fromkeys(grids[grids >= 0].tolist()):
        own = np.flatnonzero(grids == at)
        first = int(rows[own].min())
        heads = [cell_place(cell)[1] for cell in table.header_cells if cell_place(cell)[0] == at and not table.is_form]
        top = min(first, max(max(heads) - len(table.header) + 1, 0)) if heads else first
        columns = range(int(lefts[own].min()), min(int(rights[own].max()) + 1, source.grids[at].width))
        if table.is_form:
            columns = range(source.grids[at].width)
        view = _view(source, at, range(top, int(rows[own].max()) + 1), first - top, columns, read.purpose)
        row_notes = {int(rows[row]) + 1: _row_note(read, row, source) for row in own[:ROWS_SHOWN].tolist()}
        row_notes = {row: words for row, words in row_notes.items() if words}
        yield replace(view, caption=table.title, column_notes=column_notes, row_notes=row_notes, whole=table)


def _row_note(read: ReadTable, row: int, source: Source) -> str:
    """What all the row's figures have in common."""
    figures, texts = read.figures, source.pool.texts
    own = np.flatnonzero(figures["row"] == row)
    measures = [figures.measures[at] for at in figures["measure"][own].tolist()]
    skips = [each.skip or texts[skip] for each, skip in zip(measures, figures["skip"][own].tolist(), strict=True)]
    if skips and all(skips):
        return f"not used: {skips[0]}"
    said = [
        (each.field, each.pollutant if each.is_result else "", each.unit, texts[run], each.location)
        for each, run, skip in zip(measures, figures["run"][own].tolist(), skips, strict=True)
        if not skip
    ]
    common = [parts[0] if len(set(parts)) == 1 else "" for parts in zip(*said, strict=True)]
    return in_words(Choice(*(AVERAGE_RUN if part == AVERAGE else part for part in common)))


def _not_read(source: Source, views: list[TableView], keyed_lines: set[Line]) -> list[TableView]:
    """Stretches of rows with several columns that are part of no table, so that they can still be mapped."""
    found = []
    for at, grid in enumerate(source.grids):
        own = [view for view in views if view.grid == grid.name]
        counts = (source.codes[at] > 0).sum(axis=1)
        worded = [line.row for line in keyed_lines if line.grid == at and not any(map(is_figure, line.texts))]
        counts[[row for row in worded if not _heads_figures(source, at, row)]] = 0
        for view in own:
            counts[view.first_row - 1 : view.last_row] = 0
        filled = np.flatnonzero(counts)
        for rows in np.split(filled, np.flatnonzero(np.diff(filled) > 1) + 1):
            wide = rows[counts[rows] > 1]
            if len(wide) > 1 and (grid.is_table or _has_columns_of_figures(source, at, wide)):
                used = np.flatnonzero(source.codes[at][wide].any(axis=0))
                span = range(int(wide[0]), int(wide[-1]) + 1)
                found.append(_view(source, at, span, 1, range(int(used[0]), int(used[-1]) + 1), NOT_READ))
    return found


def _heads_figures(source: Source, at: int, row: int) -> bool:
    """A header of two columns looks like a key with its value, but has only figures under it."""
    below = list(filter(None, source.line(at, row + 1, slice(None)))) if row + 1 < source.grids[at].height else []
    return len(below) > 1 and all(map(is_figure, below))


def _has_columns_of_figures(source: Source, at: int, rows: Array) -> bool:
    """Loose text is offered only where several of its lines hold several figures."""
    lines = (source.line(at, row, slice(None)) for row in rows[:ROWS_SHOWN].tolist())
    return sum(sum(map(is_figure, line)) > 1 for line in lines) > 1
