"""What people read, on the demo's warehouse."""

import io
import json
import random
import re
import shutil

import pytest

from scripts.example_summaries import write_permit_tables
from stackfactor.api import EXAMPLES
from stackfactor.cli import main
from stackfactor.cli.commands.demo import commands_to_try
from stackfactor.cli.equation_units import symbols_in
from stackfactor.cli.fitting import write_fitted
from stackfactor.factors.ratings.factor import rate_factor, why_low
from stackfactor.output.words import pollutant_hint

PERMITS = EXAMPLES.with_name("example_permits")
SHOWS = {
    "status": 'page "Complete tests"',
    "review": "test 6.1, Run 2 O2, for Benzene, CO, Formaldehyde, NOx",
    "audit": "meter calibration factor Y was not applied",
    "factors": "fewer than 5 facilities",
    "compare": "AP-42",
    "efficiencies": "98.96",  # 100 × (1 − 18.5 / 1785)
    "profiles": "Elemental carbon",
    "limits": "3 within, 1 exceeds",
    "estimate": "exceeded",
    "amend": "Stored amendment 1",
    "rate": "Rated test GT-2",
}


@pytest.fixture
def said(demo_warehouse, capsys):
    def run(*arguments, code=0):
        assert main([*map(str, arguments), "--warehouse", str(demo_warehouse)]) == code
        return "".join(capsys.readouterr())

    return run


def test_the_demo_has_data_for_each_command_that_it_offers(demo_warehouse, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    commands = commands_to_try(shutil.copytree(demo_warehouse, tmp_path / "wh"))
    assert [command[0] for command in commands] == list(SHOWS)
    for command in commands:
        assert main(command) == 0
        printed = "".join(capsys.readouterr())
        assert SHOWS[command[0]] in printed
        assert not re.search(r"\b(held|refused)\b", printed)


def test_the_permit_tables_are_those_that_the_script_writes(tmp_path):
    write_permit_tables(tmp_path)
    written, packaged = (
        {path.relative_to(folder): path.read_text() for path in folder.rglob("*.csv")} for folder in (tmp_path, PERMITS)
    )
    assert written == packaged != {}


def test_review_gives_one_cause_once_and_json_keeps_each_cell(said):
    assert said("review").count("is impossible") == 1
    assert "rows 26-29" in said("review") and "column" not in said("review")
    assert [row["status"] for row in json.loads(said("review", "--format", "json"))] == ["held"] * 4


@pytest.mark.parametrize("show", ["factors", "statistics", "tests", "excluded"])
def test_factors_fits_and_keeps_the_sign_with_its_number(said, show):
    printed = said("factors", "--show", show)
    assert max(map(len, printed.splitlines())) <= 120
    assert not re.search(r"<\s", printed)
    assert show == "excluded" or re.search(r" <\d", printed)


def test_a_wrapped_table_fits_and_loses_nothing():
    noise = random.Random(1)
    for _ in range(50):
        columns = {
            letter: [" ".join(letter * noise.randint(1, 30) for _ in range(noise.randint(1, 6))) for _ in range(3)]
            for letter in "abcdefgh"[: noise.randint(1, 8)]
        }
        write_fitted({**columns, "N": ["<0.0001234"] * 3}, text := io.StringIO(), figures=["N"])
        assert max(map(len, text.getvalue().splitlines())) <= 120
        assert text.getvalue().count("<0.0001234") == 3
        assert all(text.getvalue().count(key) == 1 + "".join(cells).count(key) for key, cells in columns.items())


@pytest.mark.parametrize(
    ("counts", "cause"),
    [((3, 0, 3, 0), "no facility"), ((4, 4, 4, 4), "fewer than 5 facilities"), ((12, 6, 12, 6), "75% of the values")],
)
def test_a_low_rating_has_its_cause(counts, cause):
    assert cause in why_low(*rate_factor(*counts))
    assert why_low(*rate_factor(5, 5, 5, 5)) is None


def test_explain_gives_units(said):
    printed = said("explain", "--test", "1.1", "--pollutant", "Benzene")
    for figure in ("78.11 lb/lbmol", "Fd 8710 dscf/MMBtu", "in scf/lbmol", "in lb/dscf", "limit 80 ppbvd"):
        assert figure in printed
    assert re.search(r"Rated engine power +1340 HP", printed)


def test_the_carbon_of_a_fuel_analysis_is_not_a_concentration():
    lines = symbols_in(["Fd = 1e6 × (3.64 H + 1.53 C + 0.57 S + 0.14 N − 0.46 O) / GCV"])
    assert [line[:2] for line in lines] == ["Fd", "H,"]


@pytest.mark.parametrize(
    ("command", "code"),
    [
        *(([name], 0) for name in ("factors", "compare", "efficiencies", "profiles")),
        (["limits", PERMITS / "limits.csv"], 0),
        (["explain", "--test", "GT-2"], 2),
        (["rate", "--test", "GT-2", "--rating", "A", "--reason", "None"], 2),
    ],
)
def test_a_mistyped_pollutant_gets_the_nearest_name(said, command, code):
    assert "Did you mean Formaldehyde?" in said(*command, "--pollutant", "formaldehide", code=code)


@pytest.mark.parametrize("origin", ["published", "warehouse"])
def test_so_does_one_in_a_users_table(said, tmp_path, origin):
    (tmp_path / "limits.csv").write_text("pollutant,value,unit\nBenzine,1,ppmvd\n")
    assert "Did you mean Benzene?" in said("limits", tmp_path / "limits.csv")
    facility = shutil.copytree(PERMITS / "facility", tmp_path / "facility")
    (facility / "factors.csv").write_text(f"source,pollutant,factor\nBoiler,Benzine,{origin}\n")
    assert "Did you mean Benzene" in said("estimate", facility, code=2)


def test_a_real_pollutant_is_no_slip_for_another():
    assert pollutant_hint("CO2", ["CO", "NOx"]) == ""
    assert pollutant_hint("carbon monoxide", ["CO", "NOx"]) == " Did you mean CO?"
    assert pollutant_hint("N0x", ["CO", "NOx"]) == " Did you mean NOx?"


def test_inspect_prints_no_code_name(capsys):
    assert main(["inspect", str(EXAMPLES / "boiler_test.xlsx")]) == 0
    tables = capsys.readouterr().out.partition("To change how")[0]
    assert "Stack O2" in tables and not re.search(r"[a-z]_[a-z]", tables)
