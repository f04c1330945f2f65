"""The tasks of a scheduled ingest. They take and return only paths and counts, and each is safe to run again."""

from __future__ import annotations

import logging
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict

from loaders.lock import writer_lock
from loaders.publish import recover
from stackfactor.output.rows import printable
from stackfactor.pipeline.discover import require_paths
from stackfactor.pipeline.finish import BAD, IngestResult, Overtaken, finish, is_published
from stackfactor.pipeline.plan import Job, Plan, Row, plan_ingest
from stackfactor.pipeline.process import process
from stackfactor.pipeline.staged_attempts import forget_shares
from stackfactor.scheduling import environment
from stackfactor.scheduling.workload import divide, read_pages
from stackfactor.settings import Settings, load_settings
from warehouse import reader
from warehouse.errors import PassingError, StackfactorError

log = logging.getLogger(__name__)

_FILES_NAMED = 50
# A file's fault is old news if its last try, on the same bytes, ended the same way. A null recipe marks a passing
# fault; one that turns out to be lasting is news once more.
_BAD_FILES = """
    SELECT file, status, message,
        coalesce(lag(status) OVER tries = status AND lag(sha256) OVER tries IS NOT DISTINCT FROM sha256
            AND (recipe IS NULL OR lag(recipe) OVER tries IS NOT NULL
                OR left(lag(message) OVER tries, 30) = left(message, 30)), false) AS is_known
    FROM file_history JOIN (SELECT batch, finished_at FROM batches) USING (batch)
    WINDOW tries AS (PARTITION BY file ORDER BY finished_at)
    QUALIFY batch = ? AND list_contains(?, status) ORDER BY file
"""


class Discovered(TypedDict):
    plan: str
    page_batches: list[str]
    file_batches: list[str]
    n_files: int
    n_waiting: int


def discover() -> Discovered:
    inbox, warehouse = environment.folder("INBOX"), environment.folder("WAREHOUSE")
    settings, target = load_settings(), environment.number("BATCH_SECONDS")
    require_paths([inbox])
    with writer_lock(warehouse, _note_wait):
        recover(warehouse)
        plan = _plan(warehouse, settings)
    page_batches, file_batches = divide(plan, target)
    log.info("%d files to process in %d batches, %d unchanged", len(plan.jobs), len(file_batches), len(plan.unchanged))
    for name in plan.unsettled:
        log.info("Still being written, so left for the next run: %s", printable(name))
    return {
        "plan": str(plan.save()),
        "page_batches": _save_batches(plan, page_batches, "pages"),
        "file_batches": _save_batches(plan, file_batches, "files"),
        "n_files": len(plan.jobs),
        "n_waiting": len(plan.unsettled),
    }


def extract_pages(batch_path: str) -> int:
    plan = _load(batch_path)
    for fault in read_pages(plan):
        log.warning("Pages left for when the whole file is read. %s", printable(fault))
    return sum(len(job.pages) for job in plan.jobs)


def process_files(batch_path: str, is_last_try: bool) -> dict[str, int]:
    """Raises PassingError while another try may cure a file. After the last, the file is staged as failed."""
    plan = _load(batch_path)
    reports = process(plan, plan.jobs, Path(batch_path).stem)
    failed_before = {job.file for job in plan.jobs if _failed_before(job.earlier, job.sha256)}
    curable = [r["row"] for r in reports if r["is_passing"] and r["row"]["file"] not in failed_before]
    if curable and not is_last_try:
        raise PassingError(f"Another try may cure these files:\n{_listed(curable)}")
    return dict(Counter(report["row"]["status"] for report in reports))


def publish(plan_path: str) -> dict[str, Any] | None:
    """The batch's counts, or None if there was nothing to publish."""
    folder = Path(plan_path).parent
    warehouse, batch = folder.parents[1], folder.name
    with writer_lock(warehouse, _note_wait):
        if not is_published(warehouse, batch) and not _finish(_load(plan_path)):
            return None
        counts = "SELECT batch, COLUMNS('^(files|records)_') FROM batches WHERE batch = ?"
        return reader.query(warehouse, counts, [batch])[0]


def report_bad_files(batch: str) -> None:
    """Raises an error that names the batch's bad files, except those that an earlier run reported."""
    rows = reader.query(environment.folder("WAREHOUSE"), _BAD_FILES, [batch, list(BAD)])
    if known := [row for row in rows if row["is_known"]]:
        log.warning("Still bad, as reported before:\n%s", _listed(known))
    if new := [row for row in rows if not row["is_known"]]:
        raise StackfactorError(f"Bad files: {len(new):,}. The others were published.\n{_listed(new)}")


def _plan(warehouse: Path, settings: Settings, batch: str | None = None) -> Plan:
    inbox, settle_seconds = environment.folder("INBOX"), environment.number("SETTLE_SECONDS")
    return plan_ingest([inbox], warehouse, settings, settle_seconds, batch=batch)


def _finish(plan: Plan) -> bool:
    try:
        return _log_result(finish(plan))
    except Overtaken:
        log.warning("The warehouse changed during this run. Planning again, from the extractions already stored.")
    forget_shares(plan)
    plan = _plan(plan.warehouse, load_settings(), plan.batch)
    if plan.jobs:
        process(plan, plan.jobs)
    return _log_result(finish(plan))


def _log_result(result: IngestResult) -> bool:
    """Returns whether a batch was published."""
    for line in result.lapsed:
        log.warning("%s", printable(line))
    if count := len(result.by_earlier_reader):
        log.info("%d loaded files were read by an earlier reader; `stackfactor ingest --reread` rereads them", count)
    return result.batch is not None


def _save_batches(plan: Plan, batches: list[list[Job]], prefix: str) -> list[str]:
    # Airflow supplies the parallelism, so a task reads in one process unless told otherwise.
    plan = replace(plan, settings=replace(plan.settings, workers=plan.settings.workers or 1))
    return [str(plan.narrowed(jobs).save(f"{prefix}-{number:04d}")) for number, jobs in enumerate(batches)]


def _load(path: str) -> Plan:
    try:
        return Plan.load(Path(path))
    except FileNotFoundError:
        raise StackfactorError(
            f"{path} is gone. Either this run is over, so start a new one, "
            "or this worker does not see the warehouse at the same path as the others."
        ) from None


def _failed_before(earlier: Row | None, sha256: str | None) -> bool:
    return earlier is not None and earlier["status"] == "failed" and earlier["sha256"] == sha256


def _listed(rows: list[Row]) -> str:
    lines = [printable(f"{row['file']} ({row['status']}): {row['message']}") for row in rows[:_FILES_NAMED]]
    if len(rows) > _FILES_NAMED:
        lines.append(f"and {len(rows) - _FILES_NAMED:,} more, which `stackfactor status --all` lists.")
    return "\n".join(lines)


def _note_wait() -> None:
    log.info("Waiting for another writer to finish")
