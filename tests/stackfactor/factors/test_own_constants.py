"""Conversions take the constant given, else the test's own, else the default. All tests are made up."""

import random

import pytest
from pytest import approx

import stackfactor
from stackfactor.factors import Selection, derive_factors
from stackfactor.factors.constants import count_conversions
from stackfactor.limits import check_limits
from warehouse.errors import UsageError

GAS, ENGINE, COAL = "Boiler,Natural gas", "Engine,Natural gas", "Boiler,Bituminous coal"
# Each test's source, the header of its constant, and the constant in each run. All emit 0.1 lb/MMBtu.
TESTS = {
    "rich": (GAS, "Heating value (Btu/scf)", [1390, 1410]),
    "richer": (GAS, "Heating value (Btu/scf)", [1500]),
    "silent": (GAS, "Heating value (Btu/scf)", [""]),
    "lower": (GAS, "LHV (Btu/scf)", [900]),
    "lower_unit": (GAS, "Heating value (Btu/scf LHV)", [910]),
    "lower_label": (GAS, "Fuel LHV (Btu/scf)", [920]),
    "lower_words": (GAS, "Lower heating value (Btu/scf)", [930]),
    "metric": (GAS, "HHV (MJ/m3)", [40]),
    "by_weight": (GAS, "Heating value (Btu/lb)", [22000]),
    "slip": (GAS, "Heating value (Btu/scf)", [1.02]),
    "landfill": ("Boiler,Landfill gas", "HHV (Btu/scf)", [480]),
    "landfill_lower": ("Boiler,Landfill gas", "LHV (Btu/scf)", [430]),
    "diesel": ("Boiler,Diesel", "Heating value (Btu/gal)", [139000]),
    "coal": (COAL, "Heating value (Btu/lb)", [12000]),
    "kiln": ("Kiln,Bituminous coal", "Heating value (Btu/lb)", [12000]),
    "thirsty": (ENGINE, "BSFC (Btu/hp-hr HHV)", [9000]),
    "makers": (ENGINE, "BSFC (Btu/hp-hr LHV)", [8000]),
    "unmarked": (ENGINE, "BSFC (Btu/hp-hr)", [8500]),
}
PER_GALLON = (
    "Test,Facility,Source type,Fuel,Run,O2 (%),Pollutant,Result,Unit\nG,Depot,Boiler,Diesel,1,3,CO,13.7,lb/1000 gal\n"
)


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    inputs = tmp_path_factory.mktemp("constants")
    for name, (source, header, values) in TESTS.items():
        rows = [f"{name},{name},{source},{run},{value},0.1" for run, value in enumerate(values, 1)]
        head = f"Test,Facility,Source type,Fuel,Run,{header},NOx (lb/MMBtu)"
        (inputs / f"{name}.csv").write_text("\n".join([head, *rows]))
    (inputs / "gallons.csv").write_text(PER_GALLON)
    folder = tmp_path_factory.mktemp("warehouse") / "w"
    assert stackfactor.ingest(inputs, folder).ok
    return folder


@pytest.mark.parametrize(
    ("test", "unit", "options", "value", "says"),
    [
        ("rich", "lb/MMscf", {}, 140, "1,400 Btu/scf (the test's own)"),
        ("rich", "lb/MMscf", {"heating_value": 1000}, 100, "1,000 Btu/scf (as given)"),
        ("silent", "lb/MMscf", {}, 102, "1,020 Btu/scf (AP-42's default for natural gas)"),
        ("lower", "lb/MMscf", {}, 99.9, "HHV = 1.11 × LHV"),
        ("lower_unit", "lb/MMscf", {}, 101.01, "HHV = 1.11 × LHV"),
        ("lower_label", "lb/MMscf", {}, 102.12, "HHV = 1.11 × LHV"),
        ("lower_words", "lb/MMscf", {}, 103.23, "HHV = 1.11 × LHV"),
        ("metric", "lb/MMscf", {}, 4 * 947.817 / 35.3147, "the test's own"),
        ("by_weight", "lb/MMscf", {}, 102, "only in Btu/lb"),
        ("slip", "lb/MMscf", {}, 102, "not plausible"),
        ("landfill", "lb/MMscf", {}, 48, "the test's own"),
        ("diesel", "lb/1000 gal", {}, 13.9, "139,000 Btu/gal"),
        ("coal", "lb/ton", {}, 2.4, "12,000 Btu/lb"),
        ("thirsty", "lb/hp-hr", {}, 9e-4, "9,000 Btu/hp-hr (the test's own)"),
        ("thirsty", "lb/hp-hr", {"fuel_consumption": 7500}, 7.5e-4, "as given"),
        ("makers", "lb/hp-hr", {}, 8.88e-4, "HHV = 1.11 × LHV"),
        ("unmarked", "lb/hp-hr", {}, 8.5e-4, "taken as HHV"),
        ("Depot", "lb/MMBtu", {"heating_value": 1020}, 0.1, "the 1,020 given cannot be in Btu/gal"),
    ],
)
def test_which_constant_is_taken(warehouse, test, unit, options, value, says):
    (factor,) = derive_factors(warehouse, Selection(facility=test, unit=unit, **options)).factors.to_dict("records")
    assert factor["mean"] == approx(value, rel=1e-4)
    assert says in factor["conversion"]


@pytest.mark.parametrize(("test", "unit"), [("landfill_lower", "lb/MMscf"), ("kiln", "lb/ton")])
def test_an_own_value_that_cannot_serve_leaves_the_test_out(warehouse, test, unit):
    found = derive_factors(warehouse, Selection(facility=test, unit=unit))
    assert found.factors.empty and "--heating-value" in found.excluded["reason"].item()


def test_a_heating_value_of_another_kind_is_refused(warehouse):
    with pytest.raises(UsageError, match="Btu/gal, from 40,000 to 200,000"):
        derive_factors(warehouse, Selection(unit="lb/1000 gal", heating_value=1020))


def test_a_group_gives_the_range_and_each_test_its_own(warehouse):
    found = derive_factors(warehouse, Selection(facility=("rich", "richer", "silent"), unit="lb/MMscf"))
    assert found.factors["mean"].item() == approx((140 + 150 + 102) / 3)
    assert "2 converted from lb/MMBtu with a heating value of 1,400 to 1,500" in found.factors["conversion"].item()
    assert sum("the test's own" in note for note in found.notes) == 1
    assert "of 1,500 Btu/scf" in found.tests.set_index("test_id").loc["richer", "conversion"]


def test_a_limit_is_checked_at_the_tests_own_heating_value(warehouse, tmp_path):
    (tmp_path / "limits.csv").write_text("pollutant,value,unit\nNOx,120,lb/MMscf\n")
    tests = check_limits(warehouse, tmp_path / "limits.csv")["tests"].set_index("test_id")
    assert tests.loc[["rich", "silent"], "value"].tolist() == approx([140, 102])
    assert "the test's own" in tests.loc["rich", "note"]


def test_any_own_values_are_joined_into_their_range():
    rng, words = random.Random(16), "with a heating value of {} Btu/scf (the test's own)"
    for size in range(2, 40):
        values = rng.sample(range(50, 4000), size)
        span = f"{min(values):,} to {max(values):,}"
        assert count_conversions([words.format(f"{value:,}") for value in values]) == {words.format(span): size}
