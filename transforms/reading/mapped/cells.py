"""Each figure of a mapped table, with what its row, its column and the labels that cross them say of it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from transforms.columns import Array, last_marked
from transforms.reading.labels.cells import is_data
from transforms.reading.layouts.row_labels import join_texts
from transforms.reading.mapped.find import MappedTable
from transforms.reading.mapped.indents import indent_of
from transforms.reading.mapped.spec import IGNORE, LABELS, Choice
from transforms.reading.model import KEYS
from transforms.reading.source import NO_CELL, Source, cell_id
from transforms.vocabulary.headers import RESULT, Headers
from transforms.vocabulary.runs import SUMMARY, run_label
from transforms.vocabulary.values import split_value

# A blank among these repeats the label before it, as under a merged cell. A unit or a flag is never carried on.
_CARRIED_ON = (*KEYS, "run", "pollutant", "location")


class Said(NamedTuple):
    """For each figure, a text of the pool and the cell that it stands in."""

    text: Array
    cell: Array

    def otherwise(self, other: Said) -> Said:
        has = self.text > 0
        return Said(np.where(has, self.text, other.text), np.where(has, self.cell, other.cell))


class _Axis(NamedTuple):
    """The columns of a table, or its rows turned into columns."""

    choices: Sequence[Choice]
    codes: Array
    cells: Array
    # For each figure, its own line of this axis and its place along that line.
    line: Array
    along: Array


class MappedCells:
    """Every attribute has one entry for each figure."""

    def __init__(self, table: MappedTable, source: Source, headers: Headers) -> None:
        block, spec = table.block, table.spec
        self.pool, self.headers = pool, _ = source.pool, headers
        rows, columns = np.array(table.rows), np.arange(block.columns.start, block.columns.stop)
        codes = source.codes[block.table][rows, block.columns]
        cells = cell_id(block.table, rows[:, None], columns[None, :])
        is_figure = (codes > 0) & np.array([choice.has_figures for choice in spec.columns])
        is_figure &= np.array([choice.holds not in LABELS for choice in table.choices])[:, None]
        # Words alone on their row are a heading or a footnote.
        is_figure &= ((codes > 0).sum(axis=1) > 1)[:, None] | pool.test(is_data, codes.max(axis=1))[:, None]
        self.row, self.column = row, column = np.nonzero(is_figure)
        self.text, self.cell = codes[row, column], cells[row, column]
        self._axes = _Axis(spec.columns, codes, cells, column, row), _Axis(table.choices, codes.T, cells.T, row, column)
        self.is_left_out = np.array([choice.holds == IGNORE for choice in table.choices])[row]
        heads = np.maximum(columns - indent_of(source, block.table, block.label_row, table.rows, block.columns), 0)
        header_cells = cell_id(block.table, block.label_row, heads) if spec.header else np.full(len(columns), NO_CELL)
        self._line_cells = header_cells[column], cells[row, (codes > 0).argmax(axis=1)[row]]
        self.label = join_texts(pool, pool.ids(table.labels)[row], pool.ids(block.header.labels)[column])
        if len(row):
            self._read_quantities(spec.pollutant, spec.unit)
            self.run = self._runs()
            named = self.chosen("location").otherwise(self.labelled("location")).text
            self.location = pool.map(headers.location_of_cell, named)

    def chosen(self, name: str) -> Said:
        """What the person chose for the figure's column, else for its row."""
        by_column, by_row = (
            Said(self.pool.ids(getattr(choice, name) for choice in axis.choices)[axis.line], cells)
            for axis, cells in zip(self._axes, self._line_cells, strict=True)
        )
        return by_column.otherwise(by_row)

    def labelled(self, role: str) -> Said:
        """What a column of labels says in the figure's row, else a row of labels in its column."""
        by_column, by_row = (self._along(axis, role) for axis in self._axes)
        return by_column.otherwise(by_row)

    def _along(self, axis: _Axis, role: str) -> Said:
        lines = np.array([at for at, choice in enumerate(axis.choices) if choice.holds == role], np.int64)
        if not len(lines):
            return Said(np.zeros(len(axis.line), np.int32), np.full(len(axis.line), NO_CELL))
        # Several such lines stand each before its figures, or each after them.
        if lines[0] < axis.line.min():
            line = lines[np.searchsorted(lines, axis.line) - 1]
        else:
            line = lines[np.minimum(np.searchsorted(lines, axis.line), len(lines) - 1)]
        along = axis.along.copy()
        for each in lines.tolist() if role in _CARRIED_ON else ():
            before = last_marked(axis.codes[:, each] > 0)[along]
            along = np.where((line == each) & (before >= 0), before, along)
        texts = axis.codes[along, line]
        if role == "flag" and len({choice.pollutant for choice in axis.choices} - {""}) > 1:
            texts = np.where(np.abs(line - axis.line) == 1, texts, 0)  # it speaks of its neighbour alone
        return Said(texts, axis.cells[along, line])

    def _read_quantities(self, pollutant: str, unit: str) -> None:
        """Sets `field`, `name` and `unit`, and `is_in_column` for a run condition that has a column of its own."""
        pool, headers, size = self.pool, self.headers, len(self.text)
        by_column, by_row = (
            pool.ids(each.holds if each.holds in headers.conditions else "" for each in axis.choices)[axis.line]
            for axis in self._axes
        )
        chosen_field, chosen_name = np.where(by_column > 0, by_column, by_row), self.chosen("pollutant")
        self.is_in_column, unit_labels = by_column > 0, self.labelled("unit")
        units = self.chosen("unit").otherwise(unit_labels)
        # A condition takes no unit from a line that crosses it, which is the unit of that line's results.
        for axis, field, cells in zip(self._axes, (by_column, by_row), self._line_cells, strict=True):
            own = Said(pool.ids(each.unit for each in axis.choices)[axis.line], cells)
            own = own.otherwise(self._along(self._axes[axis is self._axes[0]], "unit"))
            units = Said(np.where(field > 0, own.text, units.text), np.where(field > 0, own.cell, units.cell))
        names = self.labelled("pollutant")
        is_named_by_cell = (chosen_field == 0) & (chosen_name.text == 0) & (names.text > 0)
        found, at = pool.each(lambda *texts: headers.quantity(*texts, True), names.text, units.text)
        field, name, own_unit = (pool.ids(each[part] for each in found)[at] for part in range(3))
        self.field = np.where(is_named_by_cell, field, np.where(chosen_field > 0, chosen_field, pool.id(RESULT)))
        is_result, nowhere = self.field == pool.id(RESULT), np.full(size, NO_CELL)
        self.name = chosen_name.otherwise(Said(np.where(is_named_by_cell, name, 0), names.cell))
        self.name = self.name.otherwise(Said(np.where(is_result, pool.id(pollutant), 0), nowhere))
        self.unit = Said(np.where(is_named_by_cell, own_unit, 0), np.where(units.text > 0, units.cell, names.cell))
        in_cell = Said(pool.map(lambda text: split_value(text)[1], self.text), self.cell)
        self.unit = self.unit.otherwise(units).otherwise(in_cell)
        self.unit = self.unit.otherwise(Said(np.where(is_result, pool.id(unit), 0), nowhere))
        self.label = join_texts(pool, self.label, np.where(is_named_by_cell, names.text, 0))

    def _runs(self) -> Array:
        pool = self.pool
        chosen, labelled = (
            pool.map(lambda text: run_label(text, self.headers), said.text)
            for said in (self.chosen("run"), self.labelled("run"))
        )
        # Among numbered runs, a word such as "Guarantee" is some other figure.
        if pool.test(lambda label: label[-1:].isdigit(), labelled).any():
            is_word = pool.test(re.compile(r"(?!\(\*)\D{2,}").fullmatch, labelled)
            labelled = np.where(is_word, pool.id(SUMMARY), labelled)
        return np.where(chosen > 0, chosen, labelled)
