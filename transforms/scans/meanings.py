"""What a reading of a header, label, unit or fact would mean, so that readings can be compared."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from transforms.knowledge import Knowledge
from transforms.reading.facts.keyed import facts_of
from transforms.reading.labels.measures import condition_of
from transforms.reading.labels.tags import key_of, tag
from transforms.reading.outline.pairs import read_pairs
from transforms.vocabulary.numbers import parse_number
from transforms.vocabulary.values import split_value, unit_with_basis

_ALIKE = str.maketrans("I1|!i0e", "lllllOc")
_RUN = 4


class Meaning(NamedTuple):
    # How many of its parts, such as a name and a unit, are in the vocabulary.
    known: int
    # Equal for readings that mean the same.
    key: Hashable
    # Every word of it is understood.
    is_whole: bool = False


def skeleton(text: str) -> str:
    """The same for texts that differ only in spaces, or in characters that many faces print alike."""
    return text.translate(_ALIKE).replace(" ", "")


def _unknown(text: str) -> Meaning:
    return Meaning(0, re.sub(r"\W", "", skeleton(text).lower()))


def of_unit(text: str) -> Meaning:
    """What a text means as a unit, with its basis."""
    unit = unit_with_basis(text)
    # "1b/hr" is no multiple of a unit named b.
    return Meaning(1, unit) if unit and not re.search(r"(?<![\d.])[01][A-Za-z]", text) else _unknown(text)


def of_label(text: str, unit_text: str, knowledge: Knowledge) -> Meaning:
    """What a row's or a column's label means, as the reader takes it. `unit_text` is a unit that stands beside it."""
    headers = knowledge.headers
    if role := key_of(text, headers):
        return Meaning(1, role)
    tags = tag(text, headers)
    if unit_text and tags.pollutant and not tags.unit:
        # As a solid, "Co" and "CO" differ; in ppm both are the gas.
        tags = replace(tags, pollutant=tag(f"{text} ({unit_text})", headers).pollutant or tags.pollutant)
    unit = of_unit(tags.unit) if tags.unit else Meaning(0, "")
    condition = condition_of(tags, unit_text or tags.unit, headers)
    subject = condition[0] if condition else tags.pollutant
    is_symbol = bool(tags.pollutant) and not condition and headers.pollutants.is_symbol(tags.name)
    has_meaning = bool(subject or (not tags.rest and (tags.run or tags.role or tags.sort or tags.location)))
    # Beside a pollutant, further words may make it another compound.
    name = subject if condition or (subject and not tags.rest) else (subject, _unknown(tags.rest).key)
    key = (name, unit.key, tags.basis, tags.location, tags.run, tags.role, tags.fraction)
    known = (has_meaning and not (tags.pollutant and tags.rest and not condition)) + unit.known + is_symbol
    return Meaning(known, key, bool(known) and not tags.rest and (not tags.unit or bool(unit.known)))


def is_element(text: str, knowledge: Knowledge) -> bool:
    pollutant = knowledge.pollutants.match(text).pollutant
    return pollutant is not None and pollutant.group in ("metal", "element")


def run_number(text: str, knowledge: Knowledge) -> int | None:
    run = tag(text, knowledge.headers).run
    return int(run) if run.isdigit() else None


def of_facts(texts: list[str], knowledge: Knowledge) -> Meaning:
    """What the cells of a line of "Key: value" facts mean together."""
    categories = knowledge.categories
    finders = {
        "fuel": categories.fuel,
        "engine_family": categories.engine_family,
        "source_type": categories.source_type,
    }
    known, keys = 0, []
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
        keys.append((fact.field, value or _unknown(fact.text).key))
    return Meaning(known, tuple(keys))


def strangeness(text: str, knowledge: Knowledge) -> int:
    """How many runs of letters in the text occur in no pollutant's name."""
    return len(_letter_runs(text) - _usual_runs(knowledge))


def _letter_runs(text: str) -> set[str]:
    words = re.findall(r"[a-z|]+(?:[01][a-z]+)*", text.lower())
    return {word[at : at + _RUN] for word in words for at in range(len(word) - _RUN + 1)}


@lru_cache(maxsize=4)
def _usual_runs(knowledge: Knowledge) -> set[str]:
    return _letter_runs(" ".join(knowledge.pollutants.spellings()))
