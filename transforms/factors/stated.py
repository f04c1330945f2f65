"""The conditions that the document states, as one column each over the sets of conditions."""

from __future__ import annotations

from typing import Self

import numpy as np
import pandas as pd

from transforms.columns import Array, Distinct, scatter
from transforms.factors.readings import choices
from transforms.factors.traced import Traced, trail_of
from transforms.knowledge import Knowledge

OF_THE_TEST, OF_ANOTHER_TABLE = "the whole test", "another table"


class Stated:
    def __init__(self, sets: pd.DataFrame, applied: pd.DataFrame, tests: pd.DataFrame, knowledge: Knowledge) -> None:
        self.size = self._stated_size = len(sets)
        self._sources = (sets, applied, tests, knowledge)
        self._sets: Array | slice = slice(None)
        self.readings = np.zeros(self.size, np.int16)
        self._applied, self._located = (
            applied,
            {field for field, rule in knowledge.headers.conditions.items() if rule.located},
        )
        self._rows = {field: np.flatnonzero(applied["field"] == field) for field in applied["field"].cat.categories}
        self.fuels = Distinct(knowledge.categories.fuel, tests["fuel"].array[sets["test"].to_numpy()])
        self.reference_o2 = tests["reference_o2"].to_numpy()[sets["test"].to_numpy()]

    def under(self, sets: Array, readings: Array) -> Self:
        """These sets, which may repeat, each under its own reading."""
        other = type(self)(*self._sources)
        other.size, other._sets, other.readings = len(sets), sets, readings
        other.fuels.ids, other.reference_o2 = self.fuels.ids[sets], self.reference_o2[sets]
        return other

    def reads(self, name: str, value: object = True) -> Array:
        """Where the reading makes this choice."""
        return choices(name, self.readings) == value if self.readings.any() else np.zeros(self.size, bool)

    def column(self, field: str, name: str, fill: object = np.nan) -> Array:
        """One column of a condition's rows, per set."""
        rows = self._rows.get(field, np.zeros(0, int))
        return scatter(
            self._stated_size,
            self._applied["condition_set"].to_numpy()[rows],
            self._applied[name].to_numpy()[rows],
            fill,
        )[self._sets]

    def has(self, field: str, name: str, *texts: str) -> Array:
        """Where a text column of the condition, such as its basis, is one of these."""
        rows = self._rows.get(field, np.zeros(0, int))
        return scatter(
            self._stated_size,
            self._applied["condition_set"].to_numpy()[rows],
            self._applied[name].array[rows].isin(texts),
            False,
        )[self._sets]

    def stated(self, field: str, needs: str) -> Traced:
        given = Traced.of(self.column(field, "value"), self.column(field, "rounding", 0.0), trail_of(("input", field)))
        if field in self._located and (borrowed := self.column(field, "is_outlets", False)).any():
            given = given.noting("assumed", f"{needs} is the same at the inlet", borrowed)
        for column, whence in (("is_test_wide", OF_THE_TEST), ("is_from_elsewhere", OF_ANOTHER_TABLE)):
            if (borrowed := self.column(field, column, False)).any():
                said = f"the {needs.split(',')[0]} given for {whence} holds for this run"
                given = given.noting("assumed", said, borrowed).noting("borrowed", whence, borrowed)
        # A number with no unit at all is left out, with a finding, rather than guessed at.
        return given.only((self.column(field, "condition_set", -1) >= 0) & ~self.has(field, "unit", ""), needs)
