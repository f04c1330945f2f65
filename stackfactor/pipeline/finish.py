"""The last stage: publish everything that the plan staged, as one batch."""

from __future__ import annotations

import shutil
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from loaders.disk import disk_faults
from loaders.lock import writer_lock
from loaders.publish import publish, recover
from loaders.staging import clear_stale, write_part
from stackfactor.pipeline.fingerprints import READER_VERSION, keep_layouts
from stackfactor.pipeline.plan import Plan, Row
from stackfactor.pipeline.staged_attempts import gather
from stackfactor.settings import WAREHOUSE_WIDE
from warehouse import reader
from warehouse.errors import PassingError
from warehouse.manifest import read_manifest

STATUSES = ("loaded", "unrecognized", "blocked", "failed")
BAD = ("blocked", "failed")
_RECORD_COUNTS = ("records_read", "records_loaded", "records_quarantined", "records_skipped")
_HISTORY = "SELECT * REPLACE (ingested_at::VARCHAR AS ingested_at) FROM file_history WHERE batch = ? ORDER BY file"
BY_EARLIER_READER = f"""SELECT file FROM files
                        WHERE status = 'loaded' AND coalesce(reader_version, 1) < {READER_VERSION} ORDER BY file"""


class Overtaken(PassingError):
    """The warehouse changed after the plan was made, so the plan no longer holds."""


@dataclass
class IngestResult:
    warehouse: Path
    batch: str | None  # None if there was nothing to publish
    nondetects: str
    # Rows of the `files` table: the files that this run processed, and those that it skipped as unchanged.
    files: list[Row] = field(default_factory=list)
    unchanged: list[Row] = field(default_factory=list)
    # Names of files with the same bytes as another, and of files that are still being written.
    copies: list[str] = field(default_factory=list)
    unsettled: list[str] = field(default_factory=list)
    # Names of the loaded files whose rows are still those of an earlier reader.
    by_earlier_reader: list[str] = field(default_factory=list)
    # A line for each stored decision that this run carried to a new place or restored, and for each that lapsed.
    carried: list[str] = field(default_factory=list)
    lapsed: list[str] = field(default_factory=list)
    # The pollutants and classes that have another rule than `nondetects`.
    nondetects_for: dict[str, str] = field(default_factory=dict)

    @property
    def problems(self) -> list[Row]:
        """The files that failed or were blocked, now or unchanged since an earlier run."""
        return [row for row in (*self.files, *self.unchanged) if row["status"] in BAD]

    @property
    def ok(self) -> bool:
        return not self.problems


def finish(plan: Plan) -> IngestResult:
    """Safe to call again, however far an earlier call got."""
    result = _finish(plan)
    result.nondetects_for = dict(plan.settings.nondetects_for)
    result.by_earlier_reader = [row["file"] for row in reader.query(plan.warehouse, BY_EARLIER_READER)]
    return result


def _finish(plan: Plan) -> IngestResult:
    warehouse = plan.warehouse
    result = IngestResult(
        warehouse, None, plan.settings.nondetects, [], plan.unchanged + plan.renamed, plan.copies, plan.unsettled
    )
    if not (plan.jobs or plan.renamed or plan.new_corrections or plan.new_amendments) and reader.exists(warehouse):
        discard(plan)
        return result
    from stackfactor.pipeline.decisions import carry_decisions, lapsed_lines

    result.batch = plan.batch
    with writer_lock(warehouse):
        if is_published(warehouse, plan.batch):
            names = {job.file for job in plan.jobs}
            result.files = [row for row in reader.query(warehouse, _HISTORY, [plan.batch]) if row["file"] in names]
            return result
        if reader.generation(warehouse) != plan.generation:
            raise Overtaken(
                f"Another ingest changed {warehouse} while this one ran. Nothing was published; run it again."
            )
        reports, expectations = gather(plan)
        result.files = [report["row"] for report in reports if report["is_processed"]]
        named = {job.file for job in plan.jobs if job.source}
        result.unchanged += [
            report["row"] for report in reports if not report["is_processed"] and report["row"]["file"] in named
        ]
        renamed = [row | {"batch": plan.batch} for row in plan.renamed]
        decisions, result.carried = carry_decisions(plan, reports)
        ledgers = {
            "batches": [_batch_row(plan, result.files)],
            "files": [report["row"] for report in reports] + plan.renamed,
            "file_history": result.files + renamed,
            "expectation_results": _merged(expectations, plan.batch),
            **decisions,
        }
        write_part(plan.folder, "ledgers", {name: _arrow(rows) for name, rows in ledgers.items()})
        with disk_faults(warehouse):
            keep_layouts(plan.settings, warehouse)
        replaced = [report for report in reports if report["replaces"]]
        changed = [report["row"]["file"] for report in replaced if report["is_changed"]]
        lapsed_before = set(lapsed_lines(warehouse))
        limits = plan.settings.limits
        megabytes = min(limits.database_megabytes, limits.memory_megabytes / 2)
        publish(warehouse, plan.batch, plan.folder, [report["row"]["file"] for report in replaced], changed, megabytes)
        if plan.generation:
            result.lapsed = [line for line in lapsed_lines(warehouse) if line not in lapsed_before]
    return result


def is_published(warehouse: Path, batch: str) -> bool:
    """A publish that was killed after its commit is completed first, and counts."""
    with writer_lock(warehouse):
        recover(warehouse)
        if batch not in read_manifest(warehouse).batches:
            return False
        clear_stale(warehouse, [batch])
        return True


def discard(plan: Plan) -> None:
    if (plan.warehouse / "staging" / plan.batch).exists():
        shutil.rmtree(plan.folder, ignore_errors=True)


def _batch_row(plan: Plan, files: list[Row]) -> Row:
    statuses = Counter(row["status"] for row in files)
    return {
        "batch": plan.batch,
        "started_at": plan.started_at,
        "finished_at": datetime.now(UTC).isoformat(),
        "stackfactor_version": version("stackfactor"),
        "settings": plan.settings.to_json(WAREHOUSE_WIDE),
        **{f"files_{status}": statuses[status] for status in STATUSES},
        **{name: sum(row[name] for row in files if row["status"] != "failed") for name in _RECORD_COUNTS},
    }


def _merged(results: list[Row], batch: str) -> list[Row]:
    """One row per expectation, however many parts the batch was gated in."""
    merged: dict[tuple[str, ...], Row] = {}
    for result in results:
        row = merged.setdefault(
            (result["suite"], result["code"], result["expectation"]),
            result | {"batch": batch, "n_checked": 0, "n_unexpected": 0},
        )
        row["n_checked"] += result["n_checked"]
        row["n_unexpected"] += result["n_unexpected"]
        row["success"] = not row["n_unexpected"]
    return list(merged.values())


def _arrow(rows: list[Row]) -> Any:
    import pyarrow as pa

    def typed(name: str, value: Any) -> Any:
        is_time = name.endswith("_at") and isinstance(value, str)
        return datetime.fromisoformat(value).replace(tzinfo=None) if is_time else value

    return pa.Table.from_pylist([{name: typed(name, value) for name, value in row.items()} for row in rows])
