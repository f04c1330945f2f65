"""From a test's factor to its runs, equations and source cells. It shows what `stackfactor explain` finds."""

from __future__ import annotations

from functools import lru_cache

import streamlit as st

from stackfactor.dashboard import display
from stackfactor.dashboard.display import amount, cell_link, choose, code, heading, joined, note, notice, table, tag
from stackfactor.dashboard.field_steps import show_field_steps
from stackfactor.dashboard.source_cell import show_cell, source_cell
from stackfactor.dashboard.visit import Row, Visit
from stackfactor.output.control_names import control_in_words
from stackfactor.output.words import status_in_words
from stackfactor.review import Place
from stackfactor.review.queue import describe_decision
from stackfactor.tracing.source_cells import find_factors, origin_in_words, support_in_words, trace, unit_of
from warehouse.errors import FileError
from warehouse.fields import fields

_TESTS_LISTED = 200
_TESTS = f"""
    SELECT test_key, test_id, facility, file FROM tests
    WHERE contains(lower(concat_ws(' ', test_id, facility, file)), lower($1))
    ORDER BY test_id = $1 DESC, $1 = '' AND test_key::VARCHAR = $2 DESC, file, source_table, source_row
    LIMIT {_TESTS_LISTED + 1}
"""
_SERIES = ("pollutant", "location", "method")
_SUPPORT_KINDS = {"confirmed": "good", "disputed": "bad"}


def show(visit: Visit) -> None:
    st.header("Trace", anchor=False)
    factor = _choose_factor(visit)
    if factor is None:
        return
    traced = _traced(visit, factor["test_key"], _factors(visit, factor["test_key"]).index(factor))
    _summary(traced)
    _support(traced["factor"])
    left, right = st.columns([3, 2], gap="large")
    with left:
        _source(visit, _inputs(traced) + _field_cells(traced["runs"]))
    with right:
        _working(traced)
        _facts(traced["facts"])
    _amendments(traced["amendments"])
    show_field_steps(traced["runs"])
    _remarks(traced)


@lru_cache(maxsize=16)
def _factors(visit: Visit, test_key: int) -> list[Row]:
    return find_factors(visit.warehouse, test=str(test_key))


@lru_cache(maxsize=16)
def _traced(visit: Visit, test_key: int, index: int) -> Row:
    return trace(visit.warehouse, _factors(visit, test_key)[index])


def _choose_factor(visit: Visit) -> Row | None:
    asked = st.query_params
    search, of_test, of_series, of_unit = st.columns([2, 4, 3, 2])
    words = search.text_input("Find a test", placeholder="ID, facility or file").strip()
    tests = visit.rows(_TESTS, words, asked.get("test", ""))
    if not tests:
        notice("plain", "No test matches." if words else "No test has loaded yet. The overview says why.")
        return None
    if "test" in asked and not words and asked["test"] != str(tests[0]["test_key"]):
        notice("warn", "The test that this address names is not among those loaded. It may be quarantined or replaced.")
    labels = {row["test_key"]: _listed(row["test_id"], row["facility"], row["file"]) for row in tests[:_TESTS_LISTED]}
    with of_test:
        label = "Test" if len(tests) <= _TESTS_LISTED else f"Test (the first {_TESTS_LISTED}; search for others)"
        test_key = choose(label, labels, f"test-{hash(words)}")
    factors = _factors(visit, test_key)
    series = {tuple(factor[name] for name in _SERIES): _series_name(factor) for factor in factors}
    wanted = [
        key for key in series if all(asked.get(name, part) == part for name, part in zip(_SERIES, key, strict=True))
    ]
    with of_series:
        chosen = choose("Pollutant", series, f"series-{test_key}", wanted[0] if wanted else None)
    units = {factor["unit"] or "none": factor for factor in factors if tuple(map(factor.get, _SERIES)) == chosen}
    with of_unit:
        valued = next((unit for unit, factor in units.items() if factor["value"] is not None), None)
        first = asked["unit"] if asked.get("unit") in units else valued
        return units[choose("Unit", {unit: unit for unit in units}, f"unit-{test_key}-{hash(chosen)}", first)]


def _listed(*parts: str | None) -> str:
    return ", ".join(filter(None, parts))


def _series_name(factor: Row) -> str:
    return _listed(factor["pollutant"], factor["method"], "inlet" if factor["location"] == "inlet" else None)


def _summary(traced: Row) -> None:
    factor = traced["factor"]
    heading(f"{_series_name(factor)} in test {_listed(factor['test_id'], factor['facility'])}")
    if factor["value"] is None:
        notice("warn", f"It has no value: {factor['reason'] or 'not detected, with no limit'}.")
        return
    runs = [run for run in traced["runs"] if run["run"]]
    basis = "from the runs" if runs else "from figures for the whole test"
    tiles = [("Test", amount(factor["value"], "", factor["qualifier"]), f"{factor['unit']}, {basis}")]
    rule = f", not detected: by the rule “{factor['nondetect_policy']}”"
    tiles += [(f"Run {run['run']}", amount(run["value"]), factor["unit"] + rule * run["is_nondetect"]) for run in runs]
    display.tiles(tiles)


def _support(factor: Row) -> None:
    if found := support_in_words(factor):
        support, reason = found
        notice(_SUPPORT_KINDS.get(support, "plain"), f"{support.capitalize()}. {reason.replace('`', '')}".strip())


def _facts(facts: list[Row]) -> None:
    if facts:
        heading("Facts of the test")
        columns: display.Columns = {
            "Fact": "fact",
            "Value": lambda row: control_in_words(row["text"], row["fact"]),
            "Read from": lambda row: code(row["words"]) if row["words"] and not row.get("amendment") else "",
            "Page": "page",
            "Source cell": lambda row: cell_link(row) or ("" if row["page"] else origin_in_words(row)),
        }
        table(facts, columns, "facts", 30)


def _amendments(amendments: list[Row]) -> None:
    if amendments:
        heading("Amendments")
        columns: display.Columns = {
            "No.": "amendment",
            "Amendment": _amendment_in_words,
            "The source has": lambda row: code(row["source_text"]) if row["source_text"] else "",
            "Author": "author",
            "Time (UTC)": lambda row: f"{row['amended_at']:%Y-%m-%d %H:%M}",
            "Reason": "reason",
        }
        table(amendments, columns, "amendments")


def _amendment_in_words(row: Row) -> object:
    is_lapsed = row["state"] == "lapsed"
    return joined(row["description"], tag("lapsed", "warning"), row["message"]) if is_lapsed else row["description"]


def _inputs(traced: Row) -> list[Row]:
    """Show the cells behind the value, and the others beside them. Return them all."""
    used, unused = list[Row](), list[Row]()
    for run in traced["runs"]:
        used.append(run["record"] | {"name": run["record"]["pollutant_as_reported"]})
        for condition in run["conditions"]:
            name = fields()[condition["condition"]].meaning.rstrip(".").partition(",")[0].partition(";")[0]
            (used if condition["is_used"] else unused).append(condition | {"name": name, "run": run["run"]})
    taken = {run["record_id"] for run in traced["runs"]}
    others = [
        row | {"name": row["pollutant_as_reported"]} for row in traced["records"] if row["record_id"] not in taken
    ]
    columns: display.Columns = {
        "Run": lambda row: row["run"] or "test",
        "Quantity": "name",
        "As reported": _as_reported,
        "Worked out": lambda row: display.Figure(row["text"] if row.get("is_worked_out") else ""),
        "Used instead": lambda row: code(row["corrected_to"]) if row["corrected_to"] else "",
        "Unit": unit_of,
        "Limit": lambda row: row["detection_limit"] if row.get("detection") == "below_limit" else None,
        "Source cell": _origin,
        "Not loaded": lambda row: row.get("reason"),
    }
    if used:
        heading("Inputs")
        table(used, columns, "inputs", 30)
    if others:
        heading("Also reported, and not used for this value")
        table(others, columns, "others")
    if unused:
        with st.expander("Conditions that this value does not use"):
            table(unused, columns, "unused", 30)
    return [row for row in (*used, *others, *unused) if not row.get("is_worked_out")]


def _as_reported(row: Row) -> str:
    return "" if row.get("is_worked_out") else joined(code(row["text"]) if row["text"] else "", row.get("flag"))


def _origin(row: Row) -> str:
    if row.get("is_worked_out"):
        return "none: from the field readings"
    return cell_link(row) or origin_in_words(row)


def _field_cells(runs: list[Row]) -> list[Row]:
    return [step | {"name": step["step_name"]} for run in runs for step in run["field_steps"] if step["text"]]


def _working(traced: Row) -> None:
    factor = traced["factor"]
    if factor["equation"]:
        heading("Working")
    for title, name in (("Equations", "equation"), ("Assumed, because the source is silent", "assumed")):
        if factor[name]:
            table(factor[name].split("; "), {title: lambda step: step})


def _source(visit: Visit, cells: list[Row]) -> None:
    labels = {
        Place.of(row): _listed(row["name"], f"run {row['run']}" if row["run"] else None, row["unit_as_reported"])
        for row in cells
        if row["source_column"]
    }
    if labels:
        place = choose("Show in the source", labels, f"cell-{hash(tuple(labels))}")
        try:
            show_cell(source_cell(visit, place))
        except FileError as error:
            notice("plain", f"The source cannot be shown: {error}")


def _remarks(traced: Row) -> None:
    held = [row | {"severity": "held"} for row in traced["quarantine"]]
    remarks = held + [row for row in traced["findings"] if not (held and row["code"] in ("test_held", "file_blocked"))]
    if remarks:
        heading("Findings")
        status = {"Status": lambda row: tag(status_in_words(row["severity"]), row["severity"])}
        table(remarks, {**status, "Finding": "message", "Cell": cell_link}, "remarks")
    if traced["corrections"]:
        heading("Decisions in review")
        table(traced["corrections"], {"Cell": cell_link, "As read": "text", "Decision": describe_decision}, "decided")
    if source := traced["source"]:
        document = display.link(source["file"], "document", file=source["file"])
        note("File", joined(document, f"SHA-256 {source['sha256']}", by=", "))
