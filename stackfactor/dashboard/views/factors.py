"""The factors of `stackfactor factors`, each with its tests, statistics and rating."""

from __future__ import annotations

import io
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import streamlit as st

from stackfactor.dashboard import display
from stackfactor.dashboard.display import Figure, amount, choose, heading, notice, table, tag, trace_link
from stackfactor.dashboard.factor_detail import frame_table, show_factor
from stackfactor.dashboard.selection_form import ask_selection
from stackfactor.dashboard.visit import Row, Visit
from stackfactor.factors import FactorSet, Selection, derive_factors
from stackfactor.output.control_names import control_in_words
from stackfactor.output.rows import write_rows
from stackfactor.output.words import reason_in_words
from stackfactor.report import workbook_bytes
from stackfactor.report.wording import labels, rating_in_words, records

if TYPE_CHECKING:
    import pandas as pd


def show(visit: Visit) -> None:
    st.header("Factors", anchor=False)
    found = _derived(visit, ask_selection(visit))
    factors = records(found.factors)
    if factors:
        _factor_table(found, factors)
        _notes(found)
        picker, buttons = st.columns([1, 1], gap="large", vertical_alignment="bottom")
        with buttons:
            _downloads(visit, found)
        with picker:
            # Known by its keys, since a new batch may number the groups anew.
            by_keys = {tuple(factor[key] for key in (*found.keys, "unit")): factor for factor in factors}
            titles = {keys: _title(found, factor) for keys, factor in by_keys.items()}
            largest = max(by_keys, key=lambda keys: by_keys[keys]["n"])
            factor = by_keys[choose("Factor to look into", titles, "factor", largest)]
        show_factor(visit, found, factor)
    else:
        notice("plain", "No test gives a factor for this selection.")
        _notes(found)
    if len(found.excluded):
        heading("Left out")
        columns: display.Columns = {"Test": trace_link, "Run": "run", "Facility": "facility", "Pollutant": "pollutant"}
        frame_table(found.excluded, {**columns, "Why": "reason", "File": "file"}, "excluded")


@lru_cache(maxsize=4)
def _derived(visit: Visit, selection: Selection) -> FactorSet:
    return derive_factors(visit.warehouse, selection)


def _notes(found: FactorSet) -> None:
    if found.notes:
        notice("plain", *(reason_in_words(remark).replace("`", "") for remark in found.notes))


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
        "Suggested rating": lambda factor: factor["rating"] or tag(rating_in_words(factor), "warning"),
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
