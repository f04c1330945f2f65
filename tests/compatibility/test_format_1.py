"""A warehouse as the first release wrote it, by scripts/make_format_sample.py. Its inputs are made up."""

import shutil
import zipfile
from pathlib import Path

import pytest

import stackfactor
from stackfactor.cli import main
from warehouse.reader import query

SAMPLE = Path(__file__).with_name("format-1")
# Method 19 for natural gas at 10% O2: lb/MMBtu per ppmvd, for a molecular weight of 1.
PER_PPM = 1e-6 / 385.3 * 8710 * 20.9 / (20.9 - 10)


def expected(nondetect_counts_as):
    return {
        ("B-1", "NOx"): (90 + 100 + 110) / 3 * 46.01 * PER_PPM,  # 110 is the review's correction
        ("B-1", "CO"): (40 + 50 + nondetect_counts_as) / 3 * 28.01 * PER_PPM,
        ("J-7", "CO"): 7.5,  # only the user's layout reads this one
    }


def assert_holds(warehouse, factors):
    assert main(["verify", "--warehouse", str(warehouse)]) == 0
    rows = query(warehouse, "FROM test_factors WHERE unit IN ('lb/MMBtu', 'lb/hr') AND value IS NOT NULL")
    assert len(rows) == len(factors)
    assert {(row["test_id"], row["pollutant"]): row["value"] for row in rows} == pytest.approx(factors, rel=1e-3)
    assert query(warehouse, "SELECT text, corrected_to FROM corrections") == [{"text": "1l0", "corrected_to": "110"}]
    assert query(warehouse, "SELECT test_id, rating FROM rating_overrides") == [{"test_id": "B-1", "rating": "C"}]


def run(capsys, warehouse, *command):
    capsys.readouterr()
    assert main([*map(str, command), "--warehouse", str(warehouse)]) == 0
    return capsys.readouterr().out


@pytest.fixture
def warehouse(tmp_path):
    """Moved from where it was made, and with its inputs and layouts folder gone."""
    with zipfile.ZipFile(SAMPLE / "warehouse.zip") as archive:
        archive.extractall(tmp_path)
    return (tmp_path / "warehouse").rename(tmp_path / "it's [moved]")


def test_it_opens_and_explains(warehouse, capsys):
    assert_holds(warehouse, expected(15))
    explained = run(capsys, warehouse, "explain", "--test", "B-1", "--pollutant", "NOx")
    assert "1l0" in explained and "runs.csv" in explained


def test_rebuild_restores_corrections_and_ratings(warehouse, capsys):
    (warehouse / "warehouse.duckdb").unlink()
    run(capsys, warehouse, "rebuild")
    assert_holds(warehouse, expected(15))
    assert "No calibration record" in run(capsys, warehouse, "factors", "--show", "tests", "--format", "csv")


def test_it_takes_a_new_file_and_policy_without_its_inputs(warehouse, tmp_path, capsys):
    (tmp_path / "more.csv").write_text("Job,Amt\nJ-8,2\n")
    assert stackfactor.ingest(tmp_path / "more.csv", warehouse, nondetects="zero").ok
    assert_holds(warehouse, expected(0) | {("J-8", "CO"): 2})
    assert "No calibration record" in run(capsys, warehouse, "factors", "--show", "tests", "--format", "csv")


def test_its_inputs_layout_and_review_file_are_known_again(warehouse, tmp_path, capsys):
    copy = shutil.copytree(SAMPLE, tmp_path / "copy")
    assert stackfactor.ingest(copy / "inputs", warehouse, layouts=copy / "layouts").ok
    assert "had been stored before" in run(capsys, warehouse, "review", "--import", copy / "review.csv")
    assert_holds(warehouse, expected(15))


def test_it_takes_a_new_decision(warehouse, tmp_path, capsys):
    header = (SAMPLE / "review.csv").read_text().splitlines()[0]
    (tmp_path / "new.csv").write_text(f"{header}\nstackfactor-review/1,jobs.csv,table,2,2,7.5,correct,5.7,QA,Swapped\n")
    run(capsys, warehouse, "review", "--import", tmp_path / "new.csv")
    assert stackfactor.explain(warehouse, "J-7", "CO", "lb/hr")["factor"]["value"] == pytest.approx(5.7)


def test_it_names_only_the_neutral_folder(warehouse):
    (paths,) = query(warehouse, "SELECT list(DISTINCT parse_dirpath(path)) AS folders FROM file_history")
    assert paths["folders"] == ["/tmp/stackfactor-format-1/inputs"]


def test_it_takes_a_rule_for_one_class(warehouse):
    assert stackfactor.ingest([], warehouse, nondetects_for={"criteria": "limit"}).files
    rules = stackfactor.sql("SELECT DISTINCT nondetect_policy FROM test_factors WHERE pollutant = 'NOx'", warehouse)
    assert rules["nondetect_policy"].tolist() == ["limit"]
