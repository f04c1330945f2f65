"""What a reading of a header, label, unit or fact would mean, so that readings can be compared."""

from __future__ import annotations

import re
from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple

from transforms.knowledge import Knowledge
from transforms.reading.facts.keyed import facts_of
from transforms.reading.layouts.meaning import UNKNOWN, VALUE, meaning_of
from transforms.reading.outline.pairs import read_pairs
from transforms.vocabulary.headers import RESULT
from transforms.vocabulary.numbers import parse_number
from transforms.vocabulary.values import split_value, unit_with_basis

_ALIKE = str.maketrans("I1|!i0e", "lllllOc")
_RUN = 4


class Sense(NamedTuple):
    # How many of its parts, such as a name and a unit, are in the vocabulary.
    known: int
    meaning: Hashable


def skeleton(text: str) -> str:
    """The same for texts that differ only in spaces, or in characters that many faces print alike."""
    return text.translate(_ALIKE).replace(" ", "")


def _unknown(text: str) -> Sense:
    return Sense(0, re.sub(r"\W", "", skeleton(text).lower()))


def of_unit(text: str) -> Sense:
    unit = unit_with_basis(text)
    # "1b/hr" is no multiple of a unit named b.
    return Sense(1, unit) if unit and not re.search(r"(?<![\d.])[01][A-Za-z]", text) else _unknown(text)


def of_label(text: str, unit_text: str, knowledge: Knowledge) -> Sense:
    headers = knowledge.headers
    if role := headers.role(text):
        return Sense(1, role)
    quantity = headers.quantity(text, unit_text)
    unit = unit_with_basis(quantity.unit, text)
    has_unit = int(unit is not None and not unit_text)
    if quantity.field in headers.conditions or (quantity.field == RESULT and not quantity.name):
        return Sense(1 + has_unit, (quantity.field, unit, quantity.location))
    # As a solid, "Co" and "CO" differ; in ppm both are the gas.
    is_gas = bool(unit and unit.kind == "fraction") or None
    if pollutant := headers.pollutants.match(headers.pollutant_name(quantity.name), is_gas).pollutant:
        return Sense(
            1 + has_unit + headers.pollutants.is_symbol(quantity.name), (pollutant.name, unit, quantity.location)
        )
    return Sense(has_unit, (_unknown(quantity.name).meaning, unit))


def of_header(text: str, knowledge: Knowledge) -> Sense:
    meaning = meaning_of(text, knowledge.headers)
    if meaning.field == VALUE:
        label = of_label(meaning.name, "", knowledge) if meaning.name else Sense(1, "")
        is_numbered = meaning.run.isdigit() or meaning.run.startswith("(")
        return Sense(label.known + is_numbered, (label.meaning, meaning.run, meaning.location))
    if meaning.field != UNKNOWN:
        return Sense(1, (meaning.field, meaning.run))
    return of_unit(text.strip("()[]"))


def is_element(text: str, knowledge: Knowledge) -> bool:
    pollutant = knowledge.pollutants.match(text).pollutant
    return pollutant is not None and pollutant.group in ("metal", "element")


def run_number(text: str, knowledge: Knowledge) -> int | None:
    run = meaning_of(text, knowledge.headers).run
    return int(run) if run.isdigit() else None


def of_facts(texts: list[str], knowledge: Knowledge) -> Sense:
    """Of a line of "Key: value" facts."""
    categories = knowledge.categories
    finders = {
        "fuel": categories.fuel,
        "engine_family": categories.engine_family,
        "source_type": categories.source_type,
    }
    known, meanings = 0, []
    for fact in facts_of(read_pairs(texts, range(len(texts)), knowledge.headers).pairs, knowledge.headers):
        value: Hashable = finders[fact.field](fact.text) if fact.field in finders else None
        value = getattr(value, "name", None)
        if fact.field in knowledge.headers.conditions:
            number = parse_number(split_value(fact.text)[0])
            value = (number.value, unit_with_basis(fact.unit)) if number.kind == "number" else None
        elif fact.field == "control_device":
            # An unlisted device comes back as it was written.
            name = categories.control(fact.text)
            value = name if categories.control(fact.text.swapcase()) == name else None
        known += 1 + (value is not None)
        meanings.append((fact.field, value or _unknown(fact.text).meaning))
    return Sense(known, tuple(meanings))


def strangeness(text: str, knowledge: Knowledge) -> int:
    """How many runs of letters in the text occur in no pollutant's name."""
    return len(_letter_runs(text) - _usual_runs(knowledge))


def _letter_runs(text: str) -> set[str]:
    words = re.findall(r"[a-z|]+(?:[01][a-z]+)*", text.lower())
    return {word[at : at + _RUN] for word in words for at in range(len(word) - _RUN + 1)}


@lru_cache(maxsize=4)
def _usual_runs(knowledge: Knowledge) -> set[str]:
    return _letter_runs(" ".join(knowledge.pollutants.spellings()))
