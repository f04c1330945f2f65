import json

import pytest

from stackfactor.cli import main
from stackfactor.tracing.source_cells import is_used

CONDITIONS = {
    "o2_percent": ("O2 (%)", 10),
    "co2_percent": ("CO2 (%)", 6),
    "moisture_percent": ("Moisture (%)", 9),
    "gas_flow_cfm": ("Stack gas flow (acfm)", 9000),
    "stack_temp_f": ("Stack temperature (F)", 700),
    "stack_pressure_inhg": ("Stack pressure (inHg)", 29),
    "barometric_pressure_inhg": ("Barometric pressure (inHg)", 28),
    "heat_input_mmbtu_per_hr": ("Heat input (MMBtu/hr)", 12),
    "power_hp": ("Engine load (hp)", 1400),
    "process_rate": ("Process rate (ton/hr)", 20),
}


@pytest.mark.parametrize("absent", [(), ("gas_flow_cfm",), ("o2_percent", "stack_pressure_inhg")])
def test_a_condition_is_marked_used_exactly_where_changing_it_changes_the_value(load, absent):
    given = {name: entry for name, entry in CONDITIONS.items() if name not in absent}
    lines = [",".join(["Test ID,Fuel,Run,NOx (ppmvd)", *(title for title, _ in given.values())])]
    for test in ("base", *given):
        values = (str(value * (1.05 if name == test else 1)) for name, (_, value) in given.items())
        lines.append(",".join([f"{test},Natural gas,1,100", *values]))
    loaded = load("\n".join(lines))
    runs = loaded.rows("run_factors", test_id="base")
    assert {"lb/hr", "lb/MMBtu", "lb/hp-hr", "lb/ton"} <= {run["unit"] for run in runs}
    for run in runs:
        changed = {
            row["test_id"] for row in loaded.rows("run_factors", unit=run["unit"]) if row["value"] != run["value"]
        }
        assert {name for name in given if is_used(name, run)} == changed, run["equation"]


def test_explain_lists_the_inputs_of_its_equations_and_the_rest_on_request(demo_warehouse, capsys):
    def explain(*more):
        assert main(["explain", "--warehouse", str(demo_warehouse), "--test", "1.1", "--pollutant", "NOx", *more]) == 0
        return capsys.readouterr().out

    assert "Stack O2" in explain()
    assert "Stack gas flow" not in explain()
    assert "Stack gas flow" in explain("--unit", "lb/hr")
    assert {"(not used)" in line for line in explain("--all").splitlines() if "Stack gas flow" in line} == {True}
    used = [condition["is_used"] for condition in json.loads(explain("--format", "json"))["runs"][0]["conditions"]]
    assert used == sorted(used, reverse=True)
    assert set(used) == {True, False}
