"""Publishing a staged batch, all or nothing. Call these under `writer_lock`."""

from collections.abc import Collection
from pathlib import Path

from loaders.commit import commit, settle, work_folder
from loaders.disk import disk_faults
from loaders.staging import clear_stale
from warehouse.errors import StackfactorError
from warehouse.layout import database_path, manifest_path
from warehouse.manifest import read_manifest, refuse_newer_format


def publish(
    warehouse: Path,
    batch: str,
    staged: Path,
    replaced: Collection[str],
    content_changed: Collection[str],
    megabytes: float = 1000,
) -> None:
    """Add the staged parts, and remove the staging folder. A batch that is already published changes nothing.

    The rows of `replaced` files are dropped, and their test factors kept as history; so are the records of those
    also in `content_changed`. A staged row of `files` always replaces that of the same file.
    `megabytes` is DuckDB's memory.
    """
    import duckdb

    from loaders.database import MACHINE_FAULTS
    from loaders.generation import build_generation

    recover(warehouse)
    old = read_manifest(warehouse)
    if not old.generation and database_path(warehouse).exists():
        raise StackfactorError(
            f"{database_path(warehouse)} has no parquet folder beside it, and publishing would overwrite it. "
            "Restore that folder, or ingest into a new one."
        )
    if batch not in old.batches:
        if replaced and not staged.is_dir():
            raise StackfactorError(f"The staged batch {staged} is gone, so nothing was published. Ingest again.")
        with disk_faults(warehouse, *MACHINE_FAULTS):
            work = work_folder(warehouse)
            work.mkdir(parents=True)
            try:
                build_generation(warehouse, work, old, batch, staged, replaced, content_changed, megabytes)
                commit(warehouse, old.generation + 1)
            except duckdb.Error as error:
                if "Corrupt database file" not in str(error):
                    raise
                raise StackfactorError(
                    f"{database_path(warehouse)} is damaged, so nothing was published. "
                    f"Run `stackfactor rebuild --warehouse {warehouse}`, then ingest again."
                ) from error
            finally:
                settle(warehouse)
    clear_stale(warehouse, [*old.batches, batch])


def recover(warehouse: Path) -> None:
    """Finish or discard an interrupted publish, and restore a missing DuckDB file. Else nothing is written."""
    refuse_newer_format(warehouse)
    with disk_faults(warehouse):
        settle(warehouse)
    if manifest_path(warehouse).exists() and not database_path(warehouse).exists():
        from loaders.rebuild import rebuild

        rebuild(warehouse)
