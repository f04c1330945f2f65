"""Amendments through the command and the Python API. The files are made up."""

import getpass
import json
import shutil
import subprocess
import sys

import pytest

import stackfactor
from stackfactor.amendments import (
    BadAmendments,
    apply_amendments,
    list_amendments,
    set_field,
    void_run,
    withdraw_amendments,
)
from stackfactor.cli import main
from stackfactor.factors import rate_test
from warehouse.reader import generation, query

RUNS = """Test ID,Facility,Run,NOx (ppmvd),O2 (%)
B-1,Example Mill,1,90,10
B-1,Example Mill,2,100,10
B-1,Example Mill,3,170,10
B-2,Example Mill,1,30,10
B-2,Example Mill,2,50,10
"""
# Method 19 for NOx from natural gas at 10% O2, in lb/MMBtu per ppmvd.
PER_PPM = 1e-6 / 385.3 * 46.01 * 8710 * 20.9 / (20.9 - 10)


def factors(warehouse):
    rows = query(warehouse, "FROM test_factors WHERE unit = 'lb/MMBtu' AND value IS NOT NULL")
    return {row["test_id"]: pytest.approx(row["value"] / PER_PPM, rel=1e-3) for row in rows}


@pytest.fixture(scope="module")
def amended(tmp_path_factory):
    folder = tmp_path_factory.mktemp("amended")
    (folder / "runs.csv").write_text(RUNS)
    stackfactor.ingest(folder / "runs.csv", folder / "wh")
    assert factors(folder / "wh") == {}
    options = ["--test", "B-1", "--set", "fuel=natural gas", "--void-run", "Run 3", "--reason", "Field notes"]
    assert main(["amend", "--warehouse", str(folder / "wh"), *options]) == 0
    return folder


@pytest.fixture
def warehouse(amended, tmp_path):
    """As restored from a backup."""
    return shutil.copytree(amended / "wh", tmp_path / "wh")


def test_a_fuel_and_a_voided_run_give_the_factor_and_explain_shows_them(warehouse, capsys):
    assert factors(warehouse) == {"B-1": 95}
    assert main(["explain", "--warehouse", str(warehouse), "--test", "B-1"]) == 0
    explained = capsys.readouterr().out
    assert f'1. fuel is "natural gas", by {getpass.getuser()}, ' in explained and "UTC: Field notes" in explained
    assert "stated in amendment 1" in explained and "The source has: NOx 170 ppmvd" in explained
    assert stackfactor.explain(warehouse, "B-2")["amendments"] == []
    assert main(["amend", "--warehouse", str(warehouse), "--list", "--format", "json"]) == 0
    assert [row["state"] for row in json.loads(capsys.readouterr().out)] == ["applies", "applies"]


def test_they_outlast_a_rebuild_and_a_forced_ingest(amended, warehouse):
    (warehouse / "warehouse.duckdb").unlink()
    assert main(["rebuild", "--warehouse", str(warehouse)]) == 0
    result = stackfactor.ingest(amended / "runs.csv", warehouse, force=True)
    assert len(result.files) == 1 and not result.lapsed
    assert factors(warehouse) == {"B-1": 95}
    assert main(["verify", "--warehouse", str(warehouse)]) == 0


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        (set_field("B-1", "fule", "diesel"), "Choose from: report, facility"),
        (set_field("B-1", "test_key", "1"), "not a field that can be set"),
        (set_field("B-9", "fuel", "diesel"), "Choose from: B-1, B-2."),
        (set_field("B-1", "fuel", "diesel", "other.csv"), "Choose from: runs.csv."),
        (set_field("B-1", "test_date", "01/02/2024"), "year-month-day"),
        (set_field("B-1", "load_percent", "nan"), "at most 150"),
        (set_field("B-2", "fuel", "diesel"), "disagree"),
        (set_field("B-1", "site", "\udcff"), "UTF-8"),
        (void_run("B-2", 3), "Choose from: 1, 2."),
    ],
)
def test_one_wrong_amendment_stores_none(amended, wrong, said):
    before = generation(amended / "wh")
    with pytest.raises(BadAmendments, match=said):
        apply_amendments(amended / "wh", [set_field("B-2", "fuel", "propane"), wrong], "Permit")
    assert generation(amended / "wh") == before


@pytest.mark.parametrize(
    "options",
    [
        "--test B-1 --set fuel=diesel",
        "--test B-1 --set fuel --reason Permit",
        "--set fuel=diesel --reason Permit",
        "--test B-1 --reason Permit",
        "--file runs.csv --leave-out-pages 1 --reason Old",
        "--file runs.csv --leave-out-pages one --reason Old",
        "--withdraw 9 --reason Wrong",
    ],
)
def test_a_wrong_call_exits_with_2(amended, options):
    assert main(["amend", "--warehouse", str(amended / "wh"), *options.split()]) == 2


def test_one_batch_replaces_repeats_and_renames_and_a_withdrawal_goes_back_to_the_source(warehouse):
    rate_test(warehouse, "B-2", "C", "No calibration record")
    before = generation(warehouse)
    amendments = [set_field("B-1", "fuel", "mill gas"), void_run("B-1", 3), set_field("B-2", "fuel", "NG")]
    outcome = apply_amendments(warehouse, [*amendments, set_field("B-2", "facility", "O'Brien <b>")], "Permit", "QA")
    assert (generation(warehouse), outcome.n_repeated, outcome.lapsed) == (before + 1, 1, [])
    assert 'no fuel "mill gas"' in outcome.notes[0]
    assert outcome.stored[-1]["source_text"] == "Example Mill"
    assert factors(warehouse) == {"B-2": 40}
    assert query(warehouse, "SELECT facility FROM tests JOIN assigned_ratings USING (test_key)") == [
        {"facility": "O'Brien <b>"}
    ]

    withdraw_amendments(warehouse, [2, 3, 5], "Wrong permit")
    states = [row["state"] for row in list_amendments(warehouse, everything=True)]
    assert states == ["replaced", "withdrawn", "withdrawn", "applies", "withdrawn"]
    assert query(warehouse, "SELECT facility, fuel FROM tests ORDER BY test_id") == [
        {"facility": "Example Mill", "fuel": None},
        {"facility": "Example Mill", "fuel": "Natural gas"},
    ]
    assert query(warehouse, "FROM records WHERE outcome <> 'loaded'") == []


def test_a_revised_file_lapses_them_aloud_until_the_earlier_one_is_back(amended, warehouse):
    source = amended / "runs.csv"
    revised = RUNS.replace("170", "110").replace("10\n", "10,Diesel\n").replace("(%)", "(%),Fuel")
    try:
        source.write_text(revised)
        lapsed = stackfactor.ingest(source, warehouse).lapsed
    finally:
        source.write_text(RUNS)
    assert len(lapsed) == 2 and 'now says "Diesel"' in lapsed[0] and "run 3 now has other results" in lapsed[1]
    assert list(stackfactor.status(warehouse)["lapsed_decisions"]["decision"]) == ["amendment"] * 2
    assert factors(warehouse)["B-1"] == 100 * 9190 / 8710  # Method 19's Fd for oil

    assert len(stackfactor.ingest(source, warehouse).carried) == 2
    assert factors(warehouse) == {"B-1": 95} and query(warehouse, "FROM lapsed_decisions") == []


def test_nothing_is_stored_if_the_file_cannot_be_read_again(warehouse):
    shutil.rmtree(warehouse / "extractions")
    with pytest.raises(stackfactor.StackfactorError, match="Nothing was changed"):
        stackfactor.amend(warehouse, "B-2", set={"fuel": "natural gas"}, reason="Permit")
    assert len(list_amendments(warehouse)) == 2
    assert query(warehouse, "SELECT status FROM files") == [{"status": "loaded"}]


def test_two_people_amending_one_test_at_once_lose_nothing(warehouse):
    command = [sys.executable, "-m", "stackfactor", "amend", "--warehouse", str(warehouse), "--test", "B-2"]
    people = [
        subprocess.Popen([*command, *options, "--reason", "At once", "--author", author])
        for author, options in (("first", ["--set", "fuel=natural gas"]), ("second", ["--void-run", "1"]))
    ]
    assert [person.wait() for person in people] == [0, 0]
    stored = list_amendments(warehouse, test="B-2")
    assert {row["author"] for row in stored} == {"first", "second"} and [row["amendment"] for row in stored] == [3, 4]
    assert factors(warehouse) == {"B-1": 95, "B-2": 50}


def test_voiding_a_run_casts_no_doubt_on_how_a_scan_was_read(demo_warehouse, tmp_path):
    warehouse = shutil.copytree(demo_warehouse, tmp_path / "wh")
    runs = "SELECT run, pollutant, unit, value FROM run_factors WHERE test_id = 'H-3' ORDER BY ALL"
    before = query(warehouse, runs)
    (file,) = stackfactor.amend(warehouse, "H-3", void_runs=1, reason="Leak check failed").files
    assert (file["status"], file["records_quarantined"]) == ("loaded", 0)
    assert query(warehouse, runs) == [row for row in before if row["run"] != "1"]
