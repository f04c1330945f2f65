"""Faults of a path, the machine or the install are named as such, and blame no file."""

import errno
import os
import subprocess
import sys
import zlib
from pathlib import Path

import duckdb
import pyarrow as pa
import pytest

import stackfactor
from extractors import stored
from extractors.faults import reading
from loaders import database, verify
from loaders.disk import disk_faults
from tests.loaders.batches import load, rows
from warehouse import reader
from warehouse.errors import FileError, PassingError, UsageError


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize("sign", ["?", "\\"])
def test_a_path_that_duckdb_mistakes_is_refused_before_any_work(tmp_path, sign):
    with pytest.raises(UsageError) as refusal:
        stackfactor.demo(tmp_path / f"a{sign}b" / "wh")
    assert f"has a `{sign}`" in str(refusal.value)
    assert not list(tmp_path.iterdir())


def test_a_warehouse_moved_to_such_a_path_is_not_called_damaged(tmp_path):
    load(tmp_path / "wh", "1", {"a": [1]})
    moved = (tmp_path / "wh").rename(tmp_path / "why?")
    assert (verify.verify(moved), rows(moved)) == ([], [("a", 1)])
    moved = moved.rename(tmp_path / "a\\b")
    for read in (verify.verify, reader.connect):
        with pytest.raises(UsageError, match="Rename that folder"):
            read(moved)


def exhaust_duckdb():
    duckdb.connect(config={"memory_limit": "2MB", "temp_directory": ""}).execute(
        "SELECT list(range) FROM range(9999999)"
    )


@pytest.mark.parametrize(
    "fail",
    [
        exhaust_duckdb,
        raising(duckdb.TransactionException("Failed to commit: could not allocate block of size 256.0 KiB")),
        raising(MemoryError()),
        raising(OSError(errno.ENOMEM, "Cannot allocate memory")),
    ],
)
def test_out_of_memory_is_no_full_disk(tmp_path, fail):
    with pytest.raises(PassingError, match="Memory ran out") as fault, disk_faults(tmp_path, *database.MACHINE_FAULTS):
        fail()
    assert "free space" not in str(fault.value)


def test_out_of_memory_is_no_damage(tmp_path, monkeypatch):
    load(tmp_path, "1", {"a": [1]})
    monkeypatch.setattr(verify, "_compare", lambda *_: exhaust_duckdb())
    with pytest.raises(PassingError, match="Memory ran out"):
        verify.verify(tmp_path)


@pytest.mark.parametrize("error", [TypeError("unexpected keyword argument 'binary_type'"), pa.ArrowMemoryError()])
def test_a_whole_extraction_is_never_called_damaged(tmp_path, monkeypatch, error):
    stored.save_grids([], tmp_path / "a.parquet")
    monkeypatch.setattr(stored.pq, "ParquetFile", raising(error))
    with pytest.raises(type(error)):
        stored.load_grids(tmp_path / "a.parquet")


@pytest.mark.parametrize(
    ("call", "raised"),
    [
        (lambda: zlib.added_later, AttributeError),
        (lambda: Path().exists(added_later=True), TypeError),
        (lambda: {}.get("part that the file lacks").text, FileError),
    ],
)
def test_a_library_of_another_version_does_not_blame_the_file(call, raised):
    with pytest.raises(raised), reading("file"):
        call()


def run_beside(folder, code):
    home = str(Path(stackfactor.__file__).parent.parent)
    command = [sys.executable, "-c", code]
    return subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": home}, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("file", "first"), [("warehouse.py", ""), ("loaders.py", "import loaders"), ("transforms/__init__.py", "")]
)
def test_a_module_that_hides_ours_is_named(tmp_path, file, first):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("print('ran')")
    result = run_beside(tmp_path, f"{first}\nimport stackfactor")
    assert f"{tmp_path / Path(file).parts[0]} hides" in result.stderr and "Rename it" in result.stderr
    assert bool(result.stdout) == bool(first)


def test_a_plain_folder_named_warehouse_hides_nothing(tmp_path):
    (tmp_path / "warehouse").mkdir()
    assert run_beside(tmp_path, "import stackfactor").returncode == 0
