import io
import json
import shutil
import tempfile

import pytest
from openpyxl import load_workbook

import stackfactor
from stackfactor.cli import main
from tests.builders.word import save_as

# Made up. Vm(std) = 17.64 × 0.950 × Vm × (29.50 + 1.36 / 13.6) / 530 is 37.44, 38.37 and 39.31 dscf.
# Run 2 prints 40.39, which leaves out Y, and run 3 leaks.
SHEET = """Facility,Example Mill
Source,Dryer 1
Test methods,EPA Methods 1-4 and 5
Standard conditions are 68 °F and 29.92 in. Hg.

Field Data
Parameter,Run 1,Run 2,Run 3
"Sampling time, min",60,60,60
"Stack diameter, in.",30.0,30.0,30.0
Pitot tube coefficient,0.84,0.84,0.84
Meter calibration factor (Y),0.950,0.950,0.950
"Barometric pressure, in. Hg",29.50,29.50,29.50
"Static pressure, in. H2O",-0.50,-0.50,-0.50
"Average square root of delta P, in. H2O^0.5",0.8500,0.8700,0.8900
"Average orifice pressure (delta H), in. H2O",1.36,1.36,1.36
"Meter volume, ft3",40.000,41.000,42.000
"Average meter temperature, °F",70.0,70.0,70.0
"Average stack temperature, °F",150.0,150.0,150.0
"Impinger water collected, mL",30.0,31.0,32.0
"Oxygen, % dry",20.90,20.90,20.90
"Carbon dioxide, % dry",0.00,0.00,0.00
"Post-test leak rate, cfm",0.004,0.006,0.045
"Total filterable catch, mg",38.1,43.7,38.3
"Sample volume, dscf",37.44,40.39,39.31
"""


@pytest.fixture(scope="module")
def sheet(tmp_path_factory):
    path = tmp_path_factory.mktemp("audit") / "dryer.csv"
    path.write_text(SHEET, encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def warehouse(sheet):
    assert stackfactor.ingest(sheet, sheet.with_name("wh")).ok
    return sheet.with_name("wh")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("STACKFACTOR_WAREHOUSE", raising=False)


def test_a_file_gives_the_verdict_and_two_files_and_leaves_nothing_else(sheet, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert main(["audit", str(sheet)]) == 0
    printed = capsys.readouterr().out
    assert all(words in printed for words in ("40.39", "38.3", "leak rate", "What is missing"))
    assert max(map(len, printed.splitlines())) <= 120
    assert sorted(path.name for path in tmp_path.iterdir()) == ["dryer-audit.html", "dryer-audit.xlsx"]


def test_a_test_in_a_warehouse_as_json(warehouse, capsys):
    assert main(["audit", "--warehouse", str(warehouse), "--test", "dryer", "--format", "json", "-o", "a.html"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["verdict"], found["written"]) == ("disagrees", ["a.html"])
    assert [(step["run"], step["quantity"]) for step in found["disagreements"]] == [("2", "sample_volume")]
    assert [(check["run"], check["criterion"]) for check in found["failed_criteria"]] == [("3", "leak_rate")]


def test_the_layouts_folder_changes_a_criterion(sheet, tmp_path):
    (tmp_path / "criteria.toml").write_text("[sample_volume]\nleast = 38\n[leak_rate]\nis_on = false\n")
    failed = stackfactor.audit(sheet, layouts=tmp_path).failed_criteria
    assert [(check["run"], check["criterion"]) for check in failed] == [("1", "sample_volume")]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_recalculates_every_step_of_a_real_audit(warehouse, tmp_path):
    found = stackfactor.audit(warehouse=warehouse, file="dryer.csv")
    load_workbook(io.BytesIO(found.workbook_bytes())).save(tmp_path / "audit.xlsm")  # without the stored results
    rows = list(load_workbook(save_as(tmp_path / "audit.xlsm", "xlsx"), data_only=True)["Steps"].values)
    figures = [cell for row in rows for cell in row[4::5] if isinstance(cell, int | float)]
    ours = [step["recomputed"] for step in found.steps if step["recomputed"] is not None]
    assert sorted(figures) == pytest.approx(sorted(ours), rel=1e-9)
    (volumes,) = [row[4::5] for row in rows if row[1] == "Vm(std)"]
    assert volumes == pytest.approx((37.44, 38.37, 39.31), rel=1e-3)


def test_a_file_without_field_data_says_so_and_writes_nothing(tmp_path, capsys):
    (tmp_path / "lunch.csv").write_text("Item,Price\nSoup,4.50\n")
    assert main(["audit", "lunch.csv"]) == 0
    assert "lunch.csv has no field data" in capsys.readouterr().out
    assert [path.name for path in tmp_path.iterdir()] == ["lunch.csv"]


def test_a_damaged_file_is_a_failure_that_names_it(tmp_path, capsys):
    (tmp_path / "cut.pdf").write_bytes(b"%PDF-1.4\n1 0 obj")
    assert main(["audit", "cut.pdf"]) == 1
    assert "cut.pdf" in capsys.readouterr().err


@pytest.mark.parametrize("output", ["field", "field.xlsx", "link.xlsx"])
def test_the_input_is_never_overwritten(output, tmp_path, capsys):
    (tmp_path / "field.xlsx").write_bytes(b"the original")
    (tmp_path / "link.xlsx").symlink_to("field.xlsx")
    assert main(["audit", "field.xlsx", "-o", output]) == 2
    assert "is an input file" in capsys.readouterr().err
    assert (tmp_path / "field.xlsx").read_bytes() == b"the original"


def test_a_warehouses_input_is_never_overwritten(warehouse, sheet, tmp_path):
    (tmp_path / "link.html").symlink_to(sheet)
    assert main(["audit", "--warehouse", str(warehouse), "--test", "dryer", "-o", "link.html"]) == 2
    assert sheet.read_text(encoding="utf-8") == SHEET


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        ("", "Give a FILE"),
        ("gone.pdf", "does not exist"),
        ("gone.pdf --warehouse WH", "Give either"),
        ("--warehouse WH", "These have field data: dryer"),
        ("--warehouse WH --test kiln", 'There is no test "kiln"'),
        ("--warehouse WH --test dryer --layouts .", "Give --layouts to `ingest`"),
        ("--warehouse WH --test dryer -o nowhere/a", "a folder that exists"),
    ],
)
def test_a_wrong_call_says_what_to_do(call, advice, warehouse, capsys):
    assert main(["audit", *(str(warehouse) if word == "WH" else word for word in call.split())]) == 2
    assert advice in capsys.readouterr().err


def test_a_figure_stated_once_for_all_runs_has_one_cell_to_change(warehouse):
    book = load_workbook(io.BytesIO(stackfactor.audit(warehouse=warehouse, test="dryer").workbook_bytes()))
    (row,) = [row for row in book["Steps"] if row[1].value == "Tstd"]
    assert row[4].value == 68 and {row[9].value, row[14].value} == {f"={row[4].coordinate}"}
