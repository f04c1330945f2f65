"""The commands with the POSIX-only calls taken away. See tests/like_windows.py."""

import csv
import fcntl
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from loaders.lock import writer_lock
from warehouse import reader

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "stackfactor" / "examples"
RUNS = "Test ID,Run,Pollutant,Value,Unit\nKiln ≤ 5,1,CO,{},lb/hr\nKiln ≤ 5,2,CO,4,lb/hr\n"
FACTORS = "SELECT test_id, value FROM test_factors WHERE unit = 'lb/hr'"
IMPATIENT = "import sys, loaders.disk as d, stackfactor.cli as c; d._SECONDS_FOR_READERS = 0.2; sys.exit(c.main())"

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="open files are found through /proc")


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("like-windows")
    shutil.copy(ROOT / "tests" / "like_windows.py", folder / "sitecustomize.py")
    return os.environ | {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT}", "PYTHONIOENCODING": "cp1252"}


@pytest.fixture(scope="module")
def python(environment, tmp_path_factory):
    folder = tmp_path_factory.mktemp("working")

    def run(*arguments):
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(
            command, env=environment, cwd=folder, capture_output=True, encoding="utf-8", errors="replace"
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run


def wait_until(is_done, seconds=60):
    deadline = time.monotonic() + seconds
    while not is_done():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_the_calls_are_really_hidden(python):
    code = """
import os
__package__ = "loaders"
try:
    import fcntl
except ImportError:
    print(hasattr(os, "killpg"))"""
    assert python("-c", code).stdout == "False\n"


def test_ingest_waits_for_a_reader_then_says_so_and_loses_nothing(python, tmp_path):
    runs, at = tmp_path / "runs.csv", ("--warehouse", tmp_path / "w")
    runs.write_text(RUNS.format(2), encoding="utf-8")
    assert python("-m", "stackfactor", "ingest", runs, *at).returncode == 0
    runs.write_text(RUNS.format(6), encoding="utf-8")
    with reader.connect(tmp_path / "w"):
        refused = python("-c", IMPATIENT, "ingest", runs, *at)
    assert refused.returncode == 1
    assert "warehouse.duckdb while another program has it open" in refused.stderr and "WSL" in refused.stderr
    assert reader.query(tmp_path / "w", FACTORS) == [{"test_id": "Kiln ≤ 5", "value": 3}]

    assert python("-m", "stackfactor", "ingest", runs, *at).returncode == 0
    factors = python("-m", "stackfactor", "factors", *at, "--unit", "lb/hr", "--show", "tests", "--format", "csv")
    [row] = csv.DictReader(factors.stdout.splitlines())
    assert (row["test_id"], float(row["value"])) == ("Kiln ≤ 5", 5)


@pytest.mark.slow
def test_audit_works(python):
    done = python("-m", "stackfactor", "audit", EXAMPLES / "dryer_field_data.xlsx")
    assert done.returncode == 0 and "Example Sand Works" in done.stdout and "passed" in done.stdout


def test_the_dashboard_starts(environment, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def answers():
        assert server.poll() is None
        with suppress(OSError):
            return opener.open(f"http://127.0.0.1:{port}/_stcore/health").read() == b"ok"

    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    command = [sys.executable, "-m", "stackfactor", "dashboard", "--warehouse", tmp_path, "--port", str(port)]
    with subprocess.Popen(command, env=environment) as server:
        try:
            wait_until(answers)
        finally:
            server.kill()


def test_what_cannot_work_says_so(python, tmp_path):
    airflow = python("-m", "stackfactor.scheduling", "start", "--home", tmp_path)
    assert "Airflow does not run on Windows" in airflow.stderr and "WSL" in airflow.stderr
    access = python("-m", "stackfactor", "tables", EXAMPLES / "engine_tests.mdb")
    assert "cannot be read on Windows" in access.stderr and "WSL" in access.stderr


@pytest.mark.parametrize("ending", ["kill_with_children(os.getpid())", "os._exit(0)"])
def test_a_worker_and_its_child_end_with_their_parent(python, ending):
    worker = """
import subprocess, sys
from extractors.processes import die_with
child = subprocess.Popen(["sleep", "120"], stdout=subprocess.DEVNULL)
print(child.pid, flush=True)
die_with(int(sys.argv[1]))"""
    parent = f"""
import os, subprocess, sys
from extractors.processes import kill_with_children
command = [sys.executable, "-c", {worker!r}, str(os.getpid())]
worker = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
print(worker.pid, int(worker.stdout.readline()), flush=True)
{ending}"""

    def has_ended(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    worker_pid, child_pid = map(int, python("-c", parent).stdout.split())
    wait_until(lambda: has_ended(worker_pid) and has_ended(child_pid))


def test_the_lock_and_that_of_earlier_releases_exclude_each_other(tmp_path):
    """They call flock on the same file."""
    with (tmp_path / ".lock").open("w") as theirs:
        with writer_lock(tmp_path), pytest.raises(BlockingIOError):
            fcntl.flock(theirs, fcntl.LOCK_EX | fcntl.LOCK_NB)
        fcntl.flock(theirs, fcntl.LOCK_EX | fcntl.LOCK_NB)
        with writer_lock(tmp_path, on_wait=theirs.close):
            assert theirs.closed
