"""The quantities, equations and acceptance criteria, from their data files."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from pathlib import Path
from typing import Any

from transforms.field_data.model import Equation, Slip
from transforms.formulas import HEADER, check_formula
from warehouse.errors import UsageError

CRITERIA_FILE = "criteria.toml"
_DATA = Path(__file__).parent / "data"
_SUBJECTS = ("train", "analyzer", "gas level", "catch", "monitor", "test", "fuel")


@dataclass(frozen=True, eq=False)
class Quantity:
    """As quantities.toml describes it."""

    name: str
    symbol: str
    unit: str = ""
    possible: Sequence[float] = (-float("inf"), float("inf"))
    is_exact: bool = False
    for_all_runs: bool = False
    of_analyte: bool = False
    in_prose: bool = False
    mistaken_for: dict[str, float] = field(default_factory=dict)
    mistake: str = ""

    def allows(self, number: float) -> bool:
        return self.possible[0] <= number <= self.possible[1]


@dataclass(frozen=True, eq=False)
class Criterion:
    """As criteria.toml describes it."""

    name: str
    applies_to: str
    value: str | list[str] = ""
    unit: str = ""
    least: float | str | list[str] | None = None
    most: float | str | list[str] | None = None
    or_within: tuple[str, float] | None = None
    believable: Sequence[float] = (-float("inf"), float("inf"))
    once: bool = False
    analytes: str = ""
    not_analytes: str = ""
    methods: str = ""
    not_methods: str = ""
    advice: str = ""
    is_confirmed: bool = True
    is_on: bool = True


@cache
def read_data(name: str) -> dict[str, Any]:
    return tomllib.loads((_DATA / name).read_text(encoding="utf-8"))


@cache
def quantities() -> dict[str, Quantity]:
    return {key: Quantity(**entry) for key, entry in read_data("quantities.toml").items()}


@cache
def equations() -> dict[str, list[Equation]]:
    return {key: [_equation(**entry) for entry in entries] for key, entries in read_data("equations.toml").items()}


def _equation(
    formula: str, slips: Sequence[dict[str, Any]] = (), suspects: Sequence[str] = (), **rest: str
) -> Equation:
    made = (Slip(slip["says"], slip.get("formula") or with_inputs(formula, slip["instead"])) for slip in slips)
    return Equation(formula, slips=tuple(made), suspects=tuple(suspects), **rest)


def with_inputs(formula: str, instead: dict[str, str]) -> str:
    """The formula with other formulas in the place of these inputs."""
    return HEADER.sub(lambda found: f"({instead[found[1]]})" if found[1] in instead else found[0], formula)


def is_for(analyte: str, rule: Equation | Criterion) -> bool:
    """Whether an equation or criterion applies to this analyte."""
    is_barred = bool(rule.not_analytes and re.fullmatch(rule.not_analytes, analyte))
    return not is_barred and (not rule.analytes or bool(re.fullmatch(rule.analytes, analyte)))


def as_formulas(given: float | str | list[str] | None) -> list[str]:
    return [] if given is None or given == "" else given if isinstance(given, list) else [str(given)]


def load_criteria(folders: Sequence[Path] = ()) -> dict[str, Criterion]:
    """The built-in criteria that are on, changed key by key by criteria.toml in each folder that has one."""
    entries = {key: dict(entry) for key, entry in read_data(CRITERIA_FILE).items()}
    for path in (folder / CRITERIA_FILE for folder in folders if (folder / CRITERIA_FILE).is_file()):
        try:
            changes = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
            raise UsageError(f"{path} is not valid TOML: {error}. Correct it.") from error
        for key, change in changes.items():
            try:
                entries[key] = _checked(entries.get(key, {}) | change)
            except (ValueError, TypeError, re.error) as error:
                raise UsageError(f"{path}, [{key}]: {str(error).rstrip('.')}.") from error
    return {key: Criterion(**entry) for key, entry in entries.items() if entry.get("is_on", True)}


def _checked(entry: dict[str, Any]) -> dict[str, Any]:
    known = [each.name for each in fields(Criterion)]
    if unknown := sorted(entry.keys() - set(known)):
        raise ValueError(f"`{unknown[0]}` is no key of a criterion. Use {', '.join(known)}")
    if "name" not in entry or entry.get("applies_to") not in _SUBJECTS:
        raise ValueError(f"a new criterion needs a `name`, and `applies_to` as one of {', '.join(_SUBJECTS)}")
    if entry["applies_to"] in ("test", "fuel") and any(
        isinstance(entry.get(key), str | list) for key in ("least", "most")
    ):
        raise ValueError("its limits must be numbers")
    given = [entry.get("value"), entry.get("least"), entry.get("most"), entry.get("or_within", [None])[0]]
    for formula in (each for one in given for each in as_formulas(one)):
        check_formula(formula, has_totals=False)
        if unknown := [name for name in HEADER.findall(formula) if name.partition("@")[0] not in quantities()]:
            raise ValueError(f"{{{unknown[0]}}} is no quantity. Use {', '.join(quantities())}")
    for key in ("analytes", "not_analytes", "methods", "not_methods"):
        re.compile(entry.get(key, ""))
    return entry
