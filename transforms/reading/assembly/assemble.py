"""From the tables whose purpose is known to tests, each given once with its facts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from transforms.columns import Array
from transforms.knowledge import Knowledge
from transforms.reading.assembly.candidates import MANY_TESTS
from transforms.reading.assembly.emit import Emitter
from transforms.reading.assembly.evidence import Test
from transforms.reading.assembly.figures import Figures
from transforms.reading.assembly.matching import UNMATCHED, match_parts
from transforms.reading.assembly.naming import name_tests
from transforms.reading.assembly.parts import Part, parts_of
from transforms.reading.assembly.rivals import drop_rivals_within, settle_results
from transforms.reading.assembly.suspect_figures import doubt_suspect_figures
from transforms.reading.assembly.voids import VOIDED, voided_runs
from transforms.reading.cues import word
from transforms.reading.facts.gather import FactFinder
from transforms.reading.labels.names import family_of
from transforms.reading.labels.tags import Tags
from transforms.reading.model import FACTS, KEYS, RESULTS, SUMMARY, UNCLEAR, Fact, Purpose
from transforms.reading.proof.comparison import paired_runs
from transforms.reading.proof.conditions import settle_conditions
from transforms.reading.proof.support import doubtful_tests, unsupported_tables, unsure_analytes
from transforms.reading.purposes.tables import USED
from transforms.reading.source import Source

# Beyond these, a table's own columns say which test each row belongs to, and it is worked on as whole columns.
_MOST_PARTS, _MOST_FIGURES = 40, 5000


@dataclass(eq=False)
class ReadTable:
    figures: Figures
    caption: Tags
    purpose: Purpose
    is_prose: bool = False

    @property
    def is_listing(self) -> bool:
        return len(self.figures.part_rows) > _MOST_PARTS or len(self.figures["row"]) > _MOST_FIGURES


@dataclass
class Assembly:
    tests: list[Test] = field(default_factory=list)
    facts: list[dict[str, Fact]] = field(default_factory=list)
    listings: list[ReadTable] = field(default_factory=list)


def assemble(tables: Sequence[ReadTable], finder: FactFinder, source: Source, knowledge: Knowledge) -> Assembly:
    used = [table for table in tables if table.purpose.name in USED]
    listings = [table for table in used if table.is_listing]
    if listings:
        # Tables that share a listing's keys join it by them.
        listings += [
            table
            for table in used
            if table not in listings and table.figures.shape.one("test_id", "facility") is not None
        ]
    parts: list[Part] = []
    for order, table in enumerate(used):
        if table not in listings:
            found = parts_of(table.figures, order, table.caption.facets, source, knowledge.headers)
            for part in found:
                part.is_prose = table.is_prose
            parts += found
    voids = [each.text for each in finder.sentences if word("void").search(each.text)]
    voided = {part: voided_runs(part, voids, source) for part in parts}
    for part in parts:
        _leave_out(part, set(voided[part]))
        doubt_suspect_figures(part, source)
        drop_rivals_within(part)
    _drop_prose_that_tables_give(parts, bool(listings))
    tests, unmatched = match_parts(parts)
    for test in tests:
        _share_voids(test, voided)
        settle_results(test)
        test.doubts += unsupported_tables(test) + unsure_analytes(test)
        settle_conditions(test, {name: rule.kinds for name, rule in knowledge.headers.conditions.items()})
    tests = [test for test in tests if test.results]
    for test, doubt in doubtful_tests(tests).items():
        test.doubts.append(doubt)
    with_results = defaultdict(list)
    for part in (part for part in parts if part.results):
        with_results[part.figures].append(part)
    for table in used:
        own = with_results[table.figures]
        if own and all(part in unmatched for part in own) and table.purpose.name in (RESULTS, SUMMARY):
            is_rate = any(each.is_rate for part in own for each in part.results)
            table.purpose = Purpose(UNCLEAR if is_rate else "other", UNMATCHED.replace("its table", "it"))
    kinds = finder.kinds_captioned(tests)
    facts = [finder.facts_of(test, len(tests) == 1, len(tests) > MANY_TESTS, kinds) for test in tests]
    name_tests(tests, facts, source, knowledge.headers)
    return Assembly(tests, facts, listings)


def _leave_out(part: Part, runs: set[str]) -> None:
    for series in part.series if runs else ():
        series.skip(VOIDED, runs)


def _share_voids(test: Test, voided: dict[Part, dict[str, str]]) -> None:
    """A run voided in one table is voided in the test's other tables of the same pollutant."""
    for part in test.parts:
        families = {family_of(each.measure.pollutant) for each in part.results}
        for run, words in voided.get(part, {}).items():
            if part.results:
                test.remarks.append(f'Run {run} is left out: "{words[:160]}"')
            for other in test.parts:
                if families & {family_of(each.measure.pollutant) for each in other.results} and other is not part:
                    _leave_out(
                        other,
                        {run} & set(other.runs)
                        or {
                            own
                            for own, theirs in paired_runs([*part.runs, run], other.runs).items()
                            if theirs == run and len(other.runs) != len(part.runs)
                        },
                    )


def _drop_prose_that_tables_give(parts: list[Part], has_listings: bool) -> None:
    """Sentences count only where no table gives a rate."""
    given = {
        family_of(each.measure.pollutant)
        for part in parts
        if not part.is_prose
        for each in part.results
        if each.is_rate or part.runs
    }
    is_report = any(each.is_rate for part in parts if not part.figures.table.is_form for each in part.results)
    for part in [each for each in parts if each.is_prose]:
        for series in part.series:
            if has_listings or is_report or family_of(series.measure.pollutant) in given:
                series.skip("a table gives this result")


def emit(assembly: Assembly, finder: FactFinder, emitter: Emitter, layout: int, of_document: Sequence[Fact]) -> None:
    """`of_document` holds conditions that the document states for all its tests."""
    numbers: dict[Figures, Array] = {}
    for test, facts in zip(assembly.tests, assembly.facts, strict=True):
        stated = {each.measure.field for each in test.conditions}
        facts = {fact.field: fact for fact in of_document} | facts | _load_of(test)
        first = test.parts[0]
        doubt = " ".join(dict.fromkeys(filter(None, (*test.doubts, *(part.figures.keys.doubt for part in test.parts)))))
        cell = int(first.figures.table.cells(int(first.figures["row"][first.series[0].at[0]]), 0))
        number = emitter.add_test(
            {name: fact for name, fact in facts.items() if name not in stated},
            layout,
            cell,
            doubt,
            " ".join(dict.fromkeys(test.remarks)),
            "test_id" in first.figures.keys.keys and bool(first.figures.keys.keys["test_id"].any()),
        )
        for part in test.parts:
            tests = numbers.setdefault(part.figures, np.full(len(part.figures["row"]), -1))
            for series in part.series:
                tests[series.at] = number
    for figures, tests in numbers.items():
        of_parts = np.full(len(figures.part_rows), -1)
        of_parts[figures["part"]] = tests
        if not any(column.keys for column in figures.shape.columns):
            emitter.add_column_facts(figures, of_parts)
        emitter.add_figures(figures, tests, layout)
    for table in assembly.listings:
        common = {
            name: fact
            for name, fact in table.figures.table.scope.facts.items()
            if name in (*KEYS, *FACTS, "standard_temp_f", "rated_hp")
        }
        common = {fact.field: fact for fact in (*of_document, *finder.of_caption(table.figures.table))} | common
        emitter.add_figures(table.figures, emitter.add_listing(table.figures, common, layout), layout)


def _load_of(test: Test) -> dict[str, Fact]:
    loads = [facet for facet in test.facets if facet.kind == "load"]
    return {"load_percent": Fact("load_percent", loads[0].words, loads[0].value, "%", -1)} if len(loads) == 1 else {}
