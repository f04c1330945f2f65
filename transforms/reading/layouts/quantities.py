"""A layout's `quantities`: the equations of field data, written out over the layout's own columns."""

from __future__ import annotations

from collections.abc import Mapping

from transforms.field_data.definitions import equations, is_for
from transforms.formulas import HEADER
from transforms.reading.layouts.key_checks import check_choice


def formula_for(quantity: str, given: Mapping[str, str], where: str) -> str:
    """A formula over headers that works the quantity out. `given` has one for each quantity that the file states."""
    check_choice(quantity, equations(), f"{where}quantity")
    lacking: list[str] = []
    if formula := _worked_out(quantity, given, (), lacking):
        return formula
    raise ValueError(f"{where}`{quantity}` cannot be worked out. Add `{(*lacking, quantity)[0]}` to [quantities].")


def _worked_out(quantity: str, given: Mapping[str, str], wanted_for: tuple[str, ...], lacking: list[str]) -> str:
    """Empty if no equation has its inputs; those that nothing gives are then added to `lacking`."""
    possible = [
        equation for equation in equations().get(quantity, ()) if is_for("", equation) and quantity not in wanted_for
    ]
    if not possible:
        lacking.append(quantity)
    # A row that lacks an input gets no value: an `else` serves only a layout that can never use a `first`.
    for use in ("first", "else"):
        formulas = [
            formula
            for equation in possible
            if equation.use == use and (formula := _filled(equation.formula, given, (*wanted_for, quantity), lacking))
        ]
        if formulas:
            return "".join(f"either({formula}, " for formula in formulas[:-1]) + formulas[-1] + ")" * len(formulas[1:])
    return ""


def _filled(formula: str, given: Mapping[str, str], wanted_for: tuple[str, ...], lacking: list[str]) -> str:
    inputs = {
        name: given.get(name) or _worked_out(name, given, wanted_for, lacking) for name in HEADER.findall(formula)
    }
    return HEADER.sub(lambda found: f"({inputs[found[1]]})", formula) if all(inputs.values()) else ""
