"""Control efficiency, for any pollutant measured at both the inlet and the outlet of a test."""

from __future__ import annotations

import numpy as np
import pandas as pd

from transforms import frames
from transforms.contracts import step
from transforms.factors.means import HELD, NO_LIMIT
from transforms.factors.routes import MASS, PER_HEAT, PER_LITRE, PER_WORK, RATE
from transforms.factors.runs import Series

_BY_MASS = (MASS, RATE, PER_HEAT, PER_WORK, PER_LITRE)
COLUMNS = ["record", "series", "inlet_value", "outlet_value", "unit", "percent", "equation", "reason", "has_same_runs"]


@step(takes=("test", "pollutant", "method", "location", "series", "run"), gives=frames.EFFICIENCIES)
def control_efficiencies(
    records: pd.DataFrame, runs: dict[str, pd.DataFrame], means: dict[str, pd.DataFrame], series: Series
) -> pd.DataFrame:
    """One row per pair, on the best unit that both ends have: mass first, then concentration at a reference O2."""
    if not records["location"].eq("inlet").any():
        return pd.DataFrame(columns=COLUMNS)
    ends = records.iloc[series.first[series.first >= 0]][["test", "pollutant", "method", "location", "series"]]
    inlets, outlets = ends[ends["location"] == "inlet"], ends[ends["location"] == "outlet"]
    pairs = outlets.merge(inlets, on=["test", "pollutant"], suffixes=("", "_in"))
    pairs = (
        pairs.assign(other_method=pairs["method"] != pairs["method_in"])
        .sort_values("other_method", kind="stable")
        .drop_duplicates("series")
    )
    units = sorted(
        means, key=lambda unit: (_BY_MASS.index(unit) if unit in _BY_MASS else len(_BY_MASS), "@" not in unit)
    )
    found = [_on_unit(pairs[["series", "series_in"]], unit, records, runs.get(unit), means[unit]) for unit in units]
    return (
        pd.concat(found).drop_duplicates("series").sort_values("series")[COLUMNS].reset_index(drop=True)
        if found
        else pd.DataFrame(columns=COLUMNS)
    )


def _on_unit(
    pairs: pd.DataFrame, unit: str, records: pd.DataFrame, runs: pd.DataFrame | None, means: pd.DataFrame
) -> pd.DataFrame:
    means = means[["series", "value", "record", "is_held"]]
    both = pairs.merge(means, on="series").merge(means.add_suffix("_in"), on="series_in")
    inlet, outlet, same = both["value_in"], both["value"], pd.Series(True, both.index)
    if runs is not None and len(both):
        valued = runs[~runs["is_average"] & ~runs["is_held"] & runs["value"].notna()]
        valued = valued[["series", "value"]].assign(run=records["run"].array.codes[valued["record"]])
        common = pairs.merge(valued, on="series").merge(
            valued.rename(columns={"series": "series_in", "value": "value_in"}), on=["series_in", "run"]
        )
        shared = (
            common.groupby("series")
            .agg(n=("run", "size"), outlet=("value", "mean"), inlet=("value_in", "mean"))
            .reindex(both["series"])
            .reset_index(drop=True)
        )
        counts = valued["series"].value_counts()
        same = (shared["n"].fillna(0) == both["series"].map(counts).fillna(0)) & (
            shared["n"].fillna(0) == both["series_in"].map(counts).fillna(0)
        )
        # API 347 compares whole sums; other tests compare the runs made at the same time.
        if unit != MASS:
            inlet, outlet = (
                inlet.where(shared["n"].isna(), shared["inlet"]),
                outlet.where(shared["n"].isna(), shared["outlet"]),
            )
    is_held = both["is_held"] | both["is_held_in"]
    reason = np.select(
        [is_held, inlet.isna() | outlet.isna(), inlet <= 0], [HELD, NO_LIMIT, "nothing was found at the inlet"], ""
    )
    note = "" if unit in _BY_MASS or "@" in unit or unit.startswith("lb/") else ", assuming the same flow at both ends"
    return both.assign(
        inlet_value=inlet.mask(is_held),
        outlet_value=outlet.mask(is_held),
        unit=unit,
        percent=(100 * (inlet - outlet) / inlet).where(reason == ""),
        equation=f"percent = 100 × (inlet − outlet) / inlet, in {unit}{note}",
        reason=reason,
        has_same_runs=same | is_held,
    )
