"""Each run's value in each unit: the best route among its records, with non-detects substituted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from transforms import frames
from transforms.columns import Array, best_in_group, scatter, total
from transforms.contracts import step
from transforms.factors.routes import Routes
from transforms.records.detection import NONDETECTS, share_of_limit


@dataclass
class Series:
    """One pollutant at one location of one test, as arrays by the records' `series` number."""

    first: Array  # a record that stands for it, or -1 if all are skipped
    n_runs: Array
    n_nondetect: Array
    n_partial: Array
    # Of the reported average, for a series that has no runs.
    is_average_nondetect: Array
    is_average_partial: Array

    @property
    def size(self) -> int:
        return len(self.first)


@step(takes=("series", "slot", "skip", "unit_kind", "detection", "is_average", "is_held"))
def count_runs(records: pd.DataFrame) -> Series:
    """From the records, each series' counts of runs. A run counts once, as its most direct record was detected."""
    series, size = records["series"].to_numpy(), int(records["series"].max()) + 1
    live = np.flatnonzero(records["skip"].eq("").to_numpy())
    is_concentration = records["unit_kind"].isin(["fraction", "mass_concentration"]).to_numpy()
    lead = live[
        best_in_group(records["slot"].to_numpy()[live], records["is_held"].to_numpy()[live], ~is_concentration[live])
    ]
    is_average = records["is_average"].to_numpy()[lead]
    is_nondetect, is_partial = (
        records["detection"].isin(NONDETECTS).to_numpy()[lead],
        records["detection"].eq("partly_detected").to_numpy()[lead],
    )

    def count(mask: Array) -> Array:
        return total(series[lead], mask, size).astype(np.int32)

    first = lead[best_in_group(series[lead], is_average)]
    return Series(
        scatter(size, series[first], first, -1),
        count(~is_average),
        count(~is_average & is_nondetect),
        count(~is_average & is_partial),
        count(is_average & is_nondetect) > 0,
        count(is_average & is_partial) > 0,
    )


@step(takes=("series", "slot", "detection", "is_average", "is_held", "is_overruled"), gives=frames.RUNS)
def choose_runs(
    records: pd.DataFrame, routes: Routes, series: Series, policies: pd.Categorical
) -> dict[str, pd.DataFrame]:
    """Per unit, the winning route of each run and of each reported average. A held winner stays, marked."""
    column = {name: records[name].to_numpy() for name in ("slot", "series", "is_held", "is_overruled", "is_average")}
    has_no_limit, is_censored = (records["detection"].eq(state).to_numpy() for state in ("no_limit", "below_limit"))
    is_nondetect = records["detection"].isin(NONDETECTS).to_numpy()
    share = share_of_limit(policies, (series.n_nondetect == series.n_runs)[column["series"]])
    chosen = {}
    for unit, rows in routes.found.items():
        rows = rows[~column["is_overruled"][rows["record"]]] if column["is_overruled"].any() else rows
        record = rows["record"].to_numpy()
        rounded = np.abs(rows["error"].to_numpy() / rows["value"].to_numpy())
        best = best_in_group(
            column["slot"][record], has_no_limit[record], rows["rank"].to_numpy(), column["is_held"][record], rounded
        )
        rows, record = (
            rows.iloc[best] if len(best) < len(rows) else rows,
            record[best] if len(best) < len(rows) else record,
        )
        at_limit = np.where(np.isfinite(rows["value"]), rows["value"], np.nan)
        chosen[unit] = rows.assign(
            **{name: column[name][record] for name in ("slot", "series", "is_held", "is_average")},
            value_at_limit=at_limit,
            value=np.where(is_censored[record], at_limit * share[record], at_limit),
            is_nondetect=is_nondetect[record],
        ).reset_index(drop=True)
    return chosen
