"""A layout's `quantities`: the equations of field data, written out over the layout's own columns."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from transforms.formulas import HEADER
from transforms.reading.layouts.key_checks import check_choice


@cache
def field_data_file(name: str) -> dict[str, Any]:
    return tomllib.loads((files("transforms.field_data") / "data" / f"{name}.toml").read_text(encoding="utf-8"))


def formula_for(quantity: str, given: Mapping[str, str], where: str) -> str:
    """A formula over headers that works the quantity out. `given` has one for each quantity that the file states."""
    check_choice(quantity, field_data_file("equations"), f"{where}quantity")
    lacking: list[str] = []
    if formula := _worked_out(quantity, given, (), lacking):
        return formula
    raise ValueError(f"{where}`{quantity}` cannot be worked out. Add `{(*lacking, quantity)[0]}` to [quantities].")


def _worked_out(quantity: str, given: Mapping[str, str], wanted_for: tuple[str, ...], lacking: list[str]) -> str:
    """Empty if no equation has its inputs; those that nothing gives are then added to `lacking`."""
    equations = [
        equation
        for equation in field_data_file("equations").get(quantity, ())
        if "analytes" not in equation and quantity not in wanted_for
    ]
    if not equations:
        lacking.append(quantity)
    # A row that lacks an input gets no value: an `else` serves only a layout that can never use a `first`.
    for use in ("first", "else"):
        formulas = [
            formula
            for equation in equations
            if equation.get("use", "first") == use
            and (formula := _filled(equation["formula"], given, (*wanted_for, quantity), lacking))
        ]
        if formulas:
            return "".join(f"either({formula}, " for formula in formulas[:-1]) + formulas[-1] + ")" * len(formulas[1:])
    return ""


def _filled(formula: str, given: Mapping[str, str], wanted_for: tuple[str, ...], lacking: list[str]) -> str:
    inputs = {
        name: given.get(name) or _worked_out(name, given, wanted_for, lacking) for name in HEADER.findall(formula)
    }
    return HEADER.sub(lambda found: f"({inputs[found[1]]})", formula) if all(inputs.values()) else ""
