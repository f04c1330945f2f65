"""Figures that were loaded though nothing in the document says that they were measured."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from transforms.reading.assembly.evidence import Test
from transforms.reading.assembly.parts import Part
from transforms.reading.cues import word
from transforms.reading.labels.names import family_of, looks_chemical

_LEAST_LISTED = 3
WITHOUT_RUNS = (
    "The document's other tests have runs, and this one has none. If its figures are limits, guarantees or an "
    "earlier test's, reject them."
)
AVERAGED = (
    "Its table prints an average over this test and others, so they may be the runs of one test. "
    "If so, say so in a layout."
)
SAME_RUNS = (
    "This test and another have the same runs and one gas flow between them. "
    "They may be two fractions or places of one test."
)


def unsupported_tables(test: Test) -> list[str]:
    """A warning for each table without runs that alone gives its pollutants, in a test whose other tables have runs."""
    by_run = {each.measure.pollutant for each in test.results if each.runs}
    doubts = []
    for part in test.parts if by_run else ():
        pollutants = sorted({each.measure.pollutant for each in part.results})
        if pollutants and not by_run & {each.measure.pollutant for each in part.series} and not _says_results(part):
            where = f'"{part.figures.table.title[:80]}"' if part.figures.table.title else "a table"
            doubts.append(
                f"{', '.join(pollutants[:4])} came from {where}, which has no runs and does not say that its "
                "figures were measured. "
                "If they are limits or estimates, reject them."
            )
    return doubts


def doubtful_tests(tests: Sequence[Test]) -> dict[Test, str]:
    """Tests that the rest of their document does not bear out."""
    doubts = {}
    with_runs = {test for test in tests if test.runs}
    families = {test: {family_of(each.measure.pollutant) for each in test.results} for test in tests}
    of_tables = defaultdict(list)
    for test in tests:
        of_tables[test.parts[0].figures].append(test)
    for test in tests:
        beside = (each for each in of_tables[test.parts[0].figures] if each is not test and each in with_runs)
        if test not in with_runs and any(families[test] & families[each] for each in with_runs):
            doubts[test] = WITHOUT_RUNS
        elif any(families[test] & families[each] and _shares_runs(test, each) for each in beside):
            doubts[test] = SAME_RUNS
        elif _is_averaged_with_others(test, tests):
            doubts[test] = AVERAGED
    return doubts


def _is_averaged_with_others(test: Test, tests: Sequence[Test]) -> bool:
    """It is one of several without runs, told apart by nothing that is understood, whose table prints their average."""
    part = test.parts[0]
    figures = part.figures
    if (
        test.runs
        or any(facet.kind != "condition" for facet in part.facets)
        or part.own.keys() & {"facility", "test_date"}
    ):
        return False
    labels = [
        *(column.header for column in figures.shape.columns if column.tags.role == "statistic"),
        *figures.shape.columns[0].sample,
    ]
    return sum(each.parts[0].figures is figures for each in tests) > 1 and any(map(word("average").match, labels))


def _shares_runs(test: Test, other: Test) -> bool:
    """Both have the same runs of a table that gives their gas flow once, and nothing known parts them."""
    ours, theirs = test.parts[0], other.parts[0]
    flows = [
        each
        for one in (test, other)
        for each in one.conditions
        if each.figures is ours.figures and each.measure.field == "gas_flow_cfm"
    ]
    is_known = ours.facets != theirs.facets or any(
        ours.stated(name) != theirs.stated(name) for name in ("test_id", "facility", "source_id")
    )
    has_one_flow = bool(flows) and len({int(each.figures["part"][each.at[0]]) for each in flows}) == 1
    return ours.figures is theirs.figures and ours.runs == theirs.runs and has_one_flow and not is_known


def unsure_analytes(test: Test) -> list[str]:
    """A warning for names that were taken for pollutants by their unit alone."""
    names = sorted(
        {
            each.measure.name
            for each in test.results
            if not each.measure.is_known and each.figures.shape.one("pollutant") is None
        }
    )
    # Many such names in a row are a list of analytes.
    names = [name for name in names if len(names) < _LEAST_LISTED or not looks_chemical(name)]
    listed = ", ".join(f'"{name}"' for name in names[:4])
    return (
        [f"{listed}: taken for a pollutant by its unit, though the vocabulary lacks it. Add it there, or reject it."]
        if names
        else []
    )


def _says_results(part: Part) -> bool:
    table = part.figures.table
    words = " ".join(
        [table.title, table.lead, *(column.header for column in part.figures.shape.columns if not table.is_form)]
    )
    return part.is_prose or any(word(kind).search(words) for kind in ("measured", "average"))
