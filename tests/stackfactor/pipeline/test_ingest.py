"""Whole ingests, from files on disk to the published warehouse."""

import hashlib
import shutil
import subprocess
import sys
import zipfile

import pytest

import stackfactor
from loaders.verify import verify
from stackfactor.cli import main
from tests.builders.pdf import PdfBuilder
from warehouse.reader import query

TABLE = "Test ID,Facility,Run,Pollutant,Result,Unit\n{0},{1},1,CO,{2},lb/hr\n{0},{1},2,CO,<4,lb/hr\n"


def write(path, test="A", value=4, facility="Mill"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(TABLE.format(test, facility, value))
    return path


def factors(warehouse):
    return {(row["file"], row["test_id"]): row["value"] for row in query(warehouse, "FROM test_factors")}


def contents(folder):
    return {path: hashlib.sha256(path.read_bytes()).digest() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def inbox(tmp_path):
    return write(tmp_path / "inbox" / "a.csv").parent


@pytest.fixture
def warehouse(tmp_path):
    return tmp_path / "wh"


def test_the_demo_reads_each_format_and_its_counts_reconcile(demo_warehouse):
    files = query(demo_warehouse, "FROM files")
    assert {"access", "xlsx", "pdf", "docx"} <= {row["format"] for row in files if row["status"] == "loaded"}
    for row in files:
        counted = query(
            demo_warehouse, "SELECT outcome, count(*) AS n FROM records WHERE file = ? GROUP BY 1", [row["file"]]
        )
        assert sum(part["n"] for part in counted) == row["records_read"]
        assert all(part["n"] == row[f"records_{part['outcome']}"] for part in counted)
    assert query(demo_warehouse, "FROM records WHERE outcome <> 'loaded' AND reason IS NULL") == []
    assert {row["code"] for row in query(demo_warehouse, "FROM expectation_results WHERE NOT success")} >= {
        "o2_out_of_range"
    }


def test_every_run_factor_leads_to_a_cell_with_its_text(demo_warehouse):
    cells = query(demo_warehouse, "SELECT DISTINCT r.* FROM run_factors JOIN records r USING (file, record_id)")
    # The dryer's sheet prints no results: test_field_tracing.py follows those to their readings.
    printed = (path for path in stackfactor.api.EXAMPLES.iterdir() if path.stem != "dryer_field_data")
    for file in (path.name for path in printed if path.suffix != ".tif"):
        tables = {table["name"]: table["rows"] for table in stackfactor.tables(stackfactor.api.EXAMPLES / file)}
        mine = [cell for cell in cells if cell["file"] == file]
        assert mine
        for cell in mine:
            assert tables[cell["source_table"]][cell["source_row"] - 1][cell["source_column"] - 1] == cell["text"]


def test_a_second_ingest_changes_nothing_and_imports_nothing_heavy(inbox, warehouse):
    stackfactor.ingest(inbox, warehouse)
    before = contents(warehouse)
    script = f"""import sys; from stackfactor.cli import main
code = main(["ingest", {str(inbox)!r}, "--warehouse", {str(warehouse)!r}])
sys.exit(code or any(name in sys.modules for name in ("great_expectations", "onnxruntime", "pandas")))"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
    assert contents(warehouse) == before


def test_renamed_copied_and_changed_files(inbox, warehouse):
    stackfactor.ingest(inbox, warehouse)
    shutil.copy((inbox / "a.csv").rename(inbox / "b.csv"), inbox / "c.csv")
    result = stackfactor.ingest(inbox, warehouse)
    assert (result.files, result.copies, factors(warehouse)) == ([], ["c.csv"], {("a.csv", "A"): 3})
    (inbox / "c.csv").unlink()
    write(inbox / "b.csv", value=8)
    stackfactor.ingest(inbox, warehouse)
    assert factors(warehouse) == {("a.csv", "A"): 5}
    assert [row["value"] for row in query(warehouse, "FROM run_factors ORDER BY run")] == [8, 2]
    assert verify(warehouse) == []
    assert [row["value"] for row in query(warehouse, "FROM superseded_test_factors")] == [3]
    assert len(query(warehouse, "SELECT DISTINCT sha256 FROM file_history")) == 2


def test_files_of_one_name_in_two_folders_both_stay(inbox, warehouse, tmp_path):
    stackfactor.ingest([inbox, write(tmp_path / "other" / "a.csv", "B", 8).parent], warehouse)
    assert factors(warehouse) == {("a.csv", "A"): 3, ("other/a.csv", "B"): 5}


def test_each_kind_of_bad_file_stands_alone(inbox, warehouse, capsys):
    (inbox / "broken.xlsx").write_bytes(b"PK\x03\x04 cut off")
    (inbox / "blocked.csv").write_text(TABLE.format("B", "Mill", 1).replace("lb/hr", "widgets"))
    (inbox / "notes.csv").write_text("Name,Role\nA,B\n")
    (inbox / "~$a.xlsx").write_bytes(b"lock")
    with zipfile.ZipFile(inbox / "more.zip", "w") as archive:
        archive.writestr("../-z.csv", TABLE.format("Z", "Mill", 6))
    assert main(["ingest", str(inbox), "--warehouse", str(warehouse)]) == 1
    assert {row["file"]: row["status"] for row in query(warehouse, "FROM files")} == {
        "a.csv": "loaded",
        "blocked.csv": "blocked",
        "broken.xlsx": "failed",
        "more.zip/../-z.csv": "loaded",
        "notes.csv": "unrecognized",
    }
    printed = capsys.readouterr().out
    assert "failed: broken.xlsx: It is cut off" in printed
    assert "widgets" in printed


def test_a_version_that_cannot_be_read_leaves_the_last_one_in_place(inbox, warehouse):
    stackfactor.ingest(inbox, warehouse)
    (inbox / "a.csv").write_bytes(b"")
    (problem,) = stackfactor.ingest(inbox, warehouse).problems
    assert "last readable version" in problem["message"]
    assert factors(warehouse) == {("a.csv", "A"): 3}


def test_a_new_policy_reprocesses_from_the_stored_extraction_and_is_remembered(inbox, warehouse, tmp_path):
    stackfactor.ingest(inbox, warehouse)
    shutil.rmtree(inbox)
    stackfactor.ingest(write(tmp_path / "b.csv", "B"), warehouse, nondetects="zero")
    stackfactor.ingest(write(tmp_path / "c.csv", "C"), warehouse)
    assert set(factors(warehouse).values()) == {2}


def test_a_new_layout_reprocesses_only_the_files_that_it_affects(inbox, warehouse, tmp_path):
    (inbox / "odd.csv").write_text("Job,Amt\nJ,7\n")
    stackfactor.ingest(inbox, warehouse)
    layouts = tmp_path / "layouts"
    layouts.mkdir()
    (layouts / "odd.toml").write_text(
        '[[tables]]\nheaders = ["Job"]\ncolumns = { Job = "test_id", Amt = { pollutant = "CO", unit = "lb/hr" } }'
    )
    assert [row["file"] for row in stackfactor.ingest(inbox, warehouse, layouts=layouts).files] == ["odd.csv"]
    shutil.rmtree(layouts)
    stackfactor.ingest(inbox, warehouse, nondetects="limit")
    assert factors(warehouse) == {("a.csv", "A"): 4, ("odd.csv", "J"): 7}


def test_the_same_test_twice_counts_once_and_namesakes_stay_apart(tmp_path, warehouse):
    header = "Test ID,Facility,Date,Pollutant,Unit,Run 1,Run 2,Run 3\n"
    tables = {
        "database.csv": "31.1,Mill,2019-03-14,CO,lb/hr,1.1,1.2,1.3\n1,North,,CO,lb/hr,5,5,5\n"
        "7,Bay,2019-03-14,CO,lb/hr,7.1,7.2,7.4",
        "namesake.csv": "1,South,,CO,lb/hr,5,5,5",
        "next_year.csv": "31.1,Mill,2020-03-14,CO,lb/hr,1.1,1.2,1.3",
        "own_id.csv": "R-2019,Bay,2019-03-14,CO,lb/hr,7.1,7.2,7.4",
    }
    for name, rows in tables.items():
        (tmp_path / name).write_text(header + rows)
    pdf = PdfBuilder(tmp_path / "report.pdf").lines(["Test ID: 31.1", "Facility: MILL", "Date: 14 March 2019", ""])
    rows = [["Parameter", "Units", "Run 1", "Run 2", "Run 3"], ["CO", "lb/hr", "1.1", "1.2", "1.3"]]
    pdf.table([*rows, ["NOx", "lb/hr", "2.1", "2.2", "2.3"]]).save()
    stackfactor.ingest(tmp_path, warehouse)
    copies = query(warehouse, "SELECT file, pollutant, original_file FROM duplicates ORDER BY 1")
    assert [tuple(row.values()) for row in copies] == [
        ("own_id.csv", "CO", "database.csv"),
        ("report.pdf", "CO", "database.csv"),
    ]
    assert len(query(warehouse, "FROM findings WHERE code = 'duplicate_test'")) == 2


@pytest.mark.parametrize(
    ("arguments", "config", "message"),
    [
        (["nowhere"], "", "no such file"),
        ([".", "--block-share", "2"], "", "from 0 to 1"),
        (["."], 'nondetect = "zero"', "no setting `nondetect`"),
        (["."], "[limits]\npages = -1", "positive numbers"),
        (["."], 'layouts = "missing"', "no such folder"),
    ],
)
def test_a_wrong_call_exits_2_and_writes_nothing(inbox, warehouse, monkeypatch, capsys, arguments, config, message):
    monkeypatch.chdir(inbox)
    (inbox / "stackfactor.toml").write_text(config)
    assert main(["ingest", *arguments, "--warehouse", str(warehouse)]) == 2
    assert message in capsys.readouterr().err
    assert not warehouse.exists()
