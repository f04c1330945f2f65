"""What a set of decisions did: the records released, the factors changed, and what is still quarantined."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stackfactor.output.rows import format_number
from stackfactor.review.cells import Place
from stackfactor.review.queue import Doubt, open_doubts
from warehouse import reader
from warehouse.plurals import counted

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
_CELL = ["file", "source_table", "source_row", "source_column"]
_FACTOR = ["file", "test_id", "pollutant", "location", "method", "test_key", "unit"]
_USUAL_UNITS = ("lb/MMBtu", "lb/hr", "mg/L", "lb/hp-hr")
_MOST_LISTED = 10


@dataclass
class Snapshot:
    """The records and factors of some files."""

    records: pd.DataFrame
    factors: pd.DataFrame

    @classmethod
    def of(cls, warehouse: Path, files: Sequence[str]) -> Snapshot:
        where = "list_contains(?::VARCHAR[], file)"
        records = f"SELECT {', '.join(_CELL)}, outcome FROM records WHERE {where} AND outcome <> 'loaded'"
        factors = f"SELECT {', '.join(_FACTOR)}, value, qualifier FROM test_factors WHERE {where} AND value IS NOT NULL"
        return cls(*(reader.query_frame(warehouse, sql, [list(files)]) for sql in (records, factors)))

    def cells(self, outcome: str) -> set[tuple[Any, ...]]:
        return set(self.records.loc[self.records["outcome"] == outcome, _CELL].itertuples(index=False, name=None))


@dataclass
class ReviewOutcome:
    n_stored: int
    n_repeated: int  # decisions that were stored before
    overruled: list[Place]  # those of them that a later decision has replaced
    n_released: int
    n_struck: int
    n_newly_held: int
    n_held: int  # in the whole warehouse
    still_held: list[Doubt]  # on the cells just decided
    changes: list[Row]  # one per test and pollutant, in its usual unit, with `before` and `after`
    failed: list[Row]  # rows of `files` that could not be processed again
    notes: list[str]  # on earlier corrections and ratings that moved or lapsed meanwhile

    @classmethod
    def between(
        cls, before: Snapshot, after: Snapshot, warehouse: Path, stored: list[Place], **rest: Any
    ) -> ReviewOutcome:
        was_held, is_held = before.cells("quarantined"), after.cells("quarantined")
        skipped, decided = after.cells("skipped"), set(stored)
        return cls(
            n_stored=len(stored),
            n_released=len(was_held - is_held - skipped),
            n_struck=len(skipped - before.cells("skipped")),
            n_newly_held=len(is_held - was_held),
            n_held=reader.query(warehouse, "SELECT count(*) AS n FROM quarantine")[0]["n"],
            still_held=[doubt for doubt in open_doubts(warehouse) if decided.intersection(doubt.places)],
            changes=_changes(before.factors, after.factors),
            **rest,
        )

    @property
    def ok(self) -> bool:
        return not self.failed

    def lines(self) -> list[str]:
        lines = [f"Stored {counted(self.n_stored, 'decision')}." if self.n_stored else "Nothing new to store."]
        if self.n_repeated:
            lines[0] += f" {counted(self.n_repeated, 'decision')} had been stored before."
        lines += _some(
            [f"A later decision on {place} stands. To go back, give a new reason." for place in self.overruled]
        )
        lines += [f"{row['file']} could not be processed again: {row['message']}" for row in self.failed]
        lines += _some(self.notes)
        moves = {"released": self.n_released, "struck": self.n_struck, "newly quarantined": self.n_newly_held}
        counts = [f"{count:,} {name}" for name, count in moves.items() if count or name == "released"]
        lines.append(f"Records: {', '.join(counts)}; {self.n_held:,} still quarantined in the warehouse.")
        if self.changes:
            lines += ["Factors that changed:", *_some([_change_line(change) for change in self.changes])]
        elif self.n_stored:
            lines.append("No factor changed.")
        if self.still_held:
            lines.append("Still quarantined after the decision:")
            lines += _some([f"{doubt.places[0]}: {doubt.message}" for doubt in self.still_held])
        return lines


def _some(lines: list[str]) -> list[str]:
    more = [f"and {len(lines) - _MOST_LISTED:,} more"] if len(lines) > _MOST_LISTED else []
    return [f"  {line}" for line in (*lines[:_MOST_LISTED], *more)]


def _changes(before: pd.DataFrame, after: pd.DataFrame) -> list[Row]:
    import numpy as np

    both = before.merge(after, "outer", _FACTOR, suffixes=("_before", "_after"))
    both = both.rename(columns={"value_before": "before", "value_after": "after"})
    changed = both[~np.isclose(both["before"].astype(float), both["after"].astype(float), rtol=1e-9, atol=0)]
    rank = changed["unit"].map({unit: index for index, unit in enumerate(_USUAL_UNITS)})
    usual = changed.assign(rank=rank).sort_values([*_FACTOR[:-1], "rank"]).drop_duplicates(_FACTOR[:-1])
    usual = usual.drop(columns="rank").astype(object)
    return usual.where(usual.notna(), None).to_dict("records")


def _change_line(change: Row) -> str:
    before, after = (
        "no value" if change[key] is None else f"{change[f'qualifier_{key}'] or ''}{format_number(change[key])}"
        for key in ("before", "after")
    )
    inlet = " at the inlet" if change["location"] == "inlet" else ""
    return f"test {change['test_id']}, {change['pollutant']}{inlet}, {change['unit']}: from {before} to {after}"
