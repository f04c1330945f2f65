"""Which results form a group, and which of them are averaged into one value."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from stackfactor.factors.selection import Selection

UNCONTROLLED, ANY_CONTROL = "None", "Any control"
_KEY_COLUMNS = {"size": "size_band", "load": "load_band", "rating": "test_rating"}


def with_keys(results: pd.DataFrame, selection: Selection) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Whatever `by` says, pollutants, controlled and uncontrolled results, and incompatible methods stay apart."""
    chosen = [_KEY_COLUMNS.get(name, name) for name in selection.by]
    keys = tuple(dict.fromkeys(["pollutant", *chosen, "control_device", "method_group"]))
    device = results["control_device"]
    added = {"device": device, "test_rating": results["rating"]}
    if "control_device" not in chosen:
        added["control_device"] = device.where(device.isna() | (device == UNCONTROLLED), ANY_CONTROL)
    if "size" in selection.by:
        added["size_band"] = _bands(results["rated_hp"], selection.size_bands, " hp")
    if "load" in selection.by:
        added["load_band"] = _bands(results["load_percent"], selection.load_bands, "%")
    return results.assign(**added), keys


def number_groups(results: pd.DataFrame, keys: Sequence[str]) -> pd.Series:
    return results.groupby(list(keys), dropna=False, observed=True).ngroup() + 1


def number_points(tests: pd.DataFrame, one_value_per: str) -> pd.Series:
    """From 1, in order of group."""
    point = tests["test_key" if one_value_per == "test" else "point"]
    plant = tests["facility"].str.lower() if one_value_per == "facility" else pd.Series(None, tests.index, "str")
    return number_groups(
        tests[["group"]].assign(plant=plant, point=point.where(plant.isna(), 0)), ["group", "plant", "point"]
    )


def _bands(values: pd.Series, edges: Sequence[float], unit: str) -> pd.Series:
    """Ordered, so that groups sort by size. An edge belongs to the band above it."""
    inner = [f"{low:g} to under {high:g}{unit}" for low, high in pairwise(edges)]
    labels = [f"under {edges[0]:g}{unit}", *inner, f"{edges[-1]:g}{unit} and over"]
    return pd.cut(values.round(6), [-np.inf, *edges, np.inf], right=False, labels=labels)
