"""Each test's facts: from its own cells, then keys and values, then its captions, then the cover and prose."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from operator import attrgetter

from transforms.reading.assembly.evidence import Test
from transforms.reading.cues import plain_words
from transforms.reading.facts.phrases import (
    Sentence,
    controls_in,
    fact_word,
    family_in,
    fuel_in,
    rating_in,
    source_type_in,
)
from transforms.reading.facts.prose import TITLE_WEIGHT, date_in, first_day, names_of, sentences_of
from transforms.reading.facts.subjects import distinct_kinds, with_subjects
from transforms.reading.labels.cells import DATE, TIME
from transforms.reading.labels.facets import contradict, split_facets
from transforms.reading.model import FACTS, KEYS, Fact, Table
from transforms.reading.outline.document import Document
from transforms.reading.source import cell_id
from transforms.vocabulary.categories import Categories

_OWN_WEIGHT = 10
# How many sentences open a compilation, and how many before and after a table are near it.
_SENTENCES_NEAR = 20
_FINDERS: tuple[Callable[[Sequence[Sentence]], Fact | None], ...] = (source_type_in, fuel_in, controls_in)
# Stated once anywhere, these hold for every test of a document that does not contradict them.
_OF_ANY_TEST = (
    "facility",
    "company",
    "site",
    "testing_firm",
    "standard_temp_f",
    "test_date",
    "fuel",
    "control_device",
    "source_type",
    "description",
    "engine_family",
    "rated_hp",
    "model",
    "manufacturer",
)


class FactFinder:
    def __init__(self, document: Document, categories: Categories) -> None:
        self.document, self.categories = document, categories

    @cached_property
    def sentences(self) -> list[Sentence]:
        return sentences_of(self.document)

    @cached_property
    def _names(self) -> dict[str, Fact]:
        firm = next((fact.text for fact in self.document.facts if fact.field == "testing_firm"), "")
        return names_of(self.sentences, self.document.running_heads, firm)

    @cached_property
    def _in_order(self) -> list[Sentence]:
        return sorted(self.sentences, key=attrgetter("cell"))

    @cached_property
    def _controls(self) -> Fact | None:
        return controls_in(self.sentences)

    @cached_property
    def _cells_of_keys(self) -> set[int]:
        return {fact.cell for table in self.document.tables for fact in table.scope.facts.values()}

    @cached_property
    def _facts_by_field(self) -> dict[str, list[Fact]]:
        found = defaultdict(list)
        for fact in self.document.facts:
            found[fact.field].append(fact)
        return found

    def kinds_captioned(self, tests: Sequence[Test]) -> frozenset[str]:
        """The source types that the tests' captions name, if they name several."""
        return distinct_kinds({self._kind_captioned(test) for test in tests})

    def _kind_captioned(self, test: Test) -> str:
        found = source_type_in(self._own_sentences(test, {})[1])
        is_source = found and not fact_word("control_too").search(found.text)
        return found.text if found and is_source else ""

    def facts_of(
        self, test: Test, is_alone: bool, is_among_many: bool = False, kinds: frozenset[str] = frozenset()
    ) -> dict[str, Fact]:
        """Of a compilation's text, only its opening and what stands near the test's tables is about the test."""
        sentences = self._sentences_near(test) if is_among_many else self.sentences
        facts: dict[str, Fact] = {}
        main = [part for part in test.parts if any(each.measure.is_result for each in part.series)]
        for stated in (
            *(part.own for part in test.parts if part in main or not part.series),
            *(part.around for part in test.parts),
        ):
            facts = stated | facts
        facts = {name: fact for part in test.parts for name, fact in part.own.items() if name in FACTS} | facts
        is_listed = any(part.own.keys() & {"facility", "test_id"} for part in test.parts if part.results)
        if not is_listed:
            facts = self._stated_anywhere(is_alone) | facts
        self._add_date(test, facts, sentences)
        if "facility" not in facts and (found := self._facility(facts.get("company"), is_listed)):
            facts["facility"] = found._replace(field="facility")
        if "testing_firm" not in facts and "testing_firm" in self._names and not is_listed:
            facts["testing_firm"] = self._names["testing_firm"]
        own = self._own_sentences(test, facts)
        about = [] if is_listed and not is_alone else _about(test, sentences)
        # A line of keys that another test's table took is not about this one.
        theirs = {each.cell for each in sentences} & self._cells_of_keys - {fact.cell for fact in facts.values()}
        # Nor is a legend, which speaks of all the table's tests.
        coded = (part.figures.table for part in test.parts if part.figures.keys.legends)
        theirs |= {cell for table in coded for line in table.notes for cell in line.cells}
        about = [each for each in about if each.cell not in theirs]
        finders = _FINDERS
        if kinds and (kind := self._kind_captioned(test)) in kinds:
            clauses = list(with_subjects(about, kinds))
            about = [clause for clause, subjects in clauses if kind in subjects or not subjects]
            # Sources of several kinds may share a fuel, but seldom a control.
            naming_it = [clause for clause, subjects in clauses if kind in subjects]
            facts = _by_field(source_type_in(own[1]), controls_in([*own[0], *own[1], *naming_it])) | facts
            finders = (fuel_in,)
        for finder in finders:
            found = finder(own[0]) if finder is not controls_in else None
            found = None if found and found.text == "Thermal oxidizer" else found
            finer = finder([*own[1], *about]) if found and finder is source_type_in else None
            found = finer if finer and found and finer.text.lower().endswith(f" {found.text.lower()}") else found
            titles = [each for each in sentences if each.weight > 1] if finder is source_type_in and not about else []
            if finder is controls_in and not about and (only := self._controls) and "+" not in only.text:
                titles = [each for each in sentences if each.cell not in theirs]
            if found := found or finder([*own[0], *own[1], *about, *titles]):
                facts.setdefault(found.field, found)
        if "engine" in facts.get("source_type", Fact("", "", "", "", 0)).text.lower() or "engine_family" in facts:
            for found in filter(None, (family_in([*own[0], *own[1], *about]), rating_in([*own[0], *about]))):
                facts.setdefault(found.field, found)
        return {
            name: self._in_vocabulary(fact)
            for name, fact in facts.items()
            if name in (*KEYS, *FACTS, "rated_hp", "standard_temp_f")
        }

    def _facility(self, company: Fact | None, is_listed: bool) -> Fact | None:
        """A site that the text names says more than its owner."""
        named = None if is_listed else self._names.get("facility")
        return named if named and (not company or fact_word("site").search(named.text)) else company

    def of_caption(self, table: Table) -> list[Fact]:
        """What a table's caption says of all the tests that it lists."""
        found = source_type_in([Sentence(line.text, line.cells[0]) for line in table.caption])
        return [found] if found else []

    def _stated_anywhere(self, is_alone: bool) -> dict[str, Fact]:
        found = {}
        for name in _OF_ANY_TEST:
            stated = self._facts_by_field[name]
            is_of_report = name in _OF_ANY_TEST[:5]
            if stated and (is_alone or (is_of_report and len({fact.text for fact in stated}) == 1)):
                found[name] = stated[0]
        return found

    def _add_date(self, test: Test, facts: dict[str, Fact], sentences: Sequence[Sentence]) -> None:
        """A memo's own "Date:" yields to the day that its text gives for the test."""
        stated = (facts.get("test_date"), *(part.around.get("test_date") for part in test.parts))
        keyed = next((fact for fact in stated if fact and not TIME.match(fact.text)), None)
        in_tables = next(
            (
                fact
                for part in test.parts
                for fact in part.dates
                if re.search(r"\d", fact.text) and not TIME.match(fact.text)
            ),
            None,
        )
        named = next(
            (fact for fact in self._facts_by_field["test_date"] if plain_words(fact.label) != "date"),
            None,
        )
        is_bare = keyed is None or plain_words(keyed.label) == "date"
        is_memo = any(re.match(r"(?i)(?:to|from|subject|re) ?:", line.text) for line in self.document.lines[:15])
        in_prose = date_in(_about(test, sentences)) if is_bare and not in_tables else None
        if found := in_tables or (
            keyed if not is_bare else named if is_memo and named else in_prose or (None if is_memo else keyed)
        ):
            facts["test_date"] = found._replace(
                text=first_day(date[0] if (date := DATE.search(found.text)) else found.text)
            )
        else:
            facts.pop("test_date", None)

    def _own_sentences(self, test: Test, facts: dict[str, Fact]) -> tuple[list[Sentence], list[Sentence]]:
        """What names the test itself, and its tables' captions."""
        names = [
            Sentence(fact.text, fact.cell, _OWN_WEIGHT)
            for name in ("mode", "description", "source_id", "model")
            if (fact := facts.get(name))
        ]
        names += [
            Sentence(fact.label, fact.cell, _OWN_WEIGHT)
            for name in ("source_id", "model")
            if (fact := facts.get(name)) and fact.label
        ]
        names += [Sentence(facet.words, -1, _OWN_WEIGHT) for facet in test.facets if facet.kind == "fuel"]
        captions = dict.fromkeys(line for part in test.parts if part.results for line in part.figures.table.caption)
        return names, [Sentence(line.text, line.cells[0], TITLE_WEIGHT) for line in captions]

    def _sentences_near(self, test: Test) -> list[Sentence]:
        first = bisect_left(self._in_order, cell_id(test.parts[0].figures.table.grid, 0, 0), key=attrgetter("cell"))
        start = max(first - _SENTENCES_NEAR, _SENTENCES_NEAR)
        return [*self._in_order[:_SENTENCES_NEAR], *self._in_order[start : first + _SENTENCES_NEAR]]

    def _in_vocabulary(self, fact: Fact) -> Fact:
        """An engine's type may be given with more words than its family's name."""
        if fact.field == "engine_family" and not self.categories.engine_family(fact.text):
            found = family_in([Sentence(fact.text, fact.cell)])
            return fact._replace(text=found.text) if found else fact
        return fact


def _by_field(*facts: Fact | None) -> dict[str, Fact]:
    return {fact.field: fact for fact in facts if fact}


def _about(test: Test, sentences: Sequence[Sentence]) -> list[Sentence]:
    """All but those about another source, another condition or another time."""
    facets = test.facets
    return [
        each
        for each in sentences
        if not (facets and contradict(split_facets(each.text)[0], facets))
        and not (each.weight == 1 and _is_of_elsewhere(each.text))
    ]


@lru_cache(maxsize=5000)
def _is_of_elsewhere(text: str) -> bool:
    return bool(fact_word("elsewhere").search(text) and not DATE.search(text))


def legend_facts(words: str, cell: int) -> Sequence[Fact]:
    """What a legend's entry, such as "Rotary kiln with wet scrubber", says of a test."""
    sentence = [Sentence(words, cell, _OWN_WEIGHT)]
    return [fact for finder in _FINDERS if (fact := finder(sentence))]
