"""Left joins between a file's tables. The other table's columns are named "table.column"."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from transforms.columns import Array, best_in_group, group, scatter
from transforms.reading.layouts.column import Column
from transforms.reading.layouts.derived import Columns
from transforms.reading.layouts.join_spec import Derived, Join
from transforms.reading.layouts.meaning import UNKNOWN, Meaning
from transforms.reading.layouts.patterns import matches
from transforms.reading.source import Source, cell_id
from warehouse.lookups import STORED_KEY, stored_columns

_ZERO = re.compile(r"[-+]?(?:0+[.,]?0*|[.,]0+)(?:[eE][-+]?\d+)?")
_WHOLE = re.compile(r"(\d+)\.0+")


def joined_tables(joins: Sequence[Join]) -> list[str]:
    return [name for join in joins for name in (join.table, *joined_tables(join.joins))]


class Joiner:
    def __init__(self, source: Source, zero_is_missing: bool) -> None:
        self.source, self.pool = source, source.pool
        self._is_zero = np.array([bool(_ZERO.fullmatch(text)) for text in self.pool.texts]) if zero_is_missing else None

    def columns(self, table: int, labels: Sequence[str], left: int, start: int, stop: int) -> list[Column]:
        codes, rows = self.source.codes[table][start:stop], np.arange(start, stop)
        if self._is_zero is not None:
            codes = np.where(self._is_zero[codes], 0, codes)
        # A layout's joins and filters are written for what a database stores, so it gets a lookup's numbers.
        stored = stored_columns(labels)
        places = [left + stored.get(at, at) for at in range(len(labels))]
        return [
            Column(label, Meaning(UNKNOWN), codes[:, index], cell_id(table, 0, index), rows)
            for index, label in zip(places, labels, strict=True)
            if not label.endswith(STORED_KEY)
        ]

    def joined(self, columns: list[Column], joins: Sequence[Join], derived: Sequence[Derived] = ()) -> Columns:
        """A join adds nothing if the file lacks its table or one of its keys."""
        for join in joins:
            if other := self._other(join):
                columns = self._join(Columns(columns, self.pool, derived), other, join)
        return Columns(columns, self.pool, derived)

    def _other(self, join: Join) -> Columns | None:
        for table, grid in enumerate(self.source.grids):
            if grid.is_table and matches(join.table, grid.name):
                filled = np.flatnonzero(self.source.codes[table].any(axis=1))
                if len(filled) > 1:
                    labels = self.source.line(table, filled[0], slice(None))
                    whole = self.joined(self.columns(table, labels, 0, filled[1], filled[-1] + 1), join.joins)
                    at = np.flatnonzero(whole.rows_kept(join.only_rows, join.skip_rows))
                    return Columns([column.take(at) for column in whole.columns], self.pool) if len(at) else None
        return None

    def _join(self, own: Columns, other: Columns, join: Join) -> list[Column]:
        keys = [np.ones(own.size + other.size, np.int32)]
        for left, right in join.on.items():
            mine, theirs = own.find(left), other.find(right)
            if mine is None or theirs is None:
                return own.columns
            keys.append(self.pool.map(_as_key, np.concatenate([mine.codes, theirs.codes])))
        ids = group(*keys)[0]
        # An empty key matches nothing.
        own_ids, other_ids = np.where(np.all(keys, axis=0), ids, -1)[: own.size], ids[own.size :]
        added = other.columns + [other.calculated(name, formula, other_ids) for name, formula in join.totals.items()]
        kept = own.columns
        if join.several == "each":
            pairs = pd.DataFrame({"key": own_ids, "own": np.arange(own.size)}).merge(
                pd.DataFrame({"key": other_ids, "other": np.arange(other.size)}), "left", "key"
            )
            kept = [column.take(pairs["own"].to_numpy()) for column in kept]
            added = [column.take(pairs["other"].fillna(-1).to_numpy(np.int64)) for column in added]
        else:
            added = [self._one_per_key(column, other_ids, own_ids, join.several) for column in added]
        return kept + [replace(column, label=f"{join.alias}.{column.label}", is_joined=True) for column in added]

    def _one_per_key(self, column: Column, ids: Array, wanted: Array, several: str) -> Column:
        # One more than the keys, so that -1 finds no row.
        size = int(max(ids.max(), wanted.max(initial=0))) + 2
        is_empty = column.codes == 0
        firsts = best_in_group(ids, is_empty & (several != "first"))
        row = scatter(size, ids[firsts], firsts, -1)
        disputed = np.unique(ids[~is_empty & (column.codes != column.codes[row[ids]])])
        if several == "agreed":
            row[disputed] = -1
        taken = column.take(row[wanted])
        for key in disputed.tolist() if several == "list" else ():
            texts = sorted(self.pool.distinct(column.codes[ids == key]), key=str.casefold)
            taken.codes[wanted == key] = self.pool.id(" + ".join(texts))
        return taken


def _as_key(text: str) -> str:
    """A number typed as 1 in one table may be 1.0 in another."""
    whole = _WHOLE.fullmatch(text)
    return whole[1] if whole else text.casefold()
