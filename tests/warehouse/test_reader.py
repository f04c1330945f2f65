import duckdb
import pytest

from tests.loaders.batches import load, snapshot
from warehouse import reader
from warehouse.errors import StackfactorError, UsageError


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("warehouse")
    load(folder, "1", {"a": [1], "o'clock": [2]})
    return folder


def test_queries_take_parameters(warehouse):
    sql = "SELECT value FROM test_factors WHERE file = ?"
    assert reader.query(warehouse, sql, ["o'clock"]) == [{"value": 2}]
    assert reader.query_frame(warehouse, sql, ["a"])["value"].tolist() == [1]


def test_pivots_and_cursors_work(warehouse):
    pivot = "PIVOT (SELECT file, value FROM test_factors) ON file USING sum(value)"
    assert reader.query(warehouse, pivot) == [{"a": 1, "o'clock": 2}]
    with reader.connect(warehouse) as connection:
        assert connection.cursor().execute("SELECT count(*) FROM files").fetchall() == [(2,)]


def test_columns_of_one_name_are_all_kept(warehouse):
    assert reader.query(warehouse, "SELECT 1 AS a, 2 AS a, 3 AS a_1") == [{"a": 1, "a_2": 2, "a_1": 3}]


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM files",
        "CREATE TABLE x AS SELECT 1",
        "EXPLAIN ANALYZE DELETE FROM files",
        "COPY files TO '{dir}/out.csv'",
        "COPY files TO '{dir}/warehouse.duckdb' (FORMAT csv, USE_TMP_FILE false)",
        "EXPORT DATABASE '{dir}/export'",
        "ATTACH '{dir}/other.duckdb'",
        "INSTALL '{dir}/made_up.duckdb_extension'",
        "FROM read_text('{dir}/parquet/manifest.json')",
        "SET enable_external_access = true",
    ],
)
def test_nothing_is_written_and_no_other_file_is_read(warehouse, sql):
    before, sql = snapshot(warehouse), sql.format(dir=warehouse)
    with reader.connect(warehouse) as connection, pytest.raises(duckdb.Error):
        connection.execute(sql)
    with pytest.raises(UsageError):
        reader.query(warehouse, sql)
    assert snapshot(warehouse) == before


def test_no_extension_is_fetched(warehouse):
    names = ["autoinstall_known_extensions", "autoload_known_extensions", "enable_external_access"]
    sql = "SELECT value FROM duckdb_settings() WHERE name IN ?"
    assert reader.query(warehouse, sql, [names]) == [{"value": "false"}] * 3


def test_a_missing_or_damaged_warehouse_says_what_to_run(tmp_path):
    assert (reader.exists(tmp_path), reader.generation(tmp_path)) == (False, 0)
    with pytest.raises(UsageError, match="stackfactor ingest"):
        reader.connect(tmp_path)
    (tmp_path / "warehouse.duckdb").write_text("not a database")
    with pytest.raises(StackfactorError, match="stackfactor rebuild"):
        reader.connect(tmp_path)
