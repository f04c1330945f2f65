"""A large file is transformed in pieces and apart, and fails alone if it exhausts memory or time."""

import os
import random
import signal
import subprocess
import sys
import time

import psutil
import pytest

import stackfactor
from stackfactor.pipeline import gating, pieces, process, staging
from warehouse.reader import query

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux checks files in copies of the process")
HEADER = "Test ID,Fuel,Run,Pollutant,Concentration,Unit,O2 (%)\n"


def table(tests, unknown_share=0.1):
    """The rows are shuffled, so that no test is one stretch of the file."""
    chance = random.Random(tests)
    rows = [
        f"T{test},Natural gas,{run},{name},{chance.randint(10, 30)},"
        f"{'widgets' if chance.random() < unknown_share else 'ppmvd'},{3 + (test + run) % 5}\n"
        for test in range(tests)
        for run in (1, 2, 3)
        for name in ("NOx", "CO")
    ]
    chance.shuffle(rows)
    return HEADER + "".join(rows)


@pytest.fixture
def inbox(tmp_path):
    folder = tmp_path / "inbox"
    folder.mkdir()
    for name in ("a", "z"):
        (folder / f"{name}.csv").write_text(f"{HEADER}{name}-1,Natural gas,1,NOx,{ord(name)},ppmvd,3\n")
    return folder


@pytest.mark.parametrize(("unknown_share", "status"), [(0.1, "loaded"), (0.55, "blocked")])
def test_pieces_give_what_the_whole_file_gives(tmp_path, monkeypatch, unknown_share, status):
    path = tmp_path / "runs.csv"
    path.write_text(table(30, unknown_share))
    stackfactor.ingest(path, tmp_path / "whole")
    monkeypatch.setattr(pieces, "RECORDS_PER_PART", 70)
    assert [row["status"] for row in stackfactor.ingest(path, tmp_path / "pieces").files] == [status]
    assert len(list((tmp_path / "pieces/parquet/records").glob("*.parquet"))) == 3
    for sql in (
        "SELECT COLUMNS('^(n_tests|records_)') FROM files",
        "SELECT * EXCLUDE (condition_set) FROM records",
        "SELECT record_id, condition, value FROM records JOIN conditions USING (file, condition_set)",
        *(f"FROM {name}" for name in ("tests", "run_factors", "test_factors", "quarantine")),
    ):
        ordered = f"FROM ({sql}) ORDER BY ALL"
        assert query(tmp_path / "pieces", ordered) == query(tmp_path / "whole", ordered), sql


def hoard():
    kept = []
    while len(kept) < 400:
        kept.append(b"x" * 10_000_000)
        time.sleep(0.005)


@on_linux
@pytest.mark.parametrize(
    ("mishap", "limits", "said", "tries"),
    [
        (lambda: os.kill(os.getpid(), signal.SIGKILL), {}, "died (exit code -9)", 2),
        (lambda: time.sleep(600), {"seconds_per_file": 1}, "longer than the limit of 1 s", 1),
        (hoard, "memory", "more memory than the limit", 1),
    ],
    ids=["killed", "stalled", "hoarding"],
)
def test_a_file_that_breaks_the_transform_fails_alone(inbox, tmp_path, monkeypatch, mishap, limits, said, tries):
    real = gating.transform_and_gate
    (inbox / "bad.csv").write_text(table(2))
    monkeypatch.setattr(staging, "RECORDS_TO_RUN_APART", 5)
    monkeypatch.setattr(process, "RECORDS_PER_PART", 5)
    monkeypatch.setattr(
        gating, "transform_and_gate", lambda files, *rest: ("bad.csv" in files and mishap()) or real(files, *rest)
    )
    if limits == "memory":
        limits = {"memory_megabytes": psutil.Process().memory_info().rss // 10**6 + 300}
    for _ in range(tries):
        (failed,) = stackfactor.ingest(inbox, tmp_path / "wh", limits=limits).problems
        assert said in failed["message"]
    assert [row["test_id"] for row in query(tmp_path / "wh", "FROM tests ORDER BY test_id")] == ["a-1", "z-1"]
    if "seconds_per_file" not in limits:
        assert "only `--force` tries it again" in failed["message"]
        assert stackfactor.ingest(inbox, tmp_path / "wh", limits=limits).files == []


def test_a_folder_loads_around_a_file_that_is_past_the_memory_limit_and_the_next_run_goes_on(inbox, tmp_path):
    (inbox / "huge.csv").write_text(HEADER + "T1,Natural gas,1,NOx,10,ppmvd,3\n" * 3_000_000)
    (tmp_path / "stackfactor.toml").write_text("[limits]\nmemory_megabytes = 400\n")

    def ingest():
        command = [sys.executable, "-m", "stackfactor", "ingest", inbox, "--warehouse", "wh"]
        assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 1
        return {row["file"]: row for row in query(tmp_path / "wh", "FROM files")}

    first = ingest()
    assert {name: row["status"] for name, row in first.items()} == {
        "a.csv": "loaded",
        "huge.csv": "failed",
        "z.csv": "loaded",
    }
    assert "`memory_megabytes`" in first["huge.csv"]["message"]
    (inbox / "new.csv").write_text(table(1, 0))
    second = ingest()
    assert second["new.csv"]["status"] == "loaded"
    assert second["huge.csv"]["batch"] == first["huge.csv"]["batch"]
