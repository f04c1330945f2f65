"""What speaks for and against a part of a table belonging to a test."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from transforms.reading.assembly.other_stacks import are_of_other_stacks
from transforms.reading.assembly.parts import Part, Series, telling_words
from transforms.reading.labels.facets import Facet, contradict
from transforms.reading.labels.names import family_of
from transforms.reading.proof.comparison import AGREE, DIFFER, UNKNOWN, compare, paired_runs, sort_of
from transforms.vocabulary.runs import AVERAGE


@dataclass(eq=False)
class Test:
    parts: list[Part]
    remarks: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def results(self) -> list[Series]:
        return [each for part in self.parts for each in part.results]

    @property
    def conditions(self) -> list[Series]:
        return [each for part in self.parts for each in part.conditions]

    @property
    def runs(self) -> list[str]:
        return list(dict.fromkeys(run for part in self.parts if part.results for run in part.runs))

    @property
    def facets(self) -> tuple[Facet, ...]:
        """The first part to name a kind of facet decides it."""
        facets: tuple[Facet, ...] = ()
        for part in self.parts:
            kinds = {facet.kind for facet in facets}
            facets += tuple(facet for facet in part.facets if facet.kind not in kinds)
        return facets

    @property
    def words(self) -> frozenset[str]:
        return frozenset().union(*(part.words for part in self.parts))

    def stated(self, name: str) -> str:
        return next(filter(None, (part.stated(name) for part in self.parts)), "")


@dataclass
class Evidence:
    test: Test
    agreements: int
    differences: int
    is_contradicted: bool
    # What speaks for the match, strongest first.
    likeness: tuple[float, ...]
    distance: float

    @property
    def is_possible(self) -> bool:
        return self.agreements > self.differences + self.is_contradicted or not (
            self.is_contradicted or self.differences > self.agreements
        )


def weigh(part: Part, test: Test, tests: Sequence[Test]) -> Evidence:
    theirs = defaultdict(list)
    for series in test.results:
        theirs[family_of(series.measure.pollutant), sort_of(series)].append(series)
    verdicts = Counter[int]()
    for series in part.results:
        found = {compare(series, other) for other in theirs[family_of(series.measure.pollutant), sort_of(series)]}
        verdicts[AGREE if AGREE in found else min(found, default=UNKNOWN)] += 1
    conditions = Counter(compare(series, other) for series in part.conditions for other in test.conditions)
    shared_by_all = frozenset.intersection(*(each.words for each in tests)) if len(tests) > 1 else frozenset()
    same_facets = {facet[:2] for facet in part.facets} & {facet[:2] for facet in test.facets}
    same_numbers = _source_numbers(part) & {number for each in test.parts for number in _source_numbers(each)}
    runs, dates = set(part.runs), {fact.text for fact in part.dates}
    likeness = (
        verdicts[AGREE] - verdicts[DIFFER],
        len(same_facets),
        sum(
            bool(part.stated(name)) and part.stated(name).casefold() == test.stated(name).casefold()
            for name in ("test_id", "source_id", "mode")
        ),
        len((part.words & test.words) - shared_by_all),
        len(same_numbers),
        bool(runs & set(test.runs)),
        min(conditions[AGREE], 3) - min(conditions[DIFFER], 3) > 0,
        bool(dates & {fact.text for each in test.parts for fact in each.dates}),
        any(each.figures.table.scope is part.figures.table.scope for each in test.parts),
        any(each.figures.table.scope.part == part.figures.table.scope.part for each in test.parts),
    )
    # Of two tables equally near, the one before.
    distance = min(abs(part.order - each.order - 0.25) for each in test.parts)
    return Evidence(test, verdicts[AGREE], verdicts[DIFFER], _is_contradicted(part, test), likeness, distance)


def _source_numbers(part: Part) -> set[str]:
    """ "Unit 5", "Engine 5" and "U5" may be one source."""
    keys = " ".join(part.own[name].text for name in ("source_id", "mode") if name in part.own)
    return {facet.value for facet in part.facets if facet.is_source} | set(
        re.findall(r"\b[A-Z]{1,3}-?0*(\d{1,3})\b", keys)
    )


def _is_contradicted(part: Part, test: Test) -> bool:
    if contradict(part.facets, test.facets) or any(are_of_other_stacks(part, other) for other in test.parts):
        return True
    if any(
        other.figures is part.figures
        and bool(other.results) == bool(part.results)
        and other.own.keys() & part.own.keys()
        for other in test.parts
    ):
        return True
    for other in test.parts:
        if (
            part.stated("test_id")
            and other.stated("test_id")
            and part.stated("test_id").casefold() != other.stated("test_id").casefold()
            and not _are_runs_of_one(part, other)
        ):
            return True
        for name in ("facility", "source_id", "mode", "report"):
            ours, theirs = part.own.get(name) or part.around.get(name), other.own.get(name) or other.around.get(name)
            if (
                ours
                and theirs
                and (
                    ours.label == theirs.label != ""
                    or (name in part.own and name in other.own and name in ("facility", "report"))
                )
            ):
                first, second = telling_words(ours.text), telling_words(theirs.text)
                is_same_source = name == "source_id" and (
                    {facet[:2] for facet in part.facets if facet.is_source} & {facet[:2] for facet in other.facets}
                    or _is_inlet(part) != _is_inlet(other)
                )
                if not (first <= second or second <= first or is_same_source) or (
                    name in part.own and name != "source_id" and first != second
                ):
                    return True
    # Other runs of the same pollutant under another caption, or with an average of their own, are another test.
    rivals = defaultdict(list)
    for rival in test.results:
        rivals[rival.measure.pollutant, rival.measure.location].append(rival)
    for series in part.results:
        for rival in rivals[series.measure.pollutant, series.measure.location]:
            if (
                len(series.runs) > 1
                and series.runs.keys().isdisjoint(rival.runs)
                and len(rival.runs) > 1
                and not paired_runs(list(series.runs), list(rival.runs))
            ):
                return AVERAGE in series.texts or AVERAGE in rival.texts or not part.words <= test.words
    return False


def _is_inlet(part: Part) -> bool:
    return any(each.measure.location == "inlet" for each in part.results or part.conditions)


def _are_runs_of_one(part: Part, other: Part) -> bool:
    """Sheets of one run each may number it as a test."""
    return (
        len(part.runs) == len(other.runs) == 1 and "test_id" not in part.own and part.runs[0] in part.stated("test_id")
    )
