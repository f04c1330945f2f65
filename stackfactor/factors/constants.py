"""The heating value or fuel consumption that a conversion takes: the one given, else the test's own, else AP-42's."""

import re
import tomllib
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from transforms.vocabulary.categories import Fuel

OWN = "the test's own"
_OWN_FIGURE = re.compile(rf"[\d,.]+(?= Btu/[\w-]+ \({OWN})")


class Stated(NamedTuple):
    """A heating value or fuel consumption that a test states, as the mean of its runs."""

    basis: str  # the unit of a factor that it converts, such as lb/MMscf
    value: float | None  # on the higher heating value; None if it cannot be used
    remark: str = ""  # what was done to it, or why it cannot be used


class Constant(NamedTuple):
    value: float
    says: str
    is_default: bool = False


@cache
def conversion_data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("conversion.toml").read_text(encoding="utf-8"))


def is_plausible(constant: float, basis: str) -> bool:
    """Whether a fuel or engine can have this constant, in the unit that converts factors in `basis`."""
    rule = conversion_data()["bases"].get(basis)
    return rule is not None and rule["plausible"][0] <= constant <= rule["plausible"][1]


def choose_constant(
    basis: str, given: float | None, stated: tuple[Stated, ...], fuel: Fuel | None, source_type: str | None
) -> Constant | None:
    """The constant between heat input and the activity of `basis`. Its words also name any that was passed over."""
    bases = conversion_data()["bases"]
    rule = bases[basis]
    is_fuel, unit = "fuel_state" in rule, rule["constant_unit"]
    subject = (fuel and fuel.name) if is_fuel else source_type
    default = rule["defaults"].get(subject)
    if is_fuel and (source_type == "Loading rack" or (fuel and not default and fuel.state != rule["fuel_state"])):
        return None

    def chosen(value: float, *origin: str, is_default: bool = False) -> Constant:
        words = f"a {rule['option'].replace('_', ' ')} of {value:,g} {unit} ({'; '.join(filter(None, origin))})"
        return Constant(value, words, is_default)

    # One --heating-value may meet gases, liquids and solids, and its size tells which it is for.
    if given and (not is_fuel or is_plausible(given, basis)):
        return chosen(given, "as given")
    passed_over = [f"the {given:,g} given cannot be in {unit}"] if given else []
    own = next((each for each in stated if each.basis == basis), None)
    if own and own.value and source_type in rule.get("own_for", [source_type]):
        return chosen(own.value, OWN, own.remark, *passed_over)
    if own:
        passed_over.append(own.remark)
    elif other := next((bases[each.basis] for each in stated if bases[each.basis]["option"] == rule["option"]), None):
        passed_over.append(f"the test states one only in {other['constant_unit']}")
    if not default:
        return None
    return chosen(default, f"AP-42's default for {str(subject).lower()}", *passed_over, is_default=True)


def count_conversions(conversions: list[str]) -> dict[str, int]:
    """How many results took each conversion, commonest first. Tests' own constants are joined into a range."""
    alike: dict[str, list[list[str]]] = defaultdict(list)
    for words in conversions:
        alike[_OWN_FIGURE.sub("{}", words)].append(_OWN_FIGURE.findall(words))
    counts = {
        words.format(*map(_span, zip(*figures, strict=True))) if figures[0] else words: len(figures)
        for words, figures in alike.items()
    }
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))


def _span(figures: tuple[str, ...]) -> str:
    ordered = sorted(set(figures), key=lambda figure: float(figure.replace(",", "")))
    return " to ".join(dict.fromkeys([ordered[0], ordered[-1]]))
