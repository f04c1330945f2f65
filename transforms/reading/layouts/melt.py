"""A table's cells as entries: each result, condition and fact with its test, run and place."""

from __future__ import annotations

import re
from collections import defaultdict

import numpy as np

from transforms.columns import Array, group
from transforms.reading.entries import Entries, entries
from transforms.reading.labels.cells import is_data
from transforms.reading.layouts.figures import PlacedRows
from transforms.reading.layouts.meaning import VALUE
from transforms.reading.layouts.row_labels import Quantities, RowLabels, join_texts, quantities_of
from transforms.reading.layouts.table import Column, Table
from transforms.reading.model import FACTS, KEYS
from transforms.reading.source import NO_CELL, Source, cell_id
from transforms.vocabulary.headers import OTHER, RESULT, Headers, Quantity
from transforms.vocabulary.runs import AVERAGE, SUMMARY, run_label
from transforms.vocabulary.values import split_value

NOT_AN_EMISSION = "not an emission result, nor a condition that a factor needs"
NOT_A_RUN = "a summary or voided row, not a run"
EXCLUDED = "a row that the layout leaves out"


class Melter:
    """Collects the entries of a file's tables, numbering tests and condition sets across them."""

    def __init__(self, source: Source, headers: Headers) -> None:
        self.source, self.headers = source, headers
        self.parts: dict[str, list[Entries]] = defaultdict(list)
        self.tests = self.sets = 0
        # The tables that hold field data.
        self.to_audit: list[PlacedRows] = []

    def add(self, table: Table, layout: int) -> dict[str, list[Entries]]:
        melted = _TableMelter(table, layout, self)
        self.tests, self.sets = int(melted.test.max()) + 1, int(melted.set.max()) + 1
        if table.block.header.spec.figures:
            self.to_audit.append(PlacedRows(table, melted.test, melted.run, melted.location))
        return melted.parts

    def keep(self, parts: dict[str, list[Entries]]) -> None:
        for kind, found in parts.items():
            self.parts[kind] += found


class _TableMelter:
    def __init__(self, table: Table, layout: int, file: Melter) -> None:
        self.table, self.layout, self.pool, self.headers = table, layout, file.source.pool, file.headers
        self.parts: dict[str, list[Entries]] = defaultdict(list)
        self.rows = RowLabels(table, file.source, file.headers)
        values = table.values(self.headers)
        self.results = [value for value in values if value.meaning.is_result]
        self.conditions = [value for value in values if not value.meaning.is_result]
        self.location = self.pool.map(self.headers.location_of_cell, table.codes("location"))
        self.basis = join_texts(
            self.pool, table.codes("basis"), self.pool.map(_reference_basis, table.codes("reference_o2"))
        )
        self.test = self._add_tests() + file.tests
        self.run = np.where(self._is_total_row(), self.pool.id(SUMMARY), self._runs())
        inline = [
            column.codes
            for value in self.conditions
            for column in (value, value.unit)
            if column and not column.is_constant
        ]
        sets, set_rows = group(self.test, self.run, self.location, self.rows.section, table.excluded, *inline)
        self.set = sets + file.sets
        for column in table.all(*FACTS):
            rows = group(self.test, column.codes)[1]
            self._add_facts(column, rows[column.codes[rows] > 0], self.pool.id(column.field))
        for value in self.conditions:
            self._melt(value, set_rows[value.codes[set_rows] > 0])
        for value in self.results:
            flags = self._flags(value)
            says_undetected = self.pool.test(lambda flag: flag == "<" or is_data(flag), flags)
            # A flag from another table cannot say which of several empty cells it means.
            if value.flag and value.flag.is_joined and len(self.results) > 1:
                says_undetected[:] = False
            self._melt(value, np.flatnonzero((value.codes > 0) | says_undetected), flags)

    def _add_tests(self) -> Array:
        table = self.table
        keys = {name: table.codes(name) for name in KEYS}
        ids = table.one("test_id")
        has_runs = table.one("run") or any(value.meaning.run not in ("", AVERAGE) for value in self.results)
        if (
            not ids
            and not has_runs
            and not table.one("mode")
            and (dates := table.one("test_date"))
            and not dates.is_constant
        ):
            keys["mode"] = dates.codes
        tests, rows = group(*keys.values())
        anchor = ids or next(column for column in table.columns if not column.is_constant)
        found = {name: codes[rows] for name, codes in keys.items()}
        self.parts["tests"].append(
            entries(
                "tests",
                len(rows),
                **found,
                part=table.block.scope.part,
                layout=self.layout,
                is_listed=not self.results,
                has_no_id=ids is None,
                cell=anchor.cells(rows),
            )
        )
        return tests

    def _runs(self) -> Array:
        runs = self.pool.map(lambda text: run_label(text, self.headers), self.table.codes("run"))
        average = self.pool.id(AVERAGE)
        if self.table.one("run"):
            labels = set(self.pool.distinct(runs, len(runs)))
            # Among numbered runs, a word such as "Guarantee" is some other figure.
            if any(label[-1:].isdigit() for label in labels):
                runs = np.where(
                    self.pool.test(lambda label: re.fullmatch(r"(?!\(\*)\D{2,}", label), runs),
                    self.pool.id(SUMMARY),
                    runs,
                )
            return np.where(runs > 0, runs, average if self.results else 0)
        if not self.results or any(value.meaning.run not in ("", AVERAGE) for value in self.results):
            return runs
        return np.full(self.table.size, average, np.int32)

    def _is_total_row(self) -> Array:
        """A line under a long table that sums or averages over all its tests."""
        first = next(column for column in self.table.columns if not column.is_constant)
        if first.field not in KEYS or self.table.block.header.spec.runs != "labelled":
            return np.zeros(self.table.size, bool)
        return self.pool.test(self.headers.words["all_tests"].fullmatch, first.codes)

    def _flags(self, value: Column) -> Array:
        if value.flag is None:
            return np.zeros(self.table.size, np.int32)
        means_nondetect = {"is_detected": "no", "is_nondetect": "yes"}.get(value.flag.field)
        if means_nondetect is None:
            return value.flag.codes
        words = self.headers.words

        def as_flag(text: str) -> str:
            return (
                "ND"
                if words[means_nondetect].fullmatch(text)
                else ""
                if words["yes"].fullmatch(text) or words["no"].fullmatch(text)
                else text
            )

        return self.pool.map(as_flag, value.flag.codes)

    def _units(self, value: Column) -> Array:
        stated = np.full(self.table.size, self.pool.id(value.meaning.unit), np.int32)
        return np.where(value.unit.codes > 0, value.unit.codes, stated) if value.unit else stated

    def _quantities(self, value: Column) -> tuple[Quantities, bool]:
        """What each row of the column holds, and whether the row's label says so rather than the header."""
        pool, meaning, units = self.pool, value.meaning, self._units(value)
        label = np.full(self.table.size, pool.id(meaning.name if value.field == VALUE else value.label), np.int32)
        own = (
            self.headers.quantity(meaning.name, meaning.unit)
            if value.field == VALUE
            else Quantity(value.field, meaning.name, "")
        )
        if own.field == RESULT and not own.name:
            rows = self.rows.quantities(units)
            # "Load" is a power or a share, and only its cell may say which.
            if (unitless := (rows.unit == 0) & pool.test(self.headers.conditions.__contains__, rows.field)).any():
                in_cell = pool.map(lambda text: split_value(text)[1], np.where(unitless, value.codes, 0))
                rows = self.rows.quantities(np.where(unitless, in_cell, units))
            return Quantities(
                rows.field, rows.name, rows.unit, rows.location, join_texts(pool, rows.label, label), rows.name_row
            ), True
        if not meaning.is_result and not units.all():
            units = np.where(units > 0, units, pool.map(lambda text: split_value(text)[1], value.codes))
        if meaning.is_result and not units.any() and self.table.one("parameter"):
            # Pollutants across, and rows such as "Emission rate, lb/hr" down.
            rows = self.rows.quantities(units)
            field = np.where(
                pool.test(lambda text: not self.headers.quantity(text).name, self.rows.labels),
                pool.id(RESULT),
                rows.field,
            )
            field = np.where(
                (field == pool.id(RESULT)) & (rows.name > 0) & (rows.name_row == np.arange(len(field))),
                pool.id(OTHER),
                field,
            )
            names = np.full(self.table.size, pool.id(own.name), np.int32)
            return Quantities(
                field, names, rows.unit, rows.location, join_texts(pool, rows.label, label), rows.name_row
            ), False
        if value.field == VALUE:
            found, inverse = pool.each(lambda unit: self.headers.quantity(meaning.name, unit), units)
        else:
            default = "" if meaning.is_result else self.headers.conditions[value.field].unit
            found, inverse = pool.each(lambda unit: own._replace(unit=unit or default), units)
        return quantities_of(pool, found, inverse, label), False

    def _melt(self, value: Column, rows: Array, flags: Array | None = None) -> None:
        if not len(rows):
            return
        pool, meaning = self.pool, value.meaning
        found, by_row = self._quantities(value)
        if value.is_constant:
            run, location = np.zeros_like(self.run), np.zeros_like(self.location)
        else:
            run = np.where(self.run == pool.id(SUMMARY), self.run, pool.id(meaning.run)) if meaning.run else self.run
            location = np.where(found.location > 0, found.location, self.location)
            location = np.full_like(location, pool.id(meaning.location)) if meaning.location else location
        shared = {"test": self.test, "set": self.set, "location": location, "unit": found.unit, "text": value.codes}
        names = self.rows.column if by_row else None
        field = found.field[rows]

        def unit_cells(at: Array) -> Array:
            return (
                value.unit.cells(at)
                if value.unit
                else names.cells(at)
                if names
                else np.full(len(at), self._header_cell(value))
            )

        is_condition = pool.test(self.headers.conditions.__contains__, field)
        at = rows[is_condition & ~self.table.excluded[rows] & (run[rows] != pool.id(SUMMARY))]
        if len(at):
            self.parts["conditions"].append(
                entries(
                    "conditions",
                    len(at),
                    **{name: column[at] for name, column in shared.items()},
                    run=run[at],
                    field=found.field[at],
                    label=(join_texts(pool, found.label, self.basis) if by_row else found.label)[at],
                    in_row=not (by_row or value.is_constant or value.is_joined or meaning.is_result),
                    shared=self.table.block.header.layout.share_conditions or not self.results,
                    cell=value.cells(at),
                    unit_cell=unit_cells(at),
                )
            )
        if flags is None:
            return
        is_fact = pool.test(FACTS.__contains__, field)
        self._add_facts(value, rows[is_fact], field[is_fact])
        is_other = field == pool.id(OTHER)
        is_other[is_other] = pool.test(is_data, value.codes[rows[is_other]])
        # In a column of pollutants, CO2 is one of them as well as a condition.
        is_also = (field == pool.id("co2_percent")) & by_row & self.rows.is_analyte
        at = rows[(field == pool.id(RESULT)) | is_other | is_also]
        reasons = [self.table.excluded[at], found.field[at] == pool.id(OTHER), run[at] == pool.id(SUMMARY)]
        limit = value.limit
        self.parts["results"].append(
            entries(
                "results",
                len(at),
                **{name: column[at] for name, column in shared.items()},
                run=np.where(run[at] > 0, run[at], pool.id(AVERAGE)),
                name=found.name[at],
                label=join_texts(pool, found.label, self.basis)[at],
                method=pool.id(meaning.method) or self._methods()[at],
                cas=self.table.codes("cas")[at],
                flag=flags[at],
                limit=limit.codes[at] if limit else 0,
                limit_unit=self._units(limit)[at] if limit else 0,
                skip=np.select(reasons, pool.ids([EXCLUDED, NOT_AN_EMISSION, NOT_A_RUN]).tolist(), 0),
                layout=self.layout,
                cell=value.cells(at),
                name_cell=names.cells(found.name_row[at]) if names else self._header_cell(value),
                unit_cell=unit_cells(at),
                flag_cell=value.flag.cells(at) if value.flag else NO_CELL,
                limit_cell=limit.cells(at) if limit else NO_CELL,
            )
        )

    def _methods(self) -> Array:
        # A method on a heading row holds for the rows under it.
        methods, above = self.table.codes("method"), self.rows.section
        return np.where((methods == 0) & (above >= 0), methods[above], methods)

    def _header_cell(self, column: Column) -> int:
        block = self.table.block
        if column.is_constant or column.is_joined or not block.header.height or block.label_row < 0:
            return NO_CELL
        return cell_id(0, block.label_row, column.first_cell)

    def _add_facts(self, column: Column, rows: Array, field: Array | int) -> None:
        if len(rows):
            found = entries(
                "facts", len(rows), test=self.test[rows], field=field, text=column.codes[rows], cell=column.cells(rows)
            )
            self.parts["facts"].append(found)


def _reference_basis(text: str) -> str:
    number = re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*%?(?:\s*O2)?", text)
    return f"@ {number[1]}% O2" if number else ""
