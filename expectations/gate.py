"""Runs the suites with Great Expectations, and turns what failed into rows that name the cell and the fix."""

from __future__ import annotations

import json
import string
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from expectations.importing import import_great_expectations
from expectations.rules import GateRule, rules_for
from warehouse.errors import StackfactorError

FAILURE_COLUMNS = ["row", "code", "severity", "message", "cell", "text", "suggestion"]
_RESULT_FORMAT = {"result_format": "COMPLETE", "partial_unexpected_count": 0, "return_unexpected_index_query": False}


@cache
def open_context() -> tuple[Any, Any]:
    """An in-memory Great Expectations context, and the batch definition that takes a whole frame."""
    gx = import_great_expectations()
    from great_expectations.data_context.types.base import ProgressBarsConfig
    from great_expectations.execution_engine import pandas_execution_engine

    # Frames under this size are hashed whole, twice, for a fingerprint that nothing here reads.
    pandas_execution_engine.HASH_THRESHOLD = 0
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("stackfactor").add_dataframe_asset("batch")
    return context, asset.add_batch_definition_whole_dataframe("whole")


class Gate:
    """Checks frames against the suites. `settings` has the bounds that rules give by name."""

    def __init__(self, settings: Mapping[str, float]) -> None:
        self.settings = settings
        # Rows for the `expectation_results` table.
        self.results: list[dict[str, Any]] = []

    def check(self, suite: str, frame: pd.DataFrame, among: np.ndarray | None = None) -> pd.DataFrame:
        """One row per rule and failing row, in the rules' order. `row` is the frame's index.

        `among` marks the rows to check, if not all. Leaving them in the frame saves a copy of its other columns.
        """
        rules = rules_for(suite, frame.columns)
        places = np.arange(len(frame)) if among is None else np.flatnonzero(among)
        checked = frame[list(dict.fromkeys(rule.column for rule in rules))]
        checked = checked if len(places) == len(frame) else checked.iloc[places]
        rules = [rule for rule in rules if not rule.is_rare or pd.notna(_with_nulls(checked[rule.column])).any()]
        outcomes = self._validate(suite, rules, checked) if len(checked) else []
        failures = [
            _describe(rule, frame.iloc[places[rows]]) for rule, rows in zip(rules, outcomes, strict=False) if len(rows)
        ]
        return (
            pd.concat(failures, ignore_index=True)
            if failures
            else pd.DataFrame(columns=FAILURE_COLUMNS).astype({"row": int, "cell": int})
        )

    def _validate(self, suite: str, rules: list[GateRule], frame: pd.DataFrame) -> list[list[int]]:
        gx, (_, definition) = import_great_expectations(), open_context()
        data = pd.DataFrame({rule.column: _with_nulls(frame[rule.column]) for rule in rules}, copy=False)
        expectations = [self._expectation(rule, number) for number, rule in enumerate(rules)]
        batch = definition.get_batch(batch_parameters={"dataframe": data})
        validation = batch.validate(
            gx.ExpectationSuite(f"stackfactor.{suite}", expectations), result_format=_RESULT_FORMAT
        )
        by_rule = {outcome.expectation_config.meta["rule"]: outcome for outcome in validation.results}
        return [self._unexpected_rows(suite, rule, by_rule.get(number)) for number, rule in enumerate(rules)]

    def _expectation(self, rule: GateRule, number: int) -> Any:
        kinds = import_great_expectations().expectations
        common = {"column": rule.column, "meta": {"rule": number, "code": rule.code}}
        if rule.expect == "between":
            low, high = (self.settings[bound] if isinstance(bound, str) else bound for bound in (rule.min, rule.max))
            return kinds.ExpectColumnValuesToBeBetween(min_value=low, max_value=high, **common)
        if rule.expect in ("true", "false"):
            return kinds.ExpectColumnValuesToBeInSet(value_set=[rule.expect == "true"], **common)
        if rule.expect == "not_in":
            return kinds.ExpectColumnValuesToNotBeInSet(value_set=rule.values, **common)
        return {"null": kinds.ExpectColumnValuesToBeNull, "not_null": kinds.ExpectColumnValuesToNotBeNull}[rule.expect](
            **common
        )

    def _unexpected_rows(self, suite: str, rule: GateRule, outcome: Any) -> list[int]:
        found = outcome.result if outcome else {}
        rows = found.get("unexpected_index_list") or []
        # A check that crashed has no count, and must not pass for one that found nothing.
        if found.get("unexpected_count") != len(rows):
            cause = json.dumps(outcome.exception_info, default=str)[-300:] if outcome else "it gave no result"
            raise StackfactorError(
                f"The check {rule.code} on {rule.column} did not run, so nothing was loaded: {cause}"
            )
        configuration = outcome.expectation_config
        arguments = {
            name: value for name, value in configuration.kwargs.items() if name not in ("batch_id", "result_format")
        }
        self.results.append(
            {
                "suite": suite,
                "code": rule.code,
                "severity": rule.severity,
                "expectation": json.dumps({"type": configuration.type, "kwargs": arguments}, sort_keys=True),
                "success": not rows,
                "n_checked": found["element_count"] - (found.get("missing_count") or 0),
                "n_unexpected": len(rows),
            }
        )
        return rows


def _with_nulls(column: pd.Series) -> Any:
    values = column.array
    is_text = isinstance(values, pd.Categorical)
    return (
        values.remove_categories("")
        if is_text and "" in values.categories
        else values
        if is_text
        else column.to_numpy()
    )


def _describe(rule: GateRule, rows: pd.DataFrame) -> pd.DataFrame:
    names = [name for _, name, _, _ in string.Formatter().parse(rule.message) if name]
    values = zip(*(rows[name].tolist() for name in names), strict=True) if names else [()] * len(rows)
    messages = [_filled(rule.message, dict(zip(names, row, strict=True))) for row in values]
    suggestions = (
        [_suggestion(value) for value in rows[rule.suggestion].tolist()] if rule.suggestion else [""] * len(rows)
    )
    if rule.suggestion == "likely":
        messages = [
            f"{message} It is likely {likely}." if likely else message
            for message, likely in zip(messages, suggestions, strict=True)
        ]
    cells = rows[rule.cell].to_numpy()
    return pd.DataFrame(
        {
            "row": rows.index,
            "code": rule.code,
            "severity": rule.severity,
            "message": messages,
            # A unit or name that a layout supplied has no cell of its own.
            "cell": np.where(cells < 0, rows["cell"], cells),
            "text": np.where(
                cells < 0, rows["text" if "text" in rows else rule.text].astype(str), rows[rule.text].astype(str)
            ),
            "suggestion": suggestions,
        }
    )


def _filled(message: str, values: dict[str, Any]) -> str:
    """A cell's text may hold its unit already."""
    if values.get("unit") and str(values.get("text", "")).endswith(values["unit"]):
        message = message.replace("{text} {unit}", "{text}")
    return message.format_map(values)


def _suggestion(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return f"{value:.6g}" if np.isfinite(value) else ""
