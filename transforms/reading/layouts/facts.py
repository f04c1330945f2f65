""" "Key: value" facts around a table, and which tables they hold for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from transforms.reading.layouts.meaning import FACTS, KEYS
from transforms.vocabulary.headers import Headers, key
from transforms.vocabulary.numbers import parse_number
from transforms.vocabulary.values import split_value, unit_with_basis

# Facts that describe the table below them rather than the test.
_OF_THE_TABLE = ("pollutant", "method", "location", "unit", "run")
# Facts that a report states once for all its tests.
_OF_THE_REPORT = ("report", "facility", "site", "testing_firm", "standard_temp_f")
_KEY_THEN_VALUE = re.compile(r"([^:=]*[^\W\d][^:=]*?)\s*[:=]\s*(.*)")


class Fact(NamedTuple):
    field: str
    label: str
    text: str
    unit: str
    cell: int


class Line(NamedTuple):
    facts: list[Fact]
    # The line is nothing but keys, known or not, and their values.
    is_only_facts: bool
    has_colon: bool


def read_line(texts: Sequence[str], first_cell: int, headers: Headers) -> Line:
    cells = [(first_cell + column, text) for column, text in enumerate(texts) if text]
    facts, leftovers, has_colon = [], 0, False
    while cells:
        cell, label = cells.pop(0)
        if (marked := _KEY_THEN_VALUE.fullmatch(label)) and marked[2]:
            has_colon = True
            unit = cells.pop(0)[1] if cells and unit_with_basis(cells[0][1]) else ""
            facts += [_fact(name, value, unit, cell, headers) for name, value in _pairs(marked[1], marked[2], headers)]
            continue
        has_colon |= bool(marked)
        label = marked[1] if marked else label
        cells = cells[1:] if cells and cells[0][1] in ":=" else cells
        if not cells or _opens_a_fact(cells[0][1], headers):
            leftovers += not marked
            continue
        used, value, unit = _value_and_unit(cells)
        fact = _fact(label, value[1], unit, value[0], headers)
        if fact or marked:
            facts.append(fact)
            del cells[:used]
        else:
            leftovers += 1
    return Line([fact for fact in facts if fact], not leftovers, has_colon)


def _opens_a_fact(text: str, headers: Headers) -> bool:
    marked = _KEY_THEN_VALUE.fullmatch(text)
    return bool(marked and (not marked[2] or headers.role(marked[1])))


def _pairs(label: str, value: str, headers: Headers) -> list[tuple[str, str]]:
    """Split "A Fuel: Diesel" after "Test ID:", where one cell holds several facts."""
    if more := _KEY_THEN_VALUE.fullmatch(value):
        words = more[1].split()
        for start in range(max(1, len(words) - 3), len(words)):
            name = " ".join(words[start:])
            if _fact(name, more[2], "", 0, headers):
                return [(label, " ".join(words[:start]).rstrip(",;|")), *_pairs(name, more[2], headers)]
    return [(label, value)]


def _value_and_unit(cells: Sequence[tuple[int, str]]) -> tuple[int, tuple[int, str], str]:
    for value, unit in (cells[:2], cells[1::-1]) if len(cells) > 1 else ():
        if parse_number(value[1]).kind == "number" and unit_with_basis(unit[1]):
            return 2, value, unit[1]
    return 1, cells[0], ""


def _fact(label: str, text: str, unit: str, cell: int, headers: Headers) -> Fact | None:
    if not any(map(str.isalpha, label)):
        return None
    role = headers.role(label)
    if role == "location" and not headers.location(text):
        role = "site"
    elif role == "unit" and not unit_with_basis(text):
        role = "source_id"
    elif key(label) == "rating" and re.fullmatch("[A-Ea-e]", text):
        role = "reported_rating"
    stated_unit = unit or split_value(text)[1]
    if role in (*KEYS, *FACTS, *_OF_THE_TABLE) and not (role == "reported_rating" and stated_unit):
        return Fact(role, label, text, "", cell)
    if len(label) > 80 or not re.match(r"\W?\d", text):
        return None
    quantity = headers.quantity(label, stated_unit)
    if quantity.field in headers.conditions and quantity.field != "molecular_weight":
        return Fact(quantity.field, label, text, quantity.unit, cell)
    return None


@dataclass(eq=False)
class Scope:
    """The facts that some tables share. A footer may still add to them after the tables were read."""

    facts: dict[str, Fact] = field(default_factory=dict)
    # Tables with no test ID belong to one test only if they share a part: a sheet, or a stretch of a report.
    part: int = 0
    has_table: bool = False


class FactReader:
    """Gathers facts in reading order and decides where a new test begins."""

    def __init__(self) -> None:
        self._pending: list[Fact] = []
        self._cover: dict[str, Fact] = {}
        self._scopes = [Scope()]

    def add(self, facts: Sequence[Fact]) -> None:
        self._pending += facts

    def scope_for_table(self) -> Scope:
        scope = self._settle()
        scope.has_table = True
        return scope

    def end_page(self) -> None:
        """Facts under a page's last table are its footer, unless they start something new."""
        if not self._starts_anew():
            self._settle()

    def start_sheet(self) -> None:
        scope = self._settle()
        if not any(other.has_table for other in self._scopes if other.part == scope.part):
            self._cover = scope.facts
        self._scopes.append(Scope(dict(self._cover), scope.part + 1))

    def finish(self) -> None:
        """A last sheet of facts alone describes the tables before it, if it contradicts none."""
        last = self._settle()
        if not last.has_table and not any(_differs(scope.facts, list(last.facts.values())) for scope in self._scopes):
            for scope in self._scopes:
                scope.facts = {
                    name: fact for name, fact in last.facts.items() if name not in _OF_THE_TABLE
                } | scope.facts

    def _starts_anew(self) -> bool:
        scope = self._scopes[-1]
        opens_table = scope.has_table and any(fact.field in _OF_THE_TABLE for fact in self._pending)
        return opens_table or bool(_differs(scope.facts, self._pending))

    def _settle(self) -> Scope:
        scope, stated = self._scopes[-1], {fact.field: fact for fact in self._pending}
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


def _differs(known: dict[str, Fact], stated: Sequence[Fact]) -> set[str]:
    return {fact.field for fact in stated if fact.field in known and known[fact.field].text != fact.text}


def _shared_by_tests(facts: dict[str, Fact], changed: set[str]) -> dict[str, Fact]:
    """What the next test inherits: the report's facts, and those stated above the first key that changed."""
    names = list(facts)
    above = names[: min(names.index(name) for name in changed & {"test_id", "facility", "source_id"})]
    of_report = ("report", "testing_firm", "standard_temp_f") if "facility" in changed else _OF_THE_REPORT
    return {name: fact for name, fact in facts.items() if name in above or name in of_report}
