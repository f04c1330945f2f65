"""What a column is, judged by its header alone."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from transforms.vocabulary.headers import OTHER, RESULT, Headers, key
from transforms.vocabulary.runs import split_run
from transforms.vocabulary.units import split_label

UNKNOWN, IGNORE = "unknown", "ignore"
# A value whose header names a quantity. Its unit, maybe in another column, settles which condition or result it is.
VALUE = "value"
NAMES = ("pollutant", "parameter")
FLAGS = ("flag", "is_detected", "is_nondetect")
COMPANIONS = ("unit", "limit", *FLAGS)


@dataclass(frozen=True)
class Meaning:
    field: str  # a role, VALUE, RESULT or a condition's name
    name: str = ""  # a value's label without its run; a result's pollutant
    unit: str = ""
    run: str = ""
    location: str = ""
    method: str = ""
    test: str = ""  # where a layout makes the column a test of its own
    # For a value, what its companion columns would call it; for a companion, the value that it names.
    family: str = ""
    is_result: bool = False
    is_known: bool = False
    # Headers of companion columns, where a layout names them.
    unit_column: str = ""
    flag_column: str = ""
    limit_column: str = ""
    # Where zero means "not entered": headers of the columns that are filled where it is, or may be, a result.
    zero_if: str = ""
    zero_held_if: str = ""


@lru_cache(maxsize=20_000)
def meaning_of(label: str, headers: Headers) -> Meaning:
    if len(label) > 120 or not re.search(r"[^\W\d_]|[%#]", label):
        return Meaning(UNKNOWN)
    if role := headers.role(label):
        return Meaning(role)
    if family := headers.unit_column_family(label):
        return Meaning("unit", family=family)
    rest, run = split_run(label, headers)
    if companion := _companion(rest, run, headers):
        return companion
    quantity = headers.quantity(rest)
    if quantity.field == OTHER:
        return Meaning(IGNORE if quantity.unit else UNKNOWN, run=run)
    # Without a unit, "K", "Y" or "No." is far likelier something else than an element or nitric oxide.
    if quantity.field == RESULT and not quantity.unit and re.fullmatch(r"[A-Za-z]|[Nn]o\.?", rest):
        return Meaning(UNKNOWN)
    return Meaning(
        VALUE,
        rest,
        quantity.unit,
        run,
        quantity.location,
        family=quantity.family,
        is_result=quantity.field == RESULT,
        is_known=quantity.is_known,
    )


def _companion(label: str, run: str, headers: Headers) -> Meaning | None:
    """A header such as "Run 1 flag", "Gas flow units" or "Detection limit (ppb)"."""
    name, unit = split_label(label)
    if (role := headers.role(name)) and (role in (*COMPANIONS, "reference_o2") or not unit):
        return Meaning(role if role in (*COMPANIONS, "reference_o2") else IGNORE, unit=unit or "", run=run)
    for gap in re.finditer(r"[\s_]+", name):
        role = headers.role(name[gap.end() :])
        if role in ("unit", "limit", "flag"):
            stem = name[: gap.start()]
            of = meaning_of(stem, headers)
            family = "limit" if of.field == "limit" else of.family or key(stem)
            return Meaning(role, unit=unit or "", run=run, location=of.location, family=family)
    return None
