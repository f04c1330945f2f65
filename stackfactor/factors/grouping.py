"""Which results form a group, and which of them are averaged into one value."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from stackfactor.factors.selection import Selection
from stackfactor.factors.steps import KEYS
from transforms.contracts import step

UNCONTROLLED, ANY_CONTROL = "None", "Any control"
POOLED_CONTROLS, POOLED_METHODS = "Pooled controls", "Pooled methods"
# Under these, each test's own control is in `device`.
MIXED_CONTROLS = (ANY_CONTROL, POOLED_CONTROLS)
_KEY_COLUMNS = {"size": "size_band", "load": "load_band", "rating": "test_rating"}


def group_keys(selection: Selection) -> tuple[str, ...]:
    """The columns that tell groups apart. Whatever `by` says, they hold the pollutant, control and kind of method."""
    chosen = [_KEY_COLUMNS.get(name, name) for name in selection.by]
    return tuple(dict.fromkeys(["pollutant", *chosen, "control_device", "method_group"]))


@step(
    takes=("rating", "rated_hp", "load_percent"),
    adds=("device", "method_kind", "test_rating", "size_band", "load_band"),
    changes=("control_device", "method_group"),
)
def with_keys(results: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    """The results with every column that `group_keys` may name.

    `control_device` and `method_group` become the group's; the result's own move to `device` and `method_kind`.
    """
    device, kind = results["control_device"], results["method_group"]
    if "control" in selection.pool:
        control = pd.Series(POOLED_CONTROLS, results.index, "str")
    elif "control_device" in selection.by:
        control = device
    else:
        control = device.where(device.isna() | (device == UNCONTROLLED), ANY_CONTROL)
    return results.assign(
        device=device,
        method_kind=kind,
        test_rating=results["rating"],
        control_device=control,
        method_group=pd.Series(POOLED_METHODS, results.index, "str") if "method" in selection.pool else kind,
        size_band=_bands(results["rated_hp"], selection.size_bands, " hp"),
        load_band=_bands(results["load_percent"], selection.load_bands, "%"),
    )


@step(takes=(KEYS, "test_key", "facility", "device"), adds=("group",), changes=("point",))
def with_points(tests: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    """The results that count, with their `group` and `point` numbered from 1, points in order of group.

    Rows with the same `point` are averaged into one value. Pooling controls does not make one value of a source's
    results with and without its device: those are two operating conditions.
    """
    tests = tests.assign(group=number_groups(tests, group_keys(selection)))
    per = selection.one_value_per
    point = number_within_groups(tests, tests["test_key" if per == "test" else "point"], per == "facility")
    if "control" in selection.pool and per != "facility":
        point = number_groups(tests.assign(point=point), ["point", "device"])
    return tests.assign(point=point)


def number_groups(results: pd.DataFrame, keys: Sequence[str]) -> pd.Series:
    """A number from 1 for each row, the same where the `keys` are, in their sorted order."""
    return results.groupby(list(keys), dropna=False, observed=True).ngroup() + 1


def number_within_groups(tests: pd.DataFrame, own: pd.Series, by_facility: bool) -> pd.Series:
    """A number from 1, in order of `group`, for each value of `own`; or for each facility, where one is named."""
    plant = tests["facility"].str.lower() if by_facility else pd.Series(None, tests.index, "str")
    return number_groups(
        tests[["group"]].assign(plant=plant, own=own.where(plant.isna(), 0)), ["group", "plant", "own"]
    )


def _bands(values: pd.Series, edges: Sequence[float], unit: str) -> pd.Series:
    """Ordered, so that groups sort by size. An edge belongs to the band above it."""
    inner = [f"{low:g} to under {high:g}{unit}" for low, high in pairwise(edges)]
    labels = [f"under {edges[0]:g}{unit}", *inner, f"{edges[-1]:g}{unit} and over"]
    return pd.cut(values.round(6), [-np.inf, *edges, np.inf], right=False, labels=labels)
