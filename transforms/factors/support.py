"""What in the document bears each test value out."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from transforms.columns import Array, Distinct, categorical, group, scatter, total
from transforms.contracts import step
from transforms.factors.contest import beside_best, comparable
from transforms.factors.crosscheck import compare_averages
from transforms.factors.routes import Routes
from transforms.factors.traced import steps_of
from transforms.factors.vote import RATE_AGREEMENT_PERCENT
from transforms.reading.source import cell_place
from transforms.records.results import REPEAT

CONFIRMED, AS_REPORTED, DISPUTED = "confirmed", "as reported", "disputed"
# Weakest first. A value has the strongest ground that holds for it, unless a figure differs.
UNCHECKED, DERIVED, DIFFERS, REPEATED, AVERAGED, CONVERTED, RECOMPUTED = range(7)
_REASONS = (
    "The report prints nothing else that could check it.",
    "It is worked out from the report's inputs, and no printed figure checks it.",
    "The report's other figures give a somewhat different value, though too close for a finding.",
    "Another table of the report repeats it.",
    "The printed average agrees with the runs.",
    "The report gives the same figure in other units.",
    "The printed figures agree when one is worked out from the other.",
)


@dataclass
class Disputes:
    """The message of a warning or error, or the empty text."""

    of_series: pd.Categorical
    of_tests: pd.Categorical


@step(
    takes=(
        *("series", "slot", "cell", "skip", "kind", "unit_id", "unit_kind", "amount", "rounding", "detection"),
        *("rival", "doubtful_cell", "is_average", "is_held", "is_scanned", "is_catch", "is_rack"),
    ),
    adds=("ground", "checked_inputs"),
    in_place="means",
)
def with_grounds(
    records: pd.DataFrame, routes: Routes, runs: dict[str, pd.DataFrame], means: dict[str, pd.DataFrame]
) -> pd.DataFrame:
    """The records, each with what bears it out. Alters `means`: each of its frames gets a `ground` too."""
    is_comparable = comparable(records) & ~records["is_held"].to_numpy()
    pairs = _pairs(records, routes, is_comparable) if is_comparable.any() else None
    of_record = _of_records(records, routes, means, pairs)
    for unit, rows in means.items():
        is_derived = Distinct(lambda trail: steps_of(trail, "input"), rows["trail"]).mask(bool)
        ground = np.where(is_derived, DERIVED, UNCHECKED)
        if unit in runs and (pairs is not None or of_record.any()):
            in_unit = (
                None if pairs is None else pairs[(pairs["unit"] == unit) & (pairs["is_own"] | pairs["best_is_own"])]
            )
            ground = np.maximum(ground, _of_means(records, runs[unit], rows, of_record, in_unit))
        means[unit] = rows.assign(ground=ground.astype(np.int8))
    return records.assign(ground=of_record, checked_inputs=_checked_inputs(records, pairs))


def support_columns(
    ground: Array, has_value: Array, series: Array, tests: Array, disputes: Disputes
) -> dict[str, pd.Categorical]:
    """`support` and `support_reason` for rows of `test_factors`; empty where there is no value."""
    reasons, reason = list(_REASONS), ground.astype(np.int32)
    for messages, at in ((disputes.of_tests, tests), (disputes.of_series, series)):
        codes = np.where(messages != "", messages.codes.astype(np.int32) + len(reasons), -1)[at]
        reason = np.where(codes >= 0, codes, reason)
        reasons += messages.categories.tolist()
    support = (reason > DIFFERS).astype(np.int8) + (reason >= len(_REASONS))
    return {
        "support": categorical([AS_REPORTED, CONFIRMED, DISPUTED, ""], np.where(has_value, support, -1)),
        "support_reason": categorical([*reasons, ""], np.where(has_value, reason, -1)),
    }


def _pairs(records: pd.DataFrame, routes: Routes, is_comparable: Array) -> pd.DataFrame | None:
    """Each figure that stands beside another's value for the same run or test, with the `ground` that this gives."""
    rows = beside_best(records, routes, is_comparable)
    if rows.empty:
        return None
    rows = rows[
        np.where(rows["is_mean"], rows["is_own"] & ~rows["has_own_runs"], rows["record"] != rows["best_record"])
    ]
    kind = records["unit_kind"].array.codes
    is_copy = (
        ~rows["is_mean"] & rows["is_own"] & rows["best_is_own"] & (kind[rows["record"]] == kind[rows["best_record"]])
    )
    agrees = rows["excess"] <= RATE_AGREEMENT_PERCENT
    return rows.assign(ground=np.where(agrees, np.where(is_copy, CONVERTED, RECOMPUTED), DIFFERS))


def _of_records(
    records: pd.DataFrame, routes: Routes, means: dict[str, pd.DataFrame], pairs: pd.DataFrame | None
) -> Array:
    """The ground of each printed figure itself. An average that checks out, or is repeated, speaks for its runs."""
    ground = np.zeros(len(records), np.int8)
    is_repeat, is_average = records["skip"].eq(REPEAT).to_numpy(), records["is_average"].to_numpy()
    if is_repeat.any() or is_average.any():
        line = group(records["series"], records["unit_id"])[0]
        copies, firsts = group(line, records["slot"])
        table = cell_place(records["cell"].to_numpy())[0]
        is_copy = (is_repeat | records["skip"].eq("").to_numpy()) & (table != table[firsts][copies])
        ground[total(copies, is_copy, 0)[copies] > 0] = REPEATED
        averages = compare_averages(records, routes, means)
        agrees = (averages["has_own_runs"] & (averages["excess"] <= RATE_AGREEMENT_PERCENT)).to_numpy()
        ground[total(line, agrees, 0)[line] > 0] = AVERAGED
    if pairs is not None:
        agreeing = pairs[pairs["ground"] != DIFFERS]
        for side in ("record", "best_record"):
            rows = agreeing[agreeing[side] >= 0]
            np.maximum.at(ground, rows[side].to_numpy(), rows["ground"].to_numpy(np.int8))
    return ground


def _checked_inputs(records: pd.DataFrame, pairs: pd.DataFrame | None) -> pd.Categorical:
    """Per record of a scan, the conditions that lead from it to another printed figure, parted by blanks."""
    found: dict[int, set[str]] = defaultdict(set)
    if pairs is not None:
        agreeing = pairs[(pairs["ground"] != DIFFERS) & records["is_scanned"].to_numpy()[pairs["record"]]]
        for record, own, best in agreeing[["record", "trail", "best_trail"]].itertuples(index=False):
            # A condition that both sides use may cancel out.
            found[record] |= set(steps_of(own, "input")) ^ set(steps_of(best, "input"))
    at = scatter(len(records), np.array(list(found), np.int64), np.arange(len(found)), -1)
    return categorical([*(" ".join(sorted(fields)) for fields in found.values()), ""], at)


def _of_means(
    records: pd.DataFrame, runs: pd.DataFrame, means: pd.DataFrame, of_record: Array, pairs: pd.DataFrame | None
) -> Array:
    """The ground of each mean: the weakest among its runs that have one, if most do; on a scan, if all do."""
    size, slots = records["series"].max() + 1, records["slot"].max() + 1
    of_slot, of_series, differs = np.zeros(slots, np.int8), np.zeros(size, np.int8), np.zeros(size, bool)
    if pairs is not None:
        np.maximum.at(of_slot, pairs["slot"].to_numpy(), pairs["ground"].to_numpy(np.int8))
        of_series[pairs.loc[pairs["is_mean"], "series"]] = pairs.loc[pairs["is_mean"], "ground"]
        differs[pairs.loc[pairs["ground"] == DIFFERS, "series"]] = True
    at = means["series"].to_numpy()
    has_runs = scatter(size, at, means["has_runs"].to_numpy(), False)
    runs = runs[(runs["is_average"] != has_runs[runs["series"]]) & runs["value"].notna()]
    series = runs["series"].to_numpy()
    ground = np.maximum(of_slot[runs["slot"]], np.where(runs["is_own"], of_record[runs["record"]], 0))
    is_borne_out, weakest = ground > DIFFERS, np.full(size, RECOMPUTED)
    np.minimum.at(weakest, series[is_borne_out], ground[is_borne_out])
    is_most = 2 * total(series, is_borne_out, size) > np.bincount(series, minlength=size)
    is_most &= total(series, ~is_borne_out & records["is_scanned"].to_numpy()[runs["record"]], size) == 0
    return np.where(differs, DIFFERS, np.maximum(np.where(is_most, weakest, UNCHECKED), of_series))[at]
