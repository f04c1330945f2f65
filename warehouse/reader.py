"""Read-only access to a published warehouse."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from warehouse.errors import FREE_MEMORY, PassingError, StackfactorError, UsageError
from warehouse.layout import STATE_TABLE, check_format, check_path, database_path, manifest_path
from warehouse.manifest import refuse_newer_format
from warehouse.older import show_as_current
from warehouse.schema import schema_hash
from warehouse.sqltext import literal

if TYPE_CHECKING:
    import pandas as pd

Parameters = Sequence[Any] | Mapping[str, Any]

NO_EXTENSIONS: dict[str, Any] = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
# The file takes the default database's name, so that a cursor, which starts afresh, finds its tables too.
_ATTACH = """
    ATTACH ':memory:' AS interim; USE interim; DETACH memory;
    ATTACH {path} AS memory (TYPE duckdb, READ_ONLY); USE memory; DETACH interim;
"""
# Turning off external access still leaves the database's own path writable, hence the disabled file system.
_LOCK_DOWN = """
    SET enable_external_access = false;
    SET disabled_filesystems = 'LocalFileSystem';
    SET GLOBAL python_enable_replacements = false;
    SET enable_progress_bar = false;
    SET lock_configuration = true;
"""
# This only makes the refusal clear; the lock-down is what prevents writing. A PIVOT is a MULTI.
_READING = {"SELECT", "EXPLAIN", "PRAGMA", "MULTI"}
_ROWS_PER_FETCH = 10_000
_current_schema = cache(schema_hash)


def exists(warehouse: Path) -> bool:
    return database_path(warehouse).is_file()


def connect(warehouse: Path) -> duckdb.DuckDBPyConnection:
    """A connection that cannot write or reach any other file. It sees one generation until it is closed."""
    check_path(warehouse)
    refuse_newer_format(warehouse)
    rebuild = f"Run `stackfactor rebuild --warehouse {warehouse}` to restore it from the Parquet files."
    if not exists(warehouse):
        if manifest_path(warehouse).exists():
            raise UsageError(f"{database_path(warehouse)} is missing. {rebuild}")
        raise no_warehouse(warehouse)
    # DuckDB shares one instance per path, which would go on showing a file that has since been replaced.
    # So each connection is a private instance with the file attached.
    connection = duckdb.connect(":memory:", config={**NO_EXTENSIONS, "temp_directory": ""})
    try:
        path = literal(database_path(warehouse).absolute())
        connection.execute(_ATTACH.format(path=path))
        version, made_by = connection.execute(f"SELECT format_version, schema_hash FROM {STATE_TABLE}").fetchall()[0]
        check_format(warehouse, version)
        if made_by != _current_schema():
            show_as_current(connection, path)
        connection.execute(_LOCK_DOWN)
    except BaseException as error:
        connection.close()
        if isinstance(error, duckdb.OutOfMemoryException):
            raise PassingError(f"Memory ran out while opening {database_path(warehouse)}. {FREE_MEMORY}") from error
        if isinstance(error, duckdb.Error):
            advice = "Close the program that has it open for writing." if "lock" in str(error).split() else rebuild
            raise StackfactorError(f"{database_path(warehouse)} cannot be opened: {_brief(error)} {advice}") from error
        raise
    return connection


def no_warehouse(warehouse: Path) -> UsageError:
    return UsageError(
        f"There is no warehouse in {warehouse}. Run `stackfactor ingest PATH --warehouse {warehouse}` to make one."
    )


def generation(warehouse: Path) -> int:
    """How many publishes a new connection would see; 0 where there is no warehouse."""
    return query(warehouse, f"SELECT generation FROM {STATE_TABLE}")[0]["generation"] if exists(warehouse) else 0


def query(warehouse: Path, sql: str, parameters: Parameters = ()) -> list[dict[str, Any]]:
    with stream(warehouse, sql, parameters) as (columns, rows):
        return [dict(zip(columns, row, strict=True)) for row in rows]


def query_frame(warehouse: Path, sql: str, parameters: Parameters = ()) -> pd.DataFrame:
    with _executed(warehouse, sql, parameters) as result:
        return result.df()


@contextmanager
def stream(
    warehouse: Path, sql: str, parameters: Parameters = ()
) -> Iterator[tuple[list[str], Iterator[tuple[Any, ...]]]]:
    """The column names, made unique, and the rows as they come."""
    with _executed(warehouse, sql, parameters) as result:
        rows = (row for rows in iter(lambda: result.fetchmany(_ROWS_PER_FETCH), []) for row in rows)
        yield _unique([column[0] for column in result.description]), rows


@contextmanager
def _executed(warehouse: Path, sql: str, parameters: Parameters) -> Iterator[duckdb.DuckDBPyConnection]:
    with connect(warehouse) as connection:
        try:
            _check_is_query(connection, sql)
            yield connection.execute(sql, parameters or None)
        except duckdb.PermissionException as error:
            raise UsageError("A query reads the warehouse's own tables only: no other file or address.") from error
        except (duckdb.IOException, duckdb.OutOfMemoryException, duckdb.InternalException) as error:
            raise StackfactorError(f"The query failed: {_brief(error)}") from error
        except duckdb.Error as error:
            raise UsageError(_brief(error)) from error


def _check_is_query(connection: duckdb.DuckDBPyConnection, sql: str) -> None:
    if any("\ud800" <= char <= "\udfff" for char in sql):
        raise UsageError("The query is not valid UTF-8 text.")
    statements = connection.extract_statements(sql)
    if not statements:
        raise UsageError("The query is empty. Try `SHOW TABLES`.")
    if any(statement.type.name not in _READING for statement in statements):
        raise UsageError("The warehouse is read-only: use SELECT, DESCRIBE, SHOW, SUMMARIZE or EXPLAIN.")
    if len(statements) > 1:
        raise UsageError("Give one query at a time.")


def _unique(names: list[str]) -> list[str]:
    """A join may give two columns one name, and a dict or a JSON object would lose one of them."""
    unique: list[str] = []
    for name in names:
        candidate, number = name, 0
        while candidate in unique or (number and candidate in names):
            number += 1
            candidate = f"{name}_{number}"
        unique.append(candidate)
    return unique


def _brief(error: Exception) -> str:
    return " ".join(str(error).split("\n\nLINE ")[0].split())
