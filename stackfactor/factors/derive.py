"""The steps from a selection to its factors. Each declares the columns that it takes and adds, with `step`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from stackfactor.factors.anonymity import anonymize
from stackfactor.factors.best_performers import about_best_performers, list_chosen, why_not_chosen, with_ranks
from stackfactor.factors.exclusions import NOT_BEST, OUTLIER, with_exclusions
from stackfactor.factors.fetch import fetch
from stackfactor.factors.grouping import group_keys, with_keys, with_points
from stackfactor.factors.groups import OUTLIER_FLAGS, average_points, flag_outliers, summarise_groups
from stackfactor.factors.notes import write_notes
from stackfactor.factors.pools import about_merges, about_pools, merged_with
from stackfactor.factors.ratings import rules
from stackfactor.factors.ratings.checks import Criteria
from stackfactor.factors.ratings.suggestion import suggest_ratings
from stackfactor.factors.result import FactorSet
from stackfactor.factors.runs import about_runs, with_runs
from stackfactor.factors.selection import Selection
from stackfactor.factors.unit_advice import about_lost_results
from stackfactor.factors.weights import read_weights, with_shares
from transforms.contracts import step

_FACTS = (
    "test_key", "file", "test_id", "facility", "source_id", "test_date", "manufacturer", "model", "source_type", "scc",
    "engine_family", "fuel", "control_device", "device", "rated_hp", "load_percent", "pollutant", "location", "method",
    "method_group", "unit", "value", "qualifier", "n_runs", "n_nondetect", "rating", "rating_source",
)  # fmt: skip
_TEST_COLUMNS = (
    "group", "point", *_FACTS, "rating_reasons", "suggested_rating", "suggestion_reasons", "itr", "value_at_limit",
    "is_outlier", "is_log_outlier", "stored_value", "stored_unit", "conversion", "assumed", "nondetect_policy", "run",
    "source",
)  # fmt: skip
_RATING_EVIDENCE = (
    "source_type", "method", "n_runs", "run_spread", "has_operating_rate", "has_comment", "is_recomputed", "disagrees",
    "is_from_field_data", "audited_criteria", "passed_criteria", "failed_criteria", "failed_lesser_criteria",
    "disagreeing_steps", "pollutant", *(f"{check}_{end}" for check in rules()["checks"] for end in ("low", "high")),
)  # fmt: skip


def derive(warehouse: Path, selection: Selection) -> FactorSet:
    """The factors of the warehouse's results that the selection takes, with their tests, exclusions and notes."""
    shares = read_weights(selection.weights) if selection.weights else []
    fetched, keys = fetch(warehouse, selection), group_keys(selection)
    results = with_ratings(fetched.results, fetched.criteria, selection)
    if selection.rating:
        results = results[results["rating"].isin(selection.rating)]
    results = with_exclusions(with_keys(results, selection), fetched.missing, selection)

    counting = with_points(with_shares(results[results["left_out"].isna()], shares), selection)
    ranked = with_ranks(counting, selection)
    passed_over = ranked[~ranked["is_chosen"]]
    tests = with_runs(ranked[ranked["is_chosen"]], fetched.runs)
    points = average_points(tests)
    flags, outliers = flag_outliers(points)
    tests, dropped = split_outliers(with_outlier_flags(tests, flags), selection)
    excluded = pd.concat(
        [results[results["left_out"].notna()], passed_over.assign(left_out=NOT_BEST, reason=why_not_chosen), dropped]
    )

    points = points[points.index.isin(tests["point"])]
    figures = summarise_groups(tests, points, outliers, [share.weight for share in shares], selection)
    factors = tests[["group", *keys, "unit"]].drop_duplicates("group").join(figures, on="group")
    files = fetched.files
    notes = [
        *fetched.notes,
        *about_pools(tests, factors, selection),
        *about_lost_results(warehouse, results, keys, selection),
        *about_best_performers(ranked, selection),
        *write_notes(ranked[ranked.index.isin(tests["result"])], excluded, factors, files, selection),
        *about_runs(tests, selection),
    ]
    found = FactorSet(
        selection,
        keys,
        _tidy(factors, tuple(factors.columns)),
        _tidy(tests, (*_TEST_COLUMNS, *keys)),
        _tidy(excluded, (*_FACTS, "left_out", "reason", "run")),
        files[files["file"].isin(results["file"].unique())].drop(columns="status").reset_index(drop=True),
        notes,
        list_chosen(ranked),
    )
    return _name_merges(anonymize(found) if selection.anonymize else found)


@step(
    takes=(*_RATING_EVIDENCE, "rated_by", "justification"),
    adds=("rating_source", "rating_reasons", "suggested_rating", "suggestion_reasons"),
    changes=("rating", "itr"),
)
def with_ratings(results: pd.DataFrame, criteria: Criteria, selection: Selection) -> pd.DataFrame:
    """The fetched results, each with a `rating` and its `itr`: a user's, else the reported one, else the suggestion."""
    suggested = suggest_ratings(results, criteria)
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


@step(takes=("point", "group"), adds=OUTLIER_FLAGS)
def with_outlier_flags(tests: pd.DataFrame, flags: pd.DataFrame) -> pd.DataFrame:
    """The rows that count, in order of group, each with the flags that `flag_outliers` gave its point."""
    return tests.join(flags, on="point").sort_values("group", kind="stable")


@step(takes=OUTLIER_FLAGS, changes=("left_out", "reason"))
def split_outliers(tests: pd.DataFrame, selection: Selection) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The flagged tests as those that stay, and those that the selection drops, with their `left_out` and `reason`."""
    flag, scale = ("is_log_outlier", "logs") if selection.outlier_scale == "log" else ("is_outlier", "values")
    is_dropped = tests[flag] & selection.drop_outliers
    reason = f"an outlier at the 5% level among its group's {scale}"
    return tests[~is_dropped], tests[is_dropped].assign(left_out=OUTLIER, reason=reason)


def _name_merges(found: FactorSet) -> FactorSet:
    """The set with `merged_with` and its notes. They quote test IDs, so this comes after any aliases are drawn."""
    tests = found.tests.assign(merged_with=merged_with)
    notes = [*found.notes, *about_merges(tests, found.selection)]
    return replace(found, tests=tests.drop(columns="source"), notes=notes)


def _tidy(rows: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """Those columns, once each, with bands as text and the rows numbered from 0."""
    rows = rows[list(dict.fromkeys(columns))].reset_index(drop=True)
    return rows.astype(dict.fromkeys(rows.select_dtypes("category").columns, "str"))
