"""The first stage: decide which files need work, and write that down for the later stages."""

from __future__ import annotations

import json
import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from extractors.options import Limits
from loaders.disk import disk_faults, write_atomically
from loaders.staging import staging_folder
from stackfactor.pipeline.amendments import standing_amendments
from stackfactor.pipeline.discover import IN_ARCHIVE, Found, examine, list_files, still_being_written, with_slashes
from stackfactor.pipeline.fingerprints import fingerprints, layout_names, user_files, with_kept_layouts
from stackfactor.pipeline.originals import Originals
from stackfactor.pipeline.staleness import Need, Staleness, is_by_earlier_reader
from stackfactor.settings import PER_FILE, Settings
from warehouse import reader
from warehouse.errors import UsageError

Row = dict[str, Any]
_CORRECTION_KEY = ("source_table", "source_row", "source_column", "text")
_CORRECTIONS = """
    SELECT file, source_table, source_row, source_column, text, action, corrected_to, position,
        CASE WHEN change = 'lapsed' THEN sha256 END AS lapsed_in
    FROM correction_states WHERE change IS DISTINCT FROM 'moved' ORDER BY position
"""


@dataclass
class Job:
    file: str
    path: str
    source: str | None  # None where only the stored extraction is at hand
    sha256: str | None
    size_bytes: int
    read_settings: str
    recipe: str
    corrections: list[Row]
    earlier: Row | None  # the file's present row in `files`
    error: str = ""
    read_afresh: bool = False
    pages: list[int] = field(default_factory=list)  # set where the job is one piece of a long scan
    # Names of the user's layouts, where an earlier reader's rows are to stay unless one of these reads the file.
    only_if_read_by: list[str] | None = None
    correction_changes: list[Row] = field(default_factory=list)  # found while it is read
    amendments: list[Row] = field(default_factory=list)
    amendment_changes: list[Row] = field(default_factory=list)  # found while it is read


@dataclass
class Plan:
    warehouse: Path
    batch: str
    started_at: str
    settings: Settings
    generation: int
    fingerprint: str = ""
    after_layouts: str = ""
    jobs: list[Job] = field(default_factory=list)
    # Rows of `files` with their new path.
    renamed: list[Row] = field(default_factory=list)
    unchanged: list[Row] = field(default_factory=list)
    copies: list[str] = field(default_factory=list)
    unsettled: list[str] = field(default_factory=list)
    new_corrections: list[Row] = field(default_factory=list)
    new_amendments: list[Row] = field(default_factory=list)

    @property
    def folder(self) -> Path:
        return staging_folder(self.warehouse, self.batch)

    def narrowed(self, jobs: Sequence[Job]) -> Plan:
        """All that a worker needs for these jobs."""
        return replace(self, jobs=list(jobs), renamed=[], unchanged=[], copies=[], unsettled=[])

    def save(self, name: str = "plan") -> Path:
        path = self.folder / f"{name}.json"
        settings = asdict(self.settings) | {"given": sorted(self.settings.given)}
        entries = vars(self) | {"settings": settings, "jobs": list(map(vars, self.jobs))}
        with disk_faults(self.warehouse):
            write_atomically(path, json.dumps(entries, default=str))
        return path

    @classmethod
    def load(cls, path: Path) -> Plan:
        data = json.loads(path.read_bytes())
        settings = data["settings"] | {
            "limits": Limits(**data["settings"]["limits"]),
            "given": frozenset(data["settings"]["given"]),
        }
        return cls(
            **data
            | {
                "warehouse": Path(data["warehouse"]),
                "settings": Settings(**settings),
                "jobs": [Job(**job) for job in data["jobs"]],
            }
        )


def plan_ingest(
    paths: Sequence[Path],
    warehouse: Path,
    settings: Settings,
    settle_seconds: float = 0,
    force: bool = False,
    new_corrections: Sequence[Row] = (),
    batch: str | None = None,
    reread: bool = False,
    new_amendments: Sequence[Row] = (),
) -> Plan:
    """Files under `paths` that are new or changed, and files already in the warehouse whose recipe has changed.

    Also those that an earlier reader could not load and, with `reread`, those that it did.
    """
    known, corrections, stored_settings, generation = _read_state(warehouse)
    now = datetime.now(UTC)
    plan = Plan(
        warehouse.absolute(),
        batch or f"{now:%Y%m%dT%H%M%S%f}Z-{os.urandom(2).hex()}",
        now.isoformat(),
        _with_resolved_rules(settings.remembering(stored_settings), warehouse),
        generation,
    )
    plan.fingerprint, plan.after_layouts = fingerprints(with_kept_layouts(plan.settings, warehouse))
    plan.new_corrections, plan.new_amendments = list(new_corrections), list(new_amendments)
    planner = _Planner(plan, known, [*corrections, *new_corrections], force, reread)
    leave_out = [warehouse.resolve(), *([Path(plan.settings.layouts)] if plan.settings.layouts else [])]
    readable = {row["sha256"] for row in known if row["status"] != "failed"}
    found: dict[str, Found] = {}
    stored_as = {with_slashes(row["path"]): row["path"] for row in known}
    listed = list(list_files(paths, leave_out))
    unsettled = still_being_written([path for _, path in listed], settle_seconds)
    for name, path in listed:
        if path in unsettled:
            plan.unsettled.append(name)
            continue
        for file in examine(name, path, readable, lambda: plan.folder, settings.limits):
            file.path = stored_as.get(file.path, file.path)
            found.setdefault(file.path, file)
    planner.sort_out(found)
    return plan


def _with_resolved_rules(settings: Settings, warehouse: Path) -> Settings:
    """Non-detect rules under their pollutants' usual names, so that a misspelt one is refused before any work."""
    if not settings.nondetects_for:
        return settings
    from transforms.records.nondetect_rules import resolve_rules
    from transforms.vocabulary.pollutants import Pollutants

    folder = with_kept_layouts(settings, warehouse).layouts
    pollutants = Pollutants.load([Path(folder)] if folder else [])
    try:
        return replace(settings, nondetects_for=resolve_rules(settings.nondetects_for, pollutants))
    except ValueError as error:
        raise UsageError(f"--nondetects-for: {error}.") from None


def _read_state(warehouse: Path) -> tuple[list[Row], list[Row], str | None, int]:
    if not reader.exists(warehouse):
        return [], [], None, 0
    generation = reader.generation(warehouse)
    last = reader.query(warehouse, "SELECT settings FROM batches ORDER BY finished_at DESC LIMIT 1")
    files = reader.query(warehouse, "SELECT * REPLACE (ingested_at::VARCHAR AS ingested_at) FROM files ORDER BY file")
    corrections = reader.query(warehouse, _CORRECTIONS)
    return files, corrections, last[0]["settings"] if last else None, generation


class _Planner:
    def __init__(self, plan: Plan, known: list[Row], corrections: list[Row], force: bool, reread: bool) -> None:
        self.plan, self.force = plan, force
        settings = with_kept_layouts(plan.settings, plan.warehouse)
        decided = [*plan.new_corrections, *plan.new_amendments]
        self.staleness = Staleness(settings, plan.warehouse, retry=not decided, reread=reread)
        own = [*user_files(settings.layouts), *user_files(settings.saved_layouts), *self.staleness.kept_files]
        self.own_layouts = sorted(layout_names(own))
        self.newly_decided = {row["file"] for row in decided}
        self.amendments = standing_amendments(plan.warehouse, plan.new_amendments)
        self.originals = Originals(lambda: plan.folder, settings.limits)
        self.by_path = {row["path"]: row for row in known}
        self.names = {row["file"] for row in known}
        self.corrections: dict[str, dict[tuple[Any, ...], Row]] = defaultdict(dict)
        for row in corrections:
            place = {name: row[name] for name in _CORRECTION_KEY}
            self.corrections[row["file"]][tuple(place.values())] = place | {
                "action": row["action"],
                "corrected_to": row["corrected_to"],
                "position": row.get("position"),
                "lapsed_in": row.get("lapsed_in"),
            }

    def sort_out(self, found: dict[str, Found]) -> None:
        plan, met = self.plan, set()
        is_changed = {
            path for path, file in found.items() if path in self.by_path and self.by_path[path]["sha256"] != file.sha256
        }
        by_hash = {
            row["sha256"]: row
            for path, row in self.by_path.items()
            if path not in is_changed and row["status"] != "failed"
        }
        new_hashes = {found[path].sha256 for path in is_changed}
        for file in found.values():
            earlier = self.by_path.get(file.path)
            if earlier is None and file.sha256 and file.size_bytes:
                twin = by_hash.get(file.sha256)
                if twin and twin["file"] not in met and not _is_still_there(twin["path"], found):
                    earlier = twin | {"path": file.path}
                elif twin or file.sha256 in new_hashes:
                    plan.copies.append(file.name)
                    continue
                new_hashes.add(file.sha256)
            job = self._job(earlier["file"] if earlier else self._unique_name(file), file, earlier)
            met.add(job.file)
            if not earlier or self.force or earlier["sha256"] != job.sha256:
                plan.jobs.append(job)
            elif (need := self._need(job)) is Need.NOTHING:
                (plan.unchanged if file.path in self.by_path else plan.renamed).append(earlier)
            else:
                plan.jobs.append(self._again(job, need))
        for row in self.by_path.values():
            if row["file"] not in met and (row["status"] != "failed" or _can_be_retried(row, plan.warehouse)):
                self._consider_absent(row)

    def _consider_absent(self, row: Row) -> None:
        """A file that is not under the given paths."""
        job = self._job(row["file"], None, row)
        if (need := self._need(job)) is Need.NOTHING:
            return
        job = self._again(job, need)
        if job.read_afresh:
            original = self.originals.find(row)
            job.source, job.read_afresh = (original.source, True) if original else (None, False)
        is_retry = is_by_earlier_reader(row) and row["status"] in ("unrecognized", "blocked")
        # With nothing to read, it waits until its source is given again.
        if job.source or not is_retry or (row["format"] and _has_extraction(row, self.plan.warehouse)):
            self.plan.jobs.append(job)

    def _need(self, job: Job) -> Need:
        assert job.earlier
        # An amendment, or a lapsed decision that is made anew, leaves the recipe as it was.
        if job.file in self.newly_decided:
            return Need.READING
        return self.staleness.need(job.earlier, job.read_settings, job.corrections)

    def _again(self, job: Job, need: Need) -> Job:
        """An earlier reader's file is extracted anew, except in a review, whose decisions name the stored cells."""
        assert job.earlier
        if need is Need.CHECK_LAYOUTS:
            return replace(job, only_if_read_by=self.own_layouts)
        return replace(job, read_afresh=is_by_earlier_reader(job.earlier) and not self.plan.new_corrections)

    def _job(self, name: str, file: Found | None, earlier: Row | None) -> Job:
        settings = self.plan.settings if file else Settings()
        read_settings = settings.remembering(earlier["read_settings"] if earlier else None).to_json(PER_FILE)
        corrections = list(self.corrections[name].values())
        chosen = (read_settings, str(self.staleness.now.recipe(read_settings, corrections)), corrections, earlier)
        if file:
            job = Job(name, file.path, file.source, file.sha256, file.size_bytes, *chosen, file.error, self.force)
        else:
            assert earlier
            job = Job(name, earlier["path"], None, earlier["sha256"], earlier["size_bytes"], *chosen)
        job.amendments = self.amendments.get(name, [])
        return job

    def _unique_name(self, file: Found) -> str:
        """Files of one name in different folders are different files."""
        parts, name = file.path.replace(IN_ARCHIVE, "/").split("/"), file.name
        for depth in range(name.count("/") + 2, len(parts) + 1):
            if name in self.names:
                name = "/".join(parts[-depth:])
        while name in self.names:
            name = f"again/{name}"
        self.names.add(name)
        return name


def _can_be_retried(row: Row, warehouse: Path) -> bool:
    """Whether a failed file met only a passing fault, and its stored extraction is at hand."""
    return row["recipe"] is None and bool(row["format"]) and _has_extraction(row, warehouse)


def _has_extraction(row: Row, warehouse: Path) -> bool:
    return any((warehouse / "extractions").glob(f"{row['sha256']}*"))


def _is_still_there(path: str, found: dict[str, Found]) -> bool:
    return path in found or Path(path.partition(IN_ARCHIVE)[0]).exists()
