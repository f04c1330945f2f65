"""A whole ingest on one machine."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from loaders.lock import writer_lock
from loaders.publish import recover
from loaders.staging import local_batch
from stackfactor.pipeline.discover import require_paths
from stackfactor.pipeline.finish import IngestResult, finish
from stackfactor.pipeline.plan import Row, plan_ingest
from stackfactor.pipeline.process import Progress, process
from stackfactor.settings import Settings


def run_ingest(
    paths: Sequence[Path],
    warehouse: Path,
    settings: Settings,
    force: bool = False,
    new_corrections: Sequence[Row] = (),
    progress: Progress | None = None,
    on_wait: Callable[[], None] | None = None,
    reread: bool = False,
    new_amendments: Sequence[Row] = (),
) -> IngestResult:
    require_paths(paths)
    with writer_lock(warehouse, on_wait), local_batch(warehouse) as batch:
        recover(warehouse)
        plan = plan_ingest(
            paths,
            warehouse,
            settings,
            force=force,
            new_corrections=new_corrections,
            batch=batch,
            reread=reread,
            new_amendments=new_amendments,
        )
        if plan.jobs:
            process(plan, plan.jobs, progress=progress)
        return finish(plan)
