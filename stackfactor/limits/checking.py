"""Each test as a percentage of the limits that cover it."""

from __future__ import annotations

import os
from functools import partial
from itertools import groupby
from pathlib import Path

import pandas as pd

from stackfactor.factors import Selection
from stackfactor.factors.results_for_summaries import frame, selected
from stackfactor.factors.stated_constants import stated_constants
from stackfactor.factors.unit_scales import rescale
from stackfactor.limits.judge import judge
from stackfactor.limits.rules import COLUMNS, NEEDED, covered, read_permit_limit
from stackfactor.output.named_tables import Tables
from stackfactor.output.words import pollutant_hint
from stackfactor.published.table import related_pollutants
from stackfactor.settings import Settings
from stackfactor.user_input.files import knowledge_for, read_grids
from stackfactor.user_input.tables import read_rows
from warehouse.errors import UsageError
from warehouse.sqltext import literals

_TEST = ("file", "facility", "source_id", "test_id", "test_date", "pollutant", "method")
_RESULT = (
    *_TEST, "qualifier", "value", "limit", "unit", "percent_of_limit", "status", "detection_limit",
    "detection_limit_above", "caution", "note", "rule",
)  # fmt: skip
_RESULTS = """,
    wanted AS (FROM chosen WHERE coalesce(location, 'outlet') = 'outlet' AND lower(pollutant) IN ({pollutants})),
    runs AS (
        SELECT
            test_key, pollutant, method, unit,
            sum(value) FILTER (NOT is_nondetect) / count(value) AS mean_detected,
            count(value) FILTER (is_nondetect) / nullif(count(value), 0) AS nondetect_share,
            max(value) FILTER (is_nondetect) / nullif(avg(value) FILTER (is_nondetect), 0) AS nondetect_peak,
            count(value) AS n_averaged
        FROM run_factors WHERE location = 'outlet' AND lower(pollutant) IN ({pollutants})
        GROUP BY test_key, pollutant, method, unit
    ),
    above AS (
        SELECT DISTINCT test_key, pollutant FROM records
        WHERE detection = 'above' AND location = 'outlet' AND outcome = 'loaded'
    ),
    standards AS (SELECT test_key, min(value) AS f FROM conditions WHERE condition = 'standard_temp_f' GROUP BY ALL)
    SELECT
        w.*, mean_detected, nondetect_share, nondetect_peak, standards.f AS standard_temp_f,
        CASE WHEN n_runs IS NOT NULL THEN n_averaged END AS n_averaged, above.test_key IS NOT NULL AS is_above_range
    FROM wanted w
    LEFT JOIN runs ON runs.test_key = w.test_key AND runs.pollutant = w.pollutant AND runs.unit = w.unit
        AND runs.method IS NOT DISTINCT FROM w.method
    LEFT JOIN above ON above.test_key = w.test_key AND above.pollutant = w.pollutant
    LEFT JOIN standards ON standards.test_key = w.test_key
    ORDER BY w.file, w.test_id, w.test_key, w.pollutant, w.method, w.unit
"""


def check_limits(
    warehouse: str | os.PathLike[str],
    limits: str | os.PathLike[str],
    selection: Selection | None = None,
    settings: Settings | None = None,
) -> Tables:
    """The table `tests`: a row for each limit and test. No test is left out; `caution` marks the doubtful ones."""
    settings, path = settings or Settings(), Path(limits)
    knowledge = knowledge_for(Path(warehouse), settings)
    tables = [read_rows(grid, str(path), COLUMNS, NEEDED, settings.decimal) for grid in read_grids(path, settings)]
    rules = [read_permit_limit(row, knowledge) for rows in tables for row in rows or ()]
    if not rules:
        raise UsageError(f"{path} holds no limits. It needs a header with pollutant, value and unit, and rows below.")
    with selected(Path(warehouse), selection or Selection()) as (connection, clause, notes):
        pollutants = literals(sorted({rule.pollutant.lower() for rule in rules}))
        results = frame(connection, clause + _RESULTS.format(pollutants=pollutants))
        measured = [name for (name,) in connection.execute("SELECT DISTINCT pollutant FROM test_factors").fetchall()]
        stated = stated_constants(connection, knowledge.categories)
    rows = []
    for rule in rules:
        found = covered(rule, results, knowledge)
        if found.empty:
            hint = "" if rule.pollutant in measured else pollutant_hint(rule.pollutant, measured)
            notes.append(f"{rule.row.place}: this {rule.pollutant} limit covers no test.{hint}")
        records = found.astype(object).where(found.notna(), None).to_dict("records")
        for _, units in groupby(records, lambda row: (row["test_key"], row["pollutant"], row["method"])):
            series = list(units)
            own_rescale = partial(rescale, stated=stated.get(series[0]["test_key"], ()))
            rows.append(
                {name: series[0][name] for name in _TEST}
                | {"limit": rule.value, "unit": rule.unit_text, "rule": rule.row.text("name") or rule.row.place}
                | {"caution": series[0]["left_out"], **judge(rule, series, knowledge, own_rescale)}
            )
    limited = dict.fromkeys(rule.pollutant for rule in rules)
    notes += [note for name in limited for note in _other_fractions(name, [m for m in measured if m not in limited])]
    tests = pd.DataFrame(rows, columns=_RESULT)
    if counts := ", ".join(f"{count:,} {status}" for status, count in tests["status"].value_counts().items()):
        notes.insert(0, f"Results: {counts}.")
    if blind := int(tests["detection_limit_above"].eq(True).sum()):
        notes.append(f"The detection limit lies above the limit in {blind:,} of them.")
    return Tables({"tests": tests}, notes)


def _other_fractions(pollutant: str, measured: list[str]) -> list[str]:
    """A user who limits PM2.5 should hear that filterable PM2.5 went unchecked."""
    near = sorted(name for name in measured if pollutant in related_pollutants(name))
    return (
        [f"Not checked against the {pollutant} limit: {', '.join(near)}. Give each a row of its own."] if near else []
    )
