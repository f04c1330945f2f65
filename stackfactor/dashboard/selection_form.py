"""The options of `stackfactor factors`, as widgets."""

from __future__ import annotations

from typing import Any

import streamlit as st

from stackfactor.dashboard.visit import Visit
from stackfactor.factors import Selection
from stackfactor.factors.best_performers import BEST_OF_SMALL, BEST_PERCENT, SMALL_CATEGORY
from stackfactor.factors.filters import NOT_STATED
from stackfactor.factors.selection import (
    DEFAULT_GROUPS,
    GROUP_FIELDS,
    INCLUDABLE,
    OUTLIER_SCALES,
    POOLABLE,
    RATINGS,
    VALUES_PER,
)
from stackfactor.output.control_names import control_in_words

_MAIN = {"source_type": "Source type", "engine_family": "Engine family", "fuel": "Fuel", "control_device": "Control"}
_MORE = {"scc": "SCC", "method": "Method", "facility": "Facility", "manufacturer": "Maker", "model": "Model"}
_UNITS = (
    "lb/MMBtu",
    "lb/hp-hr",
    "lb/hr",
    "g/hp-hr",
    "g/kWh",
    "kg/GJ",
    "ng/J",
    "lb/MMscf",
    "lb/1000 gal",
    "lb/ton",
    "mg/L",
)
_NAMES_LISTED = 500
_OWN_OR_DEFAULT = "The test's own, else default"
_POLLUTANTS = "SELECT pollutant FROM test_factors GROUP BY 1 ORDER BY count(*) DESC, pollutant <> 'NOx', 1"


def ask_selection(visit: Visit) -> Selection:
    first, *others, last = st.columns([4, 3, 3, 3, 3, 3])
    pollutants = [row["pollutant"] for row in visit.rows(_POLLUTANTS)]
    chosen: dict[str, Any] = {
        # Every pollutant at once is slow in a large warehouse, so start with the commonest.
        "pollutant": first.multiselect(
            "Pollutant", sorted(pollutants), pollutants[:1], key="pollutant", placeholder="All"
        ),
        "unit": last.selectbox("Unit", _UNITS, None, placeholder="Usual", accept_new_options=True),
    }
    for place, (name, label) in zip(others, _MAIN.items(), strict=True):
        chosen[name] = _names(visit, place, name, label)
    with st.expander("More filters, grouping and statistics"):
        for place, (name, label) in zip(st.columns(len(_MORE)), _MORE.items(), strict=True):
            chosen[name] = _names(visit, place, name, label)
        chosen |= _ranges() | _grouping() | _values() | _statistics()
    return Selection(**chosen)


def _names(visit: Visit, place: Any, column: str, label: str) -> list[str]:
    source = "test_factors" if column == "method" else "tests"
    rows = visit.rows(f"SELECT DISTINCT {column} AS name FROM {source} ORDER BY 1 NULLS FIRST LIMIT {_NAMES_LISTED}")
    names = [row["name"] or NOT_STATED for row in rows]
    shown = control_in_words if column == "control_device" else str
    can_type = column == "scc" or len(names) == _NAMES_LISTED
    return place.multiselect(label, names, None, shown, key=column, placeholder="All", accept_new_options=can_type)


def _ranges() -> dict[str, Any]:
    rating, *places = st.columns(5)
    labels = ("Rated power from (hp)", "Rated power to (hp)", "Load from (%)", "Load to (%)")
    ends = [place.number_input(label, 0, value=None, step=10) for place, label in zip(places, labels, strict=True)]
    return {"rating": rating.multiselect("Test rating", RATINGS, placeholder="All"), "size": ends[:2], "load": ends[2:]}


def _grouping() -> dict[str, Any]:
    by, pool, include = st.columns([3, 1, 1])
    return {
        "by": by.multiselect("Keep apart", GROUP_FIELDS, DEFAULT_GROUPS, lambda name: name.replace("_", " ")),
        "pool": pool.multiselect(
            "Pool",
            POOLABLE,
            placeholder="Nothing",
            help="Average together controls, or kinds of method, that otherwise stay apart.",
        ),
        "include": include.multiselect("Also count", INCLUDABLE, placeholder="No doubtful data"),
    }


def _values() -> dict[str, Any]:
    per, future, best = st.columns([1, 1, 3], vertical_alignment="bottom")
    return {
        "one_value_per": per.selectbox("One value per", VALUES_PER),
        "future_values": future.number_input(
            "Future values",
            1,
            value=Selection.future_values,
            help="Prediction limits bound their mean. EPA uses 3 for runs.",
        ),
        "best_performers": best.checkbox(
            "Best performers only",
            help=f"The lowest {BEST_PERCENT}% of a group's sources, or {BEST_OF_SMALL} of fewer than {SMALL_CATEGORY}.",
        ),
    }


def _statistics() -> dict[str, Any]:
    bias, confidence, outliers, heat, fuel = st.columns(5)
    dropped = outliers.selectbox(
        "Drop outliers", OUTLIER_SCALES, None, "On a {} scale".format, placeholder="No, flag them"
    )
    return {
        "measurement_bias": bias.number_input("Measurement bias (%)", 0.0, 100.0, Selection.measurement_bias, 0.5),
        "bound_confidence": confidence.number_input(
            "Bound's confidence (%)", 50.0, 99.9, Selection.bound_confidence, 1.0
        ),
        "drop_outliers": dropped is not None,
        "outlier_scale": dropped or Selection.outlier_scale,
        "heating_value": heat.number_input(
            "Heating value (Btu/scf, gal or lb)", 1, value=None, placeholder=_OWN_OR_DEFAULT
        ),
        "fuel_consumption": fuel.number_input("Fuel use (Btu/hp-hr)", 1, value=None, placeholder=_OWN_OR_DEFAULT),
    }
