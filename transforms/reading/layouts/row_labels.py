"""What each row measures, in tables that name the quantity down the side."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from transforms.columns import Array, last_marked
from transforms.reading.layouts.table import Table, titled_pollutant
from transforms.reading.model import FACTS, KEYS
from transforms.reading.source import Pool, Source
from transforms.vocabulary.headers import OTHER, RESULT, Headers, Quantity
from transforms.vocabulary.units import split_label


@dataclass
class Quantities:
    """Per row, as texts of the pool."""

    field: Array
    name: Array
    unit: Array
    location: Array
    label: Array  # every text in which a basis such as "dry" or "@ 15% O2" may stand
    name_row: Array


def quantities_of(pool: Pool, found: list[Quantity], inverse: Array, label: Array) -> Quantities:
    field, name, unit, location = (
        pool.ids(getattr(quantity, part) for quantity in found)[inverse] for part in Quantity._fields[:4]
    )
    return Quantities(field, name, unit, location, label, np.arange(len(inverse)))


def join_texts(pool: Pool, first: Array, second: Array) -> Array:
    if not second.any():
        return first
    return pool.map(lambda left, right: f"{left} {right}".strip(), first, second)


class RowLabels:
    def __init__(self, table: Table, source: Source, headers: Headers) -> None:
        self.table, self.source, self.headers = table, source, headers
        pool = source.pool
        pollutants, parameters = table.one("pollutant"), table.one("parameter")
        if pollutants and parameters and pollutants.is_constant:
            pollutants = None
        self.column = pollutants or parameters
        self.is_analyte = bool(pollutants and not parameters)
        self.labels = self.column.codes if self.column else np.zeros(table.size, np.int32)
        if pollutants and parameters:
            self.labels = join_texts(pool, self.labels, parameters.codes)
        is_heading = self.labels > 0
        for column in (*table.values(headers), *table.all("unit", "flag")):
            if not column.is_constant:
                is_heading = is_heading & (column.codes == 0)
        self.is_heading = is_heading & bool(
            (self.column and not self.column.is_constant and not table.one("test_id")) or parameters
        )
        self.section = last_marked(self.is_heading)
        self._known: dict[bytes, Quantities] = {}

    def quantities(self, units: Array) -> Quantities:
        signature = units.tobytes()
        if signature not in self._known:
            self._known[signature] = self._read(units)
        return self._known[signature]

    def _classify(self, labels: Array, units: Array) -> Quantities:
        pool = self.source.pool
        found, inverse = pool.each(
            lambda label, unit: self.headers.quantity(label, unit, self.is_analyte), labels, units
        )
        return quantities_of(pool, found, inverse, labels)

    def _read(self, units: Array) -> Quantities:
        pool, headers = self.source.pool, self.headers
        rows = self._classify(self.labels, units)
        self._inherit_names(rows)
        is_result = rows.field == pool.id(RESULT)
        if self.is_heading.any():
            self._apply_headings(rows, is_result)
        unnamed = is_result & (rows.name == 0)
        if unnamed.any() and not (self.is_analyte and self.column and not self.column.is_constant):
            stated = self.table.codes("pollutant")
            titled = pool.id(titled_pollutant(self.table.block, self.source, headers))
            rows.name = np.where(unnamed, np.where(stated > 0, stated, titled), rows.name)
        unitless = is_result & (rows.unit == 0)
        if unitless.any() and not self.table.one("unit") and self.table.block.titles:
            rows.unit = np.where(unitless, pool.id(split_label(self.table.block.titles[-1])[1] or ""), rows.unit)
        roles = pool.map(lambda label: headers.role(label) or "", self.labels)
        is_fact = np.isin(roles, pool.ids((*KEYS, *FACTS, "run", "method", "ignore"))) & (units == 0)
        rows.field = np.where(
            is_fact, roles, np.where(rows.field == pool.id("molecular_weight"), pool.id(OTHER), rows.field)
        )
        return rows

    def _inherit_names(self, rows: Quantities) -> None:
        """A blank label repeats the row above. "Emission rate" belongs to the last pollutant or heading."""
        pool = self.source.pool
        is_result = rows.field == pool.id(RESULT)
        unnamed = is_result & (rows.name == 0)
        has_runs_across = any(value.meaning.run for value in self.table.values(self.headers))
        if not unnamed.any() or (self.is_analyte and not has_runs_across):
            return
        named = rows.name > 0
        above = np.where(self.labels == 0, last_marked(named), last_marked((named & is_result) | self.is_heading))
        takes = unnamed & (above >= 0) & ~self.is_heading
        rows.name_row = np.where(takes, above, rows.name_row)
        inherited = self._classify(rows.name[rows.name_row], rows.unit)
        rows.field = np.where(takes, inherited.field, rows.field)
        rows.location = np.where(rows.location > 0, rows.location, rows.location[rows.name_row])
        rows.name = rows.name[rows.name_row]
        rows.label = join_texts(pool, rows.label, np.where(takes, rows.name, 0))

    def _apply_headings(self, rows: Quantities, is_result: Array) -> None:
        pool, words = self.source.pool, self.headers.words["not_emission_heading"]
        heading = np.where(self.section >= 0, self.labels[self.section], 0)
        placed = last_marked(self.is_heading & (rows.location > 0))
        rows.location = np.where((rows.location == 0) & (placed >= 0), rows.location[placed], rows.location)
        # A heading that names a pollutant lends nothing to the rows of another.
        lends = is_result & (heading > 0) & ((rows.name[self.section] == 0) | (rows.name[self.section] == rows.name))
        rows.unit = np.where(lends & (rows.unit == 0), rows.unit[self.section], rows.unit)
        rows.label = join_texts(pool, rows.label, np.where(lends, heading, 0))
        rows.field = np.where(
            pool.test(words.search, heading) & (is_result | pool.test(_is_gas, rows.field)), pool.id(OTHER), rows.field
        )


def _is_gas(field: str) -> bool:
    return field in ("o2_percent", "co2_percent", "moisture_percent")
