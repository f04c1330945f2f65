"""Figures whose meaning stands beside them, or has been lost. All are made up."""

import pytest

HEAD = "Stack Test Report\nFacility: Alder Mill\nFuel: Natural gas\n\n"
RUNS = HEAD + "Parameter,Units,Run 1,Run 2,Run 3\n"


def codes(loaded):
    return {row["code"] for row in loaded.rows("quarantine")}


def test_a_footnote_makes_a_nondetect(read):
    loaded = read(RUNS + "Benzene,lb/hr,0.9,0.6*,1.2\n* Not detected. The detection limit is shown.")
    assert loaded.value("Benzene", "lb/hr") == pytest.approx((0.9 + 0.6 / 2 + 1.2) / 3)


def test_a_footnote_about_something_else_makes_none(read):
    loaded = read(RUNS + "Benzene,lb/hr,0.9,0.6*,1.2\n* Sampled after a short delay.")
    assert loaded.value("Benzene", "lb/hr") == pytest.approx(0.9)


def test_a_remark_makes_a_nondetect(read):
    rows = "1,Benzene,0.9,lb/hr,\n2,Benzene,0.6,lb/hr,Below detection limit\n3,Benzene,1.2,lb/hr,Windy"
    loaded = read(HEAD + "Run,Pollutant,Result,Unit,Remarks\n" + rows)
    assert loaded.value("Benzene", "lb/hr") == pytest.approx((0.9 + 0.6 / 2 + 1.2) / 3)


@pytest.mark.parametrize("row", ["Benzene,_g/dscm", "Benzene,?g/dscm", "Benzene (_g/dscm),", "Benzene (\ufffdg/dscm),"])
def test_a_lost_micro_sign_is_not_read_as_grams(load, row):
    loaded = load(RUNS + f"NOx,lb/hr,1,2,3\nCO,lb/hr,4,5,6\n{row},410,385,402")
    assert "unknown_unit" in codes(loaded)
    assert not [row for row in loaded.rows("test_factors", pollutant="Benzene") if row["value"] is not None]


@pytest.mark.parametrize(("unit", "is_held"), [("", True), ("%", False)])
def test_a_tiny_oxygen_needs_its_unit(load, unit, is_held):
    loaded = load(RUNS + f"O2,{unit},0.041,0.043,0.042\nNOx,ppmvd,31,33,32\nCO,ppmvd,12,11,13")
    assert ("unknown_unit" in codes(loaded)) is is_held


def test_a_conflict_holds_its_copies_in_other_units(load):
    table = "Facility,Run,Pollutant,lb/ton,{}\nElm Clinic,1,Lead,{}\nElm Clinic,2,Lead,{}\n\n\n"
    loaded = load(table.format("g/Mg", "0.04,20", "0.06,30") + table.format("kg/Mg", "0.10,0.05", "0.20,0.10"))
    assert loaded.rows("quarantine")
    assert not [row for row in loaded.rows("test_factors") if row["value"] is not None]


def test_a_code_for_no_value_is_no_run(read):
    loaded = read(RUNS + "NOx,lb/hr,1.0,-999,2.0")
    assert loaded.value("NOx", "lb/hr", n_runs=2) == pytest.approx(1.5)
