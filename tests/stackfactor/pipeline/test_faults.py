"""Faults in whole ingests: the last warehouse stays whole, and the next run loses and doubles nothing."""

import json
import shutil
import signal
import subprocess
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import stackfactor
from stackfactor.cli import build_parser, main
from stackfactor.pipeline import process
from stackfactor.pipeline.run import run_ingest
from stackfactor.settings import Settings
from tests.stackfactor.pipeline import mishaps
from warehouse.errors import PassingError
from warehouse.reader import query

# Each factor is the mean of the first run and half of the non-detect's 4.
TABLE = "Test ID,Run,Pollutant,Result,Unit\n{0},1,CO,{1},lb/hr\n{0},2,CO,<4,lb/hr\n"
FIRST, BOTH = {"a.csv": 3}, {"a.csv": 3, "b.csv": 5}


def write(folder, test, first_run):
    folder.mkdir(exist_ok=True)
    path = folder / f"{test.lower()}.csv"
    path.write_text(TABLE.format(test, first_run))
    return path


def assert_whole(warehouse, factors):
    assert main(["verify", "--warehouse", str(warehouse)]) == 0
    found = query(warehouse, "SELECT file, value FROM test_factors ORDER BY file")
    assert [(row["file"], row["value"]) for row in found] == list(factors.items())
    assert len(query(warehouse, "FROM records")) == 2 * len(factors)


def assert_next_run_completes(inbox, warehouse):
    assert stackfactor.ingest(inbox, warehouse).ok
    assert_whole(warehouse, BOTH)
    assert [row["status"] for row in query(warehouse, "FROM files")] == ["loaded"] * 2
    assert not list((warehouse / "staging").iterdir())


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    assert stackfactor.ingest(write(folder, "A", 4), folder / "warehouse").ok
    return folder / "warehouse"


@pytest.fixture
def warehouse(first, tmp_path):
    return shutil.copytree(first, tmp_path / "warehouse")


@pytest.fixture
def inbox(tmp_path):
    return write(tmp_path / "inbox", "B", 8).parent


@pytest.mark.parametrize(("moment", "has_staged"), [("reading", False), ("staging", True)])
def test_a_killed_ingest(inbox, warehouse, moment, has_staged):
    command = [sys.executable, "-m", mishaps.MODULE, "ingest", inbox, "--warehouse", warehouse]
    # The workers share this pipe, so it closes in time only if they end with the ingest.
    killed = subprocess.run(
        command, env=mishaps.environment(f"ingest killed while {moment}"), stderr=subprocess.PIPE, timeout=100
    )
    assert killed.returncode == -signal.SIGKILL, killed.stderr
    (left,) = (warehouse / "staging").iterdir()
    assert any(left.rglob("*.parquet")) == has_staged
    assert_whole(warehouse, FIRST)
    assert_next_run_completes(inbox, warehouse)


def test_faults_while_reading_fail_those_files_until_the_next_run(inbox, warehouse):
    messages = {
        "disk fills.csv": "Check the free space",
        "file changes.csv": "changed while it was being read",
        "file vanishes.csv": "No such file",
        "worker dies.csv": "died (exit code -9)",
    }

    def write_all():
        for number, name in enumerate(messages):
            (inbox / name).write_text(TABLE.format(f"T{number}", 10 + 2 * number))

    write_all()
    with mishaps.in_workers():
        problems = {row["file"]: row["message"] for row in stackfactor.ingest(inbox, warehouse, workers=1).problems}
    assert problems.keys() == messages.keys()
    assert all(message in problems[name] for name, message in messages.items()), problems
    assert len(list((warehouse / "extractions").iterdir())) == len(BOTH)
    assert_whole(warehouse, BOTH)
    write_all()
    assert stackfactor.ingest(inbox, warehouse, workers=1).ok
    assert_whole(warehouse, BOTH | dict(zip(messages, [6, 7, 8, 9], strict=True)))


def test_hung_workers_are_stopped_and_a_file_that_is_not_named_again_still_recovers(inbox, warehouse):
    # New limits send a.csv through again too, from its stored extraction.
    with mishaps.in_workers("worker hangs"):
        problems = stackfactor.ingest(inbox, warehouse, limits={"seconds_per_file": 0.2}).problems
    assert ["longer than the limit of 0.2 s" in row["message"] for row in problems] == [True, True]
    assert_whole(warehouse, FIRST)
    assert_next_run_completes(inbox, warehouse)


@pytest.mark.parametrize("step", ["staging.write_part", "finish.publish"])
def test_a_disk_that_fills_later_publishes_nothing(inbox, warehouse, monkeypatch, capsys, step):
    module, name = step.split(".")
    module = sys.modules[f"stackfactor.pipeline.{module}"]
    with monkeypatch.context() as patch:
        patch.setattr(module, name, mishaps.full_disk()(getattr(module, name)))
        assert main(["ingest", str(inbox), "--warehouse", str(warehouse)]) == 1
    assert "Check the free space" in capsys.readouterr().err
    assert [row["file"] for row in query(warehouse, "FROM file_history")] == ["a.csv"]
    assert not list((warehouse / "staging").iterdir())
    assert_whole(warehouse, FIRST)
    assert_next_run_completes(inbox, warehouse)


def test_a_disk_that_fills_while_unpacking_is_not_blamed_on_the_archive(inbox, warehouse):
    with zipfile.ZipFile(inbox / "more.zip", "w") as archive:
        archive.writestr("c.csv", "1,2\n" * 100)
    with mishaps.full_disk(), pytest.raises(PassingError, match="no room on the disk"):
        stackfactor.ingest(inbox, warehouse)
    assert not list((warehouse / "staging").iterdir())
    assert_whole(warehouse, FIRST)


def test_a_fault_of_the_machine_at_the_gate_is_not_blamed_on_the_file(inbox, warehouse, monkeypatch):
    def no_space(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("stackfactor.pipeline.gating.transform_and_gate", no_space)
    with pytest.raises(PassingError, match="No space"):
        stackfactor.ingest(inbox, warehouse)
    assert [row["file"] for row in query(warehouse, "FROM files")] == ["a.csv"]


def test_two_ingests_at_once_take_turns(inbox, warehouse, tmp_path, monkeypatch):
    is_waiting, others, end_attempt = threading.Event(), [], process.end_attempt
    paths = [inbox, write(tmp_path / "other", "C", 12)]

    def start_another(*arguments):
        if not others:
            others.append(pool.submit(run_ingest, paths, warehouse, Settings(), on_wait=is_waiting.set))
            assert is_waiting.wait(60)
        end_attempt(*arguments)

    monkeypatch.setattr(process, "end_attempt", start_another)
    with ThreadPoolExecutor(1) as pool:
        results = [stackfactor.ingest(inbox, warehouse), others[0].result()]
    assert [[row["file"] for row in result.files] for result in results] == [["b.csv"], ["c.csv"]]
    assert_whole(warehouse, BOTH | {"c.csv": 7})


def test_verify_finds_a_lost_extraction_and_its_advice_works(first, warehouse, capsys):
    (stored,) = (warehouse / "extractions").iterdir()
    content = bytearray(stored.read_bytes())
    content[80] ^= 1
    for fault, strike in (("missing", stored.unlink), ("damaged", lambda: stored.write_bytes(content))):
        strike()
        assert main(["verify", "--warehouse", str(warehouse)]) == 1
        assert f"extraction of a.csv, is {fault}" in capsys.readouterr().out
    assert stackfactor.ingest(first.with_name("a.csv"), warehouse, force=True).ok
    assert_whole(warehouse, FIRST)


def test_every_command_refuses_a_newer_format_untouched(inbox, warehouse, tmp_path, monkeypatch, capsys):
    def state():
        paths = [warehouse, *warehouse.rglob("*")]
        return {path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes()) for path in paths}

    monkeypatch.chdir(tmp_path)
    manifest = warehouse / "parquet" / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format_version": 2}))
    (warehouse / ".lock").unlink()
    (warehouse / "staging").rmdir()
    examples = Path(__file__).parents[3] / "docs" / "examples"
    review = Path(__file__).parents[2] / "compatibility" / "format-1" / "review.csv"
    arguments = {
        "ingest": [inbox],
        "estimate": [examples / "facility"],
        "limits": [examples / "limits.csv"],
        "sql": ["SELECT 1"],
        "amend": ["--test", "A", "--set", "fuel=Diesel", "--reason", "why"],
        "audit": ["--test", "A"],
        "inspect": [inbox / "b.csv"],
        "rate": ["--test", "A", "--rating", "B", "--reason", "why"],
    }
    (commands,) = (action.choices for action in build_parser()._actions if action.dest == "command")
    # The dashboard would serve until it is stopped. Its pages read through the same connection.
    names = [name for name, parser in commands.items() if "--warehouse" in parser.format_usage()]
    calls = [[name, *arguments.get(name, [])] for name in names if name != "dashboard"]
    before = state()
    for call in [*calls, ["review", "--export", "out"], ["review", "--import", review]]:
        assert main([*map(str, call), "--warehouse", str(warehouse)]) == 1, call
        assert "format version 2" in capsys.readouterr().err, call
        assert state() == before, call
