"""The next DuckDB file, built out of the readers' sight."""

import glob
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from loaders import disk, packing
from warehouse import run_factors, schema
from warehouse.layout import FORMAT_VERSION, STATE_TABLE, database_path, parquet_folder
from warehouse.manifest import Manifest, Part
from warehouse.reader import NO_EXTENSIONS
from warehouse.sqltext import identifier, literal, literals

Connection = duckdb.DuckDBPyConnection

STORAGE_VERSION = "v1.0.0"
MACHINE_FAULTS = (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException, duckdb.OutOfMemoryException)
_LARGE_PART_ROWS = 500_000
_MAX_THREADS = 4  # each holds row groups in memory


@contextmanager
def engine(spill: Path, megabytes: float = 1000) -> Iterator[Connection]:
    """A private DuckDB with bounded memory."""
    threads = min(os.cpu_count() or 1, _MAX_THREADS)
    config: dict[str, Any] = {"temp_directory": str(spill.absolute()), "threads": threads}
    config["memory_limit"] = f"{megabytes:.0f}MB"
    with duckdb.connect(":memory:", config=NO_EXTENSIONS | config) as connection:
        connection.execute("SET enable_progress_bar = false")
        # Trying FSST on text that repeats this much, or the rarer codings of numbers, costs time and gains little.
        connection.execute("SET disabled_compression_methods = 'fsst,alprd,chimp,patas'")
        yield connection


def scan(paths: Sequence[Path]) -> str:
    """The SQL source for these Parquet files, whatever `*`, `[` or `=` their folder's name holds."""
    patterns = literals(glob.escape(str(path.absolute())) for path in paths)
    return f"read_parquet([{patterns}], hive_partitioning = false)"


def part_paths(warehouse: Path, table: str, parts: Sequence[Part]) -> list[Path]:
    return [parquet_folder(warehouse) / table / part.name for part in parts]


def count(connection: Connection, sql: str) -> int:
    return connection.execute(sql).fetchall()[0][0]


def create(connection: Connection, work: Path) -> None:
    """Attach a new file with empty tables."""
    _attach(connection, work)
    state = "format_version INTEGER, generation INTEGER, schema_hash VARCHAR, deleted_rows BIGINT"
    statements = [
        "BEGIN",
        *schema.create_statements(),
        f"CREATE TABLE {STATE_TABLE} ({state})",
        f"INSERT INTO {STATE_TABLE} VALUES ({FORMAT_VERSION}, 0, {literal(schema.schema_hash())}, 0)",
        "COMMIT",
    ]
    connection.execute(";\n".join(statements))


def copy_current(connection: Connection, warehouse: Path, work: Path, manifest: Manifest, deleting: int) -> bool:
    """Attach a copy of the published file, unless that is unusable or would be mostly deleted rows."""
    rows = sum(part.rows for parts in manifest.parts.values() for part in parts)
    if not database_path(warehouse).is_file() or 2 * deleting > rows:
        return False
    shutil.copyfile(database_path(warehouse), database_path(work))
    try:
        _attach(connection, work)
        counts = " AND ".join(
            f"{_rows_stored(connection, table)} = {sum(part.rows for part in parts)}"
            for table, parts in manifest.parts.items()
        )
        usable = count(
            connection,
            f"""SELECT count(*) FROM {STATE_TABLE} WHERE generation = {manifest.generation:d} AND {counts or "true"}
                AND schema_hash = {literal(schema.schema_hash())} AND 2 * (deleted_rows + {deleting}) <= {rows}""",
        )
    except duckdb.Error:
        usable = 0
    if not usable:
        connection.execute("USE memory; DETACH DATABASE IF EXISTS warehouse")
        database_path(work).unlink()
    return bool(usable)


def load(connection: Connection, folder: Path, table: str, parts: Sequence[Part]) -> None:
    """Large parts go in one at a time, so that the cost of each does not depend on how many there are."""
    small = [part for part in parts if 0 < part.rows < _LARGE_PART_ROWS]
    for group in filter(None, [*([part] for part in parts if part.rows >= _LARGE_PART_ROWS), small]):
        source = scan(part_paths(folder, table, group))
        for statement in _insert_statements(connection, table, source, sum(part.rows for part in group)):
            connection.execute(statement)


def _insert_statements(connection: Connection, table: str, source: str, rows: int) -> list[str]:
    if table == run_factors.NAME:
        return run_factors.insert_statements(source)
    packed = packing.Packing(table)
    if _is_packed(connection, table):
        return packed.insert_statements(source, rows)
    if table in packing.TABLES and rows >= packing.LEAST_ROWS_PACKED:
        return [*packed.start_statements(), *packed.insert_statements(source, rows)]
    return [f"INSERT INTO {identifier(table)} BY NAME SELECT * FROM {source}"]


def delete(connection: Connection, table: str, condition: str) -> None:
    stored = _stored(connection, table, condition).items()
    if deleted := sum(count(connection, f"DELETE FROM {name} WHERE {where}") for name, where in stored):
        connection.execute(f"UPDATE {STATE_TABLE} SET deleted_rows = deleted_rows + {deleted}")


def finish(connection: Connection, work: Path, generation: int) -> None:
    connection.execute(f"UPDATE {STATE_TABLE} SET generation = {generation:d}")
    # Closing would checkpoint too, but would hide a failure.
    connection.execute("CHECKPOINT warehouse; USE memory; DETACH warehouse")
    disk.sync(database_path(work))


def _stored(connection: Connection, table: str, condition: str = "true") -> dict[str, str]:
    """The tables of the file that hold this table's rows, each with the condition as it reads there."""
    if table == run_factors.NAME:
        return {run_factors.VALUES: run_factors.of_records(condition)}
    if _is_packed(connection, table):
        packed = packing.Packing(table)
        return {packed.plain: condition, packed.packed: packed.of_files(condition)}
    return {identifier(table): condition}


def _is_packed(connection: Connection, table: str) -> bool:
    listed = f"SELECT count(*) FROM duckdb_tables() WHERE 'internal.' || table_name = '{packing.Packing(table).packed}'"
    return table in packing.TABLES and bool(count(connection, listed))


def _rows_stored(connection: Connection, table: str) -> str:
    return " + ".join(f"(SELECT count(*) FROM {name})" for name in _stored(connection, table))


def _attach(connection: Connection, work: Path) -> None:
    options = f"TYPE duckdb, STORAGE_VERSION {literal(STORAGE_VERSION)}"
    connection.execute(f"ATTACH {literal(database_path(work).absolute())} AS warehouse ({options}); USE warehouse")
