"""The tests that have field data: their verdicts, findings by testing firm, and one test's audit."""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import lru_cache

import streamlit as st

from stackfactor.audits import Audit, audit_test, wording
from stackfactor.dashboard import display
from stackfactor.dashboard.display import cell_link, choose, heading, link, note, notice, percent, table, tag
from stackfactor.dashboard.field_steps import verdict_tag
from stackfactor.dashboard.visit import Row, Visit
from transforms.field_data.model import AGREES, DISAGREES, NOT_CHECKABLE, READING

_TESTS_LISTED = 200
_NOT_STATED = "(not stated)"
# Those with findings come first.
_AUDITED = """
    WITH steps AS (
        SELECT
            test_key, any_value(file) AS file, any_value(test_id) AS test_id,
            count(*) FILTER (verdict = 'agrees') AS n_agree, count(*) FILTER (verdict = 'worked out') AS n_worked_out,
            coalesce(list(DISTINCT step_name ORDER BY step_name) FILTER (verdict = 'disagrees'), []) AS disagreeing
        FROM field_steps GROUP BY test_key
    ),
    checks AS (
        SELECT
            test_key, count(*) FILTER (verdict = 'passed') AS n_passed,
            list(DISTINCT step_name ORDER BY step_name) FILTER (verdict = 'failed') AS failed
        FROM method_checks GROUP BY test_key
    )
    SELECT steps.*, facility, testing_firm, coalesce(n_passed, 0) AS n_passed, coalesce(failed, []) AS failed
    FROM steps LEFT JOIN checks USING (test_key) JOIN tests USING (test_key)
    ORDER BY len(disagreeing) = 0 AND failed IS NULL, steps.file, steps.test_id
"""
_NOTICE_KINDS = {AGREES: "good", DISAGREES: "bad", "criteria failed": "warn"}


def show(visit: Visit) -> None:
    st.header("Audits", anchor=False)
    tests = visit.rows(_AUDITED)
    if not tests:
        notice("plain", "No test has field data, such as meter readings, catch weights or analyzer calibrations.")
        return
    disagreeing, failing = (sum(bool(test[name]) for test in tests) for name in ("disagreeing", "failed"))
    display.tiles(
        [
            ("Tests audited", len(tests), "those with field data"),
            ("With a disagreeing step", disagreeing, percent(disagreeing, len(tests))),
            ("With a failed criterion", failing, percent(failing, len(tests))),
        ]
    )
    _tests(tests)
    _firms(tests)
    test_key = _choose_test(tests)["test_key"]
    _show_audit(_audit_of(visit, test_key), test_key)


def _tests(tests: list[Row]) -> None:
    heading("Tests with field data")
    columns: display.Columns = {
        "Test": lambda test: link(test["test_id"], "audits", test=test["test_key"]),
        "Facility": "facility",
        "Testing firm": "testing_firm",
        "Verdict": _verdict,
        "Findings": lambda test: "; ".join(_findings(test)),
        "Steps that agree": "n_agree",
        "Checks passed": "n_passed",
    }
    table(tests, columns, "audited", 10)


def _verdict(test: Row) -> str:
    if test["disagreeing"] or test["failed"]:
        return tag(DISAGREES, "error") if test["disagreeing"] else tag("criteria failed", "warning")
    if test["n_agree"]:
        return tag(AGREES, "loaded")
    return tag("recomputed" if test["n_worked_out"] else NOT_CHECKABLE, "plain")


def _findings(test: Row) -> list[str]:
    return [*(f"{name} disagrees" for name in test["disagreeing"]), *(f"{name} failed" for name in test["failed"])]


def _firms(tests: list[Row]) -> None:
    by_firm = defaultdict[str, list[Row]](list)
    for test in tests:
        by_firm[test["testing_firm"] or _NOT_STATED].append(test)

    def share(firm: str, name: str) -> display.Figure:
        return percent(sum(bool(test[name]) for test in by_firm[firm]), len(by_firm[firm]))

    def commonest(firm: str) -> str:
        counts = Counter(finding for test in by_firm[firm] for finding in _findings(test))
        return "".join(f"{finding} ({count} of {len(by_firm[firm])})" for finding, count in counts.most_common(1))

    heading("Findings by testing firm")
    columns: display.Columns = {
        "Testing firm": lambda firm: firm,
        "Tests audited": lambda firm: len(by_firm[firm]),
        "With a disagreeing step": lambda firm: share(firm, "disagreeing"),
        "With a failed criterion": lambda firm: share(firm, "failed"),
        "Commonest finding": commonest,
    }
    table(sorted(by_firm, key=lambda firm: (-len(by_firm[firm]), firm)), columns, "firms", 10)


def _choose_test(tests: list[Row]) -> Row:
    wanted = st.query_params.get("test")
    asked = [test for test in tests if str(test["test_key"]) == wanted]
    heading("One test's audit")
    if wanted and not asked:
        notice("warn", "The test that this address names has no field data, or is no longer loaded.")
    listed = {test["test_key"]: test for test in (*asked, *tests[:_TESTS_LISTED])}
    labels = {
        key: ", ".join(filter(None, (row["test_id"], row["facility"], row["file"]))) for key, row in listed.items()
    }
    label = "Test" if len(tests) <= _TESTS_LISTED else f"Test (the first {_TESTS_LISTED}; the table above links to all)"
    return listed[choose(label, labels, f"audit-{hash(wanted)}")]


@lru_cache(maxsize=8)
def _audit_of(visit: Visit, test_key: int) -> Audit:
    return audit_test(visit.warehouse, test_key)


def _show_audit(audit: Audit, test_key: int) -> None:
    notice(_NOTICE_KINDS.get(audit.verdict, "plain"), *wording.headline(audit))
    with st.container(horizontal=True):
        # Each is made only when it is clicked.
        st.download_button("Audit as a page", audit.html, "audit.html", "text/html", on_click="ignore")
        st.download_button("Audit as Excel", audit.workbook_bytes, "audit.xlsx", display.XLSX, on_click="ignore")
    for title, entries in wording.remarks(audit).items():
        table(entries, {title: lambda entry: entry}, f"{title}-{test_key}", 6)
    about: display.Columns = {
        "Run": lambda row: row["run"] or "all",
        "Location": lambda row: row["location"] if row["location"] == "inlet" else "",
    }
    outcome: display.Columns = {"Unit": "unit", "Verdict": verdict_tag, "Source cell": cell_link}
    if worked := [step for step in audit.steps if step["verdict"] != READING]:
        worked.sort(key=lambda step: (step["location"], len(step["run"] or ""), step["run"] or ""))
        heading("Steps")
        figures: display.Columns = {"Step": wording.name, "Printed": "printed", "Recomputed": "recomputed"}
        table(worked, {**about, **figures, **outcome}, f"steps-{test_key}", 25)
    if audit.criteria:
        heading("Acceptance criteria")
        limits: display.Columns = {"Criterion": wording.name, "Value": "value", "Limit": wording.limits}
        table(audit.criteria, {**about, **limits, **outcome}, f"checks-{test_key}", 25)
        if not all(check["is_limit_confirmed"] for check in audit.criteria):
            note(wording.DAGGER)
