"""One factor in full: its plot, statistics, cautions, published factors, best performers and tests."""

from __future__ import annotations

from typing import TYPE_CHECKING

import streamlit as st

from stackfactor.dashboard import charts, display
from stackfactor.dashboard.display import Figure, amount, heading, joined, note, notice, table, tag, trace_link
from stackfactor.dashboard.visit import Row, Visit
from stackfactor.factors import FactorSet, Selection
from stackfactor.factors.filters import NOT_STATED
from stackfactor.factors.grouping import MIXED_CONTROLS
from stackfactor.output.control_names import control_in_words, with_controls_in_words
from stackfactor.published import published_factors
from stackfactor.report.wording import NOT_RATED, describe_limit, labels, records, with_labels
from warehouse.plurals import counted

if TYPE_CHECKING:
    import pandas as pd


_TESTS_PLOTTED = 1000
_PUBLISHED_PLOTTED = 3
_MAIN_FIGURES = ("n", "median", "sd", "minimum", "maximum", "upper_bound", "upl", "upl_lognormal")
_IN_THE_UNIT = {
    "mean", "weighted_mean", "sd", "median", "geometric_mean", "minimum", "maximum", "upper_bound", "upl",
    "upl_lognormal", "km_mean", "km_se", "km_mean_restricted", "ros_mean", "ros_sd", "webfire_mean",
}  # fmt: skip


def frame_table(rows: pd.DataFrame, columns: display.Columns, key: str) -> None:
    size, place = display.ROWS_PER_PAGE, st.container()
    start = display.pager(key, len(rows), size) if len(rows) > size else 0
    with place:
        table(records(rows.iloc[start : start + size]), columns)


def show_factor(visit: Visit, found: FactorSet, factor: Row) -> None:
    unit = factor["unit"]
    tests = found.tests[found.tests["group"] == factor["group"]].sort_values("value", kind="stable")
    published = _published(visit, found.selection, factor, tests)
    _cautions(factor)
    plot, figures = st.columns([3, 2], gap="large")
    with plot:
        _plot(tests, factor, published)
    with figures:
        spread = factor["uncertainty_percent"]
        margin = "" if spread is None else f", ±{spread:.3g}% at 95% confidence"
        display.tiles(
            [
                ("Factor", amount(factor["mean"], "", factor["qualifier"]), unit + margin),
                ("Suggested rating", factor["rating"] or NOT_RATED, f"from {counted(factor['n_tests'], 'test')}"),
            ]
        )
        note(factor["rating"] and factor["rating_reasons"], factor["conversion"])
        if factor["representativeness"] or factor["representativeness_reasons"]:
            note("WebFIRE:", joined(factor["representativeness"], factor["representativeness_reasons"], by=". "))
        _statistics(factor, _MAIN_FIGURES, with_meaning=False)
        if limit := describe_limit(factor, found.selection):
            notice("plain", limit)
    with st.expander("Every statistic, and what it means"):
        _statistics(factor, tuple(labels()["figures"]), with_meaning=True)
        note(*(["Not computed:", with_labels(factor["not_computed"])] if factor["not_computed"] else []))
    if published:
        heading("Published")
        about = {"Source": "source", "SCC": "scc", "Control": "control", f"Factor ({unit})": "value"}
        table(published, about | {"As published": "as_published", "Rating": "quality", "Note": "note"}, "published", 8)
    if found.selection.best_performers:
        _best_performers(found.best_performers, factor)
    _tests(tests, factor)


def _cautions(factor: Row) -> None:
    if factor["unstated"]:
        notice("warn", factor["rating_reasons"].replace("`", ""), display.link("Complete tests", "complete"))
    if factor["pooled"]:
        notice("warn", factor["pooled"])


def _best_performers(chosen: pd.DataFrame, factor: Row) -> None:
    chosen = chosen[chosen["group"] == factor["group"]]
    heading(f"Best performers: {len(chosen):,} of {factor['n_sources_ranked']:,} ranked")
    columns: display.Columns = {
        "Rank": "rank",
        "Facility": "facility",
        "Source": "source_id",
        "First test": lambda source: trace_link(source | {"pollutant": factor["pollutant"], "unit": None}),
        "Tests": "n_tests",
        f"Mean ({factor['unit']})": "mean",
        "File": "file",
    }
    frame_table(chosen, columns, "best-performers")


def _tests(tests: pd.DataFrame, factor: Row) -> None:
    unit, has_mixed_controls = factor["unit"], factor["control_device"] in MIXED_CONTROLS
    heading("Tests")
    columns: display.Columns = {
        "Test": lambda test: trace_link(test | {"unit": test["stored_unit"]}),
        "Run": "run",
        "Facility": "facility",
        "Source": "source_id",
        "Merged with": "merged_with",
        "Maker and model": lambda test: joined(test["manufacturer"], test["model"]),
        "Rated (hp)": "rated_hp",
        "Load (%)": "load_percent",
        "Control": lambda test: control_in_words(test["device"] or NOT_STATED) if has_mixed_controls else "",
        "Method": "method",
        "Sampled at": lambda test: "the control's inlet" if test["location"] == "inlet" else "",
        f"Value ({unit})": lambda test: amount(test["value"], "", test["qualifier"]),
        "Converted": "conversion",
        "Runs": "n_runs",
        "Non-detects": "n_nondetect",
        "Non-detect rule": lambda test: test["nondetect_policy"] if test["qualifier"] else "",
        "Rating": lambda test: joined(test["rating"], f"({test['rating_source']})" if test["rating"] else ""),
        "Outlier": lambda test: tag("outlier", "warning") if test["is_outlier"] else "",
        "File": "file",
    }
    frame_table(tests.iloc[::-1], columns, "tests")


def _statistics(factor: Row, names: tuple[str, ...], with_meaning: bool) -> None:
    def value(name: str) -> Figure:
        return Figure(f"{display.shown(factor[name])} {factor['unit'] if name in _IN_THE_UNIT else ''}".strip())

    words = labels()["figures"]
    columns: display.Columns = {"Statistic": lambda name: words[name][0], "Value": value}
    meaning: display.Columns = {"Meaning": lambda name: words[name][1]} if with_meaning else {}
    table([name for name in names if factor[name] is not None], {**columns, **meaning})


def _published(visit: Visit, selection: Selection, factor: Row, tests: pd.DataFrame) -> list[Row]:
    def shared(name: str) -> str | None:
        """The group's own, or that of all its tests where it is not grouped by this."""
        names = [factor[name]] if name in factor else tests[name].drop_duplicates().tolist()
        return names[0] if len(names) == 1 and isinstance(names[0], str) else None

    pollutant = shared("pollutant")
    if pollutant is None:
        return []
    matches = published_factors(
        pollutant,
        factor["unit"],
        shared("source_type"),
        shared("engine_family"),
        shared("fuel"),
        scc=tests["scc"].dropna().unique().tolist(),
        webfire=visit.webfire,
        heating_value=selection.heating_value,
        fuel_consumption=selection.fuel_consumption,
    )
    return records(with_controls_in_words(matches))


def _plot(tests: pd.DataFrame, factor: Row, published: list[Row]) -> None:
    positive = tests[tests["value"] > 0]
    count, noun = len(positive), "run" if tests["run"].notna().any() else "test"
    if count < len(tests):
        note(f"A log axis cannot show {counted(len(tests) - count, noun)} at or below zero.")
    if not count:
        return
    shown = min(count, _TESTS_PLOTTED)
    ranks = [round(index * (count - 1) / max(shown - 1, 1)) for index in range(shown)]
    points = [
        {
            "rank": rank + 1,
            "test": test["test_id"] + (f", run {test['run']}" if test["run"] else ""),
            "facility": test["facility"],
            "value": test["value"],
        }
        | {"detection": charts.DETECTION[test["qualifier"] or ""]}
        | {"url": display.trace_address(test | {"unit": test["stored_unit"]})}
        for rank, test in zip(ranks, records(positive.iloc[ranks]), strict=True)
    ]
    for point, name in zip(points, display.told_apart([point["test"] for point in points]), strict=True):
        point["test"] = name
    usable = [row for row in published if row["marks"] is None and row["value"] is not None]
    lines = [
        {"name": f"Mean {amount(factor['mean'], '', factor['qualifier'])}", "value": factor["mean"], "kind": "own"}
    ]
    lines += [
        {
            "name": f"{row['source']}{', ' + row['control'] if row['control'] else ''}: {amount(row['value'])}",
            "value": row["value"],
            "kind": "published",
        }
        for row in usable[:_PUBLISHED_PLOTTED]
    ]
    charts.tests_on_log_axis(points, [line for line in lines if (line["value"] or 0) > 0], factor["unit"])
    thinned = f"{shown:,} of {count:,} {noun}s, evenly by rank; the statistics use all." if shown < count else ""
    note(thinned, "Click a test to trace it.", "" if published else "No published factor at hand fits this group.")
