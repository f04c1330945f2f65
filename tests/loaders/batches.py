"""Small made-up batches for the tests of loading and reading."""

import duckdb
import pyarrow as pa

from loaders.lock import writer_lock
from loaders.publish import publish
from loaders.staging import staging_folder, write_part
from warehouse import reader
from warehouse.manifest import read_manifest


def tables_of(values):
    """One record and one test factor for each value of each file."""
    files = [file for file, listed in values.items() for _ in listed]
    numbers = [float(number) for listed in values.values() for number in listed]
    return {
        "files": pa.table({"file": list(values), "status": ["loaded"] * len(values)}),
        "records": pa.table({"file": files, "reported_value": numbers}),
        "test_factors": pa.table({"file": files, "value": numbers}),
    }


def stage(warehouse, batch, tables):
    folder = staging_folder(warehouse, batch)
    write_part(folder, "0", {"batches": pa.table({"batch": [batch]}), **tables})
    return folder


def load(warehouse, batch, values=None, replaced=(), changed=(), **tables):
    folder = stage(warehouse, batch, {**tables_of(values or {}), **tables})
    with writer_lock(warehouse):
        publish(warehouse, batch, folder, replaced, changed)


def rows(warehouse, table="test_factors", columns="file, value"):
    """Sorted rows, which must be the same in DuckDB and in Parquet."""
    served = [tuple(row.values()) for row in reader.query(warehouse, f"SELECT {columns} FROM {table} ORDER BY ALL")]
    with duckdb.connect() as other:
        pattern = str(warehouse / "parquet" / table / "*.parquet")
        assert other.execute(f"SELECT {columns} FROM read_parquet(?) ORDER BY ALL", [pattern]).fetchall() == served
    return served


def snapshot(folder):
    return {path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes()) for path in folder.rglob("*")}


def part_file(warehouse, table):
    return warehouse / "parquet" / table / read_manifest(warehouse).parts[table][0].name
