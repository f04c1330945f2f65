"""Losses of a fixed-roof tank, by the simplified equations of permit R6NSR-NM-001. Lengths are in feet."""

from __future__ import annotations

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

SHAPES = ("upright", "horizontal", "rectangular")
_FULL_TURNOVERS = 36
_HALF_OF_1000_GAL_FT3 = 66.84
_SATURATION_PER_PSIA_FT = 0.0265


@dataclass(frozen=True)
class Liquid:
    """tanks.toml explains the symbols."""

    mv: float
    wv: float
    pva: float
    ke: float
    sa: float
    sb: float
    kp: float = 1.0


@dataclass(frozen=True)
class Tank:
    shape: str
    liquid: Liquid
    capacity_kgal: float
    height: float  # a horizontal tank's length
    diameter: float = 0.0
    sides: tuple[float, float] = (0.0, 0.0)

    def turnover_factor(self, yearly_kgal: float) -> float:
        if yearly_kgal <= _FULL_TURNOVERS * self.capacity_kgal:
            return 1.0
        return (180 * self.capacity_kgal + yearly_kgal) / (6 * yearly_kgal)

    def working_loss_lb(self, kgal: float, yearly_kgal: float | None = None) -> float:
        """`yearly_kgal` sets the turnovers where `kgal` is only part of a year's throughput."""
        liquid = self.liquid
        return 0.024 * liquid.mv * liquid.pva * kgal * self.turnover_factor(yearly_kgal or kgal) * liquid.kp

    def standing_loss_lb(self, days: float) -> float:
        liquid = self.liquid
        if self.shape == "upright":
            space = _HALF_OF_1000_GAL_FT3 * self.capacity_kgal + roof_volume_ft3(self.diameter)
            unsaturated = liquid.sa * self.height + liquid.sb * self.diameter
        elif self.shape == "horizontal":
            space = self.height * self.diameter**2 / 2
            unsaturated = _SATURATION_PER_PSIA_FT * liquid.pva * self.diameter
        else:
            space = self.height * self.sides[0] * self.sides[1] / 2
            unsaturated = _SATURATION_PER_PSIA_FT * liquid.pva * self.height
        return days * space * liquid.wv * liquid.ke / (1 + unsaturated)


def roof_volume_ft3(diameter: float) -> float:
    roof = _data()["roof"]
    if roof["diameter_ft"][0] <= diameter <= roof["diameter_ft"][-1]:
        return float(np.interp(diameter, roof["diameter_ft"], roof["volume_ft3"]))
    return roof["per_cubed_diameter"] * diameter**3


def liquid_names() -> list[str]:
    return list(_data()["liquids"])


def find_liquid(text: str) -> Liquid | None:
    for name, properties in _data()["liquids"].items():
        if _key(text) in map(_key, [name, *_data()["synonyms"].get(name, [])]):
            return Liquid(**properties)
    return None


def _key(text: str) -> str:
    return re.sub(r"\bno\b|(?<!\d)\.|[^\w.]", "", text.lower())


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("tanks.toml").read_text(encoding="utf-8"))
