"""A test's value in each unit: the mean of its runs, or the reported average where no run gives one."""

from __future__ import annotations

import numpy as np
import pandas as pd

from transforms import frames
from transforms.columns import Array, Distinct, best_in_group, categorical, group, scatter, total
from transforms.contracts import step
from transforms.factors.routes import PRINTED, Routes
from transforms.factors.runs import Series
from transforms.factors.traced import join_trails, steps_of, trail_of

HELD = "a run is held in quarantine"
NO_LIMIT = "not detected, and no detection limit is given"


@step(takes=("series", "slot", "skip", "unit_kind", "is_average", "is_held"), gives=frames.MEANS)
def average_runs(records: pd.DataFrame, runs: dict[str, pd.DataFrame], series: Series) -> dict[str, pd.DataFrame]:
    """From `choose_runs`: per unit, one row for each series that has it, with the mean or the reported average."""
    is_unplaced = records["is_held"].to_numpy() & records["skip"].eq("").to_numpy() & ~records["is_average"].to_numpy()
    is_unplaced &= records["unit_kind"].eq("").to_numpy() | _is_alone_in_run(records)
    unplaced = records.loc[is_unplaced, ["slot", "series"]]
    return {unit: _average(rows, series, unplaced) for unit, rows in runs.items()}


def _is_alone_in_run(records: pd.DataFrame) -> Array:
    slot = records["slot"].to_numpy()
    return total(slot, records["skip"].eq("").to_numpy() & ~records["is_held"].to_numpy(), slot.max() + 1)[slot] == 0


def _average(rows: pd.DataFrame, series: Series, unplaced: pd.DataFrame) -> pd.DataFrame:
    size, ids = series.size, rows["series"].to_numpy()
    is_average, is_held = rows["is_average"].to_numpy(), rows["is_held"].to_numpy()
    is_average_kept = total(ids, is_average & ~is_held & (rows["rank"].to_numpy() == PRINTED), size) > 0
    has_runs = (total(ids, ~is_average, size) > 0) & ~is_average_kept
    counts = is_average != has_runs[ids]
    # A held record whose unit is unknown might have been the run's value in this one.
    lost = unplaced["series"].to_numpy()[~np.isin(unplaced["slot"], rows["slot"])] if len(unplaced) else ids[:0]
    held = (total(ids, (counts | ~is_average) & is_held, size) > 0) | scatter(size, lost, True, False)
    has_value = counts & ~is_held & rows["value"].notna().to_numpy()
    n_averaged = total(ids, has_value, size)

    def mean(name: str) -> Array:
        return np.where(held, np.nan, total(ids, np.where(has_value, rows[name], 0), size) / n_averaged)

    used = np.flatnonzero(counts & ~is_held)
    present = np.flatnonzero(total(ids[used], np.ones(len(used)), size))
    result = {
        "value": mean("value"),
        "value_at_limit": mean("value_at_limit"),
        "error": mean("error"),
        "n_averaged": np.where(has_runs & ~held, n_averaged, np.nan),
        "has_runs": has_runs,
        "record": scatter(size, ids[used][::-1], rows["record"].to_numpy()[used][::-1], -1),
        "is_held": held,
    }
    frame = pd.DataFrame({name: column[present] for name, column in result.items()}, copy=False).assign(series=present)
    steps = np.where(
        has_runs,
        trail_of(("equation", "test = the mean of its runs")),
        trail_of(("equation", "test = the reported average")),
    )
    trails = merge_trails(ids[used], rows["trail"].to_numpy()[used], size)[present]
    return frame.assign(trail=trails, summary=steps[present])


def merge_trails(ids: Array, trails: Array, size: int) -> Array:
    """For each group, one trail with the steps of all its rows."""
    merged = scatter(size, ids[::-1], trails[::-1], np.int32(0))
    left = np.flatnonzero(trails != merged[ids])
    left = left[group(ids[left], trails[left])[1]]
    while len(left):
        firsts = group(ids[left])[1]
        at = left[firsts]
        merged[ids[at]] = join_trails(merged[ids[at]], trails[at])
        left = np.delete(left, firsts)
    return merged


def qualifiers(series: Series) -> pd.Categorical:
    """Per series: "<<" if nothing was detected, "<" if a part was not, else the empty text."""
    has_runs = series.n_runs > 0
    is_all = np.where(has_runs, series.n_nondetect == series.n_runs, series.is_average_nondetect)
    is_some = np.where(has_runs, series.n_nondetect + series.n_partial > 0, series.is_average_partial)
    return categorical(["", "<", "<<"], np.where(is_all, 2, is_some))


@step(takes=("series", "is_held", "is_rack"), gives=frames.MISSING)
def missing_factors(records: pd.DataFrame, routes: Routes, means: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Per unit, the series that have no value in it for want of an input, with the reason. Racks are left out."""
    found, is_wanted = {}, ~records["is_rack"].to_numpy()
    for unit, rows in routes.missing.items():
        record = rows["record"].to_numpy()
        ids = records["series"].to_numpy()[record]
        is_open = is_wanted[record] & ~records["is_held"].to_numpy()[record]
        is_open &= ~np.isin(ids, records["series"].to_numpy()[routes.found[unit]["record"]]) if unit in means else True
        rows, ids = rows[is_open], ids[is_open]
        best = best_in_group(ids, rows["rank"].to_numpy())
        reasons = Distinct(
            lambda trail: "needs " + "; and ".join(steps_of(trail, "missing")), rows["trail"].to_numpy()[best]
        )
        found[unit] = pd.DataFrame({"record": rows["record"].to_numpy()[best], "reason": reasons.text()})
    return found
