"""Cells that hold a number together with its unit, and units with the basis that their label gives."""

import re
from dataclasses import replace
from functools import lru_cache

from transforms.vocabulary.units import Unit, parse_unit, strip_basis

_NUMBER_THEN_UNIT = re.compile(r"(\s*[<>]?\s*[-+−]?[\d.,]*\d(?:\s*[eE][-+]?\d+)?)\s*([^\d\s.,].*?)(?:[,;] .*| and .*)?")
# Units that only a label can imply, or that mean something only for one condition.
_PLAIN_UNITS = {"fraction": Unit("fraction", 1e6, is_percent=True), "runs": Unit("other")}


@lru_cache(maxsize=50_000)
def split_value(text: str) -> tuple[str, str]:
    """ "2,700 hp" as ("2,700", "hp"). Text with no known unit comes back whole."""
    found = _NUMBER_THEN_UNIT.fullmatch(text)
    if found and parse_unit(found[2]) and not re.fullmatch(r"[A-Za-z]", found[2]):  # one letter may be a flag
        return found[1], found[2]
    return text, ""


@lru_cache(maxsize=20_000)
def unit_with_basis(unit_text: str, label: str = "") -> Unit | None:
    """The unit, with the basis words of its label. None if it is unknown or the two contradict each other."""
    unit = _PLAIN_UNITS.get(unit_text.lower()) or parse_unit(unit_text)
    if unit is None:
        return None
    stated = strip_basis(label)[1]
    if any(getattr(unit, name) not in (None, value) for name, value in stated.items()):
        return None
    return replace(unit, **stated)


def kind_of(unit: Unit) -> str:
    return "percent" if unit.is_percent else unit.kind
