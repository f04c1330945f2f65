"""Which values of `test_factors` the field readings bear out."""

from __future__ import annotations

from collections import defaultdict
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd

from transforms.factors.routes import M3_PER_FT3, MG_PER_LB
from transforms.factors.support import CONFIRMED, DISPUTED
from transforms.factors.vote import RATE_AGREEMENT_PERCENT
from transforms.field_data.model import AGREES
from transforms.formulas import HEADER

REASON = "The printed result agrees with the field readings."
# The quantity of `field_steps` that each unit of `test_factors` is a value of.
RESULT_OF_UNIT = {
    "lb/hr": "rate",
    "lb/MMBtu": "per_heat",
    "lb/ton": "per_ton",
    "lb/hp-hr": "per_work",
    "mg/dscm": "concentration",
    "ppmvd": "dry_ppm",
}
# What the laboratory or the analyzer found. A result that rests on none of these was not checked from the field.
MEASUREMENTS = ("catch", "raw_dry", "raw_wet")
_GRAINS_PER_LB = 7000
# From the step's unit to the factor's, where they differ.
_SCALES = {"concentration": MG_PER_LB / _GRAINS_PER_LB / M3_PER_FT3}
_SERIES = ["test_key", "location", "pollutant"]


def input_numbers(formula: str | None) -> list[int]:
    """The steps that a formula of `field_steps` takes, each once."""
    return list(dict.fromkeys(int(number) for number in HEADER.findall(formula or "")))


def with_field_support(factors: pd.DataFrame, steps: pd.DataFrame) -> pd.DataFrame:
    """`test_factors`, with each undisputed value confirmed whose every run is printed as `field_steps` recompute it."""
    if steps.empty or not (agreeing := _agreeing_results(steps)):
        return factors
    is_confirmed = np.zeros(len(factors), bool)
    at = np.flatnonzero(factors["test_key"].isin(steps["test_key"]) & factors["support"].ne(DISPUTED))
    rows = factors.iloc[at][[*_SERIES, "unit", "value", "n_runs"]].itertuples(index=False)
    for position, (*series, unit, value, n_runs) in zip(at, rows, strict=True):
        runs = agreeing.get((*series, RESULT_OF_UNIT.get(unit)), [])
        # The value may have come by another route than the printed result, or from other runs.
        is_confirmed[position] = (
            bool(runs) and len(runs) == n_runs and abs(fmean(runs) - value) <= abs(value) * RATE_AGREEMENT_PERCENT / 100
        )
    marks = {"support": CONFIRMED, "support_reason": REASON}
    return factors.assign(**{name: _marked(factors[name], is_confirmed, text) for name, text in marks.items()})


def _agreeing_results(steps: pd.DataFrame) -> dict[tuple[Any, ...], list[float]]:
    """By series and quantity, each run's recomputed result that rests on a measurement and agrees with the print."""
    measured, found = set[tuple[str, int]](), defaultdict(list)
    for step in steps.sort_values("step").itertuples(index=False):
        inputs = input_numbers(step.formula if isinstance(step.formula, str) else None)
        if step.quantity in MEASUREMENTS or any((step.file, number) in measured for number in inputs):
            measured.add((step.file, step.step))
            if step.verdict == AGREES and isinstance(step.run, str):
                key = (*(getattr(step, name) for name in _SERIES), step.quantity)
                found[key].append(step.recomputed * _SCALES.get(step.quantity, 1))
    return found


def _marked(column: pd.Series, where: np.ndarray, text: str) -> pd.Series:
    return column.cat.set_categories(list(dict.fromkeys([*column.cat.categories, text]))).mask(where, text)
