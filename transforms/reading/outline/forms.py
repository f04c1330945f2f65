"""A form's keys and figures, set under each other as a table of label, value and unit."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from transforms.reading.model import Line, Scope, Table
from transforms.reading.outline.pairs import Pair
from transforms.reading.source import NO_CELL, Source
from transforms.vocabulary.headers import Headers

HEADER = ["Parameter", "Value", "Units"]


@dataclass
class Form:
    grid: int
    scope: Scope
    caption: list[Line]
    section: str
    rows: list[Pair] = field(default_factory=list)

    def add(self, pairs: list[Pair]) -> None:
        self.rows += pairs

    def add_heading(self, line: Line) -> None:
        self.rows.append(Pair(line.text, "", "", line.cells[0]))

    def is_about(self, scope: Scope, headers: Headers) -> bool:
        """Whether figures under these facts still belong to this form."""
        stated = {name: fact.text for name, fact in scope.facts.items() if name not in headers.conditions}
        return all(stated.get(name, fact.text) == fact.text for name, fact in self.scope.facts.items()) and (
            "pollutant" in self.scope.facts or "pollutant" not in stated
        )

    def finish(self, source: Source) -> Table:
        codes = np.array([source.pool.ids(row[:3]) for row in self.rows], np.int32)
        cells = np.repeat(np.array([[row.cell] for row in self.rows], np.int64), len(HEADER), axis=1)
        table = Table(
            self.grid, [HEADER], [NO_CELL] * len(HEADER), codes, np.zeros(len(codes), np.int64), cells, is_form=True
        )
        table.scope, table.caption, table.section = self.scope, self.caption, self.section
        return table
