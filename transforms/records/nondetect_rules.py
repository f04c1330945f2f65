"""Which rule counts a pollutant's non-detects: its own, else that of its class, else the warehouse's."""

from __future__ import annotations

from collections.abc import Mapping
from difflib import get_close_matches

import pandas as pd

from transforms.columns import Distinct
from transforms.vocabulary.pollutants import GROUPS, Pollutant, Pollutants

# The vocabulary gives a pollutant one group. These are hazardous air pollutants too, beside the group HAP and the PAHs.
_HAP_ELEMENTS = (
    "Antimony", "Arsenic", "Beryllium", "Cadmium", "Chromium", "Hexavalent chromium", "Cobalt", "Lead", "Manganese",
    "Mercury", "Nickel", "Phosphorus", "Selenium",
)  # fmt: skip
_CLASSES = {group.lower() + plural: group for group in GROUPS for plural in ("", "s", "es")}


def resolve_rules(rules: Mapping[str, str], pollutants: Pollutants) -> dict[str, str]:
    """The same rules, by each class's or pollutant's usual name. Raises ValueError for a name that is neither."""
    resolved: dict[str, str] = {}
    for text, rule in rules.items():
        name = _usual_name(text, pollutants)
        if resolved.setdefault(name, rule) != rule:
            raise ValueError(f"{name} has two rules, {resolved[name]} and {rule}. Keep one")
    return dict(sorted(resolved.items()))


def rule_of_each(names: pd.Series, usual: str, rules: Mapping[str, str], pollutants: Pollutants) -> pd.Categorical:
    """The rule for each of these pollutant names. `rules` are resolved, and `usual` is the warehouse's."""

    def rule(name: str) -> str:
        # "Chromium (front half)" follows chromium.
        pollutant = pollutants.match(name).pollutant if rules else None
        return next((rules[key] for key in (name, *_covering(pollutant)) if key in rules), usual)

    return Distinct(rule, names).text()


def _covering(pollutant: Pollutant | None) -> list[str]:
    """The names under which a rule reaches it, narrowest first."""
    if not pollutant:
        return []
    is_hazardous = pollutant.group == "PAH" or pollutant.name in _HAP_ELEMENTS
    return [pollutant.name, pollutant.group, *(["HAP"] if is_hazardous else [])]


def _usual_name(text: str, pollutants: Pollutants) -> str:
    if not pollutants.get(text) and text.lower() in _CLASSES:
        return _CLASSES[text.lower()]
    match = pollutants.match(text)
    if match.pollutant:
        return match.name
    if match.doubt:
        raise ValueError(match.doubt.rstrip("."))
    near = get_close_matches(text, [*GROUPS, *pollutants.names()], 1)
    raise ValueError(
        f"{text!r} is no known pollutant or class.{f' Did you mean {near[0]}?' if near else ''} "
        f"The classes are {', '.join(GROUPS)}; pollutants.csv in your layouts folder adds pollutants"
    )
