"""When the printed figure is the value, though we could work one out: ours is less sure than the report's."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from transforms.columns import Array, Distinct, best_in_group, group, scatter, total
from transforms.factors.contest import CLOSE_PERCENT, beside_best, comparable, losers
from transforms.factors.readings import CONCENTRATIONS
from transforms.factors.routes import CORRECTED, FROM_RATE, PRINTED, RATE, STANDARD_UNITS, Routes
from transforms.factors.stack import PER_THIS_RATE
from transforms.factors.stated import OF_THE_TEST
from transforms.factors.traced import doubts_of, join_trails, steps_of, trail_of
from transforms.factors.vote import excess_percent, slipped_decades

# Inputs whose rounding exceeds this cannot improve on a finer printed figure.
COARSE_PERCENT = 1.0
_UNSURE = trail_of(("equation", "the printed figure is kept, since the report does not state all that it rests on"))
_FINER = trail_of(("equation", "the printed figure is kept, since it is finer than its printed inputs"))


@dataclass
class Settled:
    """Per record."""

    is_kept: Array
    # For a figure that is kept: ours in the record's unit, and how far that lies beyond rounding, if it matters.
    ours: Array
    excess: Array
    # For a concentration that two printed figures contradict, one of them; else -1.
    outvoted_by: Array


def keep_printed(records: pd.DataFrame, routes: Routes, tolerance_percent: float) -> Settled:
    """Return, per record, whether its printed figure is kept and how ours compares.

    Alters `routes`: those of the kept figures, and those that follow from them, get the rank PRINTED.
    """
    size = len(records)
    settled = Settled(np.zeros(size, bool), np.full(size, np.nan), np.full(size, np.nan), np.full(size, -1))
    is_comparable = comparable(records) & ~(records["is_overruled"] | records["is_rack"]).to_numpy()
    # The runs come first, since an average is judged by their mean.
    for of_averages in (False, True):
        is_judged = is_comparable & (records["is_average"].to_numpy() == of_averages)
        if not is_judged.any() or (every := beside_best(records, routes, is_comparable)).empty:
            continue
        every = every.assign(
            is_printed_too=_in_any(every["is_own"], every["unit"], every["series" if of_averages else "slot"])
        )
        rows = every[is_judged[every["record"]]]
        is_seconded = _second(records, rows, tolerance_percent, settled)
        lost = losers(rows)
        kept = _kept(lost[lost["is_own"]], is_seconded, tolerance_percent)
        record = kept["record"].to_numpy()
        settled.is_kept[record], settled.excess[record] = True, kept["excess"]
        settled.ours[record] = records["amount"].to_numpy()[record] * kept["best_value"] / kept["value"]
        following = _following(records, rows[settled.is_kept[rows["record"]]])
        note = scatter(size, record, kept["note"].to_numpy(), 0)
        for unit, raised in pd.concat([kept, following]).groupby("unit"):
            found, at = routes.found[str(unit)], raised["row"].to_numpy()
            found.loc[at, "rank"] = PRINTED
            found.loc[at, "trail"] = join_trails(raised["trail"].to_numpy(), note[raised["record"]])
    return settled


def _in_any(mask: pd.Series | Array, *keys: pd.Series) -> Array:
    """Whether the mask holds for any row with the same keys."""
    ids = group(*keys)[0]
    return total(ids, np.asarray(mask), 0)[ids] > 0


def _mean_by(values: pd.Series, key: pd.Series) -> Array:
    ids = group(key)[0]
    return (total(ids, values.to_numpy(), 0) / np.bincount(ids))[ids]


def _second(records: pd.DataFrame, rows: pd.DataFrame, tolerance_percent: float, settled: Settled) -> Array:
    """Per record: a printed figure of another kind gives the same lb/hr, and the concentration does not."""
    rates = rows[(rows["unit"] == RATE) & (rows["best_rank"] <= CORRECTED) & ~rows["is_mean"] & ~rows["is_nondetect"]]
    # A figure that the concentration gives in its own unit is no witness against it.
    is_given = rows["is_own"] & (rows["best_rank"] <= CORRECTED) & (rows["excess"] <= CLOSE_PERCENT)
    is_witness = (rates["rank"] >= FROM_RATE) & ~rates["record"].isin(rows.loc[is_given, "record"])
    apart = rates[is_witness & (rates["excess"] > CLOSE_PERCENT)]
    slots = group(apart["slot"])[0]
    firsts = best_in_group(slots, apart["rank"].to_numpy())
    first = apart.iloc[scatter(len(apart), slots[firsts], firsts, 0)[slots]]
    kind = records["unit_kind"].array.codes
    value, other = apart["value"].to_numpy(), first["value"].to_numpy()
    agrees = excess_percent(value, other, apart["error"].to_numpy() + first["error"].to_numpy()) <= CLOSE_PERCENT
    is_pair = _in_any(agrees & (kind[apart["record"]] != kind[first["record"]]), apart["slot"]) & agrees
    is_sure = ~Distinct(doubts_of, apart["best_trail"]).mask(bool)
    firm = apart[is_pair & is_sure & (apart["excess"] > tolerance_percent)].drop_duplicates("slot")
    witness = rates["slot"].map(firm.set_index("slot")["record"])
    is_outvoted = witness.notna() & (rates["rank"] <= CORRECTED) & (rates["excess"] <= tolerance_percent)
    settled.outvoted_by[rates.loc[is_outvoted, "record"]] = witness[is_outvoted]
    is_pair &= ~apart["slot"].isin(firm["slot"]).to_numpy()
    return scatter(len(records), apart["record"].to_numpy()[is_pair], True, False)


def _kept(rows: pd.DataFrame, is_seconded: Array, tolerance_percent: float) -> pd.DataFrame:
    """Of the printed figures that ours outranks, those to keep. `excess` is null where a gap is no cause for alarm."""
    value, error, ours, our_error, excess = (
        rows[name].to_numpy() for name in ("value", "error", "best_value", "best_error", "excess")
    )
    trails = Distinct(int, rows["best_trail"])
    is_unsure = trails.mask(doubts_of) & ~(rows["is_mean"] & rows["has_own_runs"]).to_numpy()
    is_borrowed = trails.mask(lambda trail: steps_of(trail, "borrowed"))
    seconded, closes, is_far = is_seconded[rows["record"]], excess <= CLOSE_PERCENT, excess > tolerance_percent
    closed_share = _mean_by(pd.Series(closes), rows["line"])
    # No default explains a slipped decimal mark, or one run astray where the others bear the defaults out.
    is_mistyped = (slipped_decades(value / ours) != 0) | ((closed_share > 0.5) & ~is_borrowed)
    # Several runs that are all off show another throughput, such as feed for product. One run shows nothing.
    is_alone = ~_in_any(rows["line"].duplicated(), rows["line"]) & ~rows["is_mean"].to_numpy()
    is_mistyped |= is_alone & trails.mask(lambda trail: doubts_of(trail) == {PER_THIS_RATE})
    is_barred = is_far & ((is_mistyped & ~seconded) | rows["is_nondetect"].to_numpy())
    is_barred |= ~closes & _in_any(closes, rows["unit"], rows["slot"])
    differs = (excess_percent(value, ours, error) > CLOSE_PERCENT) & (is_unsure | seconded) & ~is_barred
    is_finer = closes & (100 * our_error > COARSE_PERCENT * ours) & (error / value < our_error / ours * (1 - 1e-9))
    is_finer &= np.abs(value - ours) > error
    # The same digits make an average no finer than its runs, however their sizes fall.
    is_finer &= ~(rows["is_mean"] & rows["has_own_runs"]).to_numpy() | (error < our_error / 2)
    # A line is kept whole, so that its mean is the report's.
    is_unsure_line = _in_any(differs, rows["line"])
    is_kept = differs | ((is_unsure_line | _in_any(is_finer, rows["line"])) & ~is_far & ~is_barred)

    # One flow or load for the whole test can check only the mean.
    means = (_mean_by(pd.Series(column), rows["line"]) for column in (value, ours, error + our_error))
    is_test_wide = trails.mask(lambda trail: OF_THE_TEST in steps_of(trail, "borrowed"))
    excess = np.where(is_test_wide, np.minimum(excess, excess_percent(*means)), excess)
    # Gross or net output, fuel burned or product made: every run is then off, and neither figure is wrong.
    is_per_other = rows["unit"].str.startswith("lb/") & ~rows["unit"].isin([*STANDARD_UNITS, "lb/ton"])
    is_explained = (is_per_other.to_numpy() & (closed_share == 0)) | (seconded & is_borrowed)
    return rows.assign(excess=np.where(is_explained, np.nan, excess), note=np.where(is_unsure_line, _UNSURE, _FINER))[
        is_kept
    ]


def _following(records: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The routes from kept figures to units that are not printed, where they are surer or finer than ours."""
    doubts = Distinct(lambda own, ours: (doubts_of(own), doubts_of(ours)), rows["trail"], rows["best_trail"])
    is_surer, is_as_sure = doubts.mask(lambda pair: pair[0] < pair[1]), doubts.mask(lambda pair: pair[0] == pair[1])
    is_finer = rows["error"] / rows["value"] < rows["best_error"] / rows["best_value"]
    # A mean concentration times a mean flow is not the mean rate.
    is_rough = rows["is_mean"] & records["unit_kind"].isin(CONCENTRATIONS).to_numpy()[rows["record"]]
    return rows[(is_surer | (is_as_sure & is_finer)) & ~rows["is_printed_too"] & ~is_rough]
