"""SO2 by mass balance: all of the fuel's sulfur leaves as SO2."""

from __future__ import annotations

import re
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path

from stackfactor.estimates.facility import LB_PER_TON, Density, Source, Sulfur
from stackfactor.user_input.tables import Row
from transforms.factors.stack import MOLAR_VOLUME_AT_68F
from transforms.vocabulary.categories import Fuel

WORDS = ("sulfur", "fuel sulfur", "sulphur", "fuel sulphur")
_SO2_WEIGHT, _SULFUR_WEIGHT = 64.06, 32.06  # lb/lbmol
_GRAINS_PER_LB = 7000
# Spellings without blanks, what the unit is a share of, and the lb of sulfur per lb or per MMscf in one of it.
_UNITS = (
    (r"(wt\.?)?(%|percent)(wt\.?|byweight|w/w)?", "lb", 1e-2),
    (r"ppmw?|ppmbyweight|mg/kg", "lb", 1e-6),
    (r"ppmvd?", "MMscf", _SULFUR_WEIGHT / MOLAR_VOLUME_AT_68F),
    (r"(gr|grains?)/100d?scf", "MMscf", 1e4 / _GRAINS_PER_LB),
    (r"(gr|grains?)/MMscf", "MMscf", 1 / _GRAINS_PER_LB),
)
_MOST_SULFUR = 0.1  # by weight; the sourest coal and coke have less
_DENSITIES = (4, 10)  # lb/gal, from liquid propane to tar


def read_sulfur(row: Row) -> Sulfur | None:
    """A source's `fuel_sulfur`, whose unit stands after the number or in the header."""
    cell = row.cells.get("fuel_sulfur")
    if not cell:
        return None
    parts = re.fullmatch(r"([\d.,]+(?:[eE][+-]?\d+)?)\s*(.*)", cell.text)
    number, own_unit = parts.groups() if parts else (cell.text, "")
    value = replace(row, cells={"fuel_sulfur": cell._replace(text=number)}).number("fuel_sulfur")
    if value is None:
        return None
    units = [unit for unit in (own_unit, cell.header_unit) if unit]
    meanings = {_meaning(unit) for unit in units}
    if len(meanings) != 1 or not (meaning := meanings.pop()):
        raise row.error(f"`fuel_sulfur` is {cell.text!r}. Give it in one unit: %, ppmw, ppmv or gr/100 scf.")
    per, scale = meaning
    if per == "lb" and value * scale > _MOST_SULFUR:
        raise row.error(f"no fuel has {value:g} {units[0]} of sulfur. Check the unit of `fuel_sulfur`.")
    return Sulfur(value * scale, per, f"{value:g} {units[0]}")


def read_density(row: Row, fuel: Fuel | None) -> Density | None:
    """A source's `fuel_density`, else its fuel's usual one."""
    given = row.measure("fuel_density", "lb/gal")
    if given is None:
        usual = _usual_densities().get(fuel.name) if fuel else None
        return Density(usual, f"a density of {usual:g} lb/gal (typical)") if usual else None
    if not _DENSITIES[0] <= given <= _DENSITIES[1]:
        raise row.error(f"no liquid fuel weighs {given:.3g} lb/gal. Check `fuel_density`.")
    return Density(given, f"a density of {given:.4g} lb/gal (as given)")


def sulfur_factor(row: Row, source: Source, pollutant: str) -> tuple[float, str, str]:
    """The uncontrolled factor per amount of fuel, its unit, and its arithmetic in words."""
    if pollutant not in ("SO2", "SOx"):
        raise row.error(f"fuel sulfur gives SO2, not {pollutant}. Give {pollutant} another factor.")
    sulfur, state, where = source.sulfur, source.fuel and source.fuel.state, source.row.place
    if not sulfur:
        raise row.error(f"{source.name} needs a `fuel_sulfur`, such as 0.0015%, in {where}.")
    so2 = sulfur.pounds * _SO2_WEIGHT / _SULFUR_WEIGHT
    origin = f"fuel sulfur: {sulfur.says} × {_SO2_WEIGHT} / {_SULFUR_WEIGHT}"
    if sulfur.per == "MMscf":
        if state in ("liquid", "solid"):
            raise row.error(f"{source.name} burns a {state}. Give its `fuel_sulfur` in % or ppmw, in {where}.")
        return so2, "lb/MMscf", origin
    if source.density:
        return so2 * source.density.lb_per_gal * 1000, "lb/1000 gal", f"{origin}, with {source.density.says}"
    if state == "gas":
        raise row.error(
            f"{source.name} burns a gas. In {where}, give its `fuel_sulfur` in ppmv or gr/100 scf, "
            "or a `fuel_density` if it is metered as a liquid."
        )
    return so2 * LB_PER_TON, "lb/ton", origin


def _meaning(unit: str) -> tuple[str, float] | None:
    tight = unit.replace(" ", "")
    return next(((per, scale) for spellings, per, scale in _UNITS if re.fullmatch(spellings, tight, re.I)), None)


@cache
def _usual_densities() -> dict[str, float]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))["densities"]
