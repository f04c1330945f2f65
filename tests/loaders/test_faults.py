"""After each fault the last warehouse is whole, and the next run completes with nothing lost or doubled."""

import shutil
import signal
import subprocess
import sys
import threading

import pytest

from loaders.lock import writer_lock
from loaders.publish import publish, recover
from loaders.verify import verify
from tests.loaders.batches import load, rows, stage, tables_of
from warehouse import reader
from warehouse.errors import UsageError

OLD = [("a", 1)] + [("b", 2)] * 20
NEW = [("a", 3)] + [("b", 2)] * 20

PUBLISH = """
import os, pathlib, resource, shutil, signal, sys
from loaders import commit, database, disk, draft, lock, publish
from warehouse.errors import PassingError

def kill_after(owner, name):
    original = getattr(owner, name)
    setattr(owner, name, lambda *args: (original(*args), os.kill(os.getpid(), signal.SIGKILL)))

def unsupported(*args):
    raise OSError("not supported")

warehouse = pathlib.Path(sys.argv[1])
{fault}
try:
    with lock.writer_lock(warehouse):
        publish.publish(warehouse, "2", warehouse / "staging" / "2", ["a"], ["a"])
except PassingError:
    sys.exit(75)
"""
NO_EXCHANGE = "disk.exchange = lambda *args: False; "


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    folder = tmp_path_factory.mktemp("template")
    load(folder, "1", {"a": [1], "b": [2] * 20})
    stage(folder, "2", tables_of({"a": [3]}))
    return folder


@pytest.fixture
def warehouse(template, tmp_path):
    return shutil.copytree(template, tmp_path / "w")


def publish_with(warehouse, fault):
    return subprocess.run([sys.executable, "-c", PUBLISH.format(fault=fault), warehouse]).returncode


def check_recovery(warehouse, expected):
    seen = reader.query(warehouse, "SELECT file, value FROM test_factors ORDER BY ALL")
    assert [tuple(row.values()) for row in seen] in (OLD, NEW)
    with writer_lock(warehouse):
        recover(warehouse)
        assert rows(warehouse) == expected
        publish(warehouse, "2", warehouse / "staging" / "2", ["a"], ["a"])
    assert (rows(warehouse), rows(warehouse, "superseded_test_factors"), verify(warehouse)) == (NEW, [("a", 1)], [])
    assert {path.name for path in warehouse.iterdir()} == {".lock", "parquet", "staging", "warehouse.duckdb"}


@pytest.mark.parametrize(
    ("fault", "expected"),
    [
        ("kill_after(disk, 'link_or_copy')", OLD),
        ("kill_after(shutil, 'copyfile')", OLD),
        ("kill_after(database, 'delete')", OLD),
        ("kill_after(draft.Draft, 'finish')", OLD),
        ("kill_after(database, 'finish')", OLD),
        ("kill_after(commit, '_ready_mark')", OLD),
        (NO_EXCHANGE + "kill_after(disk, 'exchange')", OLD),
        (NO_EXCHANGE + "kill_after(pathlib.Path, 'rename')", OLD),
        (NO_EXCHANGE + "kill_after(publish, 'commit')", NEW),
        ("kill_after(publish, 'commit')", NEW),
        ("kill_after(commit, 'install_database')", NEW),
        ("kill_after(shutil, 'rmtree')", NEW),
    ],
)
def test_a_kill_at_each_step(warehouse, fault, expected):
    assert publish_with(warehouse, fault) == -signal.SIGKILL
    check_recovery(warehouse, expected)


def test_a_kill_between_the_first_publishs_two_renames(tmp_path):
    stage(tmp_path, "2", tables_of({"a": [3]}))
    assert publish_with(tmp_path, "kill_after(publish, 'commit')") == -signal.SIGKILL
    recover(tmp_path)
    assert (rows(tmp_path), verify(tmp_path)) == ([("a", 3)], [])


# A cap on file size stands in for a full disk: it stops a Parquet part, the DuckDB copy, or its checkpoint.
@pytest.mark.parametrize("size", ["200", "100_000", "(warehouse / 'warehouse.duckdb').stat().st_size"])
def test_a_full_disk(warehouse, size):
    assert publish_with(warehouse, f"resource.setrlimit(resource.RLIMIT_FSIZE, [{size}] * 2)") == 75
    assert not (warehouse / ".publishing").exists()
    check_recovery(warehouse, OLD)


def test_a_file_system_with_no_links_and_no_exchange(warehouse):
    assert publish_with(warehouse, NO_EXCHANGE + "os.link = unsupported") == 0
    check_recovery(warehouse, NEW)


def test_a_second_writer_waits_its_turn(warehouse):
    waiting = threading.Event()

    def second():
        with writer_lock(warehouse, waiting.set):
            load(warehouse, "3", {"c": [4]})

    with writer_lock(warehouse):
        thread = threading.Thread(target=second)
        thread.start()
        assert waiting.wait(60)
        publish(warehouse, "2", warehouse / "staging" / "2", ["a"], ["a"])
        assert rows(warehouse) == NEW
    thread.join()
    assert rows(warehouse) == [*NEW, ("c", 4)]


def test_a_forked_worker_does_not_keep_a_killed_writers_lock(tmp_path):
    code = """
import os, pathlib, sys
from loaders.lock import writer_lock
with writer_lock(pathlib.Path(sys.argv[1])):
    if not os.fork():
        print("forked", flush=True)
        sys.stdin.read()
    os._exit(0)"""
    with subprocess.Popen([sys.executable, "-c", code, tmp_path], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
        assert run.stdout.readline() == b"forked\n"
        run.wait()
        with writer_lock(tmp_path, lambda: pytest.fail("the worker holds the lock")):
            pass


def test_a_file_is_no_warehouse(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(UsageError, match="takes a folder"), writer_lock(tmp_path / "file"):
        pass
