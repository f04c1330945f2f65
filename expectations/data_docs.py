"""Data Docs from the stored results of the gate.

Great Expectations renders each suite. Its own page frame loads scripts and styles from the internet, so ours takes its
place.
"""

from __future__ import annotations

import html
import json
import os
import re
from itertools import groupby
from pathlib import Path
from typing import Any
from urllib.parse import quote

from expectations.importing import import_great_expectations
from expectations.rules import written_rules
from warehouse import reader
from warehouse.templates import html_templates

Row = dict[str, Any]

_BATCHES = """
    SELECT batch, strftime(any_value(finished_at), '%Y-%m-%d %H:%M') AS finished, any_value(records_read) AS records,
        count(*) AS checks, count(*) FILTER (NOT success) AS unmet
    FROM expectation_results JOIN batches USING (batch) GROUP BY batch ORDER BY any_value(finished_at) DESC
"""
_RESULTS = "FROM expectation_results WHERE batch = ? ORDER BY suite, code, expectation"
_LINK = re.compile(r"</?a\b[^>]*>")


def build_data_docs(warehouse: Path, folder: Path) -> Path:
    """Write an index and a page per batch, and return the index. A batch never changes, so its page is written once."""
    template = html_templates("expectations").get_template("data_docs.html.j2")
    meanings = {(suite, rule.code): rule.meaning for suite, rules in written_rules().items() for rule in rules}
    batches = reader.query(warehouse, _BATCHES)
    folder.mkdir(parents=True, exist_ok=True)
    for batch in batches:
        batch["page"] = f"batch-{quote(batch['batch'], safe='').replace('%', '_')}.html"
        if not (folder / batch["page"]).exists():
            results = reader.query(warehouse, _RESULTS, [batch["batch"]])
            suites = {
                suite: _render_suite(suite, list(rows), batch)
                for suite, rows in groupby(results, key=lambda row: row["suite"])
            }
            unmet = [row for row in results if not row["success"]]
            _write(folder / batch["page"], template.render(batch=batch, suites=suites, unmet=unmet, meanings=meanings))
    _write(folder / "index.html", template.render(batch=None, batches=batches))
    return folder / "index.html"


def _render_suite(suite: str, rows: list[Row], batch: Row) -> str:
    gx = import_great_expectations()
    from great_expectations.core import ExpectationSuiteValidationResult
    from great_expectations.render.renderer import ValidationResultsPageRenderer
    from great_expectations.render.view import DefaultJinjaSectionView

    met = sum(row["success"] for row in rows)
    validation = ExpectationSuiteValidationResult(
        success=met == len(rows),
        results=[_validation_result(row) for row in rows],
        suite_name=html.escape(suite),
        statistics={
            "evaluated_expectations": len(rows),
            "successful_expectations": met,
            "unsuccessful_expectations": len(rows) - met,
            "success_percent": 100 * met / len(rows),
        },
        meta={
            "great_expectations_version": gx.__version__,
            "run_id": {"run_name": html.escape(batch["batch"]), "run_time": batch["finished"]},
            "batch_spec": {"data_asset_name": html.escape(batch["batch"])},
        },
    )
    document, view = ValidationResultsPageRenderer().render(validation), DefaultJinjaSectionView()
    sections = [
        view.render({"section": section, "section_loop": {"index": f"{quote(suite)}-{number}"}})
        for number, section in enumerate(document.to_json_dict()["sections"])
    ]
    # The links lead to pages and scripts of a site that is not built.
    return _LINK.sub("", "".join(sections))


def _validation_result(row: Row) -> Any:
    from great_expectations.core import ExpectationValidationResult
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    stored = json.loads(row["expectation"])
    # The renderer escapes values, but not the column's name in a heading.
    arguments = stored["kwargs"] | {"column": html.escape(stored["kwargs"]["column"])}
    return ExpectationValidationResult(
        success=row["success"],
        expectation_config=ExpectationConfiguration(type=stored["type"], kwargs=arguments),
        result={
            "element_count": row["n_checked"],
            "unexpected_count": row["n_unexpected"],
            "unexpected_percent": 100 * row["n_unexpected"] / (row["n_checked"] or 1),
        },
        exception_info={"raised_exception": False, "exception_message": None, "exception_traceback": None},
    )


def _write(path: Path, text: str) -> None:
    unfinished = path.with_name(f".{os.urandom(8).hex()}.unfinished")
    unfinished.write_text(text, encoding="utf-8")
    unfinished.replace(path)
