"""The editable grid of tests. It is drawn on a canvas, so the warehouse's text is never markup in it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from stackfactor.dashboard.completing import RATING, VOID
from stackfactor.dashboard.gaps import gap_in_words
from stackfactor.dashboard.visit import Row, Visit
from stackfactor.factors.selection import RATINGS
from stackfactor.output.control_names import control_in_words, with_controls_in_words
from transforms.vocabulary.categories import Categories
from warehouse.fields import fields

# By column: its title, and its width in pixels. Together the columns fit a window 1400 pixels wide.
_LISTS = {
    "fuel": ("Fuel", 105),
    "source_type": ("Source type", 135),
    "engine_family": ("Family", 75),
    "control_device": ("Control", 115),
}
_NUMBERS = {"rated_hp": ("Rated hp", 88), "load_percent": ("Load %", 78)}
_ROW_PIXELS = 32


def show_grid(visit: Visit, tests: Sequence[Row], key: str) -> None:
    """The edits are then in the session under `key`. They name rows by position, so keep `tests` the same for a key."""
    make = st.column_config
    known = known_names(visit)
    runs = list(dict.fromkeys(run for test in tests for run in test["runs"]))
    fixed = {
        "test_id": make.TextColumn("Test", width=110, pinned=True),
        "file": make.TextColumn("File", width=130),
        "gap": make.TextColumn("Lacks → would gain", width=230, help="Double-click a cell to read all of it."),
    }
    columns: dict[str, Any] = {
        **fixed,
        **{
            name: make.SelectboxColumn(title, width=width, options=_choices(visit, name, known[name], tests))
            for name, (title, width) in _LISTS.items()
        },
        **{
            name: make.NumberColumn(title, width=width, min_value=fields()[name].min, max_value=fields()[name].max)
            for name, (title, width) in _NUMBERS.items()
        },
        "runs": make.TextColumn("Runs", width=65),
        VOID: make.MultiselectColumn("Void runs", width=92, options=runs, help="A voided run is left out of the test."),
        RATING: make.SelectboxColumn(
            "Rating",
            width=75,
            options=RATINGS,
            help="In place of the reported or suggested one. D leaves the test out.",
        ),
    }
    rows = [test | {"gap": gap_in_words(test), "runs": ", ".join(test["runs"]), VOID: []} for test in tests]
    types = dict.fromkeys([*_LISTS, RATING], "string") | dict.fromkeys(_NUMBERS, "float")
    st.data_editor(
        with_controls_in_words(pd.DataFrame(rows, columns=list(columns))).astype(types),
        key=key,
        column_config=columns,
        disabled=[*fixed, "runs"] if visit.may_write else True,
        hide_index=True,
        placeholder="",  # else an empty cell reads "None", which would pass for no control
        row_height=_ROW_PIXELS,
    )


def known_names(visit: Visit) -> dict[str, list[str]]:
    """The vocabulary's names, by column of `tests`."""
    kept = visit.warehouse / "layouts"  # where a warehouse keeps its users' own fuels
    return Categories.load([kept] if kept.is_dir() else []).names()


def _choices(visit: Visit, column: str, known: list[str], tests: Sequence[Row]) -> list[str]:
    """The vocabulary's names, then the others in use: a list shows a cell as empty if its value is not a choice."""
    in_use = {row[column] for row in [*visit.rows(f"SELECT DISTINCT {column} FROM tests"), *tests]}
    return [control_in_words(name, column) for name in (*known, *sorted(in_use - {None, *known}))]
