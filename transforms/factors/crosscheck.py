"""How far what the report calculated lies from what its own measurements give. The gate judges these figures."""

from __future__ import annotations

import numpy as np
import pandas as pd

from transforms.columns import Array, Distinct, group, scatter, total
from transforms.factors.routes import FROM_RATE, PRINTED, RATE, Routes
from transforms.factors.traced import doubts_of, join_trails
from transforms.factors.vote import excess_percent
from transforms.records.detection import NONDETECTS


def compare_with_runs(records: pd.DataFrame, routes: Routes, runs: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """For each record that another outranked: `excess` in percent, and `expected` in the record's own unit.

    It `stands` if it is still the value in its own unit, and the comparison rests on an assumption.
    """
    size, slot = len(records), records["slot"].to_numpy()
    is_average, series = records["is_average"].to_numpy(), records["series"].to_numpy()
    has_runs = total(series, ~is_average, series.max() + 1)[series] > 0
    is_open = ~records["is_held"].to_numpy() & ~records["detection"].isin(NONDETECTS).to_numpy()
    is_open &= ~(is_average & has_runs)
    is_kept = records["is_kept"].to_numpy()
    excess, expected, against_rate = np.full(size, np.nan), np.full(size, np.nan), np.zeros(size, bool)
    is_unsure, is_used = np.zeros(size, bool), np.zeros(size, bool)
    contested = {unit: rows for unit, rows in routes.found.items() if len(rows) > len(runs[unit])}
    for own_unit_only in (True, False):
        for unit, rows in contested.items():
            best = runs[unit]
            best = best[~best["is_held"] & ~best["is_nondetect"]]
            record = rows["record"].to_numpy()
            winner = scatter(slot.max() + 1, best["slot"].to_numpy(), np.arange(len(best)), -1)[slot[record]]
            at = np.flatnonzero((winner >= 0) & is_open[record] & (rows["is_own"].to_numpy() | (not own_unit_only)))
            at = at[best["record"].to_numpy()[winner[at]] != record[at]]
            # A printed figure that was kept has had its gap judged.
            at = at[(best["rank"].to_numpy()[winner[at]] != PRINTED) | rows["is_own"].to_numpy()[at]]
            at = at[own_unit_only | ~is_kept[record[at]]]
            mine, theirs, record = rows.iloc[at], best.iloc[winner[at]], record[at]
            value, target = mine["value"].to_numpy(), theirs["value"].to_numpy()
            excess[record] = excess_percent(value, target, mine["error"].to_numpy() + theirs["error"].to_numpy())
            expected[record] = records["amount"].to_numpy()[record] * target / value
            against_rate[record] = (
                (unit == RATE) & (mine["rank"].to_numpy() == FROM_RATE) & (theirs["rank"].to_numpy() >= FROM_RATE)
            )
            is_unsure[record] = Distinct(
                doubts_of, join_trails(mine["trail"].to_numpy(), theirs["trail"].to_numpy())
            ).mask(bool)
            is_open[record] = False
    for best in runs.values() if is_unsure.any() else ():
        is_used[best.loc[best["is_own"], "record"]] = True
    columns = {"excess": excess, "expected": expected, "against_rate": against_rate, "stands": is_unsure & is_used}
    return pd.DataFrame(columns)


def compare_averages(records: pd.DataFrame, routes: Routes, means: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """For each reported average: its excess over the mean of the runs printed with it, else over the test's value."""
    result = pd.DataFrame({"excess": np.nan, "expected": np.nan, "has_own_runs": False}, index=records.index)
    is_live, is_average = records["skip"].eq("").to_numpy(), records["is_average"].to_numpy()
    is_checked = is_live & is_average & ~records["is_held"].to_numpy() & records["amount"].notna().to_numpy()
    if not is_checked.any() or is_average[is_live].all():
        return result
    excess, expected, has_own_runs = _against_own_runs(records, is_live & ~is_average)
    is_open = is_checked & ~has_own_runs & ~records["detection"].isin(NONDETECTS).to_numpy()
    series = records["series"].to_numpy()
    has_nondetects = total(series, records["detection"].isin(NONDETECTS).to_numpy(), series.max() + 1)[series] > 0
    for unit, rows in routes.found.items():
        rows = rows[rows["is_own"] & (is_open & ~has_nondetects)[rows["record"]]]
        record = rows["record"].to_numpy()
        test = means[unit][means[unit]["has_runs"]].set_index("series").reindex(series[record])
        excess[record] = excess_percent(
            rows["value"].to_numpy(), test["value"].to_numpy(), rows["error"].to_numpy() + test["error"].to_numpy()
        )
        expected[record] = records["amount"].to_numpy()[record] * test["value"].to_numpy() / rows["value"].to_numpy()
    return result.assign(excess=np.where(is_checked, excess, np.nan), expected=expected, has_own_runs=has_own_runs)


def _against_own_runs(records: pd.DataFrame, is_run: Array) -> tuple[Array, Array, Array]:
    """Reports treat non-detects in several ways, so an average passes if any of them gives it."""
    ids, firsts = group(records["series"], records["unit_id"])
    amount, rounding = records["amount"].to_numpy(), records["rounding"].to_numpy()
    is_nondetect = records["detection"].isin(["below_limit", "no_limit"]).to_numpy()

    def summed(values: Array, mask: Array) -> Array:
        return total(ids, np.where(is_run & mask, np.nan_to_num(values), 0), len(firsts))[ids]

    ones, is_any = np.ones(len(records)), np.ones(len(records), bool)
    detected, limits = summed(amount, ~is_nondetect), summed(amount, is_nondetect)
    n_all, n_detected, n_valued = summed(ones, is_any), summed(ones, ~is_nondetect), summed(ones, ~np.isnan(amount))
    # A total row sums masses.
    is_sum = records["unit_kind"].eq("mass").to_numpy() & ~records["is_catch"].to_numpy()
    slack = rounding + summed(rounding, is_any) / np.where(is_sum, 1, n_valued)
    readings = [
        (detected + limits / 2, n_valued),
        (detected, n_detected),
        (detected, n_all),
        (detected + limits, n_valued),
    ]
    expected = [part / np.where(is_sum, 1, count) for part, count in readings]
    excess = np.fmin.reduce([excess_percent(amount, value, slack) for value in expected])
    is_total_catch = records["is_catch"].to_numpy() & (np.abs(amount - detected - limits) <= slack * n_valued)
    # With a limit that the table does not print, the report's own average cannot be rebuilt.
    is_unknowable = (
        (n_valued < n_all)
        & (amount >= expected[2] - slack)
        & (amount <= np.nan_to_num(expected[1], nan=np.inf) + slack)
    )
    is_ratio_of_sums = (
        records["unit_kind"].eq("per_process").to_numpy() & (summed(ones, is_any) > 0) & records["is_rack"].to_numpy()
    )
    is_void = (
        is_unknowable
        | (summed(ones, records["is_held"].to_numpy()) > 0)
        | (is_sum & (detected == 0))
        | is_ratio_of_sums
        | is_total_catch
    )
    return np.where(is_void, np.nan, excess), expected[0], (n_all > 0) & ~is_ratio_of_sums


def run_spread(records: pd.DataFrame, runs: dict[str, pd.DataFrame], series_count: int) -> Array:
    """The largest detected run over the smallest: as reported or, where a flow is astray, in lb/hr."""
    counts = records["skip"].eq("") & ~(records["is_held"] | records["is_average"] | records["is_overruled"])
    counts &= records["detection"].isin(["detected", "estimated"]) & (records["amount"] > 0) & ~records["is_rack"]
    at = np.flatnonzero(counts)
    series = records["series"].to_numpy()[at]
    ids, firsts = group(series, records["unit_id"].to_numpy()[at])
    # Of several reported units, the steadiest counts: a slip in one of them has its own finding.
    spread = np.full(series_count, np.nan)
    by_unit = _ratio(ids, records["amount"].to_numpy()[at], records["rounding"].to_numpy()[at], len(firsts))
    np.fmin.at(spread, series[firsts], by_unit)
    if RATE not in runs:
        return spread
    used = counts.to_numpy()[runs[RATE]["record"]]
    ids, value, error = (runs[RATE][name].to_numpy()[used] for name in ("series", "value", "error"))
    return np.fmax(spread, _ratio(ids, value, error, series_count))


def _ratio(ids: Array, values: Array, rounding: Array, size: int) -> Array:
    high, low = np.zeros(size), np.full(size, np.inf)
    np.maximum.at(high, ids, values - rounding)
    np.minimum.at(low, ids, values + rounding)
    return np.where(np.bincount(ids, minlength=size) > 1, high / low, np.nan)
