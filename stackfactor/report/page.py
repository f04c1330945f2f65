"""The HTML page."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import pandas as pd

from stackfactor.factors import FactorSet
from stackfactor.factors.grouping import MIXED_CONTROLS
from stackfactor.output.control_names import control_in_words
from stackfactor.output.rows import format_number, printable
from stackfactor.report.plots import group_plot
from stackfactor.report.wording import describe_limit, describe_selection, labels, rating_in_words, records, with_labels
from warehouse.templates import html_templates

# A page stays quick to make and to open. The workbook has every row.
MAX_ROWS, MAX_SECTIONS, MAX_PLOTS = 500, 300, 60
_TEST_COLUMNS = (
    "test_id", "run", "facility", "source_id", "merged_with", "manufacturer", "model", "rated_hp", "load_percent",
    "device", "location", "method", "value", "conversion", "n_runs", "n_nondetect", "nondetect_policy", "rating",
    "file",
)  # fmt: skip
_EXCLUDED_COLUMNS = ("test_id", "run", "facility", "pollutant", "location", "left_out", "reason", "file")
_BEST_COLUMNS = ("rank", "facility", "source_id", "test_id", "n_tests", "mean", "unit", "file")
_NUMBERS = ("rank", "n_tests", "mean", "value", "rated_hp", "load_percent", "n_runs", "n_nondetect")
_CENSORED_FIGURES = ("km_mean", "km_se", "km_mean_restricted", "ros_mean", "ros_sd")


def render_page(found: FactorSet) -> str:
    environment = html_templates("stackfactor.report")
    environment.filters["shown"] = _shown
    environment.filters["rating_in_words"] = rating_in_words
    factors = records(found.factors)
    keys = _stated(found.factors, found.keys)
    positions = found.tests.groupby("group").indices
    plotted = {factor["group"] for factor in [row for row in factors[:MAX_SECTIONS] if row["n"] > 1][:MAX_PLOTS]}
    sections = [
        _section(found, factor, found.tests.iloc[positions[factor["group"]]], keys, factor["group"] in plotted)
        for factor in factors[:MAX_SECTIONS]
    ]
    return environment.get_template("page.html").render(
        labels=labels(),
        numbers=_NUMBERS,
        selection=describe_selection(found.selection),
        notes=[note.replace("`", "") for note in found.notes],
        keys=keys,
        factors=factors,
        sections=sections,
        n_tests=found.tests["test_key"].nunique(),
        excluded=_table(found.excluded, _EXCLUDED_COLUMNS),
        sources=_table(found.sources, list(found.sources.columns)),
    )


def _section(
    found: FactorSet, factor: dict[str, Any], tests: pd.DataFrame, keys: Sequence[str], is_plotted: bool
) -> dict[str, Any]:
    tests = tests.sort_values("value", ascending=False, kind="stable")
    tests = tests.assign(nondetect_policy=tests["nondetect_policy"].where(tests["qualifier"] != ""))
    results = tests.drop_duplicates(["test_key", "location", "method"])  # one row each, where `tests` has runs
    best = found.best_performers
    hidden = () if factor["n_censored"] else _CENSORED_FIGURES  # with no censored value they repeat the mean
    columns = [name for name in _TEST_COLUMNS if name != "device" or factor["control_device"] in MIXED_CONTROLS]
    return {
        "factor": factor,
        "title": " · ".join(_shown(factor[key], key) for key in keys if factor[key] is not None),
        "figures": [name for name in labels()["figures"] if factor[name] is not None and name not in hidden],
        "not_computed": with_labels(factor["not_computed"] or ""),
        "limit": describe_limit(factor, found.selection, _scientific),
        "best": _table(best[best["group"] == factor["group"]], _BEST_COLUMNS) if len(best) else None,
        "tests": _table(tests, columns),
        "plot": group_plot(tests, factor) if is_plotted else None,
        "ratings": results.groupby(["rating", "rating_source", "rating_reasons"]).size().head(MAX_ROWS).items(),
        "assumed": results["assumed"].dropna().value_counts().head(MAX_ROWS).items(),
    }


def _table(rows: pd.DataFrame, columns: Sequence[str]) -> dict[str, Any]:
    return {"columns": _stated(rows, columns), "rows": records(rows.head(MAX_ROWS)), "size": len(rows)}


def _stated(rows: pd.DataFrame, columns: Sequence[str]) -> list[str]:
    """The columns that say something: most tests are of the outlet."""
    return [name for name in columns if (rows[name] == "inlet" if name == "location" else rows[name].notna()).any()]


def _shown(value: Any, column: str = "") -> str:
    if value is None:
        return "–"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    return _scientific(value) if isinstance(value, float) else printable(str(control_in_words(value, column)))


def _scientific(value: float) -> str:
    return f"{value:.3E}" if 0 < abs(value) < 0.01 else format_number(value)
