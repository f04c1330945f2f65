"""Which parts of which tables are the same test."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from transforms.reading.assembly.candidates import Candidates
from transforms.reading.assembly.evidence import Evidence, Test, weigh
from transforms.reading.assembly.parts import Part, Series
from transforms.reading.labels.names import family_of
from transforms.reading.proof.comparison import paired_runs

UNMATCHED = "its table could not be matched to one of the document's tests"
SUPPORTING = "supporting data for a result that another table gives"


def match_parts(parts: Sequence[Part]) -> tuple[list[Test], list[Part]]:
    """The tests, and the parts with results that fit none of them and are no test themselves."""
    tests: list[Test] = []
    unmatched: list[Part] = []
    # A part that fits several tests equally waits: a summary, placed later, may show which is its own.
    waiting: list[Part] = []
    candidates = Candidates(tests)

    def place(part: Part, rivals: Sequence[Test], weighed: Sequence[Evidence]) -> None:
        sizes, count = {test: len(test.parts) for test in rivals}, len(tests)
        if not part.results:
            _place_conditions(part, rivals, weighed)
        elif not _place_results(part, rivals, weighed, tests):
            unmatched.append(part)
        for test in (*(test for test in rivals if len(test.parts) > sizes[test]), *tests[count:]):
            candidates.placed(test.parts[-1], test)

    def weighed_against(part: Part) -> tuple[list[Test], list[Evidence]]:
        rivals = list(candidates.of(part))
        return rivals, [weigh(part, test, rivals) for test in rivals]

    for part in sorted((each for each in parts if each.results), key=_precedence):
        rivals, weighed = weighed_against(part)
        if part.runs and _is_tied(part, weighed):
            waiting.append(part)
        else:
            place(part, rivals, weighed)
    for part in (*waiting, *(each for each in parts if not each.results)):
        place(part, *weighed_against(part))
    places = {part: at for at, part in enumerate(parts)}
    return sorted(tests, key=lambda test: places[test.parts[0]]), unmatched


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


def _is_tied(part: Part, weighed: Sequence[Evidence]) -> bool:
    """Several tests could take it, and no figure or name says which."""
    possible = [each for each in weighed if each.is_possible and _shares_pollutant(part, each.test)]
    best = sorted((each.likeness[:3] for each in possible), reverse=True)
    return len(best) > 1 and best[0] == best[1]


def _place_results(part: Part, tests: Sequence[Test], weighed: Sequence[Evidence], found: list[Test]) -> bool:
    """Add the part to one of the `tests` that it was weighed against, or to `found` as a test of its own."""
    if _split_by_runs(part, tests, weighed) or _split_by_figures(part, tests):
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
    found.append(Test([part]))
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


def _split_by_runs(part: Part, tests: Sequence[Test], weighed: Sequence[Evidence]) -> bool:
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


def _split_by_figures(part: Part, tests: Sequence[Test]) -> bool:
    """Share a summary among tests, where each of its figures is that of just one test, and not all of the same."""
    if part.runs or len(tests) < 2 or len(part.results) < 2:
        return False
    owners: dict[Test, list[Series]] = {}
    for series in part.results:
        agreeing = [test for test in tests if test.runs and weigh(replace(part, series=[series]), test, ()).agreements]
        if len(agreeing) != 1:
            return False
        owners.setdefault(agreeing[0], []).append(series)
    for test, own in owners.items() if len(owners) > 1 else ():
        test.parts.append(replace(part, series=own, facets=(), dates=[], own={}))
    return len(owners) > 1


def _place_conditions(part: Part, tests: Sequence[Test], weighed: Sequence[Evidence]) -> None:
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
