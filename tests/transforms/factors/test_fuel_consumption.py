"""Heat input from brake-specific fuel consumption, on a made-up engine."""

import pytest

TABLE = "Test ID,Fuel,Power (hp),{},NOx (lb/hr)\nA,Natural gas,1000,8000,16"


def test_heat_input_is_fuel_consumption_times_power(load):
    factor = load(TABLE.format("BSFC (HHV) (Btu/hp-hr)")).factor("NOx", "lb/MMBtu")
    assert factor["value"] == pytest.approx(16 / 8)
    assert "BSFC × hp" in factor["equation"]


def test_a_lower_heating_value_is_converted_and_says_so(load):
    factor = load(TABLE.format("Fuel consumption LHV (Btu/bhp-hr)")).factor("NOx", "lb/MMBtu")
    assert factor["value"] == pytest.approx(16 / 8 / 1.11, rel=0.005)
    assert "LHV" in factor["assumed"]


@pytest.mark.parametrize("label", ["BSFC (Btu/hp-hr)", "BSFC (g/kWh)"])
def test_fuel_consumption_on_no_stated_heating_value_is_not_used(load, label):
    rows = load(TABLE.format(label)).rows("test_factors")
    assert {(row["pollutant"], row["unit"]) for row in rows} == {("NOx", "lb/hr"), ("NOx", "lb/hp-hr")}
