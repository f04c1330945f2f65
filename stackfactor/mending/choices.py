"""The lists from which a person says what a table holds, in an engineer's words."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

from stackfactor.settings import Settings
from stackfactor.user_input.files import knowledge_for
from transforms.reading.mapped.spec import VALUES, Choice
from transforms.vocabulary.headers import RESULT

_LISTS = tomllib.loads(Path(__file__).with_name("choices.toml").read_text(encoding="utf-8"))
CONDITIONS: dict[str, str] = {name: entry["words"] for name, entry in _LISTS["conditions"].items()}
HOLDS: dict[str, str] = _LISTS["figures"] | CONDITIONS | _LISTS["labels"]
PURPOSES: dict[str, str] = _LISTS["purposes"]
AVERAGE_RUN = "Average"
RUN_CHOICES = [*map(str, range(1, 13)), AVERAGE_RUN]


def needs(holds: str) -> tuple[str, ...]:
    """The other parts of a Choice that mean something for it."""
    whose = ("run", "location", "test")
    if holds == RESULT:
        return ("pollutant", "unit", *whose)
    return ("unit", *whose) if holds in CONDITIONS else whose if holds == VALUES else ()


def unit_choices(holds: str) -> list[str]:
    return list((_LISTS[RESULT] if holds == RESULT else _LISTS["conditions"].get(holds, {})).get("units", ()))


def pollutant_choices(warehouse: Path) -> list[str]:
    """With the user's own, in the vocabulary's order."""
    return knowledge_for(warehouse, Settings()).pollutants.names()


def doubt_about_name(warehouse: Path, name: str, listed: Iterable[str]) -> str:
    """A warning for a typed name that is neither listed nor a known pollutant's. Empty for any other."""
    choices = {each.casefold(): each for each in listed}
    if not name or name in choices.values() or knowledge_for(warehouse, Settings()).headers.pollutants.named(name):
        return ""
    advice = "".join(f' Did you mean "{choices[near]}"?' for near in get_close_matches(name.casefold(), choices, 1))
    return f'"{name}" is not in the list, so it would be taken for a new pollutant.{advice}'


def in_words(choice: Choice) -> str:
    """Such as "NOx, in lb/hr, run 2"."""
    what = choice.pollutant or ("" if choice.holds in ("", VALUES) else HOLDS.get(choice.holds, choice.holds))
    run = choice.run and ("test average" if choice.run == AVERAGE_RUN else f"run {choice.run}")
    parts = (what, choice.unit and f"in {choice.unit}", run, choice.location, choice.test and f"test {choice.test}")
    return ", ".join(filter(None, parts))
