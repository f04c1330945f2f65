"""The middle stages for a share of the plan: read the files, transform and gate them in batches, and stage the rows."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from extractors.progress import PagesRead
from stackfactor.pipeline.fingerprints import READER_VERSION
from stackfactor.pipeline.long_reading import LongReading
from stackfactor.pipeline.pieces import RECORDS_PER_PART
from stackfactor.pipeline.plan import Job, Plan, Row
from stackfactor.pipeline.reading import Outcome, knowledge_for
from stackfactor.pipeline.staged_attempts import begin_attempt, end_attempt
from stackfactor.pipeline.staging import Stager, warm_up
from stackfactor.pipeline.workers import read_jobs

# Called with the files done, the files in all, and the latest file's name or page. It may come from any thread.
Progress = Callable[[int, int, str], None]

_COUNTS = ("n_tests", "records_read", "records_loaded", "records_quarantined", "records_skipped")


def process(plan: Plan, jobs: Sequence[Job], share: str = "all", progress: Progress | None = None) -> list[Row]:
    """Stage these jobs' rows, and return a report per file. Running a share again replaces what it staged."""
    reports: list[Row] = []
    folder = begin_attempt(plan, share)
    stager = Stager(plan, folder)
    files_read, long_reading = 0, LongReading(jobs)

    def tell_file(done: int, count: int, name: str) -> None:
        nonlocal files_read
        files_read = done
        if progress:
            progress(done, count, name)

    def tell_pages(job: Job, pages: PagesRead) -> None:
        long_reading.note(pages)
        if progress:
            progress(files_read, len(jobs), f"page {pages.done:,} of {pages.in_all:,} in {job.file}")

    with read_jobs(plan, jobs, on_pages=tell_pages) as outcomes:
        knowledge_for(plan)  # a slip in the user's layouts stops the run before any file is blamed for it
        long_reading.wait()
        warm_up()
        for number, part in enumerate(_parts(outcomes, len(jobs), tell_file)):
            read = [outcome for outcome in part if outcome.status == "read"]
            reports += [_report(plan, outcome) for outcome in part if outcome.status != "read"]
            reports += [_report(plan, *each) for each in (stager.stage(read, f"{share}-{number}") if read else ())]
    end_attempt(plan, share, folder, reports, stager.expectation_results)
    return reports


def _parts(outcomes: Iterator[Outcome], count: int, progress: Progress | None) -> Iterator[list[Outcome]]:
    """Files are gated together up to the size of a part. One that is in pieces is gated alone."""
    part: list[Outcome] = []
    size = 0
    for done, outcome in enumerate(outcomes, 1):
        if progress:
            progress(done, count, outcome.job.file)
        own = outcome.reading.size if outcome.reading else 0
        if outcome.pieces:
            yield [outcome]
            continue
        if size + own > RECORDS_PER_PART:
            yield part
            part, size = [], 0
        part.append(outcome)
        size += own
    yield part


def _report(plan: Plan, outcome: Outcome, counts: dict[str, Any] | None = None) -> Row:
    """The file's row of `files`, and what publishing should do with its earlier rows."""
    job, earlier = outcome.job, outcome.job.earlier
    recipe = None if outcome.is_passing else f"{job.recipe}:{outcome.result}"
    known = {"path": job.path, "recipe": recipe, "read_settings": job.read_settings}
    if outcome.status == "unaffected" and earlier:
        return {
            "row": earlier | known,
            "is_processed": False,
            "replaces": False,
            "is_changed": False,
            "is_passing": False,
            "correction_changes": job.correction_changes,
            "amendment_changes": job.amendment_changes,
        }
    status, message = outcome.status, outcome.message
    totals = {name: (counts or {}).get(name, 0) for name in _COUNTS}
    if counts:
        status = "blocked" if counts["is_blocked"] else "loaded"
        message = f"{_blocked_message(counts)} {message}".strip() if counts["is_blocked"] else message
    elif status == "failed" and earlier and earlier["records_read"]:
        totals = {name: earlier[name] for name in _COUNTS}
        message += " The records of its last readable version remain."
    layouts = ", ".join(outcome.layouts) if outcome.status == "read" else None
    row = {
        "file": job.file,
        "sha256": job.sha256,
        "size_bytes": job.size_bytes,
        "status": status,
        "message": _sentence(message, job) or None,
        # A file that was read before can be tried again from its stored extraction, which needs its format.
        "format": outcome.format or (earlier["format"] if earlier and earlier["sha256"] == job.sha256 else None),
        "layout": layouts,
        "batch": plan.batch,
        "reader_version": earlier.get("reader_version") if earlier and outcome.is_passing else READER_VERSION,
        "ingested_at": datetime.now(UTC).replace(tzinfo=None).isoformat(" "),
    }
    return {
        "row": row | known | totals,
        "is_processed": True,
        "replaces": bool(earlier) and status != "failed",
        "is_changed": bool(earlier and (earlier["sha256"] != job.sha256 or earlier["status"] == "failed")),
        "is_passing": outcome.is_passing,
        "correction_changes": [] if status == "failed" else job.correction_changes,
        "amendment_changes": [] if status == "failed" else job.amendment_changes,
    }


def _sentence(message: str, job: Job) -> str:
    """With a capital, unless it opens with a name. A path in it need not have been valid UTF-8."""
    # The file's name stands beside the message, and a reader knows a zip's member only by a number.
    message = re.sub(rf"^{re.escape(Path(job.source or job.path).name)} (?=is |has |could )", "it ", message)
    if re.match(r"(?!mdbtools|stackfactor)[a-z]+,? ", message):
        message = message[0].upper() + message[1:]
    return message.encode(errors="backslashreplace").decode()


def _blocked_message(counts: dict[str, Any]) -> str:
    return (
        f"{counts['n_at_fault']:,} of its {counts['records_quarantined']:,} records failed the gate, so the whole "
        f"file is quarantined. The first: {counts['first_fault']}"
    )
