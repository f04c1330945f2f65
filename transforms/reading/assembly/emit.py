"""The assembled figures and facts as a file's entries."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np

from transforms.columns import Array, group, in_slices, is_among, take
from transforms.reading.assembly.figures import Figures
from transforms.reading.assembly.nondetects import nondetects_aside
from transforms.reading.entries import Entries, entries
from transforms.reading.facts.gather import legend_facts
from transforms.reading.labels.measures import Measure
from transforms.reading.model import FACTS, KEYS, Fact
from transforms.reading.source import NO_CELL, Source
from transforms.vocabulary.headers import OTHER, RESULT, Headers
from transforms.vocabulary.runs import AVERAGE
from transforms.vocabulary.values import split_value

_LONGEST_WORDS = 300


class Emitter:
    """Collects entries, numbering tests and condition sets after those that layouts have given."""

    def __init__(self, source: Source, headers: Headers, tests: int, sets: int) -> None:
        self.source, self.pool, self.headers = source, source.pool, headers
        self.parts: dict[str, list[Entries]] = defaultdict(list)
        self.tests, self.sets = tests, sets

    def add_test(self, facts: dict[str, Fact], layout: int, cell: int, doubt: str, remark: str, needs_id: bool) -> int:
        """Returns the test's number."""
        keys = {name: self.pool.id(facts[name].text) for name in KEYS if name in facts}
        cell = facts["test_id"].cell if "test_id" in facts else cell
        texts = {"doubt": self.pool.id(doubt), "remark": self.pool.id(remark)}
        self.parts["tests"].append(
            entries(
                "tests", 1, **keys, **texts, layout=layout, has_no_id="test_id" not in facts and not needs_id, cell=cell
            )
        )
        self.add_facts(np.array([self.tests]), list(facts.values()))
        self.tests += 1
        return self.tests - 1

    def add_facts(self, tests: Array, facts: list[Fact]) -> None:
        """The same facts for each of the tests."""
        for fact in facts:
            shared = {
                "test": tests,
                "field": self.pool.id(fact.field),
                "text": self.pool.id(fact.text),
                "cell": fact.cell,
            }
            if fact.field in (*FACTS, "facility", "source_id"):
                self.parts["facts"].append(
                    entries("facts", len(tests), **shared, words=self.pool.id(fact.label[:_LONGEST_WORDS]))
                )
            elif fact.field in self.headers.conditions:
                unit = fact.unit or split_value(fact.text)[1]
                label = self.pool.id(fact.label if len(fact.label) < 40 else fact.field)
                self.parts["conditions"].append(
                    entries(
                        "conditions",
                        len(tests),
                        **shared,
                        unit=self.pool.id(unit),
                        label=label,
                        shared=1,
                        set=self.sets,
                    )
                )
        self.sets += 1

    def add_listing(self, figures: Figures, common: dict[str, Fact], layout: int) -> Array:
        """The tests of a table that names each by its own columns. Returns each figure's test."""
        table, shape, rows = figures.table, figures.shape, figures.part_rows
        keys = {
            name: np.full(len(rows), self.pool.id(fact.text), np.int32) for name, fact in common.items() if name in KEYS
        }
        keys |= {name: codes[rows] for name, codes in figures.keys.keys.items()}
        for name in {name for column in shape.columns for name in column.keys}:
            own = self.pool.ids(column.keys.get(name, ("", 0))[0] for column in shape.columns)[figures.part_columns]
            keys[name] = (
                self.pool.map(lambda first, second: ", ".join(filter(None, (first, second))), keys[name], own)
                if name in keys
                else own
            )
        anchor = shape.one("test_id")
        has_results = any(each.is_result for each in figures.measures)
        self.parts["tests"].append(
            entries(
                "tests",
                len(rows),
                **keys,
                layout=layout,
                is_listed=not has_results,
                has_no_id="test_id" not in keys,
                doubt=self.pool.id(figures.keys.doubt),
                cell=table.cells(rows, anchor or 0),
            )
        )
        tests = np.arange(len(rows)) + self.tests
        self.add_column_facts(figures, tests)
        self.add_facts(tests, [fact for name, fact in common.items() if shape.one(name) is None])
        self.tests += len(rows)
        return tests.astype(np.int32)[figures["part"]]

    def add_column_facts(self, figures: Figures, tests: Array) -> None:
        """Every distinct text of the columns of facts, so that the gate sees a test with two fuels."""
        table, shape, row_tests = figures.table, figures.shape, figures.keys.test
        test_of_rows = np.full(int(row_tests.max()) + 1, -1)
        test_of_rows[row_tests[figures.part_rows]] = tests
        for at in shape.all(*FACTS, "facility", "source_id", "description"):
            codes = figures.labels.codes[at]
            rows = group(row_tests, codes)[1]
            rows = rows[(codes[rows] > 0) & (test_of_rows[row_tests[rows]] >= 0) & ~figures.labels.is_heading[rows]]
            role, words = shape.columns[at].role, self.pool.id(shape.columns[at].header)
            if at in figures.keys.legends or (role == "description" and shape.one("source_type") is not None):
                continue
            texts = codes[rows]
            if role == "description":
                texts = self.pool.map(
                    lambda text: next(
                        (each.text for each in legend_facts(text, NO_CELL) if each.field == "source_type"), ""
                    ),
                    texts,
                )
            field = self.pool.id("source_type" if role == "description" else role)
            self.parts["facts"].append(
                entries(
                    "facts",
                    len(rows),
                    test=test_of_rows[row_tests[rows]],
                    field=field,
                    text=texts,
                    words=words,
                    cell=table.cells(rows, at),
                )
            )
        for at, meanings in figures.keys.legends.items():
            for code in set(meanings[figures.part_rows].tolist()) - {0}:
                chosen = np.flatnonzero((meanings[figures.part_rows] == code) & (tests >= 0))
                text, cell = (
                    self.pool.texts[code],
                    int(table.cells(figures.part_rows[chosen[0]], at)) if len(chosen) else NO_CELL,
                )
                stated = {fact.field: fact for fact in legend_facts(text, cell)}
                if (role := shape.columns[at].role) in FACTS:
                    stated = {role: stated.get(role) or Fact(role, text, text, "", cell)}
                self.add_facts(tests[chosen], list(stated.values()))

    def add_figures(self, figures: Figures, tests: Array, layout: int) -> None:
        """`tests` has each figure's test, or -1 where it has none."""
        measures, pool = figures.measures, self.pool

        def of_measure(get: Callable[[Measure], str], at: Array) -> Array:
            codes = pool.ids(map(get, measures))
            return codes[figures["measure"][at]] if codes.any() else np.zeros(len(at), np.int32)

        def shared(at: Array) -> dict[str, Array]:
            rows, columns = take(figures["row"], at), take(figures["column"], at)
            return {
                "test": take(tests, at),
                "set": take(sets, at),
                "text": take(figures["text"], at),
                "unit": of_measure(lambda each: each.unit, at),
                "label": of_measure(lambda each: each.label, at),
                "location": of_measure(lambda each: each.location, at),
                "cell": in_slices(figures.table.cells, rows, columns),
                "unit_cell": in_slices(partial(self._label_cells, figures, "unit"), rows, columns),
            }

        if not len(tests):
            return
        sets = group(tests, figures["set"])[0].astype(np.int32) + self.sets
        self.sets = int(sets.max()) + 1
        is_condition = np.array([each.is_condition for each in measures], bool)[figures["measure"]]
        at = np.flatnonzero(is_condition & (figures["skip"] == 0) & (tests >= 0))
        if len(at):
            in_row = is_among(figures["column"][at], figures.inline)
            self.parts["conditions"].append(
                entries(
                    "conditions",
                    len(at),
                    **shared(at),
                    run=figures["run"][at],
                    field=of_measure(lambda each: each.field, at),
                    in_row=in_row,
                    shared=1,
                )
            )
        # In a column of pollutants, CO2 is one of them as well as a condition.
        is_also = figures.shape.one("pollutant") is not None and not figures.inline
        is_result = np.array(
            [
                each.field in (RESULT, OTHER) or (is_also and each.field == "co2_percent" and not each.skip)
                for each in measures
            ],
            bool,
        )
        at = np.flatnonzero(is_result[figures["measure"]] & (tests >= 0)).astype(np.int32)
        if len(at):
            rows, columns, skip = take(figures["row"], at), take(figures["column"], at), take(figures["skip"], at)
            own_skip = of_measure(lambda each: each.skip, at)
            self.parts["results"].append(
                entries(
                    "results",
                    len(at),
                    **shared(at),
                    **self._companions(figures, at),
                    run=np.where(figures["run"][at] > 0, figures["run"][at], pool.id(AVERAGE)),
                    name=of_measure(lambda each: each.name, at),
                    pollutant=of_measure(
                        lambda each: (
                            each.pollutant if each.pollutant not in ("CO", "Cobalt") or len(each.name) != 2 else ""
                        ),
                        at,
                    ),
                    method=self._methods(figures, at, of_measure(lambda each: each.method, at)),
                    skip=np.where(own_skip > 0, own_skip, skip) if own_skip.any() else skip,
                    layout=layout,
                    name_cell=in_slices(partial(self._label_cells, figures, "name"), rows, columns),
                )
            )

    def _methods(self, figures: Figures, at: Array, of_labels: Array) -> Array:
        column = figures.shape.one("method")
        if column is None or (
            figures.table.caption
            and not figures["run"].any()
            and figures.shape.one("test_id", "facility") is None
            and of_labels.any()
        ):
            return of_labels
        return np.where(of_labels > 0, of_labels, figures.labels.codes[column][figures["row"][at]])

    def _label_cells(self, figures: Figures, what: str, rows: Array, columns: Array) -> Array:
        """The cell that gives each figure's unit, or its name: a column of them, the header, or the row's label."""
        table, shape = figures.table, figures.shape
        labels = shape.one("pollutant", "parameter")
        cells = np.array(table.header_cells, np.int64)[columns]
        for at in set(columns[:1].tolist() if len(shape.all("value")) == 1 else np.unique(columns).tolist()):
            column = shape.columns[at]
            beside = column.companions.get("unit") if what == "unit" else None
            is_in_header = column.tags.unit if what == "unit" else column.tags.pollutant
            if beside is not None or (labels is not None and not is_in_header):
                own = columns == at
                cells[own] = (
                    table.cells(rows[own], beside)
                    if beside is not None
                    else table.cells(figures.labels.source_rows[labels or 0][rows[own]], labels or 0)
                )
        return cells

    def _companions(self, figures: Figures, at: Array) -> dict[str, Array]:
        table, shape, pool = figures.table, figures.shape, self.pool
        rows, columns = take(figures["row"], at), take(figures["column"], at)
        found: dict[str, Array] = {}
        if (cas := shape.one("cas")) is not None:
            found["cas"] = table.codes[rows, cas]
        for number, column in enumerate(shape.columns):
            for role in column.companions.keys() - {"unit"}:
                own, beside = columns == number, column.companions[role]
                codes = table.codes[rows[own], beside]
                found.setdefault(role, np.zeros(len(at), np.int32))[own] = self._as_flags(
                    codes, shape.columns[beside].role
                )
                found.setdefault(f"{role}_cell", np.full(len(at), NO_CELL, np.int64))[own] = table.cells(
                    rows[own], beside
                )
                if role == "limit":
                    found.setdefault("limit_unit", np.zeros(len(at), np.int32))[own] = pool.id(
                        shape.columns[beside].tags.unit
                    )
        for place, cell in nondetects_aside(figures, at, self.source).items():
            found.setdefault("flag", np.zeros(len(at), np.int32))[place] = pool.id("<")
            found.setdefault("flag_cell", np.full(len(at), NO_CELL, np.int64))[place] = cell
        return found

    def _as_flags(self, codes: Array, role: str) -> Array:
        """A column that answers "Detected?" gives ND or nothing."""
        means_nondetect, words = {"is_detected": "no", "is_nondetect": "yes"}.get(role), self.headers.words
        if means_nondetect is None:
            return codes
        return self.pool.map(
            lambda text: (
                "ND"
                if words[means_nondetect].fullmatch(text)
                else ""
                if words["yes"].fullmatch(text) or words["no"].fullmatch(text)
                else text
            ),
            codes,
        )
