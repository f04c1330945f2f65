"""Restores the DuckDB file from the Parquet folder alone."""

from collections.abc import Callable
from pathlib import Path

from loaders import database
from loaders.commit import install_database, settle, work_folder
from loaders.disk import disk_faults
from loaders.generation import check_columns_known
from loaders.lock import writer_lock
from loaders.verify import damaged_parts
from warehouse.errors import StackfactorError
from warehouse.layout import parquet_folder
from warehouse.manifest import read_manifest
from warehouse.reader import no_warehouse


def rebuild(warehouse: Path, on_wait: Callable[[], None] | None = None) -> None:
    """Takes the writer's lock, unless the caller holds it."""
    if not (parquet_folder(warehouse).exists() or work_folder(warehouse).exists()):
        raise no_warehouse(warehouse)
    with writer_lock(warehouse, on_wait), disk_faults(warehouse, *database.MACHINE_FAULTS):
        settle(warehouse)
        manifest = read_manifest(warehouse)
        if not manifest.generation:
            raise no_warehouse(warehouse)
        check_columns_known(warehouse, manifest)
        if damaged := damaged_parts(warehouse, manifest):
            raise StackfactorError(
                f"Nothing was rebuilt: {next(iter(damaged.values()))[0]} "
                "Restore it from a backup, or ingest into a new folder."
            )
        work = work_folder(warehouse)
        work.mkdir()
        try:
            with database.engine(work / "spill") as connection:
                database.create(connection, work)
                for table, parts in manifest.parts.items():
                    database.load(connection, warehouse, table, parts)
                database.finish(connection, work, manifest.generation)
            install_database(warehouse)
        finally:
            settle(warehouse)
