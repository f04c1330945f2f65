"""Each printed figure beside what the rest of its run gives in the same unit."""

from __future__ import annotations

import numpy as np
import pandas as pd

from transforms.columns import Array, best_in_group, group, scatter, total
from transforms.factors.means import merge_trails
from transforms.factors.routes import Routes
from transforms.factors.vote import excess_percent
from transforms.records.detection import NONDETECTS

# Reports differ by this much in their constants alone: 385.3 or 385.5, 46 or 46.01, 20.9 or 21.
CLOSE_PERCENT = 0.5


def comparable(records: pd.DataFrame) -> Array:
    """The readable records that share their run with another, or whose series has both runs and an average."""
    is_live, is_average = records["skip"].eq("").to_numpy(), records["is_average"].to_numpy()
    slot, series = records["slot"].to_numpy(), records["series"].to_numpy()
    has_company = total(slot, is_live, 1)[slot] > 1
    if is_average.any():
        has_company |= (total(series, is_live & is_average, 1) * total(series, is_live & ~is_average, 1))[series] > 0
    if not has_company.any():
        return has_company
    is_sound = records["kind"].ne("unreadable") & records["rival"].eq("") & (records["doubtful_cell"] < 0)
    return has_company & is_live & (is_sound & (records["amount"] > 0)).to_numpy()


def beside_best(records: pd.DataFrame, routes: Routes, is_comparable: Array) -> pd.DataFrame:
    """The routes of those records, each with `best_value` and so on: of its run's best route to that unit.

    An average stands beside the mean of the runs, where they give one. `row` is the route's place in `routes.found`.
    `line` numbers the figures that a series prints in one unit.
    """
    parts = [
        _in_unit(
            records, rows[is_comparable[rows["record"]] & (rows["value"] > 0) & np.isfinite(rows["value"])]
        ).assign(unit=unit)
        for unit, rows in routes.found.items()
    ]
    if not parts:
        return pd.DataFrame()
    rows = pd.concat(parts).reset_index(names="row")
    line = group(records["series"], records["unit_id"])[0]
    has_runs = total(line, records["skip"].eq("").to_numpy() & ~records["is_average"].to_numpy(), 1)[line] > 0
    value, best, error = (rows[name].to_numpy() for name in ("value", "best_value", "error"))
    return rows.assign(
        line=line[rows["record"]],
        has_own_runs=rows["is_average"] & has_runs[rows["record"]],
        excess=excess_percent(value, best, error + rows["best_error"].to_numpy()),
    )


def losers(rows: pd.DataFrame) -> pd.DataFrame:
    """For each record that another outranks, one such row: in its own unit if it lost there."""
    rows = rows[(rows["record"] != rows["best_record"]) & (rows["is_own"] | ~rows["is_mean"])]
    return rows.iloc[best_in_group(rows["record"].to_numpy(), ~rows["is_own"].to_numpy())]


def _in_unit(records: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    record = rows["record"].to_numpy()
    slot, series, is_average = (records[name].to_numpy()[record] for name in ("slot", "series", "is_average"))
    slots, ids = group(slot)[0], group(series)[0]
    winners = best_in_group(slots, rows["rank"].to_numpy(), (rows["error"] / rows["value"]).to_numpy())
    winner = scatter(len(rows), slots[winners], winners, 0)[slots]
    best = {name: rows[name].to_numpy()[winner] for name in ("record", "value", "error", "trail", "rank", "is_own")}
    runs = winners[~is_average[winners]]
    count = np.bincount(ids[runs], minlength=len(rows))[ids]
    is_mean = is_average & (count > 0)
    if is_mean.any():
        for name in ("value", "error"):
            mean = total(ids[runs], rows[name].to_numpy()[runs], len(rows))[ids] / count
            best[name] = np.where(is_mean, mean, best[name])
        merged = merge_trails(ids[runs], rows["trail"].to_numpy()[runs], len(rows))[ids]
        best["trail"], best["record"] = np.where(is_mean, merged, best["trail"]), np.where(is_mean, -1, best["record"])
    is_nondetect = records["detection"].isin(NONDETECTS).to_numpy()
    # How a report averaged its non-detects is not known.
    is_unknowable = is_mean & (total(records["series"].to_numpy(), is_nondetect, 1)[series] > 0)
    columns = {f"best_{name}": column for name, column in best.items()}
    return rows.assign(
        slot=slot, series=series, is_average=is_average, is_mean=is_mean, is_nondetect=is_nondetect[record], **columns
    )[~is_unknowable]
