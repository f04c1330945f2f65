import json
import subprocess
import sys
from dataclasses import replace

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from loaders import draft, packing
from loaders.lock import writer_lock
from loaders.publish import publish, recover
from loaders.rebuild import rebuild
from loaders.staging import staging_folder
from loaders.verify import verify
from tests.loaders.batches import load, rows, snapshot
from warehouse import fields, reader, schema
from warehouse.errors import StackfactorError
from warehouse.fields import Field, Table

# Enough rows that a change to another file is applied to a copy of the DuckDB file, not to a new one.
BULK = {"bulk": range(50)}


def test_nothing_staged_gives_empty_commented_tables(tmp_path):
    publish(tmp_path, "1", staging_folder(tmp_path, "1"), [], [])
    for name, table in fields.tables().items():
        assert pq.read_table(tmp_path / "parquet" / name).column_names == [column.name for column in table.columns]
    with duckdb.connect(tmp_path / "warehouse.duckdb", read_only=True) as client:
        assert client.sql("SELECT tags['storage_version'] FROM duckdb_databases() WHERE NOT internal").fetchall() == [
            ("v1.0.0+",)
        ]
        comments = dict(client.sql("SELECT table_name || '.' || column_name, comment FROM duckdb_columns()").fetchall())
    assert comments["tests.rated_hp"] == "Rated shaft power. Unit: hp."
    assert verify(tmp_path) == []


@pytest.mark.parametrize("others", [{}, BULK])
def test_replaced_files_leave_their_history(tmp_path, others):
    load(tmp_path, "1", {"kept": [1], "it's changed": [2], "redone": [3], **others})
    load(tmp_path, "2", {"it's changed": [20], "redone": [30]}, ["it's changed", "redone"], ["it's changed"])
    assert [row for row in rows(tmp_path) if row[0] != "bulk"] == [("it's changed", 20), ("kept", 1), ("redone", 30)]
    assert rows(tmp_path, "superseded_test_factors", "value, superseded_in") == [(2, "2"), (3, "2")]
    assert rows(tmp_path, "superseded_records", "reported_value, superseded_in") == [(2, "2")]
    assert rows(tmp_path, "batches", "batch") == [("1",), ("2",)]
    assert pq.read_table(tmp_path / "parquet" / "test_factors").num_rows == len(rows(tmp_path))
    assert verify(tmp_path) == []


def test_a_files_row_alone_keeps_the_records(tmp_path):
    load(tmp_path, "1", {"a": [1]})
    load(tmp_path, "2", files=pa.table({"file": ["a"], "status": ["failed"]}))
    assert rows(tmp_path, "files", "file, status") == [("a", "failed")]
    assert rows(tmp_path) == [("a", 1)]


def test_a_file_staged_as_new_by_two_runs_is_not_doubled(tmp_path):
    load(tmp_path, "1", {"a": [1]})
    load(tmp_path, "2", {"a": [2]})
    assert rows(tmp_path) == [("a", 2)]
    assert rows(tmp_path, "superseded_test_factors") == [("a", 1)]


def test_a_lost_staging_folder_drops_nothing(tmp_path):
    load(tmp_path, "1", {"a": [1]})
    with pytest.raises(StackfactorError, match="is gone"):
        publish(tmp_path, "2", tmp_path / "lost", ["a"], [])
    assert rows(tmp_path) == [("a", 1)]


def test_a_repeated_publish_and_a_needless_recovery_write_nothing(tmp_path):
    load(tmp_path, "1", {"a": [1]})
    before = snapshot(tmp_path)
    with writer_lock(tmp_path):
        recover(tmp_path)
        publish(tmp_path, "1", tmp_path / "staging" / "1", ["a"], ["a"])
    assert snapshot(tmp_path) == before


def test_recovery_imports_no_heavy_library(tmp_path):
    load(tmp_path, "1")
    code = """
import pathlib, sys, loaders.lock, loaders.publish
loaders.publish.recover(pathlib.Path(sys.argv[1]))
print({"duckdb", "numpy", "pandas", "pyarrow"} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", code, tmp_path], text=True) == "set()\n"


def test_an_open_reader_keeps_its_generation(tmp_path):
    load(tmp_path, "1", {"a": [1]})
    with reader.connect(tmp_path) as early, duckdb.connect(tmp_path / "warehouse.duckdb", read_only=True):
        load(tmp_path, "2", {"a": [2]}, ["a"])
        assert early.execute("SELECT value FROM test_factors").fetchall() == [(1,)]
        assert (rows(tmp_path), reader.generation(tmp_path)) == ([("a", 2)], 2)


def test_a_moved_warehouse_works_whatever_its_name(tmp_path):
    first, moved = tmp_path / "first-home", tmp_path / "it's [a] *file=b"
    load(first, "1", {"a": [1], "b": [2]})
    first.rename(moved)
    assert not any(content and b"first-home" in content for _, content in snapshot(moved).values())
    load(moved, "2", {"a": [3]}, ["a"])
    assert reader.query(moved, "SELECT list(file || value ORDER BY file) AS x FROM test_factors") == [
        {"x": ["a3.0", "b2.0"]}
    ]
    assert verify(moved) == []


def test_repeated_replacement_bounds_the_duckdb_file_and_the_parts(tmp_path, monkeypatch):
    monkeypatch.setattr(draft, "MAX_SMALL_PARTS", 3)
    stored = []
    for batch in range(8):
        conditions = pa.table({"file": ["a"] * 1000})
        others = {} if batch else {"records": pa.table({"file": ["b"] * 3000})}
        load(tmp_path, str(batch), replaced=["a"], conditions=conditions, **others)
        size = reader.query(tmp_path, "SELECT estimated_size FROM duckdb_tables() WHERE table_name = 'conditions'")
        stored.append(size[0]["estimated_size"])
    assert max(stored) <= 3000
    assert len(list((tmp_path / "parquet" / "batches").iterdir())) <= 3
    assert len(rows(tmp_path, "batches", "batch")) == 8
    assert verify(tmp_path) == []


def test_a_newer_format_is_refused_untouched(tmp_path):
    load(tmp_path, "1", {"a": [1]})
    (tmp_path / "parquet" / "manifest.json").write_text(json.dumps({"format_version": 2}))
    (tmp_path / ".publishing").mkdir()
    before = snapshot(tmp_path)
    for action in [recover, rebuild, verify, reader.connect, lambda path: load(path, "2")]:
        with pytest.raises(StackfactorError, match="format version 2"):
            action(tmp_path)
    assert snapshot(tmp_path) == before


def test_an_added_column_reaches_old_parts_and_is_never_dropped(tmp_path, monkeypatch):
    load(tmp_path, "1", {"a": [1], "b": [2]})
    table = fields.tables()["test_factors"]
    wider = replace(table, columns=(*table.columns, Field("colour", "text", "Made up.")))
    with monkeypatch.context() as patch:
        patch.setitem(fields.tables(), table.name, wider)
        load(tmp_path, "2", test_factors=pa.table({"file": ["c"], "colour": ["red"]}))
        assert rows(tmp_path, columns="file, colour") == [("a", None), ("b", None), ("c", "red")]
    with pytest.raises(StackfactorError, match=r"test_factors\.colour"):
        load(tmp_path, "3")


@pytest.fixture
def derived(tmp_path, monkeypatch):
    sources = {
        "views/positive.sql": "-- Made up.\nSELECT * FROM test_factors WHERE value > 0;",
        "derived/01_totals.sql": "SELECT sum(value) AS value FROM positive -- a closing comment",
        "derived/02_findings.sql": "SELECT file, 'most' AS code FROM positive p, totals t WHERE p.value > t.value / 2",
    }
    for name, sql in sources.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(sql)
    monkeypatch.setattr(schema, "SQL_FOLDER", tmp_path)
    tables = fields.tables()
    monkeypatch.setitem(tables, "totals", Table("totals", "derived", "Made up.", (fields.fields()["value"],)))
    monkeypatch.setitem(tables, "findings", replace(tables["findings"], derived_where="code = 'most'"))
    return tmp_path / "w"


def test_derived_rows_follow_each_publish(derived):
    load(derived, "1", {"a": [3], "b": [-1] * 50}, findings=pa.table({"file": ["a"], "code": ["own"]}))
    assert rows(derived, "findings", "file, code") == [("a", "most"), ("a", "own")]
    load(derived, "2", {"c": [5]})
    rebuilt = ([(8,)], [("a", "own"), ("c", "most")], [])
    for _ in range(2):
        assert (rows(derived, "totals", "value"), rows(derived, "findings", "file, code"), verify(derived)) == rebuilt
        rebuild(derived)
    assert reader.query(derived, "SELECT count(*) AS n FROM positive") == [{"n": 2}]


def test_derived_rows_cannot_be_staged(derived):
    with pytest.raises(ValueError, match="cannot be staged"):
        load(derived, "1", findings=pa.table({"file": ["a"], "code": ["most"]}))
    assert not reader.exists(derived)


def test_packed_rows_are_read_replaced_and_rebuilt_like_plain_ones(tmp_path, monkeypatch):
    monkeypatch.setattr(packing, "LEAST_ROWS_PACKED", 3)
    load(tmp_path, "0", {"kept": [1, 2]})
    load(tmp_path, "1", {"changed": [3, 4], **BULK})
    load(tmp_path, "2", {"changed": [30]}, ["changed"], ["changed"])
    stored = "SELECT (SELECT count(*) FROM internal.packed_records) packed, count(*) plain FROM internal.plain_records"
    assert reader.query(tmp_path, stored) == [{"packed": 50, "plain": 3}]
    for _ in range(2):
        assert [row for row in rows(tmp_path) if row[0] != "bulk"] == [("changed", 30), ("kept", 1), ("kept", 2)]
        assert verify(tmp_path) == []
        rebuild(tmp_path)
