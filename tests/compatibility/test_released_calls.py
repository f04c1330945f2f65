"""What programs written against a release rely on. Each file in surfaces/ lists the calls of one commit."""

import importlib
import inspect
import json
import shlex
import zipfile
from pathlib import Path

import pytest

import stackfactor
from stackfactor.cli import build_parser, main
from warehouse.fields import tables

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "docs" / "examples"
releases = pytest.mark.parametrize("path", sorted(HERE.glob("surfaces/*.json")), ids=lambda path: path.stem)
# From the manual of f78dbd7, with the test and pollutants of its sample warehouse.
DOCUMENTED = """
factors --pollutant NOx --unit g/hp-hr
factors --by default size --format xlsx --output factors.xlsx
report --pollutant NOx --anonymize --output nox
explain --test B-1 --pollutant NOx
sql "SELECT test_id, code, message FROM findings"
compare --unit lb/MMscf
compare --webfire {examples}/webfire.csv
efficiencies
profiles --show tests
limits {examples}/limits.csv
review
review --export review
rate --test B-1 --pollutant CO --rating B --reason "CO had its own probe"
rate --test B-1 --withdraw --reason "Wrong test"
"""


def released(path, part):
    return json.loads(path.read_text(encoding="utf-8"))[part]


def function_named(name):
    module, _, function = f"stackfactor.{name}".rpartition(".")
    return getattr(importlib.import_module(module), function)


@pytest.fixture
def warehouse(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with zipfile.ZipFile(HERE / "format-1" / "warehouse.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path / "warehouse"


@releases
def test_every_flag_and_choice_is_still_taken(path):
    commands = build_parser()._subparsers._group_actions[0].choices
    for command, flags in released(path, "commands").items():
        for flag, choices in flags.items():
            now = commands[command]._option_string_actions[flag].choices
            assert now is None or set(choices) <= set(now), (command, flag)


@releases
def test_every_parameter_keeps_its_name_and_place(path):
    """A star marks a parameter that could be given only by name."""
    for name, parameters in released(path, "python").items():
        now = list(inspect.signature(function_named(name)).parameters)
        by_place = [each for each in parameters if not each.startswith("*")]
        assert now[: len(by_place)] == by_place, name
        assert {each.lstrip("*") for each in parameters} <= set(now), name


@releases
def test_every_column_is_still_there(path):
    for table, columns in released(path, "tables").items():
        assert set(columns) <= {column.name for column in tables()[table].columns}, table


def test_the_documented_commands_run_on_the_first_releases_warehouse(warehouse):
    lines = DOCUMENTED.format(examples=shlex.quote(EXAMPLES.as_posix())).strip().splitlines()
    assert [line for line in lines if main([*shlex.split(line), "--warehouse", str(warehouse)])] == []
    assert main(["estimate", str(EXAMPLES / "facility"), "--show", "rolling", "--format", "csv"]) == 0


def test_the_documented_python_calls_work_on_it(warehouse):
    found = function_named("factors.derive_factors")(warehouse, function_named("factors.Selection")(pollutant="NOx"))
    # Method 19 for 100 ppmvd from natural gas at 10% O2.
    assert found.factors["mean"].tolist() == pytest.approx([100e-6 * 46.01 / 385.3 * 8710 * 20.9 / 10.9], rel=1e-3)
    assert "NOx" in function_named("report.html_report")(found)
    assert function_named("report.workbook_bytes")(found).startswith(b"PK")
    assert len(stackfactor.sql("SELECT * FROM tests WHERE test_id = ?", warehouse, ["B-1"])) == 1
    assert stackfactor.explain(warehouse, "B-1", "NOx").keys() >= {"factor", "runs", "records", "findings"}
    for name in ("compare.compare_factors", "efficiencies.summarise_efficiencies", "profiles.species_profiles"):
        assert isinstance(function_named(name)(warehouse).notes, list)
