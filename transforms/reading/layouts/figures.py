"""The field data in a layout's table, as figures for the audit."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from transforms.columns import Array, group
from transforms.field_data.definitions import equations, quantities
from transforms.field_data.model import FieldFigure
from transforms.field_data.reading.labels import in_unit_of
from transforms.field_data.reading.numbers import number_in
from transforms.field_data.reading.settling import POINT
from transforms.reading.layouts.column import Column
from transforms.reading.layouts.derived import Columns
from transforms.reading.layouts.figure_spec import FigureSpec
from transforms.reading.layouts.joins import Joiner
from transforms.reading.layouts.meaning import UNKNOWN, Meaning
from transforms.reading.layouts.table import Table
from transforms.reading.source import NO_CELL, Source, cell_place


class PlacedRows(NamedTuple):
    """A table, with each row's test as a number, and its run and location as texts of the pool."""

    table: Table
    test: Array
    run: Array
    location: Array


def figures_of(rows: PlacedRows, source: Source) -> Iterator[tuple[int, FieldFigure]]:
    """Each figure with its test. Its analyte is the pollutant's name as reported."""
    table, texts = rows.table, source.pool.texts
    methods, pollutants = table.codes("method"), table.codes("pollutant")
    for spec in table.block.header.spec.figures:
        columns, own_rows = _with_joins(table, spec, source)
        is_kept = columns.rows_kept(spec.only_rows, spec.skip_rows)
        units = _codes(columns, spec.unit_column)
        is_nondetect, has_zero = _codes(columns, spec.nondetect_if) > 0, _codes(columns, spec.zero_if) > 0
        for quantity, header in spec.columns.items():
            column = columns.find(header)
            if column is None or not is_kept.any():
                continue
            cells = column.cells(np.arange(columns.size))
            codes = _with_zeros(column.codes, cells, has_zero, source)
            analytes = pollutants * quantities()[quantity].of_analyte
            labels = [each[own_rows] for each in (rows.test, rows.run, rows.location, methods, analytes)]
            at = np.flatnonzero(is_kept & (codes > 0) & ((labels[-1] > 0) == quantities()[quantity].of_analyte))
            # A run's readings are joined to each of its results, and count once.
            for row in at[group(cells[at], *(each[at] for each in labels))[1]].tolist() if len(at) else ():
                figure = _figure(quantity, texts[codes[row]], texts[units[row]], int(cells[row]), source)
                if figure and figure.cell not in source.marks.doubts:
                    run, location, method, analyte = (texts[each[row]] for each in labels[1:])
                    figure = replace(figure, run=run, location=location or "outlet", method=method, analyte=analyte)
                    figure = replace(figure, label=header, part=spec.part, stage=POINT if spec.are_points else "")
                    yield int(labels[0][row]), replace(figure, is_nondetect=True) if is_nondetect[row] else figure


def _with_joins(table: Table, spec: FigureSpec, source: Source) -> tuple[Columns, Array]:
    """The columns that the figures need, and the table's row for each of theirs: a join may give a row several."""
    numbered = Column("", Meaning(UNKNOWN), np.zeros(table.size, np.int32), NO_CELL, np.arange(table.size))
    headers = dict.fromkeys([*spec.headers, *(header for join in spec.joins for header in join.on)])
    needed = [numbered, *filter(None, map(table.named.find, headers))]
    joiner = Joiner(source, table.block.header.layout.zero_is_missing) if spec.joins else None
    columns = joiner.joined(needed, spec.joins) if joiner else Columns(needed, source.pool)
    rows = columns.columns[0].rows
    assert rows is not None
    return columns, rows


def _codes(columns: Columns, header: str) -> Array:
    column = columns.find(header) if header else None
    return column.codes if column else np.zeros(columns.size, np.int32)


def _with_zeros(codes: Array, cells: Array, has_zero: Array, source: Source) -> Array:
    """The texts, with the zeros that `zero_is_missing` took out put back where they are readings."""
    codes = codes.copy()
    for at in np.flatnonzero(has_zero & (codes == 0) & (cells != NO_CELL)).tolist():
        table, row, column = cell_place(int(cells[at]))
        codes[at] = source.codes[table][row, column]
    return codes


def _figure(quantity: str, text: str, unit: str, cell: int, source: Source) -> FieldFigure | None:
    number = number_in(text)
    value = in_unit_of(quantity, number.value, unit) if number and not math.isnan(number.value.number) else None
    if not (number and value):
        return None
    # A database computes from its readings as stored: its "1" is 1.00, and not anything from 0.5 to 1.5.
    if quantity not in equations() and (cell == NO_CELL or source.grids[cell_place(cell)[0]].origin == "database"):
        value = value._replace(error=0.0)
    shown = text if cell != NO_CELL else f"{number.value.number:.7g}"
    return FieldFigure(quantity, value, cell, shown, unit, is_nondetect=number.is_nondetect)
