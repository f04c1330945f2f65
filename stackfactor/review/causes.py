"""The queue for people: the doubts that have one cause together, named by what their cells hold."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from stackfactor.output.words import field_in_words, status_in_words
from stackfactor.review.cells import Place
from stackfactor.review.queue import Doubt
from warehouse import reader
from warehouse.plurals import counted

_MOST_NAMED = 6  # tests, pollutants or places of one cause; the export has them all
_CONDITIONS = """
    SELECT DISTINCT file, source_table, source_row, source_column, condition FROM conditions
    SEMI JOIN (SELECT unnest(?::VARCHAR[]) AS file, unnest(?::BIGINT[]) AS source_row) USING (file, source_row)
"""


@dataclass(frozen=True)
class Cause:
    doubts: list[Doubt]  # of one file, with the same message and text
    condition: str | None  # the condition that the cells hold, if they hold one

    def heading(self) -> str:
        """Such as "Quarantined: engines.mdb, test 6.1, Run 2 O2, for CO, NOx"."""
        first = self.doubts[0]
        tests, runs = _named(d.test_id for d in self.doubts), {doubt.run for doubt in self.doubts}
        pollutants = _named(name for doubt in self.doubts for name in doubt.pollutants)
        run = f"Run {first.run}" if len(runs) == 1 and first.run else ""
        quantity = field_in_words(self.condition).removeprefix("Stack ") if self.condition else pollutants
        parts = [
            first.file,
            tests and f"{'test' if tests == first.test_id else 'tests'} {tests}",
            f"{run} {quantity}".strip(),
            self.condition and pollutants and f"for {pollutants}",
        ]
        return f"{status_in_words(first.status).capitalize()}: {', '.join(filter(None, parts))}"

    def details(self) -> list[str]:
        """The message, and then the text and where it stands."""
        first = self.doubts[0]
        rows: dict[str, set[int]] = defaultdict(set)
        for doubt in self.doubts:
            rows[doubt.source_table].update(doubt.rows)
        places = "; ".join(f"{table}, row{'s' * (len(own) > 1)} {_named(_spans(own))}" for table, own in rows.items())
        if not (self.condition or first.pollutants):  # nothing names the cell but its number
            places += f", column {first.source_column}"
        n_results = sum(doubt.n_held for doubt in self.doubts)
        sentences = [
            f'Read as "{first.text}" in {places}.' if first.text else f"In {places}.",
            first.suggestion and f'Suggested: "{first.suggestion}".',
            f"{counted(n_results, 'result')} quarantined." if n_results else None,
        ]
        return [first.message, " ".join(filter(None, sentences))]


def by_cause(warehouse: Path, doubts: Sequence[Doubt]) -> list[Cause]:
    """The doubts in their order, with those of one cause joined."""
    places = [place for doubt in doubts for place in doubt.places]
    found = reader.query(warehouse, _CONDITIONS, [[place.file for place in places], [place.row for place in places]])
    conditions = {Place.of(row): row["condition"] for row in found}
    causes: dict[tuple[str | None, ...], Cause] = {}
    for doubt in doubts:
        condition = next(filter(None, map(conditions.get, doubt.places)), None)
        key = (doubt.status, doubt.file, doubt.message, doubt.text, doubt.suggestion, condition)
        causes.setdefault(key, Cause([], condition)).doubts.append(doubt)
    return list(causes.values())


def _named(names: Iterable[str | None]) -> str:
    distinct = list(dict.fromkeys(filter(None, names)))
    more = f" and {len(distinct) - _MOST_NAMED:,} more" if len(distinct) > _MOST_NAMED else ""
    return ", ".join(distinct[:_MOST_NAMED]) + more


def _spans(rows: set[int]) -> list[str]:
    """Such as ["3", "26-29"]."""
    runs = ([row for _, row in run] for _, run in groupby(enumerate(sorted(rows)), lambda pair: pair[1] - pair[0]))
    return [f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs]
