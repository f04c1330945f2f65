"""The figures of each group, from one value per source and operating condition."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stackfactor.factors.constants import count_conversions
from stackfactor.factors.pools import describe_pools, unstated_facts
from stackfactor.factors.ratings.factor import Representativeness, rate_factor, representativeness
from stackfactor.factors.selection import Selection
from stackfactor.factors.statistics.outliers import find_outliers, outlier_test
from stackfactor.factors.statistics.summary import Summary, summarise
from stackfactor.factors.statistics.support import Mask, Values, logs, need
from transforms.contracts import step

COUNTS = ("n_tests", "n_facilities", "n_runs", "n_nondetect")
SOURCE_COUNTS = ("n_sources", "n_sources_ranked")
FIGURES = (
    "qualifier", "n", "mean", "median", "geometric_mean", "sd", "rsd_percent", "minimum", "maximum",
    "uncertainty_percent", "upper_bound", "upl", "shapiro_w", "shapiro_w_log", "lilliefors", "lilliefors_log",
    "outlier_test", "n_outliers", "n_outliers_log", "n_censored", "km_mean", "km_se", "km_mean_restricted", "ros_mean",
    "ros_sd", "weighted_mean", "weight_covered_percent", *COUNTS, "rating", "rating_reasons", "representativeness",
    "representativeness_reasons", "fqi", "ctr", "webfire_n", "webfire_mean", "conversion", "not_computed",
    *SOURCE_COUNTS, "pooled", "unstated", "upl_lognormal", "distribution", "distribution_reasons", "skewness",
    "skewness_log", "skewness_se", "kurtosis", "kurtosis_log", "kurtosis_se",
)  # fmt: skip
_WHOLE = ("n", "n_outliers", "n_outliers_log", "n_censored", "webfire_n", *COUNTS, *SOURCE_COUNTS)
_TEXTS = (
    "pooled", "unstated", "distribution", "distribution_reasons",
    "qualifier", "outlier_test", "rating", "rating_reasons", "representativeness", "representativeness_reasons",
    "conversion", "not_computed",
)  # fmt: skip
OUTLIER_FLAGS = ("is_outlier", "is_log_outlier")


@step(
    takes=("point", "group", "share", "qualifier", "rating", "value", "value_at_limit", "itr"),
    gives=("group", "share", "is_censored", "is_sound", "has_nondetect", "value", "value_at_limit", "itr"),
)
def average_points(tests: pd.DataFrame) -> pd.DataFrame:
    """From the rows that count, one row per `point` in order of group: its mean `value`, and its flags."""
    flagged = tests.assign(
        is_censored=tests["qualifier"] == "<<",
        has_nondetect=tests["qualifier"] != "",
        is_sound=tests["rating"].isin(["A", "B"]),
    )
    by_point = flagged.groupby("point")
    return pd.concat(
        [
            by_point[["group", "share", "is_censored", "is_sound"]].min(),
            by_point["has_nondetect"].max(),
            by_point[["value", "value_at_limit", "itr"]].mean(skipna=False),
        ],
        axis=1,
    )


@step(takes=("group", "value", "is_censored"), gives=OUTLIER_FLAGS)
def flag_outliers(points: pd.DataFrame) -> tuple[pd.DataFrame, dict[int, Summary]]:
    """From `average_points`, each point's `is_outlier` and `is_log_outlier`, and each group's counts of them."""
    values, is_censored = points["value"].to_numpy(), points["is_censored"].to_numpy()
    flags = {name: np.zeros(len(points), bool) for name in OUTLIER_FLAGS}

    def count(rows: slice, name: str) -> int:
        need(not is_censored[rows].all(), "needs a detected value")
        flags[name][rows] = find_outliers(values[rows] if name == "is_outlier" else logs(values[rows]))
        return int(flags[name][rows].sum())

    summaries = {}
    for group, rows in _slices(points):
        summary = summaries[group] = Summary()
        summary.add("n_outliers", partial(count, rows, "is_outlier"))
        summary.add("n_outliers_log", partial(count, rows, "is_log_outlier"))
        if summary.figures["n_outliers"] is not None:
            summary.figures["outlier_test"] = outlier_test(rows.stop - rows.start)
    return pd.DataFrame(flags, points.index), summaries


@step(
    takes=(
        *("group", "test_key", "file", "facility", "source", "source_type", "fuel", "device", "method_kind", "rating"),
        *("n_runs", "n_nondetect", "n_sources_ranked", "conversion"),
    ),
    gives=FIGURES,
)
def summarise_groups(
    tests: pd.DataFrame,
    points: pd.DataFrame,
    outliers: dict[int, Summary],
    weights: Sequence[float],
    selection: Selection,
) -> pd.DataFrame:
    """FIGURES for each group, indexed by it, from the rows that count, their points and `flag_outliers`' counts."""
    columns = {name: points[name].to_numpy() for name in points.columns}
    counts, conversions = _counts(tests), _conversions(tests)
    pooled, unstated = describe_pools(tests, selection), unstated_facts(tests)
    found: dict[int, dict[str, Any]] = {}
    for group, rows in _slices(points):
        values, is_censored = columns["value"][rows], columns["is_censored"][rows]
        options = selection.measurement_bias / 100, selection.bound_confidence / 100, selection.future_values
        summary = summarise(values, columns["value_at_limit"][rows], is_censored, *options)
        summary.merge(outliers[group])
        judge = partial(_judge, values, columns["itr"][rows], selection)
        summary.add(" ".join(Representativeness._fields), judge)
        if weights:
            summary.add(
                "weighted_mean weight_covered_percent", partial(_weigh, values, columns["share"][rows], weights)
            )
        count = counts[group]
        rating = rate_factor(count["n_facilities"], count["n_sound"], len(values), int(columns["is_sound"][rows].sum()))
        found[group] = summary.figures | count | dict(zip(("rating", "rating_reasons"), rating, strict=True))
        found[group] |= {
            "qualifier": "<<" if is_censored.all() else "<" if columns["has_nondetect"][rows].any() else "",
            "conversion": conversions.get(group),
            "not_computed": summary.reasons or None,
            "pooled": pooled.get(group),
        }
        if group in unstated:
            facts, why = unstated[group]
            found[group] |= {"unstated": facts, "rating": None, "rating_reasons": why}
            found[group] |= {"representativeness": None, "representativeness_reasons": None}
    types = {name: "Int64" if name in _WHOLE else "str" if name in _TEXTS else "float64" for name in FIGURES}
    return pd.DataFrame(list(found.values()), list(found), list(FIGURES)).astype(types)


def _judge(values: Values, itr: Values, selection: Selection) -> Representativeness:
    need(selection.one_value_per != "run", "needs tests as its values, not runs")
    return representativeness(values, itr, selection.small_category)


def _slices(points: pd.DataFrame) -> Iterator[tuple[int, slice]]:
    groups, starts, sizes = np.unique(points["group"].to_numpy(), return_index=True, return_counts=True)
    for group, start, size in zip(groups.tolist(), starts.tolist(), sizes.tolist(), strict=True):
        yield group, slice(start, start + size)


def _counts(tests: pd.DataFrame) -> dict[Any, Any]:
    # The unnamed facilities of one file might all be one.
    plant = pd.Series(pd.factorize(tests["facility"].str.lower().fillna("\0" + tests["file"]))[0], tests.index)
    by_group = tests.assign(plant=plant, sound=plant.where(tests["rating"].isin(["A", "B"]))).groupby("group")
    names = {"test_key": "n_tests", "plant": "n_facilities", "sound": "n_sound", "source": "n_sources"}
    distinct = by_group[list(names)].nunique().rename(columns=names).join(by_group["n_sources_ranked"].max())
    return distinct.join(by_group[["n_runs", "n_nondetect"]].sum(min_count=1)).to_dict("index")


def _conversions(tests: pd.DataFrame) -> dict[int, str]:
    by_group: Any = tests[tests["conversion"].notna()].groupby("group")["conversion"]
    return {
        group: " ".join(f"{size} converted {words}." for words, size in count_conversions(each.tolist()).items())
        for group, each in by_group
    }


def _weigh(values: Values, shares: Any, weights: Sequence[float]) -> tuple[float, float]:
    """A share's weight is split equally among its values, so testing one model often does not raise its weight."""
    is_unmatched: Mask = shares < 0
    need(not is_unmatched.any(), f"needs a weight for every value, and {is_unmatched.sum()} fit no row of the file")
    each = np.asarray(weights)[shares] / np.bincount(shares)[shares]
    need(each.sum() > 0, "needs a weight above zero")
    return float(np.average(values, weights=each)), float(100 * each.sum() / sum(weights))
