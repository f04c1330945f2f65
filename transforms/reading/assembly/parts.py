"""A table's share of one test, and its series: the figures of one thing over the runs."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from transforms.columns import Array, group
from transforms.reading.assembly.figures import Figures
from transforms.reading.cues import word
from transforms.reading.labels.cells import DATE, is_blank, reading_of
from transforms.reading.labels.facets import Facet, split_facets, with_fuel
from transforms.reading.labels.measures import CONCENTRATIONS, Measure
from transforms.reading.model import FACTS, KEYS, Fact
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.numbers import Reading
from transforms.vocabulary.runs import AVERAGE


@dataclass(eq=False)
class Series:
    figures: Figures
    at: Array
    measure: Measure
    source: Source
    _read: tuple[int, dict[str, str], dict[str, Reading]] = field(default=(-1, {}, {}), init=False, repr=False)

    def _as_read(self) -> tuple[int, dict[str, str], dict[str, Reading]]:
        if self._read[0] != self.figures.edits:
            pool, live = self.source.pool.texts, self.at[self.figures["skip"][self.at] == 0]
            cells = zip(self.figures["run"][live].tolist(), self.figures["text"][live].tolist(), strict=True)
            texts = {
                pool[run] or AVERAGE: pool[text]
                for run, text in cells
                if not is_blank(pool[text]) or self._may_be_flagged
            }
            runs = {run: reading_of(text) for run, text in texts.items() if run != AVERAGE}
            self._read = self.figures.edits, texts, runs
        return self._read

    @property
    def texts(self) -> dict[str, str]:
        """Each run's cell, the average's under its mark."""
        return self._as_read()[1]

    @property
    def _may_be_flagged(self) -> bool:
        """An empty cell beside a flag may be a non-detect."""
        return "flag" in self.figures.shape.columns[self.figures["column"][self.at[0]]].companions

    @property
    def runs(self) -> dict[str, Reading]:
        return self._as_read()[2]

    @property
    def is_live(self) -> bool:
        return not self.measure.skip and bool(self.texts)

    @property
    def is_rate(self) -> bool:
        """A rate or a factor, rather than a concentration or a catch."""
        return self.measure.kind not in ("", "mass", *CONCENTRATIONS)

    @property
    def mean(self) -> tuple[float, float]:
        """The printed average, else that of the runs, with its rounding; in the kind's own unit."""
        readings = [reading_of(self.texts[AVERAGE])] if AVERAGE in self.texts else list(self.runs.values())
        numbers = [each for each in readings if not math.isnan(each.value)]
        scale = unit.scale if (unit := self.measure.parsed) else 1.0
        if not numbers:
            return math.nan, math.nan
        share = scale / len(numbers)
        return share * sum(each.value for each in numbers), share * sum(each.rounding for each in numbers)

    def skip(self, reason: str, runs: set[str] | None = None) -> None:
        at = self.at if runs is None else self.of_runs(runs)
        self.figures["skip"][at[self.figures["skip"][at] == 0]] = self.source.pool.id(reason)
        self.figures.edits += 1

    def of_runs(self, runs: set[str]) -> Array:
        return self.at[np.isin(self.figures["run"][self.at], self.source.pool.ids(runs))]

    def become(self, measure: Measure) -> None:
        self.measure = measure
        self.figures.measures.append(measure)
        self.figures["measure"][self.at] = len(self.figures.measures) - 1

    def rename_runs(self, names: dict[str, str]) -> None:
        self.figures["run"][self.at] = self.source.pool.map(
            lambda run: names.get(run) or run, self.figures["run"][self.at]
        )
        self.figures.edits += 1

    def copied(self) -> Series:
        return Series(self.figures, self.figures.copy(self.at), self.measure, self.source)


@dataclass(eq=False)
class Part:
    figures: Figures
    order: int  # of its table in the document
    series: list[Series]
    # What its own rows and columns say of the test; then what the facts around its table do.
    own: dict[str, Fact]
    around: dict[str, Fact]
    facets: tuple[Facet, ...] = ()
    dates: list[Fact] = field(default_factory=list)
    is_prose: bool = False
    _read: tuple[object, list[Series], list[str]] = field(default=(None, [], []), init=False, repr=False)

    def _as_read(self) -> tuple[object, list[Series], list[str]]:
        state = self.figures.edits, len(self.figures.measures), len(self.series)
        if self._read[0] != state:
            results = [each for each in self.series if each.measure.is_result and each.is_live]
            self._read = state, results, _runs_of(results)
        return self._read

    @property
    def results(self) -> list[Series]:
        return self._as_read()[1]

    @property
    def conditions(self) -> list[Series]:
        return [each for each in self.series if each.measure.is_condition and each.is_live]

    @property
    def runs(self) -> list[str]:
        return self._as_read()[2] if self.results else _runs_of(self.conditions)

    def stated(self, name: str) -> str:
        fact = self.own.get(name) or self.around.get(name)
        return fact.text if fact else ""

    @cached_property
    def words(self) -> frozenset[str]:
        """The words of its keys and caption that could tell its test from another."""
        table = self.figures.table
        keys = [self.stated(name) for name in ("test_id", "source_id", "mode", "description", "fuel")]
        return telling_words(" ".join([*keys, table.title, table.section]))


def _runs_of(series: list[Series]) -> list[str]:
    return list(dict.fromkeys(run for each in series for run in each.runs))


@lru_cache(maxsize=5000)
def telling_words(text: str) -> frozenset[str]:
    for name in (
        "rate",
        "factor",
        "concentration",
        "result",
        "average",
        "inlet",
        "outlet",
        "stack",
        "filler",
        "caption",
    ):
        text = word(name).sub(" ", text.replace("_", " "))
    return frozenset(
        each
        for each in (token.strip(".,;:()").lower() for token in DATE.sub(" ", text).split())
        if any(map(str.isalnum, each))
    )


def parts_of(
    figures: Figures, order: int, caption_facets: tuple[Facet, ...], source: Source, headers: Headers
) -> list[Part]:
    ids, firsts = group(figures["part"], figures["measure"], _sets_apart(figures))
    by_series = np.split(np.argsort(ids, kind="stable"), np.cumsum(np.bincount(ids))[:-1]) if len(firsts) else []
    series: list[list[Series]] = [[] for _ in figures.part_rows]
    for at in sorted(by_series, key=lambda at: (figures["row"][at[0]], figures["column"][at[0]])):
        series[figures["part"][at[0]]].append(Series(figures, at, figures.measures[figures["measure"][at[0]]], source))
    parts = []
    for number, found in enumerate(series):
        own = own_facts(figures, number, source)
        around = figures.table.scope.facts
        if "test_id" in own and own["test_id"].text != around.get("test_id", own["test_id"]).text:
            around = {
                name: fact
                for name, fact in around.items()
                if name in ("report", "facility", "company", "site", "testing_firm", "standard_temp_f")
            }
        part = Part(figures, order, found, own, around, dates=_dates(figures, found, own, source))
        for facets in (*(_facets_of(facts) for facts in (own, around)), caption_facets):
            kinds = {facet.kind for facet in part.facets}
            part.facets += tuple(facet for facet in facets if facet.kind not in kinds)
        parts.append(part)
    return parts


def _sets_apart(figures: Figures) -> Array:
    """Sections of a table keep their series apart, but rows with conditions of their own do not."""
    return np.zeros_like(figures["set"]) if figures.inline else figures["set"]


def _facets_of(facts: dict[str, Fact]) -> tuple[Facet, ...]:
    facets: list[Facet] = []
    for name in ("source_id", "mode", "description"):
        if name in facts:
            text, label = facts[name].text, facts[name].label
            # "Unit: 3" and "Load: 50%" mean "Unit 3" and "Load 50%".
            noun = label.split()[0].strip(":") if label else ""
            facets += with_fuel(
                split_facets(text)[0] or split_facets(f"{noun} {text}")[0], text if name == "mode" else ""
            )
    return tuple(facets)


def own_facts(figures: Figures, part: int, source: Source) -> dict[str, Fact]:
    table, shape, texts = figures.table, figures.shape, source.pool.texts
    row, at = int(figures.part_rows[part]), int(figures.part_columns[part])
    facts: dict[str, Fact] = {}
    for role, codes in figures.keys.keys.items():
        column = shape.one(role)
        if codes[row]:
            label = shape.columns[column].header if column is not None else ""
            facts[role] = Fact(role, label, texts[codes[row]], "", int(table.cells(row, column or 0)))
    for role, (text, cell) in shape.columns[at].keys.items():
        joined = f"{facts[role].text}, {text}" if role in facts else text
        facts[role] = Fact(role, "", joined, "", cell)
    rows = np.flatnonzero(figures.keys.test == figures.keys.test[row])
    for column in shape.all(*FACTS, "description"):
        role, codes = shape.columns[column].role, figures.labels.codes[column]
        if len(filled := rows[codes[rows] > 0]):
            facts[role] = Fact(
                role, shape.columns[column].header, texts[codes[filled[0]]], "", int(table.cells(filled[0], column))
            )
    columns = [
        each
        for each, column in enumerate(shape.columns)
        if column.keys == shape.columns[at].keys
        or {name: found[0] for name, found in column.keys.items()}
        == {name: found[0] for name, found in shape.columns[at].keys.items()}
    ]
    for role, fact_row in shape.fact_rows.items():
        stated = [each for each in columns if shape.columns[each].role == "value" and table.codes[fact_row, each]]
        if (
            role in (*FACTS, "description")
            and role not in KEYS
            and stated
            and figures.keys.test[fact_row] == figures.keys.test[row]
        ):
            label = texts[table.codes[fact_row, shape.one("parameter", "pollutant")]]
            facts[role] = Fact(
                role, label, texts[table.codes[fact_row, stated[0]]], "", int(table.cells(fact_row, stated[0]))
            )
    return facts


def _dates(figures: Figures, series: list[Series], own: dict[str, Fact], source: Source) -> list[Fact]:
    """Dates in its own cells, its headers and its caption."""
    table = figures.table
    dates = [own["test_date"]] if "test_date" in own else []
    columns = dict.fromkeys(column for each in series for column in figures["column"][each.at].tolist())
    dates += [
        Fact("test_date", figures.shape.columns[at].header, date, "", table.header_cells[at])
        for at in columns
        if (date := figures.shape.columns[at].tags.date)
    ]
    dates += [
        Fact("test_date", run, run, "", table.header_cells[0])
        for each in series[:1]
        for run in each.runs
        if DATE.fullmatch(run)
    ]
    for line in table.caption:
        if (
            (found := DATE.search(line.text))
            and not word("report_date").search(line.text)
            and (len(line.text) > len(found[0]) or len(table.caption) > 1)
        ):
            dates.append(Fact("test_date", line.text, found[0], "", line.cells[0]))
    dates += [
        Fact("test_date", text, found[0], "", table.header_cells[0])
        for line in table.header
        for text in line[:1]
        if (found := DATE.search(text))
    ]
    return dates
