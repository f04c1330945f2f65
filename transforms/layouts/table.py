"""A block as columns: the source's own, those joined in from other tables, and one for each fact or constant."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from transforms.columns import Array, group
from transforms.layouts.meaning import COMPANIONS, KEYS, NAMES, UNKNOWN, VALUE, Meaning
from transforms.layouts.scan import Block
from transforms.layouts.source import NO_CELL, Source, cell_id
from transforms.layouts.spec import Join, matches
from transforms.vocabulary.headers import RESULT, Headers, key
from transforms.vocabulary.values import split_value


@dataclass(eq=False)
class Column:
    label: str
    meaning: Meaning
    codes: Array
    # The cell of each row is `first_cell` moved down by `rows`; a constant has no `rows`.
    first_cell: int = NO_CELL
    rows: Array | None = None
    is_joined: bool = False
    unit: Column | None = None
    flag: Column | None = None
    limit: Column | None = None

    @property
    def field(self) -> str:
        return self.meaning.field

    @property
    def is_constant(self) -> bool:
        return self.rows is None

    def cells(self, at: Array) -> Array:
        if self.rows is None:
            return np.full(len(at), self.first_cell, np.int64)
        rows = self.rows[at]
        return np.where(rows < 0, NO_CELL, cell_id(0, rows, self.first_cell))

    def becomes(self, field: str) -> None:
        self.meaning = replace(self.meaning, field=field)


@dataclass
class Table:
    block: Block
    columns: list[Column]
    size: int
    # Rows that the layout says to leave out.
    excluded: Array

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

    def constant(self, label: str, meaning: Meaning, code: int, cell: int = NO_CELL) -> Column:
        return Column(label, meaning, np.broadcast_to(np.int32(code), self.size), cell)


def table_of(block: Block, source: Source, headers: Headers) -> Table:
    spec = block.header.spec
    columns = _own_columns(block, source)
    for join in spec.joins:
        columns = _joined(columns, join, source)
    for column in columns:
        column.meaning = (
            (spec.listed(column.label, headers) or Meaning(UNKNOWN))
            if column.is_joined
            else spec.meaning(column.label, headers)
        )
    size = len(columns[0].codes)
    table = Table(block, columns, size, np.zeros(size, bool))
    for pattern, texts in spec.skip_rows.items():
        unwanted = set(map(key, texts))
        for column in (column for column in columns if matches(pattern, column.label)):
            table.excluded |= source.pool.test(lambda text, unwanted=unwanted: key(text) in unwanted, column.codes)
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
        quantity = headers.quantity(title.rpartition(": ")[2].rpartition(". ")[2][:120])
        if quantity.field == RESULT and quantity.is_known:
            return quantity.name
    return ""


def split_by_column(table: Table, source: Source, headers: Headers) -> Iterator[Table]:
    """One table per value column, where a row says which test each column belongs to."""
    names, spec = table.one(*NAMES), table.block.header.spec
    key_rows: dict[str, int] = {}
    if names and not names.is_constant and table.size <= 2000:
        for row, code in enumerate(names.codes.tolist()):
            label = source.pool.texts[code]
            role = "mode" if spec.rows and matches(spec.rows[0], label) else headers.role(label)
            if role in KEYS:
                key_rows.setdefault(role, row)
    values = [column for column in table.values(headers) if not column.is_constant]
    if not key_rows:
        yield table
        return
    shared = [column for column in table.columns if column not in values and column.field not in COMPANIONS]
    latest: dict[str, Column] = {}
    for value in values:
        for role, row in key_rows.items():
            if text := source.pool.texts[value.codes[row]]:
                text = f"load {text}" if spec.rows else text
                cell = int(value.cells(np.array([row]))[0])
                latest[role] = table.constant(role, Meaning(role), source.pool.id(text), cell)
        yield replace(table, columns=[*latest.values(), *shared, value])


def _own_columns(block: Block, source: Source) -> list[Column]:
    codes, rows = source.codes[block.table], np.arange(block.start, block.stop)
    return [
        Column(label, Meaning(UNKNOWN), codes[block.start : block.stop, index], cell_id(block.table, 0, index), rows)
        for index, label in enumerate(block.header.labels, block.columns.start)
    ]


def _joined(columns: Sequence[Column], join: Join, source: Source) -> list[Column]:
    """A left join. The other table's columns are named "table.column"; with no `on`, its first row goes to all."""
    other = next(
        (at for at, grid in enumerate(source.grids) if matches(join.table, grid.name) and grid.height > 1), None
    )
    if other is None:
        return list(columns)
    header_row = int(np.argmax(source.codes[other].any(axis=1)))
    codes = source.codes[other][header_row + 1 :]
    labels = source.line(other, header_row, slice(None))
    size = len(columns[0].codes)
    keys = [np.zeros(size + len(codes), np.int32)]
    for left, right in join.on.items():
        mine = next((column.codes for column in columns if matches(left, column.label)), None)
        theirs = next((codes[:, index] for index, label in enumerate(labels) if matches(right, label)), None)
        if mine is None or theirs is None:
            return list(columns)
        keys.append(source.pool.map(str.casefold, np.concatenate([mine, theirs])))
    ids = group(*keys)[0]
    right_rows = pd.DataFrame({"key": ids[size:], "right": np.arange(len(codes))})
    pairs = pd.DataFrame({"key": ids[:size], "left": np.arange(size)}).merge(
        right_rows if join.on else right_rows[:1], "left", "key"
    )
    left_at, right_at = pairs["left"].to_numpy(), pairs["right"].fillna(-1).to_numpy(np.int64)
    kept = [
        replace(column, codes=column.codes[left_at], rows=column.rows[left_at])
        for column in columns
        if column.rows is not None
    ]
    rows = np.where(right_at < 0, -1, right_at + header_row + 1)
    return kept + [
        Column(
            f"{join.table}.{label}",
            Meaning(UNKNOWN),
            np.where(right_at < 0, 0, codes[right_at, index]),
            cell_id(other, 0, index),
            rows,
            True,
        )
        for index, label in enumerate(labels)
    ]
