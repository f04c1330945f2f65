"""Which parts of which tables are the same test."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from transforms.reading.assembly.parts import Part, Series, telling_words
from transforms.reading.labels.facets import Facet, contradict
from transforms.reading.labels.names import family_of
from transforms.reading.proof.comparison import AGREE, DIFFER, compare, paired_runs
from transforms.vocabulary.runs import AVERAGE

UNMATCHED = "its table could not be matched to one of the document's tests"
SUPPORTING = "supporting data for a result that another table gives"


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
        return list(dict.fromkeys(run for each in self.results for run in each.runs))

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
class _Evidence:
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


def match_parts(parts: Sequence[Part]) -> tuple[list[Test], list[Part]]:
    """The tests, and the parts with results that fit none of them and are no test themselves."""
    tests: list[Test] = []
    unmatched: list[Part] = []
    # A part that fits several tests equally waits: a summary, placed later, may show which is its own.
    waiting: list[Part] = []
    for part in sorted((each for each in parts if each.results), key=_precedence):
        if part.runs and _is_tied(part, tests):
            waiting.append(part)
        elif not _place_results(part, tests):
            unmatched.append(part)
    unmatched += [part for part in waiting if not _place_results(part, tests)]
    for part in parts:
        if not part.results and part not in unmatched and not any(part in test.parts for test in tests):
            _place_conditions(part, tests)
    return sorted(tests, key=lambda test: parts.index(test.parts[0])), unmatched


def _precedence(part: Part) -> tuple[object, ...]:
    """Tables of runs with their rates found the tests. Summaries, supporting data and prose then check them."""
    has_rates = any(each.is_rate for each in part.results)
    return (
        part.is_prose,
        not (part.runs and has_rates),
        not part.runs,
        len(part.runs) == 1,
        not has_rates,
        part.figures.table.is_form,
        part.order,
    )


def _is_tied(part: Part, tests: Sequence[Test]) -> bool:
    """Several tests could take it, and no figure or name says which."""
    possible = [
        each
        for each in (_weigh(part, test, tests) for test in tests)
        if each.is_possible and _shares_pollutant(part, each.test)
    ]
    best = sorted((each.likeness[:3] for each in possible), reverse=True)
    return len(best) > 1 and best[0] == best[1]


def _place_results(part: Part, tests: list[Test]) -> bool:
    weighed = [_weigh(part, test, tests) for test in tests]
    if _split_by_runs(part, tests, weighed):
        return True
    possible = sorted(
        (each for each in weighed if each.is_possible and not _is_named_apart(part, each.test)),
        key=lambda each: (each.likeness, -each.distance),
        reverse=True,
    )
    has_rates = any(each.is_rate for each in part.results)
    # Beside tables of rates, an appendix's lone concentrations are those of fuels and calibration gases.
    is_aside = part.figures.table.is_form or (
        not part.runs and any(each.is_rate for test in tests for each in test.results)
    )
    if tests and is_aside and part.figures.table.is_in_appendix and not has_rates:
        return False
    is_repeated = any(_shares_pollutant(part, test) for test in tests)
    if possible:
        is_tie = len(possible) > 1 and possible[0].likeness == possible[1].likeness
        if is_tie and is_repeated and not (part.runs and has_rates) and not possible[0].agreements:
            return False
        possible[0].test.parts.append(part)
        return True
    # A summary whose other rows are detailed tests may end in a row of limits under any name.
    is_odd_row = (
        not part.runs
        and not part.facets
        and any(other.figures is part.figures for test in tests if test.runs for other in test.parts)
    )
    if is_odd_row and is_repeated and not part.dates:
        return False
    rivals = [each for each in weighed if not each.is_contradicted]
    if rivals and is_repeated:
        nearest = max(rivals, key=lambda each: (each.likeness, -each.distance))
        has_own_name = bool(part.facets and set(part.facets) - set(nearest.test.facets)) or bool(
            part.own.keys() & {"source_id", "mode", "test_id"} and not _has_same_keys(part, nearest.test)
        )
        if (
            _has_same_keys(part, nearest.test)
            and set(part.runs) <= set(nearest.test.runs)
            and (part.runs or not nearest.test.runs)
        ):
            nearest.test.parts.append(part)  # the gate holds what they differ in
            return True
        is_lesser = (
            (not part.runs and nearest.test.runs)
            or (not has_rates and any(each.is_rate for each in nearest.test.results))
            or part.is_prose
        )
        if is_lesser and not (has_own_name and has_rates and not part.figures.table.is_form):
            if (
                len(rivals) == 1
                and nearest.differences == 1
                and not part.runs
                and has_rates
                and not part.figures.table.is_form
                and not part.figures.table.is_in_appendix
            ):
                nearest.test.parts.append(part)  # the gate reports the summary's slip
                return True
            return False
    elif tests and is_repeated and not has_rates and part.figures.table.is_in_appendix:
        return False
    tests.append(Test([part]))
    return True


def _is_named_apart(part: Part, test: Test) -> bool:
    """Rows of one table under different names are different tests, however many of their figures are equal."""
    return any(
        other.figures is part.figures
        and any(
            part.own[name].text.casefold() != other.own[name].text.casefold()
            for name in ("test_id", "facility", "source_id", "mode")
            if name in part.own and name in other.own
        )
        for other in test.parts
    )


def _shares_pollutant(part: Part, test: Test) -> bool:
    return bool(
        {family_of(each.measure.pollutant) for each in part.results}
        & {family_of(each.measure.pollutant) for each in test.results}
    )


def _has_same_keys(part: Part, test: Test) -> bool:
    """Both name their test outright, and alike."""
    first = test.parts[0]
    names = [
        name for name in ("test_id", "facility", "source_id", "report", "mode") if name in part.own or name in first.own
    ]
    if not names:
        return (
            bool(part.stated("test_id"))
            and part.stated("test_id") == first.stated("test_id")
            and part.words == first.words
            and part.figures.table.scope is first.figures.table.scope
        )
    return all(part.stated(name).casefold() == first.stated(name).casefold() for name in names) and (
        part.words <= first.words or "test_id" in names or "facility" in names
    )


def _weigh(part: Part, test: Test, tests: Sequence[Test]) -> _Evidence:
    theirs = test.results
    verdicts = Counter[int]()
    for series in part.results:
        found = {compare(series, other) for other in theirs}
        verdicts[AGREE if AGREE in found else min(found, default=0)] += 1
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
    return _Evidence(test, verdicts[AGREE], verdicts[DIFFER], _is_contradicted(part, test), likeness, distance)


def _source_numbers(part: Part) -> set[str]:
    """ "Unit 5", "Engine 5" and "U5" may be one source."""
    keys = " ".join(part.own[name].text for name in ("source_id", "mode") if name in part.own)
    return {facet.value for facet in part.facets if facet.is_source} | set(
        re.findall(r"\b[A-Z]{1,3}-?0*(\d{1,3})\b", keys)
    )


def _is_contradicted(part: Part, test: Test) -> bool:
    if contradict(part.facets, test.facets):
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
    for series in part.results:
        for other in test.results:
            if (
                series.measure.pollutant == other.measure.pollutant
                and series.measure.location == other.measure.location
                and len(series.runs) > 1
                and len(other.runs) > 1
                and not paired_runs(list(series.runs), list(other.runs))
            ):
                return AVERAGE in series.texts or AVERAGE in other.texts or not part.words <= test.words
    return False


def _is_inlet(part: Part) -> bool:
    return any(each.measure.location == "inlet" for each in part.results or part.conditions)


def _are_runs_of_one(part: Part, other: Part) -> bool:
    """Sheets of one run each may number it as a test."""
    return (
        len(part.runs) == len(other.runs) == 1 and "test_id" not in part.own and part.runs[0] in part.stated("test_id")
    )


def _split_by_runs(part: Part, tests: Sequence[Test], weighed: Sequence[_Evidence]) -> bool:
    """Share a part among tests whose run labels differ, where it holds the runs of several."""
    owners: dict[Test, set[str]] = {}
    for run in part.runs:
        having = [each.test for each in weighed if not each.is_contradicted and paired_runs(each.test.runs, [run])]
        if len(having) > 1:
            return False
        for test in having:
            owners.setdefault(test, set()).add(run)
    if len(owners) < 2:
        return False
    for test, runs in owners.items():
        series = [replace(each, at=each.of_runs(runs)) for each in part.series]
        test.parts.append(replace(part, series=[each for each in series if len(each.at)], facets=(), dates=[], own={}))
    return True


def _place_conditions(part: Part, tests: Sequence[Test]) -> None:
    weighed = [_weigh(part, test, tests) for test in tests]
    if _split_by_runs(part, tests, weighed):
        return
    possible = sorted(
        (each for each in weighed if not each.is_contradicted),
        key=lambda each: (each.likeness, -each.distance),
        reverse=True,
    )
    alike = [each for each in possible if each.likeness == possible[0].likeness]
    if (
        len(alike) > 1
        and part.conditions
        and (alike[0].distance > 1.5 or (part.figures.table.is_form and not part.runs))
    ):
        return
    if len(alike) > 1 and not part.conditions:
        for each in alike if part.facets or part.own.keys() & {"test_id", "source_id"} else ():
            each.test.parts.append(part)
    elif alike:
        alike[0].test.parts.append(part)
