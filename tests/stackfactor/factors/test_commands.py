import io
import json
import shutil
import sys

import openpyxl
import pytest

import stackfactor
from stackfactor.cli import main
from stackfactor.factors import Selection, derive_factors, rate_test
from warehouse import reader
from warehouse.errors import UsageError


def test_json_is_flat_and_notes_go_to_standard_error(factor_warehouse, capsys):
    assert main(["factors", "--warehouse", str(factor_warehouse), "--pollutant", "Methane", "--format", "json"]) == 0
    printed = capsys.readouterr()
    (factor,) = json.loads(printed.out)
    assert (factor["n"], factor["sd"], factor["engine_family"]) == (1, None, None)
    assert "needs 2 or more values" in factor["not_computed"]
    assert "Left out: 1 result" in printed.err


@pytest.mark.parametrize(
    ("show", "expected"), [("factors", "Uncontrolled"), ("statistics", "km_mean"), ("tests", "S1"), ("excluded", "S2x")]
)
def test_each_table(factor_warehouse, capsys, show, expected):
    assert main(["factors", "--warehouse", str(factor_warehouse), "--pollutant", "NOx", "--show", show]) == 0
    assert expected in capsys.readouterr().out


def test_an_empty_selection_is_an_empty_list_and_no_report(factor_warehouse, capsys, tmp_path):
    options = ["--warehouse", str(factor_warehouse), "--fuel", "peat"]
    assert main(["factors", *options, "--format", "json"]) == 0
    assert capsys.readouterr().out == "[]\n"
    assert main(["report", *options, "--output", str(tmp_path / "report")]) == 2
    assert not list(tmp_path.iterdir())


def test_a_workbook_goes_to_a_pipe_or_a_file_but_not_a_terminal(factor_warehouse, capsysbinary, monkeypatch, tmp_path):
    command = ["factors", "--warehouse", str(factor_warehouse), "--pollutant", "Cobalt", "--format", "xlsx"]
    assert main(command) == 0
    assert openpyxl.load_workbook(io.BytesIO(capsysbinary.readouterr().out))["Factors"]["B2"].value == "Cobalt"
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert main(command) == 2
    assert main([*command, "--output", str(tmp_path / "missing" / "f.xlsx")]) == 2
    assert main([*command, "--output", str(tmp_path / "f.xlsx")]) == 0
    assert [path.name for path in tmp_path.iterdir()] == ["f.xlsx"]


def test_a_rating_is_recorded_outlasts_reprocessing_and_can_be_withdrawn(factor_inputs, factor_warehouse, tmp_path):
    warehouse = shutil.copytree(factor_warehouse, tmp_path / "warehouse")
    rate = ["rate", "--warehouse", str(warehouse), "--test", "Toluene4", "--author", "QA", "--reason", "A leak"]

    def count():
        return reader.query(warehouse, "SELECT n FROM factors WHERE pollutant = 'Toluene'")[0]["n"]

    assert main([*rate, "--rating", "d"]) == 0
    assert count() == 4
    assert stackfactor.ingest([factor_inputs], warehouse, nondetects="zero").files
    excluded = derive_factors(warehouse, Selection(pollutant="Toluene")).excluded
    assert excluded["reason"].item() == "rated D. Set by QA: A leak"
    assert main([*rate, "--rating", "B", "--pollutant", "toluene"]) == 0
    assert count() == 5
    assert main([*rate, "--withdraw", "--pollutant", "toluene"]) == 0
    assert count() == 4
    ledger = reader.query(warehouse, "FROM rating_overrides ORDER BY rated_at")
    assert [row["rating"] for row in ledger] == ["D", "B", None]
    assert main(["verify", "--warehouse", str(warehouse)]) == 0


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("N1", "A", "why"), {}, "2 tests have the ID"),
        (("N9", "A", "why"), {}, "no test 'N9'"),
        (("N2", "A", " "), {}, "--reason"),
        (("N2", None, "why"), {}, "no user's rating"),
        (("N1", "A", "why"), {"file": "copy.csv", "pollutant": "CO"}, "It has NOx"),
    ],
)
def test_a_rating_that_names_no_one_result_changes_nothing(factor_warehouse, arguments, options, message):
    with pytest.raises(UsageError, match=message):
        rate_test(factor_warehouse, *arguments, **options)
    assert reader.generation(factor_warehouse) == 1
