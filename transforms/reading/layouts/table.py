"""A block as columns: the source's own, those joined in from other tables, and one for each fact or constant."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from transforms.columns import Array, group
from transforms.reading.labels.names import is_whole
from transforms.reading.layouts.claims import Block
from transforms.reading.layouts.column import Column as Column
from transforms.reading.layouts.derived import Columns
from transforms.reading.layouts.header import LoadPoint
from transforms.reading.layouts.joins import Joiner
from transforms.reading.layouts.meaning import UNKNOWN, VALUE, Meaning
from transforms.reading.layouts.spec import matches
from transforms.reading.layouts.zeros import restore_zeros
from transforms.reading.model import KEYS
from transforms.reading.source import NO_CELL, Source, cell_place
from transforms.vocabulary.headers import RESULT, Headers
from transforms.vocabulary.units import as_process_unit
from transforms.vocabulary.values import split_value


@dataclass
class Table:
    block: Block
    columns: list[Column]
    size: int
    # Rows that the layout says to leave out.
    excluded: Array
    # Every column by its name, the empty ones too.
    named: Columns

    def all(self, *fields: str) -> list[Column]:
        return [column for column in self.columns if column.field in fields]

    def one(self, *fields: str) -> Column | None:
        return next(iter(self.all(*fields)), None)

    def codes(self, field: str) -> Array:
        """A role's texts; where its column is empty, a fact or constant for the same role fills in."""
        codes = np.zeros(self.size, np.int32)
        for column in self.all(field):
            codes = np.where(codes > 0, codes, column.codes)
        return codes

    def values(self, headers: Headers) -> list[Column]:
        return self.all(VALUE, RESULT, *headers.conditions)

    def load_over(self, column: Column) -> LoadPoint | None:
        loads = self.block.header.loads
        if not loads or column.is_constant or column.is_joined:
            return None
        return loads[cell_place(column.first_cell)[2] - self.block.columns.start]

    def constant(self, label: str, meaning: Meaning, code: int, cell: int = NO_CELL) -> Column:
        return Column(label, meaning, np.broadcast_to(np.int32(code), self.size), cell)


def table_of(block: Block, source: Source, headers: Headers) -> Table:
    spec, layout = block.header.spec, block.header.layout
    joiner = Joiner(source, layout.zero_is_missing)
    own = joiner.columns(block.table, block.header.labels, block.columns.start, block.start, block.stop)
    found = joiner.joined(own, spec.joins, spec.derived)
    columns = found.all()
    for column in columns:
        column.meaning = (
            (spec.listed(column.label, headers) or Meaning(UNKNOWN))
            if column.is_joined
            else spec.meaning(column.label, headers)
        )
        restore_zeros(column, found, source)
    # Of the added columns, most are empty.
    columns = [column for column in columns if not column.is_joined or column.meaning.is_result or column.codes.any()]
    table = Table(block, columns, found.size, found.rows_with_any(spec.skip_rows), found)
    for column in columns:
        if any(matches(pattern, column.label) for pattern in layout.own_units):
            column.codes = source.pool.map(as_process_unit, column.codes)
    for column in own if block.header.loads else ():
        if column.meaning.is_result and not table.load_over(column):
            column.meaning = Meaning(UNKNOWN)  # such as an average over the loads
    if spec.columns:
        _number_nameless_runs(table, source)
    return table


def add_constants(table: Table, source: Source, headers: Headers) -> None:
    """Facts first: what the file states outranks what the layout supplies."""
    block = table.block
    for fact in block.scope.facts.values():
        meaning = Meaning(fact.field, unit=fact.unit, name=fact.label if fact.field in headers.conditions else "")
        table.columns.append(table.constant(fact.label, meaning, source.pool.id(fact.text), fact.cell))
    for field, text in (block.header.layout.constants | block.header.spec.constants).items():
        if field not in block.scope.facts:
            text = text.replace("{table}", source.grids[block.table].name)
            text = (
                titled_pollutant(block, source, headers) or source.grids[block.table].name
                if text == "{title}"
                else text
            )
            unit = (split_value(text)[1] or headers.conditions[field].unit) if field in headers.conditions else ""
            table.columns.append(table.constant(field, Meaning(field, unit=unit), source.pool.id(text)))


def titled_pollutant(block: Block, source: Source, headers: Headers) -> str:
    """The known pollutant that the sheet's name, or a title above the block, consists of."""
    for title in (source.grids[block.table].name, *reversed(block.titles)):
        if headers.pollutants.named(title):
            return title
        quantity = headers.quantity(title.rpartition(": ")[2].rpartition(". ")[2][:120])
        if quantity.field == RESULT and quantity.is_known:
            plain = quantity.name.partition(" (")[0]
            return plain if is_whole(plain) else quantity.name
    return ""


def _number_nameless_runs(table: Table, source: Source) -> None:
    """A run cell that repeats its row's pollutant names no run. Such rows are runs of their own, tied to no other."""
    runs, names, pool = table.one("run"), table.one("pollutant"), source.pool
    if not (runs and names) or not (is_nameless := (runs.codes == names.codes) & (runs.codes > 0)).any():
        return
    labels = [column.codes for column in table.all(*KEYS, "location", "method")]
    units = [
        column.codes
        for value in table.all(RESULT)
        for column in table.columns
        if value.meaning.unit_column and matches(value.meaning.unit_column, column.label)
    ]
    ids = group(runs.codes, *labels, *units, *(column.codes for column in table.all("unit")))[0]
    numbers = pd.Series(ids).groupby(ids).cumcount().to_numpy()
    numbered = pool.ids(f"unnumbered {number + 1}" for number in range(numbers.max() + 1))
    runs.codes = np.where(is_nameless, numbered[numbers], runs.codes)
