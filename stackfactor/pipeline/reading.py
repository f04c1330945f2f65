"""The second stage, for one file: extract its grids, store them, and read them with the layouts."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from extractors import extract
from extractors.detect import UnsupportedFormat, detect_format
from extractors.processes import core_count
from stackfactor.pipeline.amendments import changes_in, for_reading
from stackfactor.pipeline.corrections import corrected_grids, place_corrections
from stackfactor.pipeline.fingerprints import digest, with_kept_layouts
from stackfactor.pipeline.pieces import Piece, set_aside
from stackfactor.pipeline.plan import Job, Plan, Row
from stackfactor.pipeline.watch import OUT_OF_MEMORY, Stopped
from stackfactor.settings import Settings
from transforms.reading.amendments import LEAVE_OUT_PAGES, Amendments
from warehouse.errors import FileError, PassingError
from warehouse.hashing import hash_file

if TYPE_CHECKING:
    from transforms.knowledge import Knowledge
    from transforms.reading.entries import FileReading
    from transforms.reading.source import Correction
    from warehouse.grid import Grid


@dataclass
class Outcome:
    job: Job
    # "read", "unaffected" (its rows would come out the same), "unrecognized" or "failed".
    status: str
    message: str = ""
    format: str | None = None
    reading: FileReading | None = None
    # A hash of the reading and of all that acts on it later.
    result: str = ""
    # The fault may pass, so the next ingest tries the file again.
    is_passing: bool = False
    layouts: Sequence[str] = ()
    # In place of `reading`, for a large file.
    pieces: Sequence[Piece] = ()


def stopped(job: Job, cause: Stopped) -> Outcome:
    """A file that ended or stalled its process is tried twice, and then left until it or the limits change."""
    earlier = job.earlier or {}
    was_tried = (earlier.get("status"), earlier.get("sha256"), earlier.get("recipe")) == ("failed", job.sha256, None)
    if cause.may_pass and not was_tried:
        return Outcome(job, "failed", f"{cause.message} The next ingest tries once more.", is_passing=True)
    return Outcome(job, "failed", f"{cause.message} Until it or the limits change, only `--force` tries it again.")


def knowledge_for(plan: Plan) -> Knowledge:
    return knowledge_of(with_kept_layouts(plan.settings, plan.warehouse), plan.fingerprint)


def knowledge_of(settings: Settings, fingerprint: str) -> Knowledge:
    from transforms.knowledge import load_knowledge

    own, saved = (Path(folder) if folder else None for folder in (settings.layouts, settings.saved_layouts))
    return load_knowledge(own, fingerprint, saved)


def as_corrections(applying: Sequence[Row]) -> list[Correction]:
    from transforms.reading.source import Correction

    return [
        Correction(
            row["source_table"],
            row["source_row"] - 1,
            row["source_column"] - 1,
            row["text"] or "",
            row["action"],
            row["corrected_to"] or "",
        )
        for row in applying
    ]


def extraction_path(warehouse: Path, sha256: str, settings: Settings) -> Path:
    options = f"-{digest(settings.encoding, settings.separator)}" if settings.encoding or settings.separator else ""
    return warehouse / "extractions" / f"{sha256}{options}.parquet"


def read_job(plan: Plan, job: Job) -> Outcome:
    """Never raises for a fault of the file: one broken file fails alone."""
    try:
        return _read(plan, job)
    except UnsupportedFormat as error:
        lapses = changes_in(job.amendments, for_reading(job.amendments, job.sha256), job.sha256)
        return Outcome(replace(job, amendment_changes=lapses), "unrecognized", str(error))
    except FileError as error:
        return _changed(job) or Outcome(job, "failed", str(error))
    except PassingError as error:
        return Outcome(job, "failed", str(error), is_passing=True)
    except MemoryError:
        return stopped(job, Stopped(OUT_OF_MEMORY.format("read")))
    except OSError as error:
        return Outcome(
            job, "failed", f"{error.strerror}: {error.filename or 'reading it or storing its tables'}.", is_passing=True
        )
    except Exception as error:
        return Outcome(job, "failed", describe_bug(error))


def describe_bug(error: Exception) -> str:
    return f"stackfactor met a fault of its own ({type(error).__name__}: {error}). Please report it, with the file."


def _read(plan: Plan, job: Job) -> Outcome:
    from transforms.reading.amending.areas import with_areas
    from transforms.reading.amending.pages import without_left_out_pages
    from transforms.reading.amending.tests import OF_TESTS
    from transforms.reading.read import read_file

    if job.error:
        # With neither hash nor size, it could not be opened.
        return Outcome(job, "failed", job.error, is_passing=job.sha256 is None and not job.size_bytes)
    if job.source is None and job.earlier and job.earlier["format"] is None:
        return Outcome(job, "unaffected")
    settings = replace(Settings(), limits=plan.settings.limits).remembering(job.read_settings)
    kind = detect_format(Path(job.source)) if job.source else (job.earlier or {}).get("format")
    before = corrected_grids(job, extraction_path(plan.warehouse, job.sha256 or "", settings))
    amendments = for_reading(job.amendments, job.sha256)
    grids = with_areas(_grids(plan, job, settings), amendments, job.sha256)
    before = before and with_areas(before, amendments, job.sha256)
    job, applying = place_corrections(job, grids, before)
    corrections = as_corrections(applying)
    knowledge = knowledge_for(plan)
    grids = list(without_left_out_pages(grids, amendments))  # before a scan's checks, which go by a grid's place

    def read(grids: Sequence[Grid], amendments: Amendments) -> FileReading:
        stem = PurePosixPath(job.file).stem
        return read_file(grids, knowledge, stem, corrections, settings.decimal, settings.date_order, amendments)

    if any(grid.origin == "scan" for grid in grids):
        from stackfactor.pipeline.scans import checked_grids

        # A scan is checked by the arithmetic that is printed on it, which had every run and the report's own fuel.
        as_printed = Amendments(each for each in amendments.all if each.kind not in (*OF_TESTS, LEAVE_OUT_PAGES))
        check = partial(read, amendments=as_printed)
        grids = checked_grids(grids, check, knowledge, corrections, plan.warehouse / "cache", job.sha256 or "")
    reading = read(grids, amendments)
    result = _hash_of(reading, plan.after_layouts)
    earlier = job.earlier
    if earlier and job.only_if_read_by is not None:
        read_by = {*(earlier["layout"] or "").split(", "), *(layout.name for layout in reading.layouts)}
        if read_by.isdisjoint(job.only_if_read_by):
            return Outcome(job, "unaffected")
    job = replace(job, amendment_changes=changes_in(job.amendments, amendments, job.sha256))
    if (
        earlier
        and earlier["sha256"] == job.sha256
        and (earlier["recipe"] or "").endswith(f":{result}")
        and not job.read_afresh
    ):
        return Outcome(job, "unaffected", result=result)
    if not reading.size:
        advice = (
            "no table of source test results was recognised. If it has one, `stackfactor inspect` shows what was read."
        )
        if reading.seems:
            advice = f"it holds no source test: it seems to be {reading.seems}."
        return Outcome(job, "unrecognized", " ".join([advice, *reading.notes]), kind, result=result)
    pieces, layouts = set_aside(reading, plan.folder), [layout.name for layout in reading.layouts]
    whole = None if pieces else reading
    return Outcome(job, "read", " ".join(reading.notes), kind, whole, result, layouts=layouts, pieces=pieces)


def _grids(plan: Plan, job: Job, settings: Settings) -> list[Grid]:
    from extractors.stored import load_grids, save_grids
    from transforms.reading.layouts.privacy import is_withheld, withhold

    stored = extraction_path(plan.warehouse, job.sha256 or "", settings)
    if stored.exists() and not job.read_afresh:
        try:
            grids = load_grids(stored)
            # A changed layout may name columns that were not stored.
            if job.source is None or not is_withheld(grids):
                return grids
        except (FileError, ValueError):
            pass  # damaged, so read the source again
    if job.source is None:
        raise PassingError(f"its stored extraction is missing or damaged. Ingest {job.path} again.")
    before = Path(job.source).stat().st_mtime_ns
    options = replace(settings.read_options(plan.warehouse / "cache"), cores=plan.settings.workers or core_count())
    grids = extract(Path(job.source), options)
    if _changed(job) or Path(job.source).stat().st_mtime_ns != before:
        raise PassingError(_CHANGED)
    stored.parent.mkdir(exist_ok=True)
    grids = withhold(grids, knowledge_for(plan).layouts)
    save_grids(grids, stored)
    return grids


_CHANGED = "it changed while it was being read. Ingest it again once it is complete."


def _changed(job: Job) -> Outcome | None:
    try:
        is_same = job.source is None or hash_file(Path(job.source)) == job.sha256
    except OSError:
        is_same = False
    return None if is_same else Outcome(job, "failed", _CHANGED, is_passing=True)


def _hash_of(reading: FileReading, after_layouts: str) -> str:
    hasher = hashlib.sha256(after_layouts.encode())
    layouts = [replace(layout, tables=(), description="") for layout in reading.layouts]
    marks = reading.marks
    hasher.update(
        repr(
            (
                layouts,
                reading.decimals,
                reading.day_first,
                reading.notes,
                reading.seems,
                marks.originals,
                marks.doubts,
                sorted(marks.confirmed),
                reading.audit,
            )
        ).encode()
    )
    hasher.update("\0".join(reading.texts).encode(errors="replace"))
    for entries in (reading.results, reading.conditions, reading.facts, reading.tests):
        for column in entries.values():
            hasher.update(column.data if column.flags.c_contiguous else column.tobytes())
    return hasher.hexdigest()[:16]
