"""Tables headed by loads, all made up."""

import pytest

from transforms.knowledge import load_knowledge
from transforms.vocabulary.loads import load_of

GRAMS_PER_LB = 453.59237
ENGINE_ROWS = """
    Engine power,(1),bhp,1000,750,500
    NOx (as NO2),(2)(3),g/bhp-hr,0.5,0.6,0.8"""
TURBINE = """Facility,Mill
    Source type,Gas turbine
    Fuel,Natural gas
    """


@pytest.mark.parametrize(
    ("label", "percent"),
    [
        ("75% Load", "75"),
        ("Load: 87.5 %", "87.5"),
        ("Load (50%)", "50"),
        ("50% of rated load", "50"),
        ("3/4 Standby", "75"),
        ("FULL PRIME", "100"),
        ("Half load", "50"),
        ("Base load", ""),
        ("1/2", None),
        ("Full", None),
        ("Load", None),
        ("Load (%)", None),
        ("Engine load", None),
        ("100% load run 1", None),
    ],
)
def test_a_header_gives_its_load(label, percent):
    found = load_of(label, load_knowledge(None).headers)
    assert (found and found.percent) == percent


@pytest.mark.parametrize(
    "header",
    [
        "RATING,NOTES,LOAD,100%,75%,50%",
        "Parameter,Notes,Units,100% load,75% load,50% load",
        "Parameter,,,100%,75%,50%",
        "Performance data,,,Full Standby,3/4 Standby,1/2 Standby",
    ],
)
def test_a_data_sheet_may_give_its_loads_in_the_header(load, header):
    sheet = load(header + ENGINE_ROWS)
    tests = [(row["load_percent"], row["is_vendor_data"]) for row in sheet.rows("tests")]
    assert tests == [(100, True), (75, True), (50, True)]
    rates = [row["value"] for row in sheet.rows("test_factors", pollutant="NOx", unit="lb/hr")]
    assert rates == pytest.approx([grams / GRAMS_PER_LB for grams in (500, 450, 400)])
    assert sheet.codes == []


def test_a_row_of_loads_may_carry_its_unit_in_each_cell(load):
    sheet = load("Load,,100%,50%\nBHP @ 1800 RPM (60 Hz),,800,400\nCO,g/hp-hr,1,3")
    assert [row["load_percent"] for row in sheet.rows("tests")] == [100, 50]
    assert sheet.value("CO", "lb/hr", test_id="sample / load 50%") == pytest.approx(1200 / GRAMS_PER_LB)


def test_a_sheet_that_names_a_testing_firm_is_no_vendor_data(load):
    measured = load("Testing company,Example Testing\nParameter,,,100%,75%,50%" + ENGINE_ROWS)
    assert [row["is_vendor_data"] for row in measured.rows("tests")] == [False] * 3


@pytest.mark.parametrize("loads", [",,Base load,,50% load,", "Parameter,Units,Base load,Base load,50% load,50% load"])
def test_each_load_over_a_header_of_runs_is_a_test_with_its_own_o2(load, loads):
    below = ",," if loads.startswith("Parameter") else "Parameter,Units,"
    loaded = load(f"""{TURBINE}{loads}
        {below}Run 1,Run 2,Run 1,Run 2
        O2,%,15,15,17.95,17.95
        NOx,ppmvd,20,22,10,12""")
    tests = [(row["test_id"], row["load_percent"], row["is_vendor_data"]) for row in loaded.rows("tests")]
    assert tests == [("Mill / Base load", None, False), ("Mill / 50% load", 50, False)]
    # (20.9 − 15) / (20.9 − 17.95) = 2
    assert loaded.runs("NOx", "ppmvd @ 15% O2", test_id="Mill / 50% load") == pytest.approx({"1": 20, "2": 24})
    assert loaded.value("NOx", "ppmvd @ 15% O2", test_id="Mill / Base load") == pytest.approx(21)


def test_an_average_over_the_loads_is_no_test(load):
    loaded = load(TURBINE + "Parameter,Units,Full load,Half load,Average\nO2,%,15,16,15.5\nNOx,ppmvd,20,10,15")
    assert [row["value"] for row in loaded.rows("test_factors", unit="ppmvd")] == [20, 10]


@pytest.mark.parametrize("gap", ["", ",\n"])
def test_loads_in_a_row_of_a_run_table_start_no_table(load, gap):
    loaded = load(f"{TURBINE}Parameter,Units,Run 1,Run 2\nO2,%,15,15\n{gap}Load,,100%,98%\nNOx,ppmvd,20,22")
    assert [row["load_percent"] for row in loaded.rows("tests")] == [99]
    assert loaded.runs("NOx", "ppmvd") == {"1": 20, "2": 22}
