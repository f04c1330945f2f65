"""Source types, fuels, controls and engine families, as named among other words."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from transforms.reading.cues import cues
from transforms.reading.model import Fact

# How many words before a name a "no" or "without" still negates it.
_NEGATED_WITHIN = 5


class Sentence(NamedTuple):
    text: str
    cell: int
    # A title or a caption counts for more than a sentence of prose.
    weight: int = 1


def fact_word(name: str) -> re.Pattern[str]:
    return cues("words", "facts.toml")[name]


@lru_cache(maxsize=5000)
def names_in(field: str, text: str) -> tuple[str, ...]:
    """The names of that field which the text affirms, in the order of the data file."""
    found = []
    for name, pattern in cues(field, "facts.toml").items():
        for each in pattern.finditer(text):
            before = " ".join(re.split(r"[;.]\s|\bbut\b", text[: each.start()])[-1].split()[-_NEGATED_WITHIN:])
            is_negated = fact_word("negation").search(re.sub(r"(?i)\bno\.? ?\d|\bno\.", " ", before))
            if not is_negated and not re.match(r"(?i) (?:is|was|were|are) not\b", text[each.end() :]):
                found.append(name)
                break
    return tuple(found)


def without_devices(text: str) -> str:
    for pattern in cues("control_device", "facts.toml").values():
        text = pattern.sub(" ", text)
    return text


def _head(name: str) -> str:
    return name.split()[-1].lower()


def _most_specific(names: Iterable[str], field: str) -> list[str]:
    """Without a general name where a particular one of its kind is among them."""
    found = list(dict.fromkeys(names))
    general = {
        "Electrostatic precipitator": "Wet electrostatic precipitator",
        "Wet scrubber": "Venturi scrubber",
        "Thermal oxidizer": "Regenerative thermal oxidizer",
        "Biomass": "Wood",
        "Vapor recovery unit": "",
    }
    return [
        name
        for name in found
        if general.get(name) not in found
        and not (name == "Catalyst" and {"SCR", "NSCR", "Catalytic oxidizer"} & set(found))
        and not (" " not in name and any(other != name and _head(other) == name.lower() for other in found))
    ]


def source_type_in(sentences: Sequence[Sentence]) -> Fact | None:
    """The kind of source that is named most."""
    votes, firsts = defaultdict[str, float](float), dict[str, Sentence]()
    for sentence in sentences:
        named = names_in("source_type", sentence.text)
        names = [name for name in named if name != "Furnace" or "Recovery boiler" not in named]
        for head in dict.fromkeys(map(_head, names)):
            votes[head] += (sentence.weight or 0.5) * (
                0.1 if fact_word("control_too").fullmatch(head) else 12 if head == "plant" else 4
            )
        for name in names:
            firsts.setdefault(name, sentence)
    if not votes:
        return None
    head = max(votes, key=votes.__getitem__)
    name = next(name for name in cues("source_type", "facts.toml") if name in firsts and _head(name) == head)
    return Fact("source_type", firsts[name].text, name, "", firsts[name].cell)


def fuel_in(sentences: Sequence[Sentence]) -> Fact | None:
    """The fuels of the first sentence that says what was burned; one about the test itself comes first."""
    burning = []
    for sentence in sentences:
        clauses = [
            each
            for each in re.split(r"[;,] (?:and |with |but )|; | with (?=\S+ (?:\S+ )?(?:as|for) )", sentence.text)
            if not fact_word("standby_fuel").search(each)
        ]
        if (names := names_in("fuel", " ; ".join(clauses))) and (
            sentence.weight != 1 or fact_word("burns").search(sentence.text)
        ):
            burning.append((sentence, names))
    if not burning:
        return None
    sentence, names = next(
        (
            each
            for each in burning
            if each[0].weight > 3 or (fact_word("during_test").search(each[0].text) and " or " not in each[0].text)
        ),
        burning[0],
    )
    if len(_most_specific(names, "fuel")) > 1 and re.search(r"(?i)\b(?:or|either)\b", sentence.text):
        return None
    # "Coal" here may be "bituminous coal" in the next sentence.
    finer = [
        other
        for _, more in burning
        for other in more
        if " " in other and _head(other) in [name.lower() for name in names]
    ]
    return Fact("fuel", sentence.text, " + ".join(_most_specific([*names, *finer[:1]], "fuel")), "", sentence.cell)


def controls_in(sentences: Sequence[Sentence]) -> Fact | None:
    found = [(sentence, named) for sentence in sentences if (named := names_in("control_device", sentence.text))]
    if found:
        names = _most_specific((name for _, each in found for name in each), "control_device")
        fullest = max(found, key=lambda each: len(set(each[1]) & set(names)))[0]
        return Fact("control_device", fullest.text, " + ".join(names), "", fullest.cell)
    none = next((sentence for sentence in sentences if fact_word("uncontrolled").search(sentence.text)), None)
    return Fact("control_device", none.text, "None", "", none.cell) if none else None


def family_in(sentences: Sequence[Sentence]) -> Fact | None:
    for sentence in sentences:
        if names := names_in("engine_family", sentence.text):
            return Fact("engine_family", sentence.text, names[0], "", sentence.cell)
    return None


def rating_in(sentences: Sequence[Sentence]) -> Fact | None:
    pattern = re.compile(
        r"(?i)(?:rated(?: at| for)?|rating of) (\d[\d,]*) ?-?(b?hp|(?:brake )?horsepower)\b"
        r"|\ba (\d[\d,]*)[ -](b?hp|horsepower)\b"
    )
    for sentence in sentences:
        if found := pattern.search(sentence.text):
            return Fact("rated_hp", sentence.text, found[1] or found[3], "hp", sentence.cell)
    return None
