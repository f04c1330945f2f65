"""Each species as a share of the reconstructed mass, for one test and averaged over tests."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from transforms.vocabulary.pollutants import builtin_pollutants

ORGANIC_CARBON = "Organic carbon"
_OXYGEN = 15.999


class Part(NamedTuple):
    species: str
    kind: str  # carbon, ion or element
    counted_as: str
    measured: float
    counted: float


def species_names() -> list[str]:
    """Every result that a profile may draw on."""
    data = _data()
    return [*data["carbon"], *data["backup_carbon"], *data["ions"], *data["elements"]]


def carbon_names() -> list[str]:
    return _data()["carbon"]


def reconstruct(masses: Mapping[str, float], oc_multiplier: float = 1.0, subtract_backup: bool = False) -> list[Part]:
    """The parts of the mass, from each species' mass in one unit. Raises ValueError if they make no profile."""
    data = _data()
    if absent := [name for name in data["carbon"] if name not in masses]:
        raise ValueError(f"{' and '.join(absent).lower()} not measured")
    parts = [_organic(masses, oc_multiplier, subtract_backup)]
    parts += [Part(name, "carbon", "C", masses[name], masses[name]) for name in data["carbon"][1:]]
    parts += [Part(ion, "ion", "ion", masses[ion], masses[ion]) for ion in data["ions"] if ion in masses]
    ion_of = {element: ion for ion, element in data["ions"].items() if ion in masses}
    for element, formula in data["elements"].items():
        if element in masses:
            ion = ion_of.get(element)
            in_ion = max(masses[ion], 0) * data["element_share"].get(ion, 1.0) if ion else 0
            counted = (masses[element] - in_ion) * oxide_ratio(element)
            counted_as = f"{formula}, beyond the {ion.lower()}" if ion else formula
            parts.append(Part(element, "element", counted_as, masses[element], counted))
    # A blank correction or an ion can exceed the result, but no share is negative.
    parts = [part._replace(counted=max(part.counted, 0.0)) for part in parts]
    if not any(part.counted for part in parts):
        raise ValueError("no species was detected")
    return parts


def oxide_ratio(element: str) -> float:
    """The mass of the element's oxide per mass of the element."""
    oxide = re.fullmatch(r"[A-Z][a-z]?(\d?)O(\d?)", _data()["elements"][element])
    return 1 + int(oxide[2] or 1) * _OXYGEN / (int(oxide[1] or 1) * _weight(element)) if oxide else 1.0


def average_profiles(tests: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """The mean of the tests' `percent` in each group. A species that a test lacks counts as zero, so all sum to 100."""
    rows = []
    for group, members in tests.groupby(list(by), dropna=False):
        shares = members.pivot(index="test_key", columns="species", values="percent")
        filled = shares.fillna(0.0)
        kinds = dict(zip(members["species"], members["kind"], strict=True))
        detected = members.groupby("species")["is_detected"].sum()
        for species, percent in filled.mean().sort_values(ascending=False, kind="stable").items():
            counts = (len(shares), shares[species].count(), detected[species])
            rows.append((*group, species, kinds[species], percent, filled[species].std(), *counts))
    return pd.DataFrame(rows, columns=[*by, "species", "kind", "percent", "sd", "n_tests", "n_measured", "n_detected"])


def _organic(masses: Mapping[str, float], multiplier: float, subtract_backup: bool) -> Part:
    measured, counted_as = masses[ORGANIC_CARBON], "C"
    backup = next((masses[name] for name in _data()["backup_carbon"] if name in masses), None)
    if subtract_backup:
        if backup is None:
            raise ValueError("no backup filter's organic carbon to subtract")
        counted_as = "C less the backup filter's"
    if multiplier != 1:
        counted_as += f", × {multiplier:g}"
    counted = (measured - (backup if subtract_backup and backup else 0)) * multiplier
    return Part(ORGANIC_CARBON, "carbon", counted_as, measured, counted)


def _weight(name: str) -> float:
    pollutant = builtin_pollutants().get(name)
    assert pollutant and pollutant.molecular_weight, name
    return pollutant.molecular_weight


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("species.toml").read_text(encoding="utf-8"))
