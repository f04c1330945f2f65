"""A table's columns by name, with those that its layout derives from them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from transforms.columns import Array
from transforms.formulas import HEADER, evaluate
from transforms.reading.layouts.column import Column
from transforms.reading.layouts.descriptions import described_facts
from transforms.reading.layouts.join_spec import FACT_IN, Derived, RowFilter
from transforms.reading.layouts.meaning import UNKNOWN, Meaning
from transforms.reading.layouts.patterns import is_one_of, matches, tight
from transforms.reading.layouts.stated_units import stated_unit
from transforms.reading.source import NO_CELL, Pool
from transforms.vocabulary.headers import key
from transforms.vocabulary.numbers import decimal_evidence, parse_number


class Columns:
    def __init__(self, columns: list[Column], pool: Pool, derived: Sequence[Derived] = ()) -> None:
        self.columns, self.pool, self.derived = columns, pool, derived
        self.size = len(columns[0].codes)
        self._by_name = {tight(column.label): column for column in reversed(columns)}
        self._to_derive = {tight(entry.name): entry for entry in derived}

    def all(self) -> list[Column]:
        return self.columns + [column for entry in self.derived if (column := self.find(entry.name))]

    def find(self, pattern: str) -> Column | None:
        name = tight(pattern)
        if "*" in pattern:
            return next((column for column in self.columns if matches(pattern, column.label)), None)
        # Taken off the list first, so that a column derived from itself ends the search.
        if entry := self._to_derive.pop(name, None):
            self._by_name[name] = self._derive(entry)
        if column := self._by_name.get(name):
            column.is_input = True
        return column

    def rows_with_any(self, wanted: RowFilter) -> Array:
        found = np.zeros(self.size, bool)
        for pattern, texts in wanted.items():
            fitting = (
                [column for column in self.columns if matches(pattern, column.label)]
                if "*" in pattern
                else [self.find(pattern)]
            )
            for column in filter(None, fitting):
                found |= self.pool.test(partial(is_one_of, texts), column.codes)
        return found

    def rows_kept(self, only_rows: RowFilter, skip_rows: RowFilter) -> Array:
        is_kept = ~self.rows_with_any(skip_rows)
        for header, texts in only_rows.items():
            is_kept &= self.rows_with_any({header: texts})
        return is_kept

    def calculated(self, label: str, formula: str, groups: Array | None = None) -> Column:
        """Its values stand in no cell. A row in which an input is not a number, nor empty, has none."""
        is_spoilt = np.zeros(self.size, bool)

        @cache
        def numbers(header: str) -> Array:
            column = self.find(header) or self._empty(header)
            values = self._numbers(column)
            is_spoilt[np.isnan(values) & (column.codes > 0)] = True
            return values

        values = evaluate(formula, numbers, self.size, groups)
        if groups is not None:
            is_spoilt = np.isin(groups, groups[is_spoilt])
        distinct, at = np.unique(np.where(is_spoilt, np.nan, values), return_inverse=True)
        column = self._empty(label)
        # Seven decimals in scientific form cannot be taken for a thousands group.
        column.codes = self.pool.ids("" if np.isnan(value) else f"{value:.7e}" for value in distinct)[at]
        return column

    def _numbers(self, column: Column) -> Array:
        values, at = self.pool.each(_number, column.codes)
        return np.asarray(np.array(values, float)[at])

    def _empty(self, label: str) -> Column:
        return Column(label, Meaning(UNKNOWN), np.zeros(self.size, np.int32), NO_CELL, np.full(self.size, -1), True)

    def _derive(self, entry: Derived) -> Column:
        column = self._made(entry)
        if not entry.only_rows and not entry.skip_rows:
            return column
        is_kept = self.rows_kept(entry.only_rows, entry.skip_rows)
        return column.take(np.where(is_kept, np.arange(self.size), -1))

    def _made(self, entry: Derived) -> Column:
        if entry.kind == "formula":
            return self.calculated(entry.name, entry.parts[0])
        options = [self._filled(template) for template in entry.parts]
        codes = np.array([option.codes for option in options])
        if entry.kind == "unit_in":
            codes = np.array([self.pool.map(stated_unit, row) for row in codes])
        if fact := FACT_IN.get(entry.kind):
            codes = np.array([self.pool.map(lambda text: described_facts(text).get(fact, ""), row) for row in codes])
        if entry.values:
            values = {key(text): value for text, value in entry.values.items()}
            codes = np.array([self.pool.map(lambda text: values.get(key(text), ""), row) for row in codes])
        merit = codes > 0
        if entry.kind == "largest":
            # What is not a number wins, so that the gate sees it.
            sizes = np.nan_to_num(np.abs([self._numbers(option) for option in options]), nan=np.inf)
            merit = np.where(merit, sizes, -1)
        chosen = merit.argmax(axis=0), np.arange(self.size)
        first_cells = [
            np.full(self.size, option.first_cell) if option.first_cells is None else option.first_cells
            for option in options
        ]
        column = self._empty(entry.name)
        column.codes, column.first_cells = codes[chosen], np.array(first_cells)[chosen]
        column.rows = np.where(column.codes > 0, np.array([option.rows for option in options])[chosen], -1)
        column.first_cell = int(column.first_cells[np.argmax(column.codes > 0)]) if self.size else NO_CELL
        return column

    def _filled(self, template: str) -> Column:
        """The template with its cells' texts, in the place of its first cell. Empty where any of them is."""
        inputs = [self.find(header) or self._empty(header) for header in HEADER.findall(template)]
        if HEADER.fullmatch(template):
            return inputs[0]

        def fill(*texts: str) -> str:
            rest = iter(texts)
            return HEADER.sub(lambda _: next(rest), template) if all(texts) else ""

        inputs = inputs or [self._empty(template)]
        column = inputs[0].take(np.arange(self.size))
        column.codes = (
            self.pool.map(fill, *(each.codes for each in inputs))
            if HEADER.search(template)
            else np.full(self.size, self.pool.id(template), np.int32)
        )
        return column


def _number(text: str) -> float:
    """The file's decimal mark is not settled yet, so a comma counts only where the text itself shows its role."""
    mark = decimal_evidence(text) if "," in text else "."
    reading = parse_number(text, mark) if mark in (".", ",") else None
    return reading.value if reading and reading.kind == "number" else np.nan
