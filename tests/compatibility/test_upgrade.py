"""A warehouse that the first release made, by scripts/make_reader_sample.py, meets a newer reader. All is made up."""

import hashlib
import json
import re
import shutil
import zipfile
from pathlib import Path

import pyarrow as pa
import pytest

import stackfactor
from extractors.options import Limits
from loaders.publish import publish
from loaders.staging import staging_folder, write_part
from stackfactor.cli import main
from stackfactor.dashboard.frame import PAGES
from stackfactor.pipeline.fingerprints import READER_VERSION
from tests.stackfactor.dashboard.test_pages import opened, words
from warehouse import reader
from warehouse.fields import tables
from warehouse.reader import query

SAMPLE = Path(__file__).with_name("reader-1")
LOADED = ["jobs.csv", "runs.csv"]
NOT_LOADED = ["blocked.csv", "letter.rtf", "notes.csv"]


@pytest.fixture
def warehouse(tmp_path):
    with zipfile.ZipFile(SAMPLE / "warehouse.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path / "warehouse"


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(SAMPLE, tmp_path / "copy")


@pytest.fixture
def run(capsys, warehouse):
    def command(*arguments, code=0):
        capsys.readouterr()
        found = main([*map(str, arguments), "--warehouse", str(warehouse)])
        printed = capsys.readouterr()
        assert found == code, printed
        return printed.out

    return command


def contents(folder):
    return {path: hashlib.sha256(path.read_bytes()).digest() for path in folder.rglob("*") if path.is_file()}


def processed(result):
    return sorted(row["file"] for row in result.files)


def last_seen_in(warehouse, folder):
    """As if the first release had read its inputs from this folder."""
    files = [row | {"path": str(folder / row["file"])} for row in query(warehouse, "FROM files")]
    staged = staging_folder(warehouse, "paths")
    write_part(staged, "files", {"files": pa.Table.from_pylist(files)})
    publish(warehouse, "paths", staged, [], [])


def ratings(warehouse):
    sql = "SELECT test_id, facility, pollutant, rating FROM assigned_ratings JOIN tests USING (test_key)"
    return {tuple(row.values()) for row in query(warehouse, sql)}


def test_every_reading_command_works_and_writes_nothing(warehouse, run, tmp_path):
    before = contents(warehouse)
    names = [row["name"] for row in json.loads(run("sql", "SHOW TABLES", "--format", "json"))]
    assert set(tables()) <= set(names) and len(names) == len(set(names))
    assert query(warehouse, "SELECT DISTINCT support, support_reason FROM test_factors") == [
        {"support": None, "support_reason": None}
    ]
    assert query(warehouse, "FROM test_facts") == []
    assert "Support: not judged" in run("explain", "--test", "B-1", "--pollutant", "NOx")
    assert stackfactor.explain(warehouse, "B-1", "NOx")["facts"] == []
    assert "No calibration record" in run("factors", "--show", "tests", "--format", "csv")
    assert "2 loaded files were read by an earlier reader" in run("status")
    assert "o2_out_of_range" in run("review", "--format", "csv")
    run("report", "--output", tmp_path / "report.html")
    run("verify")
    shown = {name: words(opened(name, warehouse)) for name in PAGES}
    assert "Not judged 100%" in shown["quality"]
    assert "Not judged. An earlier reader" in shown["trace"]
    assert contents(warehouse) == before


def test_its_connection_reaches_no_file(warehouse, tmp_path):
    with reader.connect(warehouse) as connection:
        for statement in ("DELETE FROM stored.files", f"COPY files TO '{tmp_path}/out.csv'"):
            with pytest.raises(Exception, match=r"read-only|disabled"):
                connection.execute(statement)


def test_ingest_tries_again_only_what_did_not_load_and_only_once(warehouse, copy, run):
    rows = query(warehouse, "FROM test_factors ORDER BY ALL")
    printed = run("ingest", copy / "inputs", "--layouts", copy / "layouts", code=1)
    assert "2 loaded files were read by an earlier reader. To read them again: stackfactor ingest --reread" in printed
    versions = {row["file"]: row["reader_version"] for row in query(warehouse, "FROM files")}
    assert versions == dict.fromkeys(LOADED) | dict.fromkeys(NOT_LOADED, READER_VERSION)
    assert query(warehouse, "FROM test_factors ORDER BY ALL") == rows
    again = stackfactor.ingest(copy / "inputs", warehouse, limits=Limits())
    assert (again.batch, again.by_earlier_reader) == (None, LOADED)
    run("verify")


def test_a_file_is_tried_from_its_stored_extraction_where_its_source_has_changed(warehouse, copy):
    last_seen_in(warehouse, copy / "inputs")
    shutil.copy(copy / "inputs" / "runs.csv", copy / "inputs" / "notes.csv")
    (copy / "inputs" / "letter.rtf").unlink()  # refused before, so nothing of it is stored
    result = stackfactor.ingest([], warehouse)
    assert {row["file"]: row["status"] for row in result.files} == {
        "blocked.csv": "blocked",
        "notes.csv": "unrecognized",
    }
    assert stackfactor.ingest([], warehouse).batch is None
    assert processed(stackfactor.ingest(SAMPLE / "inputs" / "letter.rtf", warehouse)) == ["letter.rtf"]


def test_a_file_is_tried_from_its_source_though_no_path_names_it(warehouse, copy):
    last_seen_in(warehouse, copy / "inputs")
    shutil.rmtree(warehouse / "extractions")
    result = stackfactor.ingest([], warehouse)
    assert processed(result) == NOT_LOADED
    assert "failed" not in {row["status"] for row in result.files}


def test_reread_needs_no_path_and_keeps_the_correction_and_ratings(warehouse, run):
    rated = {row[::2] + row[3:] for row in ratings(warehouse)}
    assert "earlier reader" not in run("ingest", "--reread", code=1)
    assert query(warehouse, "SELECT DISTINCT reader_version FROM files WHERE status = 'loaded'") == [
        {"reader_version": READER_VERSION}
    ]
    assert query(warehouse, "SELECT text FROM records WHERE corrected_to = '110'") == [{"text": "1l0"}]
    assert {row[::2] + row[3:] for row in ratings(warehouse)} == rated
    assert run("ingest", "--reread") == "No file is left from an earlier reader.\n"
    run("ingest", code=2)


def test_a_setting_reprocesses_every_file_and_a_limit_no_loaded_one(warehouse):
    assert set(processed(stackfactor.ingest([], warehouse, limits=Limits(pages=9)))).isdisjoint(LOADED)
    assert set(processed(stackfactor.ingest([], warehouse, nondetects="zero"))) >= set(LOADED)
    assert stackfactor.explain(warehouse, "B-1", "CO", "ppmvd")["factor"]["value"] == pytest.approx(30)


def test_a_decision_reprocesses_its_file_alone(warehouse, run, tmp_path):
    header = (SAMPLE / "review.csv").read_text().splitlines()[0]
    (tmp_path / "new.csv").write_text(f"{header}\nstackfactor-review/1,jobs.csv,table,2,4,1,correct,9,QA,Misread\n")
    run("review", "--import", tmp_path / "new.csv")
    assert query(warehouse, "SELECT file FROM files WHERE reader_version IS NOT NULL") == [{"file": "jobs.csv"}]
    assert stackfactor.explain(warehouse, "J-1", "CO", "lb/hr")["factor"]["value"] == pytest.approx(6)


def test_a_rating_follows_a_test_that_gains_facts_and_lapses_where_one_splits(warehouse, copy, run):
    layout = copy / "layouts" / "jobs.toml"
    layout.write_text(layout.read_text().replace('"ignore"', '"facility"', 1).replace('"ignore"', '"source_id"'))
    (tmp := copy / "empty").mkdir()
    printed = run("ingest", tmp, "--layouts", copy / "layouts", code=1)
    assert "1 loaded file was read by an earlier reader" in printed  # no layout of the user's reads runs.csv
    assert "kept: jobs.csv: The rating D followed test J-1." in printed
    assert "lapsed: jobs.csv: The rating D that QA gave test J-2 has lapsed" in printed
    assert ratings(warehouse) == {
        ("B-1", "Example Mill", None, "C"),
        ("J-1", "North Mill", None, "D"),
        ("J-1", "North Mill", "CO", "B"),
    }
    assert "lapsed" not in run("ingest", tmp)
    run("rebuild")
    assert "test J-2 has lapsed" in words(opened("overview", warehouse))
    assert len(json.loads(run("status", "--format", "json"))["lapsed_decisions"]) == 1
    (withdraw,) = re.findall(r"`stackfactor (rate .*)`", run("status"))
    run(*withdraw.split())
    assert "lapsed" not in run("status").lower()

    shutil.copy(SAMPLE / "layouts" / "jobs.toml", layout)
    assert stackfactor.ingest([], warehouse).lapsed == []
    assert ratings(warehouse) == {
        ("B-1", "Example Mill", None, "C"),
        ("J-1", None, None, "D"),
        ("J-1", None, "CO", "B"),
    }
    run("verify")
