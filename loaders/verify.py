"""Checks the Parquet parts against the manifest, and the DuckDB file against the parts."""

from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from loaders import database
from loaders.commit import work_folder
from warehouse.errors import FREE_MEMORY, PassingError
from warehouse.hashing import hash_file
from warehouse.layout import STATE_TABLE, check_path, database_path, parquet_folder
from warehouse.manifest import Manifest, read_manifest
from warehouse.reader import no_warehouse
from warehouse.sqltext import identifier, literal

_REBUILD = "Run `stackfactor rebuild`."


def verify(warehouse: Path) -> list[str]:
    """The problems found, in words. It writes nothing, and starts again if a batch is published meanwhile."""
    check_path(warehouse)
    while True:
        manifest = read_manifest(warehouse)
        if not manifest.generation:
            if database_path(warehouse).exists():
                return ["The parquet folder is missing. Run an interrupted ingest again, or restore it from a backup."]
            raise no_warehouse(warehouse)
        damaged = damaged_parts(warehouse, manifest)
        problems = [problem for listed in damaged.values() for problem in listed] + _stray_files(warehouse, manifest)
        problems += _database_problems(warehouse, manifest, [name for name in manifest.parts if name not in damaged])
        if not problems or read_manifest(warehouse).generation == manifest.generation:
            return problems


def damaged_parts(warehouse: Path, manifest: Manifest) -> dict[str, list[str]]:
    by_table = defaultdict(list)
    for table, parts in manifest.parts.items():
        for part, path in zip(parts, database.part_paths(warehouse, table, parts), strict=True):
            try:
                if hash_file(path) != part.sha256:
                    by_table[table].append(f"{path.relative_to(warehouse)} does not match its hash.")
            except OSError as error:
                by_table[table].append(f"{path.relative_to(warehouse)} cannot be read: {error.strerror}.")
    return dict(by_table)


def _stray_files(warehouse: Path, manifest: Manifest) -> list[str]:
    listed = {path for table, parts in manifest.parts.items() for path in database.part_paths(warehouse, table, parts)}
    return [
        f"{path.relative_to(warehouse)} is not in the manifest. Move it away, or Parquet readers will count its rows."
        for path in sorted(set(parquet_folder(warehouse).glob("*/*.parquet")) - listed)
    ]


def _database_problems(warehouse: Path, manifest: Manifest, tables: list[str]) -> list[str]:
    path = database_path(warehouse)
    if not path.is_file():
        return [f"{path.name} is missing. {_REBUILD}"]
    with TemporaryDirectory() as spill, database.engine(Path(spill)) as connection:
        try:
            connection.execute(f"ATTACH {literal(path.absolute())} AS warehouse (TYPE duckdb, READ_ONLY)")
            connection.execute("USE warehouse")
            generation = database.count(connection, f"SELECT max(generation) FROM {STATE_TABLE}")
            if generation != manifest.generation:
                cause = "A publish is under way or was interrupted. " if work_folder(warehouse).exists() else ""
                return [f"{path.name} holds generation {generation}, Parquet {manifest.generation}. {cause}{_REBUILD}"]
            return [problem for table in tables if (problem := _compare(connection, warehouse, manifest, table))]
        except duckdb.OutOfMemoryException as error:
            raise PassingError(f"Memory ran out, so {path} was not checked. {FREE_MEMORY}") from error
        except duckdb.ParserException:
            raise  # the fault of a query here, not of the file
        except duckdb.Error as error:
            return [f"{path.name} cannot be read: {str(error).splitlines()[0]} {_REBUILD}"]


def _compare(connection: database.Connection, warehouse: Path, manifest: Manifest, table: str) -> str | None:
    parts = manifest.parts[table]
    # A sum of row hashes does not depend on the order of the rows.
    summary = f"SELECT count(*), sum(hash({', '.join(map(identifier, manifest.columns[table]))})) FROM"
    (lasting,) = connection.execute(
        f"{summary} {database.scan(database.part_paths(warehouse, table, parts))}"
    ).fetchall()
    (served,) = connection.execute(f"{summary} {identifier(table)}").fetchall()
    if lasting[0] != (listed := sum(part.rows for part in parts)):
        return f"Table {table} has {lasting[0]:,} rows in Parquet and {listed:,} in the manifest."
    if served[0] != lasting[0]:
        return f"Table {table} has {served[0]:,} rows in DuckDB and {lasting[0]:,} in Parquet. {_REBUILD}"
    return f"Table {table} holds other values in DuckDB than in Parquet. {_REBUILD}" if served != lasting else None
