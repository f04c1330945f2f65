"""Facts given as a key and its value, and which tables they hold for."""

from __future__ import annotations

import re
from collections.abc import Sequence

from transforms.reading.facts.citations import CITATION, is_citation
from transforms.reading.labels.cells import DATE, is_blank
from transforms.reading.labels.runs import is_bare_run, split_named_run
from transforms.reading.labels.tags import key_of, location_of, tag
from transforms.reading.model import FACTS, KEYS, Fact, Line, Scope
from transforms.reading.outline.pairs import BOX, Pair
from transforms.vocabulary.headers import Headers, key
from transforms.vocabulary.values import split_value, unit_with_basis

# Facts that describe the table below them rather than the test.
OF_THE_TABLE = ("pollutant", "method", "location", "unit", "run")
# Facts that a report states once for all its tests.
_TEMPERATURE_BEFORE_PRESSURE = re.compile(r"(\d\d?) ?[°º]? ?([FC])(?:[,;]| and| at) \d")
_OF_THE_REPORT = ("report", "facility", "company", "site", "testing_firm", "standard_temp_f")
# These stand in for a fact that is not stated: the facility, and the source's type.
STAND_INS = ("company", "description")
_TICKED = re.compile(r"(?:[\[(] ?[xX✓✔] ?[\])]|[☒☑■])\s*([^\[☐☒☑□■(]+)")


def facts_of(pairs: Sequence[Pair], headers: Headers) -> list[Fact]:
    return [fact for pair in pairs if (fact := _fact(pair, headers))]


def run_of_page(title: Line) -> list[Fact]:
    """The run that a page's title sets apart, as in a printout with one page for each run."""
    named = [(split_named_run(text), cell) for text, cell in zip(title.texts, title.cells, strict=True)]
    runs = [Fact("run", "", run, "", cell) for (rest, run), cell in named if run and not rest.strip()]
    return runs if len(runs) == 1 and "run" in title.text.lower() else []


def _fact(pair: Pair, headers: Headers) -> Fact | None:
    label, text, unit, cell = pair
    if BOX.search(text):
        text = ", ".join(found.strip() for found in _TICKED.findall(text))
    text = text.strip("_ ")
    role = key_of(label, headers)
    if not any(map(str.isalpha, label)) or (is_blank(text) and role != "control_device") or not text:
        return None
    if is_citation(label, text):
        return Fact(CITATION, label, text, "", cell)
    if role == "location" and not location_of(text):
        role = "source_id" if tag(text, headers).facets or re.search(r"(?i)stack|exhaust|duct", text) else "site"
    elif role == "facility" and re.fullmatch(r"[\d-]{4,}", text):
        return None  # its number, and not its name
    elif role == "facility" and re.match(r"\d+ \w+ \w", text):
        role = "site"  # a street address
    elif role == "unit" and not unit_with_basis(text):
        role = "source_id"
    elif key(label) == "rating" and re.fullmatch("[A-Ea-e]", text):
        role = "reported_rating"
    elif (role == "run" and not is_bare_run(text) and not tag(text, headers).run) or (
        role == "test_date" and not re.search(r"\d", text)
    ):
        return None
    elif role == "parameter" and tag(text, headers).pollutant:
        role = "pollutant"
    if role == "test_date" and (date := DATE.search(text)):
        text = date[0]
    stated_unit = unit or split_value(text)[1]
    if role == "fuel" and text.count("%") > 1:
        return None  # its analysis
    is_misnamed = stated_unit and role in ("reported_rating", "fuel", "source_id", "mode")
    if role in (*KEYS, *FACTS, *OF_THE_TABLE, *STAND_INS) and not is_misnamed:
        return Fact(role, label, text, "", cell)
    if len(label) > 80 or not re.match(r"\W?\d", text):
        return None
    name = re.sub(r"^\d+\. ", "", label)
    if (found := _TEMPERATURE_BEFORE_PRESSURE.match(text)) and headers.quantity(name, "°F").field == "standard_temp_f":
        text, stated_unit = found[1], f"°{found[2]}"
    quantity = headers.quantity(name, stated_unit)
    if quantity.field in headers.conditions and quantity.field != "molecular_weight":
        return Fact(quantity.field, label, text, quantity.unit, cell)
    return None


class Scopes:
    """Gathers facts in reading order and decides where a new test begins."""

    def __init__(self) -> None:
        self._pending: list[Fact] = []
        self._cover: dict[str, Fact] = {}
        self._scopes = [Scope()]

    def add(self, facts: Sequence[Fact]) -> None:
        self._pending += facts

    def for_table(self) -> Scope:
        scope = self._settle()
        scope.has_table = True
        return scope

    def end_page(self) -> None:
        """Facts under a page's last table are its footer, unless they start something new."""
        if not self._starts_anew():
            self._settle()
        self._forget("run")

    def end_run(self) -> None:
        self._forget("run")

    def end_section(self) -> None:
        self._forget(*OF_THE_TABLE)

    def start_sheet(self) -> None:
        scope = self._settle()
        if not any(other.has_table for other in self._scopes if other.part == scope.part):
            self._cover = {name: fact for name, fact in scope.facts.items() if name not in OF_THE_TABLE}
        self._scopes.append(Scope(dict(self._cover), scope.part + 1))

    def finish(self) -> None:
        """A last sheet of facts alone describes the tables before it, if it contradicts none."""
        last = self._settle()
        if not last.has_table and not any(_differs(scope.facts, list(last.facts.values())) for scope in self._scopes):
            for scope in self._scopes:
                scope.facts = {
                    name: fact for name, fact in last.facts.items() if name not in OF_THE_TABLE
                } | scope.facts

    def _forget(self, *names: str) -> None:
        scope = self._scopes[-1]
        if set(names) & set(scope.facts):
            self._scopes.append(
                Scope({name: fact for name, fact in scope.facts.items() if name not in names}, scope.part)
            )

    def _starts_anew(self) -> bool:
        scope = self._scopes[-1]
        opens_table = scope.has_table and any(fact.field in OF_THE_TABLE for fact in self._pending)
        return opens_table or bool(_differs(scope.facts, self._pending))

    def _settle(self) -> Scope:
        scope, stated = self._scopes[-1], _latest(self._pending)
        if self._starts_anew():
            changed = _differs(scope.facts, self._pending)
            kept, part = dict(scope.facts), scope.part
            if changed & {"test_id", "facility", "source_id"}:
                kept, part = _shared_by_tests(scope.facts, changed), part + 1
            elif "load_percent" in changed and "mode" not in stated:
                load = stated["load_percent"]
                stated["mode"] = load._replace(field="mode", text=f"load {load.text}")
            scope = Scope(kept, part)
            self._scopes.append(scope)
        scope.facts.update(stated)
        self._pending = []
        return scope


def _latest(facts: Sequence[Fact]) -> dict[str, Fact]:
    """A key that comes back replaces its value. Another key for the same fact, as "Stack" after "Source", does not."""
    stated: dict[str, Fact] = {}
    for fact in facts:
        earlier = stated.get(fact.field)
        is_bare = earlier and key(earlier.label) in ("date", "location", "site", "stack", "stack id")
        if not earlier or earlier.label == fact.label or is_bare:
            stated[fact.field] = fact
    return stated


def _differs(known: dict[str, Fact], stated: Sequence[Fact]) -> set[str]:
    return {
        fact.field for fact in _latest(stated).values() if fact.field in known and known[fact.field].text != fact.text
    }


def _shared_by_tests(facts: dict[str, Fact], changed: set[str]) -> dict[str, Fact]:
    """What the next test inherits: the report's facts, and those stated above the first key that changed."""
    names = list(facts)
    above = names[: min(names.index(name) for name in changed & {"test_id", "facility", "source_id"})]
    of_report = ("report", "testing_firm", "standard_temp_f") if "facility" in changed else _OF_THE_REPORT
    return {name: fact for name, fact in facts.items() if name in above or name in of_report}
