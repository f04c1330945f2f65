"""Test values that no source could give, by the bounds of bounds.toml."""

from __future__ import annotations

import math
import tomllib
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from transforms.columns import Distinct, categorical, scatter


@cache
def _bounds() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("bounds.toml").read_text(encoding="utf-8"))


def most_possible(unit: str, pollutant: str, source_type: str) -> float:
    """The bound in that unit, or infinity if there is none."""
    data, named = _bounds(), {"pollutants": pollutant, "source_types": source_type}
    for entry in () if pollutant in data["unbounded"] else data["most"].get(unit, ()):
        if all(name in data["groups"][entry[key]] for key, name in named.items() if key in entry):
            return float(entry["value"])
    return math.inf


def impossible_values(records: pd.DataFrame, tests: pd.DataFrame, means: dict[str, pd.DataFrame]) -> pd.Categorical:
    """On one record of each series that passes a bound: its value and the bound, in words. Else the empty text."""
    said: dict[int, tuple[int, str]] = {}
    for unit, entries in _bounds()["most"].items():
        if unit not in means:
            continue
        rows = means[unit][means[unit]["value"] > min(entry["value"] for entry in entries)]
        record = rows["record"].to_numpy()
        source_types = tests["source_type"].array[records["test"].to_numpy()[record]]
        most = Distinct(partial(most_possible, unit), records["pollutant"].array[record], source_types).array(float)
        for row in rows.assign(most=most)[rows["value"] > most].to_dict("records"):
            words = f"{row['value']:,.5g} {unit} is impossible; no such source gives more than {row['most']:,.10g}"
            said.setdefault(row["series"], (row["record"], words))
    at = np.array([record for record, _ in said.values()], int)
    return categorical([*(words for _, words in said.values()), ""], scatter(len(records), at, np.arange(len(at)), -1))
