"""Made-up ERT exports with facts in free text, zeros, and a wet O2."""

import pytest
from pytest import approx

from extractors import extract
from tests.transforms.reading.test_ert import PLAN, analyser, exported, typed, write_xml
from transforms.reading.layouts.descriptions import described_facts, digest
from transforms.reading.layouts.privacy import withhold
from transforms.reading.layouts.spec import BUILTIN, read_layout
from transforms.reading.source import Correction
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.pollutants import Pollutants

LAYOUT = read_layout(BUILTIN / "ert.toml", Headers.load(Pollutants.load(()), ()))
DAY = "2025-03-04T00:00:00"


@pytest.fixture
def stored(tmp_path):
    """The grids as the warehouse keeps them."""

    def write(plan=None, **tables):
        tables = {"tblTestPlan": [PLAN | (plan or {})], "tblLocation": [{"Location": "Stack"}]} | tables
        return withhold(extract(write_xml(tmp_path / "export.xml", tables)), [LAYOUT])

    return write


def facts(loaded):
    (test,) = loaded.rows("tests")
    return tuple(
        test[name] if isinstance(test[name], str) else "" for name in ("fuel", "engine_family", "control_device")
    )


@pytest.mark.parametrize(
    ("scc", "description", "fuel", "device", "expected"),
    [
        ("20100102", "", "Oil", "CATALYTIC OXIDIZER", ("Oil", "CI", "Oxidation catalyst")),
        ("40200101", "", "", "CATALYTIC OXIDIZER", ("", "", "CATALYTIC OXIDIZER")),
        ("", "V12 CI on diesel with an oxidation catalyst", "Oil", "", ("Diesel", "CI", "Oxidation catalyst")),
        (
            "20200202",
            "Rich burn gas-fired engine, 3-way catalyst",
            "",
            "CATALYTIC CONVERTER",
            ("Natural gas", "4SRB", "NSCR"),
        ),
        (
            "20200254",
            "A rich burn engine on propane, with NSCR",
            "Gas - Natural",
            "SCR",
            ("Natural gas", "4SLB", "SCR"),
        ),
        ("", "Coal conveyor. A baghouse will be added", "", "", ("", "", "")),
    ],
)
def test_lists_come_first_and_the_description_fills_in(load, stored, scc, description, fuel, device, expected):
    grids = stored(
        {"SCC": scc, "SourceDesc": f"{description}. Ask Pat Doe, 555-0100"},
        tblRunDataITM=[analyser(1, 20, FuelType=fuel)],
        tblAPCDParams=[{"APCDName": device, "location": "Stack"}],
    )
    assert not any("Pat" in text or "555" in text for grid in grids for text in grid.texts)
    assert facts(load(grids)) == expected


def test_a_description_is_not_shared_out_among_two_stacks(load, stored):
    grids = stored(
        {"SCC": "", "SourceDesc": "Unit 2 is a diesel engine with SCR"},
        tblLocation=[{"Location": "Stack"}, {"Location": "Unit 2"}],
        tblRunDataITM=[analyser(1, 20)],
    )
    assert facts(load(grids)) == ("", "", "")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("One 2SLB and one rich burn engine", {}),
        ("Four-stroke lean burn engine with no oxidation catalyst", {"engine_family": "4SLB"}),
        (
            "Boiler fired on No. 6 oil, with ESP and SNCR",
            {"fuel": "Residual oil", "control_device": "Electrostatic precipitator + SNCR"},
        ),
        ("fuel: Pat Doe", {}),
    ],
)
def test_a_digest_gives_the_facts_of_its_description(text, expected):
    assert described_facts(text) == described_facts(digest(text)) == expected


@pytest.mark.parametrize(
    ("third", "runs", "is_held"),
    [
        ({"Cavg": 0.2, "CalPreZRV": 0.1, "CalPostZRV": 0.3}, {"1": 3, "2": 6, "3": 0}, False),
        ({"Cavg": -0.1}, {"1": 3, "2": 6, "3": 0}, False),
        ({"Cavg": 5}, {"1": 3, "2": 6}, True),
        ({"Cavg": 0}, {"1": 3, "2": 6}, True),
        ({"Cavg": 0, "RunDate": ""}, {"1": 3, "2": 6}, False),
        ({"Cavg": 5, "Exclude": 1}, {"1": 3, "2": 6}, False),
    ],
)
def test_an_analysers_zero_is_a_result_held_or_unfilled(load, stored, third, runs, is_held):
    loaded = load(stored(tblRunDataITM=[analyser(1, 3), analyser(2, 6), analyser(3, 0, **third)]))
    assert loaded.runs("CO", "ppmvd") == runs
    assert [row["code"] for row in loaded.rows("quarantine")] == ["doubtful_cell"] * is_held


@pytest.mark.parametrize(("action", "mean"), [("accept", 3), ("reject", 4.5)])
def test_a_typed_zero_beside_results_waits_for_a_decision(load, stored, action, mean):
    placeholders = [typed(run, 0, "ppb", RunDate=DAY) for run in (1, 2, 3)]
    grids = stored(tblOtherMethodRunData=[typed(1, 3), typed(2, 6), typed(3, 0), *placeholders])
    (held,) = load(grids).rows("quarantine")
    decision = Correction(held["source_table"], held["source_row"] - 1, held["source_column"] - 1, "0", action)
    assert load(grids, corrections=[decision]).value("CO", "lb/hr") == approx(mean)


@pytest.mark.parametrize(("concentration", "held_runs"), [(0, ["3"]), (7, [])])
def test_an_exported_zero_is_held_unless_its_run_has_another_figure(load, stored, concentration, held_runs):
    rows = [exported(1, 3), exported(2, 6), exported(3, "0.00E+00"), exported(3, concentration, "mg/dscm")]
    assert [row["run"] for row in load(stored(qryEFEmis=rows)).rows("quarantine")] == held_runs


def wet_o2(**more):
    return analyser(1, 8, "Method 3A O2", "%vd", CavgUnits="%vw", Cgasw=8, Fd=8710, **more)


@pytest.mark.parametrize(("copied", "dry_o2"), [(0, 10), (8, 10), (12, 12)])
def test_a_wet_o2_is_dried_with_another_runs_moisture(load, stored, copied, dry_o2):
    rows = [analyser(1, 50, PercO2=copied), wet_o2(), analyser(1, 5, "Method 7E", MoisturePerc=20)]
    # Method 19, equation 19-1, with 385.3 scf/lb-mol.
    expected = 50e-6 * 28.01 / 385.3 * 8710 * 20.9 / (20.9 - dry_o2)
    assert load(stored(tblRunDataITM=rows)).value("CO", "lb/MMBtu") == approx(expected, rel=2e-3)


def test_a_wet_o2_with_no_moisture_gives_no_factor(load, stored):
    loaded = load(stored(tblRunDataITM=[analyser(1, 50, PercO2=8), wet_o2()]))
    assert {row["unit"] for row in loaded.rows("test_factors")} == {"ppmvd"}
    assert any("moisture" in row["reason"] for row in loaded.rows("missing_factors") if row["unit"] == "lb/MMBtu")
