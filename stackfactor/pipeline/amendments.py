"""Stored amendments on their way to the reader, and what became of them on their way back to the warehouse."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from transforms.reading.amendments import APPLIES, LAPSED, Amendment, Amendments
from warehouse import reader
from warehouse.errors import StackfactorError

Row = dict[str, Any]
WITHDRAWAL = "withdrawal"
_STANDING = """
    SELECT s.* EXCLUDE (amended_at), a.identity, a.sha256 AS made_on, last.sha256 AS applied_on
    FROM amendment_states s JOIN amendments a USING (amendment) LEFT JOIN (
        SELECT amendment, arg_max(sha256, changed_at) AS sha256
        FROM amendment_changes WHERE state = 'applies' GROUP BY 1
    ) last USING (amendment)
    WHERE s.state IN ('applies', 'lapsed') ORDER BY amendment
"""


def standing_amendments(warehouse: Path, new: Sequence[Row] = ()) -> dict[str, list[Row]]:
    """By file, oldest first, as they will stand once the new rows of `amendments` are stored."""
    stored = reader.query(warehouse, _STANDING) if reader.exists(warehouse) else []
    ended = {row["ends"] for row in new}
    by_file = defaultdict(list)
    for row in (*stored, *(row | {"made_on": row["sha256"]} for row in new)):
        if row["amendment"] not in ended and row["kind"] != WITHDRAWAL:
            by_file[row["file"]].append(row)
    return dict(by_file)


def for_reading(rows: Sequence[Row], sha256: str | None) -> Amendments:
    """A file's standing amendments, for reading the version of it that has this hash."""
    return Amendments(_amendment(row, sha256) for row in rows)


def _amendment(row: Row, sha256: str | None) -> Amendment:
    identity = json.loads(row["identity"]) | {"is_same_file": row["made_on"] == sha256} if row["identity"] else {}
    has_changed = row.get("applied_on") not in (None, sha256)
    return Amendment(
        row["kind"],
        json.loads(row["details"]),
        row["file"],
        None if row["test_key"] is None else str(row["test_key"]),
        row.get("reason") or row["justification"],
        row["author"],
        row["amendment"],
        identity,
        (row["source_text"] or "") if has_changed else None,
    )


def changes_in(rows: Sequence[Row], amendments: Amendments, sha256: str | None) -> list[Row]:
    """Rows of `amendment_changes`, but for their time: one for each amendment that fared otherwise than before."""
    changes = []
    for row, amendment in zip(rows, amendments.all, strict=True):
        effect = amendments.effect(amendment)
        now = {
            "state": effect.state,
            "test_key": effect.test_key or row["test_key"],
            "test_id": effect.test_id or row["test_id"],
            "source_text": (effect.source_text or None) if effect.state == APPLIES else row.get("source_text"),
            "message": effect.message or None,
        }
        is_new_version = effect.state == APPLIES and row.get("applied_on") != sha256
        if is_new_version or any(row.get(name) != value for name, value in now.items()):
            is_restored = row.get("state") == LAPSED and effect.state == APPLIES
            changes.append(now | {"amendment": amendment.id, "sha256": sha256, "is_restored": is_restored})
    return changes


def ledger_rows(warehouse: Path, new: Sequence[Row], reports: Sequence[Row]) -> tuple[dict[str, list[Row]], list[str]]:
    """Rows to add by table, and a line for each amendment that applies again."""
    if not (new or any(report.get("amendment_changes") for report in reports)):
        return {}, []
    _require_read(new, reports)
    # The latest change counts, so a clock that is behind another user's must not hide this one.
    last = reader.query(warehouse, "SELECT max(changed_at) AS last FROM amendment_changes")[0]["last"]
    now = max(datetime.now(UTC).replace(tzinfo=None), (last or datetime.min) + timedelta(microseconds=1))
    changes, lines = [], []
    for report in reports:
        for change in map(dict, report.get("amendment_changes", [])):
            if change.pop("is_restored"):
                lines.append(f"{report['row']['file']}: Amendment {change['amendment']} applies again.")
            changes.append(change | {"file": report["row"]["file"], "changed_at": now})
    return {"amendments": list(new), "amendment_changes": changes}, lines


def _require_read(new: Sequence[Row], reports: Sequence[Row]) -> None:
    """An amendment is stored only together with the rows that it gives."""
    amended = {row["file"] for row in new}
    for row in (report["row"] for report in reports):
        if row["file"] in amended and row["status"] == "failed":
            raise StackfactorError(f"Nothing was changed, as {row['file']} could not be read again. {row['message']}")
