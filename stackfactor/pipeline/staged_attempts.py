"""Where the shares of a plan keep their work until it is published.

Each attempt at a share writes into a folder of its own, and ends by replacing the share's report, which names that
folder. So only whole attempts are published, one per share, even if a worker that was given up for dead writes on.
"""

from __future__ import annotations

import json
import os
import shutil
from collections import Counter
from pathlib import Path

from loaders.disk import disk_faults, link_or_copy, write_atomically
from loaders.staging import parts_folder
from stackfactor.pipeline.plan import Plan, Row
from warehouse.errors import StackfactorError


def begin_attempt(plan: Plan, share: str) -> Path:
    folder = plan.folder / "attempts" / f"{share}-{os.urandom(4).hex()}"
    with disk_faults(plan.warehouse):
        parts_folder(folder).mkdir(parents=True)
    return folder


def end_attempt(plan: Plan, share: str, folder: Path, reports: list[Row], expectations: list[Row]) -> None:
    with disk_faults(plan.warehouse):
        staged = [path.name for path in parts_folder(folder).iterdir()]
        entries = {"attempt": folder.name, "staged": staged, "files": reports, "expectations": expectations}
        write_atomically(plan.folder / f"{share}.report.json", json.dumps(entries))


def forget_shares(plan: Plan) -> None:
    with disk_faults(plan.warehouse):
        for path in _report_paths(plan):
            path.unlink()


def gather(plan: Plan) -> tuple[list[Row], list[Row]]:
    """Put each share's parts where publishing looks for them. Returns the files' reports and the gate's results."""
    with disk_faults(plan.warehouse):
        shares = [json.loads(path.read_bytes()) for path in _report_paths(plan)]
        reports = [report for share in shares for report in share["files"]]
        _require_each_file_once(plan, reports)
        target = parts_folder(plan.folder)
        if target.exists():
            shutil.rmtree(target)
        target.mkdir()
        for share in shares:
            for name in share["staged"]:
                source = parts_folder(plan.folder / "attempts" / share["attempt"]) / name
                if not source.is_file():
                    raise StackfactorError(f"The staged part {source} is gone, so nothing was published. Ingest again.")
                link_or_copy(source, target / name)
    return reports, [row for share in shares for row in share["expectations"]]


def _report_paths(plan: Plan) -> list[Path]:
    return sorted(plan.folder.glob("*.report.json"))


def _require_each_file_once(plan: Plan, reports: list[Row]) -> None:
    planned, reported = Counter(job.file for job in plan.jobs), Counter(report["row"]["file"] for report in reports)
    for files, fault in ((planned - reported, "were not processed"), (reported - planned, "were staged twice")):
        if files:
            raise StackfactorError(
                f"{len(files):,} of the batch's files {fault}, such as {min(files)}, so nothing was published. "
                "Ingest again."
            )
