"""The `[[mapped]]` sections of a layout file: how to know a table again, and what each row and column holds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from transforms.reading.layouts.key_checks import check_choice, check_keys
from transforms.reading.model import FACTS, KEYS
from transforms.vocabulary.headers import RESULT, RESULT_KINDS, Headers
from transforms.vocabulary.values import kind_of, unit_with_basis

IGNORE, VALUES, AS_CROSSED = "ignore", "values", ""
# Rows and columns whose cells say something of the figures that cross them.
LABELS = ("run", "pollutant", "unit", "location", "flag", *KEYS, *FACTS)
LOCATIONS = ("outlet", "inlet")


@dataclass(frozen=True)
class Choice:
    """What one row or column holds: RESULT, VALUES, a run condition, one of LABELS, IGNORE or AS_CROSSED."""

    holds: str = AS_CROSSED
    pollutant: str = ""
    unit: str = ""
    run: str = ""
    location: str = ""
    test: str = ""

    @property
    def has_figures(self) -> bool:
        return self.holds != IGNORE and self.holds not in LABELS


@dataclass(frozen=True)
class Pin:
    """Ties a section to one table of one document: a hash of its grid, and its first row and column from 1."""

    cells: str
    row: int
    column: int


@dataclass(frozen=True)
class MappedSpec:
    header: tuple[tuple[str, ...], ...]
    columns: tuple[Choice, ...]
    # By label. With `in_order` they are all the table's rows; else `other_rows` says whether the rest are read.
    rows: tuple[tuple[str, Choice], ...] = ()
    in_order: bool = False
    other_rows: bool = True
    # The pollutants, units and places that the lines above it name, and the nearest such line where that must agree.
    about: tuple[str, ...] = ()
    title: str = ""
    only_in: Pin | None = None
    over_gaps: bool = False
    ends_before: str = ""
    height: int = 0
    pollutant: str = ""
    unit: str = ""


def read_mapped(data: Any, headers: Headers, where: str) -> MappedSpec:
    """Raises ValueError with the key and the fix."""
    kinds: dict[str, type] = dict.fromkeys(("header", "columns", "rows", "about"), list)
    kinds |= dict.fromkeys(("in_order", "other_rows", "over_gaps"), bool) | {"only_in": dict, "height": int}
    check_keys(data, kinds | dict.fromkeys(("title", "ends_before", "pollutant", "unit"), str), where)
    columns = tuple(_choice(entry, headers, f"{where}columns: ") for entry in data.get("columns", ()))
    header = data.get("header", [])
    if not columns or any(not isinstance(row, list) or len(row) != len(columns) for row in header):
        raise ValueError(f"{where}give `columns`, and in each row of `header` one text for each of them.")
    if "only_in" in data:
        check_keys(data["only_in"], {"cells": str, "row": int, "column": int}, f"{where}only_in: ")
        if len(data["only_in"]) < len(Pin.__annotations__):
            raise ValueError(f"{where}`only_in` needs `cells`, `row` and `column`.")
    elif not any(map(any, header)):
        raise ValueError(f"{where}give `header`, so that the table can be recognised.")
    if fault := unit_fault(RESULT, data.get("unit", ""), headers):
        raise ValueError(where + fault)
    rows = [(_choice(entry, headers, f"{where}rows: ", "label"), entry) for entry in data.get("rows", ())]
    parsed = {
        "header": tuple(tuple(map(str, row)) for row in header),
        "columns": columns,
        "rows": tuple((entry.get("label", ""), choice) for choice, entry in rows),
        "about": tuple(map(str, data.get("about", ()))),
        "only_in": Pin(**data["only_in"]) if "only_in" in data else None,
    }
    return MappedSpec(**data | parsed)


def _choice(entry: Any, headers: Headers, where: str, *more_keys: str) -> Choice:
    check_keys(entry, dict.fromkeys((*Choice.__annotations__, *more_keys), str), where)
    choice = Choice(**{name: text for name, text in entry.items() if name not in more_keys})
    check_choice_of_line(choice, headers, where)
    return choice


def check_choice_of_line(choice: Choice, headers: Headers, where: str) -> None:
    check_choice(choice.holds or VALUES, (RESULT, VALUES, IGNORE, *LABELS, *headers.conditions), f"{where}holds")
    check_choice(choice.location or "outlet", LOCATIONS, f"{where}location")
    if fault := unit_fault(choice.holds, choice.unit, headers):
        raise ValueError(where + fault)


def unit_fault(holds: str, text: str, headers: Headers) -> str:
    """Why this unit cannot be that of a result or run condition. Empty if it can, or if there is none."""
    if not text:
        return ""
    unit = unit_with_basis(text)
    if unit is None:
        return f'the unit "{text}" is not known. docs/reference/vocabulary.md lists the spellings.'
    if holds in headers.conditions and kind_of(unit) not in headers.conditions[holds].kinds:
        return f'"{text}" is no unit of {holds}. Choose another unit or condition.'
    if holds == RESULT and unit.kind not in (*RESULT_KINDS, "mass"):
        return f'"{text}" is no unit of an emission. Choose another unit, or a run condition.'
    return ""
