"""The factors of `stackfactor factors`, each with its tests, statistics and rating."""

from __future__ import annotations

import io
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import streamlit as st

from stackfactor.control_names import control_in_words, with_controls_in_words
from stackfactor.dashboard import charts, display
from stackfactor.dashboard.display import Figure, amount, choose, heading, joined, note, notice, table, tag, trace_link
from stackfactor.dashboard.selection_form import ask_selection
from stackfactor.dashboard.visit import Row, Visit
from stackfactor.factors import FactorSet, Selection, derive_factors
from stackfactor.output import write_rows
from stackfactor.published import published_factors
from stackfactor.report import workbook_bytes
from stackfactor.report.wording import labels
from stackfactor.review.outcome import counted

if TYPE_CHECKING:
    import pandas as pd

_TESTS_PLOTTED = 1000
_PUBLISHED_PLOTTED = 3
_IN_THE_UNIT = {
    "mean", "weighted_mean", "sd", "median", "geometric_mean", "minimum", "maximum", "upper_bound", "upl", "km_mean",
    "km_se", "km_mean_restricted", "ros_mean", "ros_sd", "webfire_mean",
}  # fmt: skip


def show(visit: Visit) -> None:
    st.header("Factors", anchor=False)
    found = _derived(visit, ask_selection(visit))
    factors = _records(found.factors)
    if factors:
        _factor_table(found, factors)
        picker, buttons = st.columns([1, 1], gap="large", vertical_alignment="bottom")
        with buttons:
            _downloads(visit, found)
        with picker:
            # Known by its keys, since a new batch may number the groups anew.
            by_keys = {tuple(factor[key] for key in (*found.keys, "unit")): factor for factor in factors}
            titles = {keys: _title(found, factor) for keys, factor in by_keys.items()}
            largest = max(by_keys, key=lambda keys: by_keys[keys]["n"])
            factor = by_keys[choose("Factor to look into", titles, "factor", largest)]
        _show_factor(visit, found, factor)
    else:
        notice("plain", "No test gives a factor for this selection.")
    if len(found.excluded):
        heading("Left out")
        columns: display.Columns = {"Test": trace_link, "Facility": "facility", "Pollutant": "pollutant"}
        _frame_table(found.excluded, {**columns, "Why": "reason", "File": "file"}, "excluded")
    if found.notes:
        notice("plain", *(remark.replace("`", "") for remark in found.notes))


@lru_cache(maxsize=4)
def _derived(visit: Visit, selection: Selection) -> FactorSet:
    return derive_factors(visit.warehouse, selection)


def _records(rows: pd.DataFrame) -> list[Any]:
    return rows.astype(object).where(rows.notna(), None).to_dict("records")


def _frame_table(rows: pd.DataFrame, columns: display.Columns, key: str) -> None:
    size, place = display.ROWS_PER_PAGE, st.container()
    start = display.pager(key, len(rows), size) if len(rows) > size else 0
    with place:
        table(_records(rows.iloc[start : start + size]), columns)


def _key_text(factor: Row, key: str) -> Any:
    return control_in_words(factor[key], key)


def _title(found: FactorSet, factor: Row) -> str:
    return " · ".join(str(_key_text(factor, key)) for key in (*found.keys, "unit") if factor[key] is not None)


def _factor_table(found: FactorSet, factors: list[Row]) -> None:
    def reader(key: str) -> Callable[[Row], Any]:
        return lambda factor: _key_text(factor, key)

    columns: display.Columns = {
        **{labels()["columns"].get(key, key): reader(key) for key in found.keys},
        "Factor": lambda factor: amount(factor["mean"], "", factor["qualifier"]),
        "Unit": "unit",
        "Tests": "n_tests",
        "RSD (%)": lambda factor: None if factor["rsd_percent"] is None else Figure(f"{factor['rsd_percent']:.1f}"),
        "Suggested rating": "rating",
    }
    table(factors, columns, "factors", 10)


def _downloads(visit: Visit, found: FactorSet) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        buttons = st.container(horizontal=True, width="content")
        hide = st.checkbox("Anonymize", help="Leave makers, facilities, file names and IDs out of the downloads.")

    def chosen() -> FactorSet:
        return _derived(visit, replace(found.selection, anonymize=True)) if hide else found

    # Each is made only when it is clicked.
    for label, make, name, kind in (
        ("Factors as CSV", lambda: csv_bytes(chosen().factors), "factors.csv", "text/csv"),
        ("Tests as CSV", lambda: csv_bytes(chosen().tests), "tests.csv", "text/csv"),
        ("All as Excel", lambda: workbook_bytes(chosen()), "factors.xlsx", display.XLSX),
    ):
        buttons.download_button(label, make, name, kind, on_click="ignore")


def csv_bytes(rows: pd.DataFrame) -> bytes:
    """As the command's `--format csv`, with the mark by which Excel knows UTF-8."""
    write_rows(list(rows.columns), rows.itertuples(index=False), "csv", text := io.StringIO())
    return text.getvalue().encode("utf-8-sig", errors="backslashreplace")


def _show_factor(visit: Visit, found: FactorSet, factor: Row) -> None:
    unit = factor["unit"]
    tests = found.tests[found.tests["group"] == factor["group"]].sort_values("value", kind="stable")
    published = _published(visit, found.selection, factor, tests)
    plot, figures = st.columns([3, 2], gap="large")
    with plot:
        _plot(tests, factor, published)
    with figures:
        spread = factor["uncertainty_percent"]
        margin = "" if spread is None else f", ±{spread:.3g}% at 95% confidence"
        display.tiles(
            [
                ("Factor", amount(factor["mean"], "", factor["qualifier"]), unit + margin),
                ("Suggested rating", factor["rating"], f"from {counted(factor['n_tests'], 'test')}"),
            ]
        )
        note(factor["rating_reasons"], factor["conversion"])
        if factor["representativeness"] or factor["representativeness_reasons"]:
            note("WebFIRE:", joined(factor["representativeness"], factor["representativeness_reasons"], by=". "))
        _statistics(factor, ("n", "median", "sd", "minimum", "maximum", "upper_bound", "upl"), with_meaning=False)
    with st.expander("Every statistic, and what it means"):
        _statistics(factor, tuple(labels()["figures"]), with_meaning=True)
        note(*(["Not computed:", factor["not_computed"]] if factor["not_computed"] else []))
    if published:
        heading("Published")
        about = {"Source": "source", "SCC": "scc", "Control": "control", f"Factor ({unit})": "value"}
        table(published, about | {"As published": "as_published", "Rating": "quality", "Note": "note"}, "published", 8)
    heading("Tests")
    columns: display.Columns = {
        "Test": lambda test: trace_link(test | {"unit": test["stored_unit"]}),
        "Facility": "facility",
        "Maker and model": lambda test: joined(test["manufacturer"], test["model"]),
        "Rated (hp)": "rated_hp",
        "Load (%)": "load_percent",
        "Method": "method",
        "Sampled at": lambda test: "the control's inlet" if test["location"] == "inlet" else "",
        f"Value ({unit})": lambda test: amount(test["value"], "", test["qualifier"]),
        "Runs": "n_runs",
        "Non-detects": "n_nondetect",
        "Rating": lambda test: joined(test["rating"], f"({test['rating_source']})" if test["rating"] else ""),
        "Outlier": lambda test: tag("outlier", "warning") if test["is_outlier"] else "",
        "File": "file",
    }
    _frame_table(tests.iloc[::-1], columns, "tests")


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
    return _records(with_controls_in_words(matches))


def _plot(tests: pd.DataFrame, factor: Row, published: list[Row]) -> None:
    positive = tests[tests["value"] > 0]
    count = len(positive)
    if count < len(tests):
        note(f"A log axis cannot show {counted(len(tests) - count, 'test')} at or below zero.")
    if not count:
        return
    shown = min(count, _TESTS_PLOTTED)
    ranks = [round(index * (count - 1) / max(shown - 1, 1)) for index in range(shown)]
    points = [
        {"rank": rank + 1, "test": test["test_id"], "facility": test["facility"], "value": test["value"]}
        | {"detection": charts.DETECTION[test["qualifier"] or ""]}
        | {"url": display.trace_address(test | {"unit": test["stored_unit"]})}
        for rank, test in zip(ranks, _records(positive.iloc[ranks]), strict=True)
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
    thinned = f"{shown:,} of {count:,} tests, evenly by rank; the statistics use all." if shown < count else ""
    note(thinned, "Click a test to trace it.", "" if published else "No published factor at hand fits this group.")
