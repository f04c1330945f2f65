"""What the gate found, where, and what it costs."""

from __future__ import annotations

from collections import defaultdict
from functools import cache

import streamlit as st
from markupsafe import Markup

from expectations.rules import TEST_HELD, written_rules
from stackfactor.dashboard import charts, display
from stackfactor.dashboard.comparison import MOST_POINTS, reported_and_recomputed
from stackfactor.dashboard.display import cell_link, choose, heading, note, percent, table, tag, trace_link
from stackfactor.dashboard.support import show_support
from stackfactor.dashboard.visit import Row, Visit

_BATCHES_IN_TREND = 20
_POLLUTANTS_PLOTTED = 15
_FINDINGS_PER_PAGE = 8
_CHECKS = """
    SELECT code, any_value(severity) AS severity, batch, sum(n_checked)::BIGINT AS checked,
        sum(n_unexpected)::BIGINT AS failed
    FROM expectation_results GROUP BY code, batch HAVING checked > 0 ORDER BY batch
"""
_FINDINGS = "findings LEFT JOIN (SELECT test_key, testing_firm FROM tests) USING (test_key)"
_FINDINGS_BY = {"Code": "code", "File": "file", "Testing firm": "coalesce(testing_firm, '(not stated)')"}
_NONDETECTS = """
    SELECT pollutant, count(*) AS results,
        count(*) FILTER (detection IN ('below_limit', 'no_limit', 'substituted')) AS nondetects
    FROM records WHERE outcome = 'loaded' GROUP BY pollutant HAVING nondetects > 0
    ORDER BY nondetects / results DESC, results DESC, pollutant
"""
_MISSING = """
    SELECT reason, string_agg(DISTINCT unit, ', ' ORDER BY unit) AS units, count(*) AS factors,
        count(DISTINCT test_key) AS tests
    FROM missing_factors GROUP BY reason ORDER BY factors DESC, reason
"""


def show(visit: Visit) -> None:
    st.header("Quality", anchor=False)
    show_support(visit)
    _expectations(visit)
    _findings(visit)
    left, right = st.columns(2, gap="large")
    with left:
        _comparison(visit)
    with right:
        _nondetects(visit)
        _missing_inputs(visit)


def _expectations(visit: Visit) -> None:
    heading("Expectations")
    results = visit.rows(_CHECKS)
    batches = sorted({row["batch"] for row in results})[-_BATCHES_IN_TREND:]
    by_code = defaultdict(list)
    for row in results:
        by_code[row["code"]].append(row)
    rules: list[Row] = [
        rows[-1] | {name: sum(row[name] for row in rows) for name in ("checked", "failed")} | {"history": rows}
        for rows in by_code.values()
    ]
    rules.sort(key=lambda rule: (-rule["failed"] / rule["checked"], rule["code"]))
    failing = [rule for rule in rules if rule["failed"]]
    note(
        f"{len(failing)} of the {len(rules)} expectations that had a value to check have failed in some batch. "
        "An error quarantines a record; a warning loads it with a finding. Each bar of a trend is a batch."
    )
    columns: display.Columns = {
        "Expectation": "code",
        "Severity": lambda rule: tag(rule["severity"]),
        "Fails when": lambda rule: _meanings().get(rule["code"]),
        "Checks": "checked",
        "Failed": "failed",
        "Pass rate": _pass_rate,
        "Latest": lambda rule: _pass_rate(rule["history"][-1]),
        "Trend": lambda rule: _trend(rule["history"], batches),
    }
    if failing:
        table(failing, columns, "failing")
    if rules[len(failing) :]:
        with st.expander("Expectations that have always passed"):
            table(rules[len(failing) :], columns)


@cache
def _meanings() -> dict[str, str]:
    return {
        "o2_out_of_range": "O2 is negative, or above that of air.",
        "condition_out_of_range": "A run condition lies outside its possible range.",
        TEST_HELD: "A test has no value while one of its results is in quarantine.",
        "duplicate_test": "Another test in the warehouse repeats this one.",
    } | {
        rule.code: rule.meaning.replace("`", "") for rules in written_rules().values() for rule in rules if rule.meaning
    }


def _pass_rate(row: Row) -> str:
    return percent(row["checked"] - row["failed"], row["checked"])


def _trend(history: list[Row], batches: list[str]) -> Markup:
    by_batch, bars = {row["batch"]: row for row in history}, Markup()
    for batch in batches:
        if row := by_batch.get(batch):
            # One failure in a million still shows.
            passed = min(85, 100 - 100 * row["failed"] // row["checked"]) if row["failed"] else 100
            bars += Markup('<i style="--passed: {}%" title="{} passed"></i>').format(passed, _pass_rate(row))
        else:
            bars += Markup('<i class="unchecked" title="not checked"></i>')
    return Markup('<span class="trend">{}</span>').format(bars)


def _findings(visit: Visit) -> None:
    heading("Findings")
    if not visit.rows("SELECT 1 FROM findings LIMIT 1"):
        note("There are none.")
        return
    left, right = st.columns([1, 2], gap="large")
    with left:
        by = st.radio("Count by", list(_FINDINGS_BY), horizontal=True)
        counts = visit.rows(
            f"""SELECT {_FINDINGS_BY[by]} AS name, count(*) AS n, count(*) FILTER (severity = 'error') AS errors,
                    count(*) FILTER (severity = 'warning') AS warnings, count(*) FILTER (severity = 'info') AS remarks
                FROM {_FINDINGS} GROUP BY name ORDER BY warnings + errors DESC, name"""
        )
        columns = {by: "name", "Errors": "errors", "Warnings": "warnings", "Remarks": "remarks"}
        table(counts, columns, f"findings-by-{by}", 10)
    with right:
        names = {"": "All"} | {row["name"]: row["name"] for row in counts}
        name = choose("Show", names, f"findings-of-{by}") or None
        total = sum(row["n"] for row in counts if name in (None, row["name"]))
        place = st.container()
        start = display.pager("findings", total, _FINDINGS_PER_PAGE) if total > _FINDINGS_PER_PAGE else 0
        rows = visit.rows(
            f"""FROM {_FINDINGS} WHERE $1::VARCHAR IS NULL OR {_FINDINGS_BY[by]} = $1
                ORDER BY list_position(['warning', 'error', 'info'], severity), file, test_id, pollutant, code, message
                LIMIT {_FINDINGS_PER_PAGE} OFFSET $2""",
            name,
            start,
        )
        with place:
            described: display.Columns = {"Severity": lambda row: tag(row["severity"]), "Test": trace_link}
            table(rows, {**described, "Finding": "message", "Source": _source})


def _source(row: Row) -> Markup:
    return display.joined(row["file"], cell_link(row), by=", ")


def _comparison(visit: Visit) -> None:
    heading("Reported against recomputed")
    by_unit = reported_and_recomputed(visit)
    if not by_unit:
        note("No report gives both a rate or factor and the measurements behind it.")
        return
    worst = max(by_unit, key=lambda unit: sum(bool(pair["has_finding"]) for pair in by_unit[unit]))
    unit = choose("Unit", {unit: unit for unit in by_unit}, "compared-unit", worst, width=180)
    points = [
        {name: pair[name] for name in ("pollutant", "reported", "recomputed")}
        | {"test": pair["test_id"], "url": display.trace_address(pair)}
        | {"verdict": "Has a finding" if pair["has_finding"] else "No finding"}
        for pair in by_unit[unit]
    ]
    charts.reported_against_recomputed(points, unit)
    count = by_unit[unit][0]["n_pairs"]
    which = f"The {MOST_POINTS:,} of {count:,} that differ most" if count > MOST_POINTS else f"All {count:,}"
    note(f"{which} reported values that other figures can check. On the line, they agree. Click a point to trace it.")


def _nondetects(visit: Visit) -> None:
    heading("Non-detects")
    rows = visit.rows(_NONDETECTS)
    if not rows:
        note("Every loaded result was detected.")
        return
    shares = [
        (f"{row['pollutant']} ({row['nondetects']:,} of {row['results']:,})", 100 * row["nondetects"] / row["results"])
        for row in rows[:_POLLUTANTS_PLOTTED]
    ]
    charts.bars(shares, "Results not detected (%)", most=100)
    if len(rows) > _POLLUTANTS_PLOTTED:
        with st.expander("Every pollutant with a non-detect"):
            columns = {"Pollutant": "pollutant", "Results": "results", "Not detected": "nondetects"}
            table(rows, {**columns, "Share": lambda row: percent(row["nondetects"], row["results"])}, "nondetects")


def _missing_inputs(visit: Visit) -> None:
    heading("Missing inputs that cost the most factors")
    if rows := visit.rows(_MISSING):
        missing: display.Columns = {"Missing": lambda row: (row["reason"] or "").removeprefix("needs ")}
        table(rows, {**missing, "For": "units", "Factors lost": "factors", "Tests": "tests"}, "missing", 8)
    else:
        note("No factor lacks an input.")
