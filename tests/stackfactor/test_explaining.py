import pytest

import stackfactor
from stackfactor.cli import main
from stackfactor.factors import Selection, derive_factors
from warehouse.errors import UsageError

# Made up.
RECORDS = """Test,Source type,Fuel,Run,Heating value (Btu/scf),NOx (lb/MMBtu)
RICH,Boiler,Natural gas,1,1400,0.1
RICH,Boiler,Natural gas,2,1400,0.3
PLAIN,Boiler,Natural gas,1,,0.5
"""
KG_PER_GJ = 0.45359237 / 1.05505585


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("explaining")
    (folder / "tests.csv").write_text(RECORDS)
    assert stackfactor.ingest(folder / "tests.csv", folder / "warehouse").ok
    return folder / "warehouse"


@pytest.mark.parametrize(
    ("test", "unit", "given", "expected"),
    [
        ("RICH", "kg/GJ", None, 0.2 * KG_PER_GJ),
        ("RICH", "kg/MMscf", None, 0.2 * 1400 * 0.45359237),
        ("PLAIN", "lb/MMscf", None, 0.5 * 1020),
        ("PLAIN", "lb/MMscf", 950, 0.5 * 950),
    ],
)
def test_the_value_is_the_one_that_factors_counts(warehouse, test, unit, given, expected):
    factor = stackfactor.explain(warehouse, test, "NOx", unit, heating_value=given)["factor"]
    counted = derive_factors(warehouse, Selection(unit=unit, heating_value=given)).tests.set_index("test_id")["value"]
    assert (factor["unit"], factor["value"]) == (unit, pytest.approx(expected, rel=1e-3))
    assert factor["value"] == counted[test]


def test_the_conversion_is_a_step_above_the_runs_as_held(warehouse, capsys):
    assert main(["explain", "--warehouse", str(warehouse), "--test", "PLAIN", "--unit", "lb/MMscf"]) == 0
    text = capsys.readouterr().out
    for expected in ("0.5 lb/MMBtu × 1020 = 510 lb/MMscf", "1,020 Btu/scf (AP-42's default", "Run 1: 0.5 lb/MMBtu"):
        assert expected in text


def test_a_unit_that_is_held_needs_no_conversion(warehouse):
    assert stackfactor.explain(warehouse, "RICH", unit="LB/MMBTU")["conversion"] is None


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"unit": "furlongs"}, "not a known unit"),
        ({"unit": "mg/L"}, "does not convert.*lb/MMBtu"),
        ({"heating_value": 1000}, "Name it with --unit"),
    ],
)
def test_a_refusal_names_the_fix(warehouse, asked, message):
    with pytest.raises(UsageError, match=message):
        stackfactor.explain(warehouse, "PLAIN", **asked)
