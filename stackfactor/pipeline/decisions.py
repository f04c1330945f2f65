"""What a batch does to users' stored decisions: the ledgers' new rows, and what to tell the user."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from stackfactor.pipeline.amendments import ledger_rows
from stackfactor.pipeline.plan import Plan, Row
from stackfactor.pipeline.ratings import JUST_AFTER, follow_ratings
from warehouse import reader

_CELL = ("file", "source_table", "source_row", "source_column")
_LAPSED = "SELECT file, message FROM lapsed_decisions ORDER BY file, decided_at, message"


def carry_decisions(plan: Plan, reports: Sequence[Row]) -> tuple[dict[str, list[Row]], list[str]]:
    """Rows to add by table, and a line for each decision that moved or applies again. Call it once all is staged."""
    replaced = {report["row"]["file"]: report["is_changed"] for report in reports if report["replaces"]}
    ratings, lines = follow_ratings(plan.warehouse, plan.folder, replaced) if replaced else ([], [])
    changes = [
        change | {"file": report["row"]["file"], "sha256": report["row"]["sha256"]}
        for report in reports
        for change in report.get("correction_changes", [])
    ]
    lines += [f"{change['file']}: {change['message']}" for change in changes if change["change"] != "lapsed"]
    amendments, restored = ledger_rows(plan.warehouse, plan.new_amendments, reports)
    return {"rating_overrides": ratings, **_correction_rows(plan, changes), **amendments}, [*lines, *restored]


def lapsed_lines(warehouse: Path) -> list[str]:
    rows = reader.query(warehouse, _LAPSED) if reader.exists(warehouse) else []
    return [f"{row['file']}: {row['message']}" for row in rows]


def _correction_rows(plan: Plan, changes: list[Row]) -> dict[str, list[Row]]:
    new = [row | {"corrected_at": _time(row["corrected_at"])} for row in plan.new_corrections]
    ordered = "SELECT * EXCLUDE (position, change, sha256, message) FROM correction_states ORDER BY position"
    stored = reader.query(plan.warehouse, ordered) if changes else []
    latest = {(*_cell(row), row["text"]): row for row in (*stored, *new)}
    copies, ledger, now = [], [], datetime.now(UTC).replace(tzinfo=None)
    for change in changes:
        decision = latest[(*_cell(change), change["text"])]
        if to := change.pop("to", None):
            # It keeps its date, unless a decision that stood at its new place would then cover it.
            there = latest.get((*_cell(decision | to), change["text"]))
            made = max(decision["corrected_at"], there["corrected_at"] + JUST_AFTER if there else datetime.min)
            copies.append(decision | to | {"corrected_at": made})
        ledger.append(change | {"corrected_at": decision["corrected_at"], "changed_at": now})
    return {"corrections": [*new, *copies], "correction_changes": ledger}


def _cell(row: Row) -> tuple[object, ...]:
    return tuple(row[name] for name in _CELL)


def _time(text: str) -> datetime:
    return datetime.fromisoformat(text).replace(tzinfo=None)
