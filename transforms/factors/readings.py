"""The ways to read what a document leaves unsaid, and the routes that its author may have taken."""

from __future__ import annotations

from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from transforms.columns import Array
from transforms.vocabulary.units import Unit

CONCENTRATIONS = ("fraction", "mass_concentration")
OTHER_STANDARDS_F = (60.0, 70.0, 77.0, 32.0)
# Engines and turbines, boilers, US incinerators and European ones. The rest are tried only where the test names them.
USUAL_REFERENCES_O2 = (15.0, 3.0, 7.0, 11.0)
_REFERENCES_O2 = (*USUAL_REFERENCES_O2, 5.0, 6.0, 8.0, 10.0)
BORNE_OUT = "as the printed figures bear out"


class Reading(NamedTuple):
    """Each field that is set departs from the plain reading."""

    per_heat_by: str = ""  # "Fd", "Fc" or "heat input"
    is_flow_from_fuel: bool = False
    standard_f: float = 0.0
    is_flow_dry: bool = False
    is_heat_input_lower: bool = False
    is_factor_lower: bool = False
    is_concentration_wet: bool = False
    corrected_to_o2: float = 0.0

    def of_conditions(self) -> Reading:
        """The part that is about the test's conditions, and so holds for its other pollutants."""
        return Reading(
            standard_f=self.standard_f, is_flow_dry=self.is_flow_dry, is_heat_input_lower=self.is_heat_input_lower
        )

    def of_unit(self, unit: Unit) -> tuple[Unit, str]:
        """The unit with what this reading supplies, and that in words."""
        is_uncorrected = unit.kind in CONCENTRATIONS and unit.reference_o2 is None and unit.reference_co2 is None
        if is_uncorrected and self.is_concentration_wet and not unit.basis:
            return replace(unit, basis="wet"), f"the concentration is wet, {BORNE_OUT}"
        if is_uncorrected and self.corrected_to_o2 and unit.basis != "wet":
            said = f"the concentration is corrected to {self.corrected_to_o2:g}% O2, {BORNE_OUT}"
            return replace(unit, reference_o2=self.corrected_to_o2), said
        if unit.kind == "per_heat" and self.is_factor_lower and not unit.heating_basis:
            return replace(unit, heating_basis="lower"), f"the printed factor is on the LHV, {BORNE_OUT}"
        return unit, ""


def _all_readings() -> tuple[Reading, ...]:
    """Few enough, and near enough to the plain one, that a wrong figure seldom closes by chance."""
    routes: list[dict[str, Any]] = [
        {},
        *({"per_heat_by": way} for way in ("heat input", "Fd", "Fc")),
        {"is_flow_from_fuel": True},
        {"is_flow_from_fuel": True, "per_heat_by": "Fc"},
    ]
    standards: list[dict[str, Any]] = [{"standard_f": degrees} for degrees in OTHER_STANDARDS_F]
    bases: list[dict[str, Any]] = [{"is_flow_dry": True}, {"is_concentration_wet": True}]
    meanings = [
        {},
        *standards,
        *bases,
        {"is_heat_input_lower": True},
        {"is_factor_lower": True},
        *({"corrected_to_o2": percent} for percent in _REFERENCES_O2),
        bases[0] | bases[1],
        *(basis | standard for basis, standard in product(bases, standards)),
    ]
    return tuple(sorted((Reading(**route, **meaning) for meaning, route in product(meanings, routes)), key=departures))


def departures(reading: Reading) -> int:
    return sum(map(bool, reading))


# The plain reading comes first.
READINGS = _all_readings()


def choices(name: str, readings: Array) -> Array:
    """One field of each of these readings, which are positions in READINGS."""
    return np.array([getattr(reading, name) for reading in READINGS])[readings]
