"""Every filter that the manual lists, on `compare`, `efficiencies` and `profiles`. All data is made up."""

import re
from pathlib import Path

import pytest

import stackfactor
from stackfactor.cli import build_parser
from stackfactor.compare import compare_factors
from stackfactor.efficiencies import summarise_efficiencies
from stackfactor.factors import Selection, derive_factors, selection_from_args
from stackfactor.profiles import species_profiles

FACTS = "Test,Facility,Source type,Engine family,Fuel,Control device,SCC,Manufacturer,Model,Rated power (hp),Load (%)"
TESTS = {
    "A1,Alder,Engine,4SRB,Natural gas,NSCR,20200253,Acme,X1,1000,100": ("A", "Method 10", 1),
    "B1,Birch,Turbine,,Diesel,SCR,20100101,Zenith,Z2,5000,60": ("", "Method 320", 2),
}
RESULTS = [
    ("CO", "inlet", 2.0), ("CO", "outlet", 0.2), ("NOx", "inlet", 3.0), ("NOx", "outlet", 0.6),
    ("Organic carbon", "outlet", 0.006), ("Elemental carbon", "outlet", 0.002), ("Nitrate", "outlet", 0.002),
]  # fmt: skip
# Each takes test A1 and not B1.
TAKES_A1 = {
    "--source-type": "engine", "--family": "4SRB", "--fuel": "natural gas", "--control": "NSCR", "--facility": "alder",
    "--manufacturer": "acme", "--model": "x1", "--scc": "202", "--method": "10", "--rating": "A", "--size": "500:2000",
    "--load": "90:",
}  # fmt: skip


@pytest.fixture(scope="module")
def two_tests(tmp_path_factory):
    folder = tmp_path_factory.mktemp("filters")
    rows = [
        f"{facts},{rating},{'Method 300' if name == 'Nitrate' else method},{name},{place},1,{value * scale},lb/MMBtu"
        for facts, (rating, method, scale) in TESTS.items()
        for name, place, value in RESULTS
    ]
    (folder / "tests.csv").write_text("\n".join([f"{FACTS},Rating,Method,Pollutant,Location,Run,Value,Unit", *rows]))
    assert stackfactor.ingest(folder / "tests.csv", folder / "warehouse").ok
    return folder / "warehouse"


def compared(warehouse, selection):
    found = compare_factors(warehouse, selection)
    return {*found["matches"]["fuel"], *found["unmatched"]["fuel"]}


FUELS_TAKEN = {
    "compare": compared,
    "efficiencies": lambda *asked: set(summarise_efficiencies(*asked)["tests"]["fuel"]),
    "profiles": lambda *asked: set(species_profiles(*asked)["tests"]["fuel"]),
}


def test_these_are_the_documented_filters():
    page = (Path(__file__).parents[3] / "docs/guides/deriving-factors.md").read_text(encoding="utf-8")
    table = page.partition("| Filter | Matches |")[2].partition("\n\n")[0]
    documented = {
        option for row in table.strip().splitlines() for option in re.findall(r"--\w[\w-]+", row.split("|")[1])
    }
    assert documented == {*TAKES_A1, "--pollutant"}


@pytest.mark.parametrize("command", FUELS_TAKEN)
def test_each_filter_is_accepted_and_filters(two_tests, command):
    parser, taken = build_parser(), FUELS_TAKEN[command]
    assert taken(two_tests, Selection()) == {"Natural gas", "Diesel"}
    for option, value in TAKES_A1.items():
        selection = selection_from_args(parser.parse_args([command, "--warehouse", str(two_tests), option, value]))
        assert taken(two_tests, selection) == {"Natural gas"}, option


@pytest.mark.parametrize(("command", "show"), [("compare", "unmatched"), ("efficiencies", "tests")])
def test_the_pollutant_filter(cli, two_tests, command, show):
    rows = cli.rows(command, "--warehouse", two_tests, "--show", show, "--pollutant", "carbon monoxide")
    assert {row["pollutant"] for row in rows} == {"CO"}


@pytest.mark.parametrize("narrowed", [("--pollutant", "organic carbon"), ("--method", "10"), ("--method", "300")])
def test_no_filter_takes_a_species_out_of_a_profiles_mass(cli, two_tests, narrowed):
    rows = cli.rows("profiles", "--warehouse", two_tests, "--show", "tests", "--facility", "Alder", *narrowed)
    others = {} if narrowed[0] == "--pollutant" else {"Elemental carbon": 20, "Nitrate": 20}
    assert {row["species"]: row["percent"] for row in rows} == pytest.approx({"Organic carbon": 60, **others})


@pytest.mark.parametrize("command", FUELS_TAKEN)
def test_a_suggested_rating_counts_as_in_factors(two_tests, command):
    (suggested,) = set(derive_factors(two_tests, Selection(facility="Birch")).tests["rating"])
    assert FUELS_TAKEN[command](two_tests, Selection(rating=suggested)) == {"Diesel"}


def test_no_control_is_read_as_uncontrolled_and_stored_as_none(cli, warehouse):
    asked = ("compare", "--warehouse", warehouse, "--show", "unmatched", "--family", "4SLB", "--control")
    rows = cli.rows(*asked, "None")
    assert {row["control_device"] for row in rows} == {"None"}
    assert cli.rows(*asked, "uncontrolled") == rows
    explained = cli.text("explain", "--warehouse", warehouse, "--test", "E1", "--pollutant", "NOx")
    assert re.search(r"Control device +Uncontrolled", explained)
    for shown in (cli.text(*asked, "none"), cli.text(*asked, "sieve") + cli.notes):
        assert "Uncontrolled" in shown
        assert "None" not in shown
