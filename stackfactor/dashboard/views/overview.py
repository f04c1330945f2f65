"""Is the warehouse healthy and current?"""

from __future__ import annotations

import shlex
from collections import Counter
from datetime import UTC, datetime

import streamlit as st
from markupsafe import Markup

from stackfactor.dashboard import charts
from stackfactor.dashboard.display import (
    Columns,
    code,
    file_message,
    heading,
    joined,
    link,
    note,
    notice,
    percent,
    table,
    tag,
    tiles,
)
from stackfactor.dashboard.visit import Row, Visit
from warehouse.plurals import counted

_BATCHES_PLOTTED = 60
_TOTALS = """
    SELECT
        (SELECT count(*) FROM tests) AS tests,
        (SELECT count(DISTINCT facility) FROM tests) AS facilities,
        (SELECT count(*) FROM records WHERE outcome = 'loaded' AND (
            test_key IN (SELECT test_key FROM findings WHERE severity = 'warning' AND pollutant IS NULL)
            OR (test_key, pollutant) IN (
                SELECT test_key, pollutant FROM findings WHERE severity = 'warning' AND pollutant IS NOT NULL
            )
        )) AS flagged,
        count(*) AS files,
        count(*) FILTER (status = 'loaded') AS files_loaded,
        coalesce(sum(records_read), 0)::BIGINT AS read,
        coalesce(sum(records_loaded), 0)::BIGINT AS loaded,
        coalesce(sum(records_quarantined), 0)::BIGINT AS quarantined,
        coalesce(sum(records_skipped), 0)::BIGINT AS skipped
    FROM files
"""
_BATCHES = "SELECT *, row_number() OVER (ORDER BY batch) AS number FROM batches ORDER BY batch DESC"
_FILES = """
    SELECT file, status, message, path, format, n_tests, records_loaded, records_quarantined, ingested_at FROM files
    ORDER BY list_position(['failed', 'blocked', 'unrecognized', 'loaded'], status), records_quarantined DESC, file
"""


def show(visit: Visit) -> None:
    totals, batches, files = visit.rows(_TOTALS)[0], visit.rows(_BATCHES), visit.rows(_FILES)
    troubled = [row for row in files if row["status"] != "loaded"]
    st.header("Overview", anchor=False)
    _verdict(totals, troubled, batches[0]["finished_at"] if batches else None)
    tiles(
        [
            ("Files loaded", totals["files_loaded"], f"of {totals['files']:,}"),
            ("Tests", totals["tests"], f"at {totals['facilities']:,} named facilities"),
            (
                "Records loaded",
                totals["loaded"],
                f"{percent(totals['loaded'], totals['read']) or 'none'} of those read",
            ),
            ("Flagged", totals["flagged"], "loaded, under a warning"),
            ("Quarantined", totals["quarantined"], "in no factor until reviewed"),
            ("Skipped", totals["skipped"], "blank, repeated or rejected"),
        ]
    )
    if troubled:
        heading("Files that did not load")
        columns: Columns = {"File": _document, "Status": lambda row: tag(row["status"]), "What happened": file_message}
        table(troubled, {**columns, "Next step": lambda row: _next_step(row, visit)}, "troubled", 10)
    if lapsed := visit.rows("FROM lapsed_decisions ORDER BY file, decided_at"):
        heading("Corrections, ratings and amendments that have lapsed")
        table(lapsed, {"File": "file", "Author": "author", "What happened": file_message}, "lapsed", 10)
    heading("Batches")
    plot, listing = st.columns(2, gap="large")
    with plot:
        charts.batches(batches[:_BATCHES_PLOTTED][::-1])
    with listing:
        counts = {"Batch": "number", "Published (UTC)": "finished_at", "Files loaded": "files_loaded"}
        counts |= {"Records loaded": "records_loaded", "Quarantined": "records_quarantined"}
        table(batches, counts, "batches", 6)
        note("A batch counts the files that it processed, so a corrected or changed file counts again.")
    if totals["files_loaded"]:
        heading("Files that loaded")
        table(
            files[len(troubled) :],
            {
                "File": _document,
                "Format": "format",
                "Tests": "n_tests",
                "Records loaded": "records_loaded",
                "Quarantined": "records_quarantined",
                "Processed (UTC)": "ingested_at",
                "Remark": file_message,
            },
            "files",
            10,
        )


def _verdict(totals: Row, troubled: list[Row], latest: datetime | None) -> None:
    statuses = Counter(row["status"] for row in troubled)
    broken = statuses["failed"] + statuses["blocked"]
    problems = [
        *(f"{counted(count, 'file')} {status}." for status, count in statuses.items()),
        joined(f"{counted(totals['quarantined'], 'record')} in quarantine:", link("review them.", "review"))
        if totals["quarantined"]
        else "",
    ]
    kind = "bad" if broken else "warn" if any(problems) else "good"
    age = f"The last batch was published {_ago(latest)}, on {latest:%Y-%m-%d at %H:%M} UTC." if latest else ""
    notice(kind, joined(*problems) or "Every file loaded, and nothing is in quarantine.", age)


def _ago(then: datetime) -> str:
    seconds = (datetime.now(UTC).replace(tzinfo=None) - then).total_seconds()
    for unit, length in (("day", 86400), ("hour", 3600), ("minute", 60)):
        if seconds >= length:
            return f"{counted(int(seconds // length), unit)} ago"
    return "just now"


def _document(file: Row) -> Markup:
    return link(file["file"], "document", file=file["file"])


def _next_step(file: Row, visit: Visit) -> Markup:
    path = shlex.quote(file["path"].partition("!/")[0])
    if file["status"] == "blocked":
        return link("Review its quarantined results", "review", file=file["file"])
    if file["status"] == "unrecognized":
        document = link("see what was read", "document", file=file["file"])
        return joined("If it holds results,", document)
    again = f"stackfactor ingest {path} --warehouse {shlex.quote(str(visit.warehouse))}"
    return joined("Mend or replace it, then:", code(again))
