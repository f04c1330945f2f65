"""The steps from a selection to its factors."""

from pathlib import Path

import pandas as pd

from stackfactor.factors.anonymity import anonymize
from stackfactor.factors.exclusions import OUTLIER, with_exclusions
from stackfactor.factors.fetch import Fetched, fetch
from stackfactor.factors.grouping import number_groups, number_points, with_keys
from stackfactor.factors.groups import average_points, flag_outliers, summarise_groups
from stackfactor.factors.notes import write_notes
from stackfactor.factors.ratings import rules
from stackfactor.factors.ratings.suggestion import suggest_ratings
from stackfactor.factors.result import FactorSet
from stackfactor.factors.selection import Selection
from stackfactor.factors.weights import match_shares, read_weights

_FACTS = (
    "test_key", "file", "test_id", "facility", "source_id", "test_date", "manufacturer", "model", "source_type", "scc",
    "engine_family", "fuel", "control_device", "device", "rated_hp", "load_percent", "pollutant", "location", "method",
    "method_group", "unit", "value", "qualifier", "n_runs", "n_nondetect", "rating", "rating_source",
)  # fmt: skip
_TEST_COLUMNS = (
    "group", "point", *_FACTS, "rating_reasons", "suggested_rating", "suggestion_reasons", "itr", "value_at_limit",
    "is_outlier", "is_log_outlier", "stored_value", "stored_unit", "conversion", "assumed", "nondetect_policy",
)  # fmt: skip


def derive(warehouse: Path, selection: Selection) -> FactorSet:
    shares = read_weights(selection.weights) if selection.weights else []
    fetched = fetch(warehouse, selection)
    results = _with_ratings(fetched, selection)
    if selection.rating:
        results = results[results["rating"].isin(selection.rating)]
    results, keys = with_keys(results.assign(conversion=results["conversion"].replace("", None)), selection)
    results = with_exclusions(results, fetched.missing, keys, selection)

    counts = results["left_out"].isna()
    tests, excluded = results[counts], results[~counts]
    tests = tests.assign(group=number_groups(tests, keys), share=match_shares(tests, shares))
    tests["point"] = number_points(tests, selection.one_value_per)
    points = average_points(tests)
    flags, outliers = flag_outliers(points)
    tests = tests.join(flags, on="point").sort_values("group", kind="stable")
    if selection.drop_outliers:
        flag = "is_log_outlier" if selection.outlier_scale == "log" else "is_outlier"
        reason = f"an outlier at the 5% level among its group's {'logs' if flag == 'is_log_outlier' else 'values'}"
        excluded = pd.concat([excluded, tests[tests[flag]].assign(left_out=OUTLIER, reason=reason)])
        tests, points = tests[~tests[flag]], points[~flags[flag]]

    figures = summarise_groups(tests, points, outliers, [share.weight for share in shares], selection)
    factors = tests[["group", *keys, "unit"]].drop_duplicates("group").join(figures, on="group")
    files = fetched.files
    found = FactorSet(
        selection,
        keys,
        _tidy(factors, tuple(factors.columns)),
        _tidy(tests, (*_TEST_COLUMNS, *keys)),
        _tidy(excluded, (*_FACTS, "left_out", "reason")),
        files[files["file"].isin(results["file"].unique())].drop(columns="status").reset_index(drop=True),
        fetched.notes + write_notes(tests, excluded, factors, files, selection),
    )
    return anonymize(found) if selection.anonymize else found


def _with_ratings(fetched: Fetched, selection: Selection) -> pd.DataFrame:
    """A user's rating, else the reported one, else the suggestion."""
    results = fetched.results
    suggested = suggest_ratings(results, fetched.criteria)
    is_set, is_rated = results["rated_by"].notna(), results["rating"].notna()
    by_user = (
        "Set by a user." if selection.anonymize else "Set by " + results["rated_by"] + ": " + results["justification"]
    )
    rating = results["rating"].fillna(suggested["rating"])
    return results.assign(
        rating=rating,
        rating_source=pd.Series("suggested", results.index, "str").mask(is_rated, "reported").mask(is_set, "override"),
        rating_reasons=suggested["reasons"].mask(is_rated, "As reported.").mask(is_set, by_user),
        suggested_rating=suggested["rating"],
        suggestion_reasons=suggested["reasons"],
        itr=results["itr"].fillna(rating.map(rules()["webfire"]["itr"]).astype(float)),
    )


def _tidy(rows: pd.DataFrame, columns: tuple[str, ...]) -> pd.DataFrame:
    rows = rows[list(dict.fromkeys(columns))].reset_index(drop=True)
    return rows.astype(dict.fromkeys(rows.select_dtypes("category").columns, "str"))
