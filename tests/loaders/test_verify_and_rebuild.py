import shutil

import duckdb
import pyarrow as pa
import pytest

from loaders.publish import recover
from loaders.rebuild import rebuild
from loaders.verify import verify
from tests.loaders.batches import load, part_file, rows
from warehouse import reader
from warehouse.errors import StackfactorError, UsageError

FACTORS = [("a", 1), ("b", 2)]


@pytest.fixture
def warehouse(tmp_path):
    load(tmp_path, "1", {"a": [1], "b": [2]}, corrections=pa.table({"file": ["a"], "corrected_to": ["4,280"]}))
    return tmp_path


def overwrite(path, offset):
    with path.open("r+b") as stream:
        stream.seek(offset)
        stream.write(b"damage")


def edit(path, sql):
    with duckdb.connect(path) as client:
        client.execute(sql)


@pytest.mark.parametrize(
    ("damage", "problem"),
    [
        (lambda path: path.unlink(), "is missing"),
        (lambda path: path.write_bytes(path.read_bytes()[:20_000]), "cannot be read"),
        (lambda path: edit(path, "DELETE FROM test_factors WHERE file = 'a'"), "1 rows in DuckDB and 2 in Parquet"),
        (lambda path: edit(path, "UPDATE test_factors SET value = 3 - value"), "other values"),
    ],
)
def test_a_damaged_duckdb_file_is_found_and_rebuilt(warehouse, damage, problem):
    damage(warehouse / "warehouse.duckdb")
    (found,) = verify(warehouse)
    assert problem in found and "stackfactor rebuild" in found
    rebuild(warehouse)
    assert (verify(warehouse), rows(warehouse), reader.generation(warehouse)) == ([], FACTORS, 1)
    assert rows(warehouse, "corrections", "corrected_to") == [("4,280",)]


def test_writers_restore_a_missing_or_outdated_duckdb_file(warehouse):
    path = warehouse / "warehouse.duckdb"
    path.unlink()
    recover(warehouse)
    first = path.read_bytes()
    load(warehouse, "2", {"c": [3]})
    path.write_bytes(first)
    assert "generation 1" in verify(warehouse)[0]
    load(warehouse, "3", {"d": [4]})
    assert rows(warehouse) == [*FACTORS, ("c", 3), ("d", 4)]


def test_a_damaged_block_that_a_publish_meets_names_the_fix(warehouse):
    with reader.connect(warehouse) as connection:
        ((block,),) = connection.execute("SELECT max(block_id) FROM pragma_storage_info('test_factors')").fetchall()
    overwrite(warehouse / "warehouse.duckdb", 3 * 4096 + block * 2**18 + 100)
    with pytest.raises(StackfactorError, match="stackfactor rebuild"):
        load(warehouse, "2", {"a": [3] * 20}, ["a"])
    rebuild(warehouse)
    assert rows(warehouse) == FACTORS


def test_a_damaged_part_is_found_and_never_built_on(warehouse):
    path = part_file(warehouse, "test_factors")
    overwrite(path, 10)
    assert verify(warehouse) == [f"parquet/test_factors/{path.name} does not match its hash."]
    for action in [rebuild, lambda folder: load(folder, "2", {"a": [3]}, ["a"])]:
        with pytest.raises(StackfactorError, match=path.name):
            action(warehouse)
    assert reader.query(warehouse, "SELECT sum(value) AS total FROM test_factors") == [{"total": 3}]


def test_missing_and_stray_parts_are_found(warehouse):
    path = part_file(warehouse, "records")
    path.rename(path.with_name("copy.parquet"))
    missing, stray = verify(warehouse)
    assert path.name in missing and "copy.parquet is not in the manifest" in stray


@pytest.mark.parametrize(
    "damage", [shutil.rmtree, lambda f: (f / "manifest.json").unlink(), lambda f: (f / "manifest.json").write_text("{")]
)
def test_a_lost_manifest_is_not_taken_for_an_empty_warehouse(warehouse, damage):
    damage(warehouse / "parquet")
    with pytest.raises(StackfactorError, match="Restore"):
        load(warehouse, "2", {"c": [3]})
    assert reader.generation(warehouse) == 1


@pytest.mark.parametrize("action", [verify, rebuild])
@pytest.mark.parametrize("name", ["absent", "."])
def test_no_warehouse_is_a_wrong_call(tmp_path, action, name):
    with pytest.raises(UsageError, match="stackfactor ingest"):
        action(tmp_path / name)
    assert not list(tmp_path.iterdir())
