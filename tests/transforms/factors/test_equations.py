"""Each expected value is the Method 19 arithmetic written out."""

import random

import pytest

CO = 100e-6 * 28.01 / 385.5  # 100 ppmvd, in lb/dscf
DILUTION = 20.9 / 10.9


def one_run(*rows, facts="Fuel: Natural gas"):
    return "\n".join(["Test ID: T", facts, "Parameter,Units,Run 1", *rows])


CASES = {
    "rate": (["CO,ppmvd,100", "Flow,dscfm,1000"], "lb/hr", CO * 60_000),
    "ppb": (["CO,ppb,100000", "Flow,dscfm,1000"], "lb/hr", CO * 60_000),
    "particulate": (["CO,µg/dscm,500", "Flow,dscfm,1000"], "lb/hr", 500 * 6.243e-11 * 60_000),
    "default Fd": (["CO,ppmvd,100", "O2,%,10"], "lb/MMBtu", CO * 8710 * DILUTION),
    "reported Fd": (["CO,ppmvd,100", "O2,%,10", "Fd,dscf/MMBtu,8500"], "lb/MMBtu", CO * 8500 * DILUTION),
    "Fc": (["CO,ppmvd,100", "CO2,%,6"], "lb/MMBtu", CO * 1040 * 100 / 6),
    "heat input": (["CO,lb/hr,3", "Heat input,MMBtu/hr,12"], "lb/MMBtu", 0.25),
    "fuel flow": (["CO,lb/hr,3", "Fuel flow,scfh,10000", "HHV,Btu/scf,1020"], "lb/MMBtu", 3 / 10.2),
    "oil flow": (["CO,lb/hr,3", "Fuel flow,gal/hr,100", "HHV,Btu/gal,137000"], "lb/MMBtu", 3 / 13.7),
    "derived flow": (["CO,ppmvd,100", "O2,%,10", "Heat input,MMBtu/hr,12"], "lb/hr", CO * 8710 * DILUTION * 12),
    "zero flow": (["CO,ppmvd,100", "O2,%,10", "Flow,dscfm,0", "Heat input,MMBtu/hr,2"], "lb/hr", CO * 17420 * DILUTION),
    "measured hp": (["CO,lb/hr,3", "Load,hp,600", "Rating,hp,1000", "Load,%,80"], "lb/hp-hr", 3 / 600),
    "rated hp": (["CO,lb/hr,3", "Rating,hp,1000", "Load,%,80"], "lb/hp-hr", 3 / 800),
    "wet gas": (["CO,ppmvw,100", "Moisture,%,20", "Flow,dscfm,1000"], "lb/hr", CO / 0.8 * 60_000),
    "wet flow": (["CO,ppmvd,100", "Bws,,0.2", "Flow,wscfm,1000"], "lb/hr", CO * 0.8 * 60_000),
    "both wet": (["CO,ppmv wet,100", "Flow,wscfm,1000"], "lb/hr", CO * 60_000),
    "wet O2": (["CO,ppmvd,100", "O2,% wet,8", "Moisture,%,20"], "lb/MMBtu", CO * 8710 * DILUTION),
    "actual flow": (
        ["CO,ppmvd,100", "Flow,acfm,1000", "Moisture,%,10", "Stack temperature,°F,596", "Stack pressure,in Hg,28"],
        "lb/hr",
        CO * 60_000 * 0.9 * 528 / 1056 * 28 / 29.92,
    ),
    "corrected": (["CO,ppmvd @ 15% O2,100", "O2,%,10", "Flow,dscfm,1000"], "lb/hr", CO * 10.9 / 5.9 * 60_000),
    "corrected, no O2": (["CO @ 15% O2,ppmvd,100"], "lb/MMBtu", CO * 8710 * 20.9 / 5.9),
    "normal m3": (["CO,mg/Nm3,100", "Flow,dscfm,1000"], "lb/hr", 100 * 6.243e-8 * 492 / 528 * 60_000),
    "normal m3 twice": (["CO,mg/Nm3,100", "Flow,Nm3/h dry,10000"], "lb/hr", 1 / 0.45359),
    "60 °F": (["CO,ppmvd,100", "Flow,dscfm,1000", "Standard temperature,°F,60"], "lb/hr", CO * 528 / 520 * 60_000),
    "60 °F, default Fd": (["CO,ppmvd,100", "O2,%,10", "Standard temperature,°F,60"], "lb/MMBtu", CO * 8710 * DILUTION),
    "a meter's 60 °F": (["CO,ppmvd,100", "Flow,dscfm,1000", "Fuel flow (60 °F),scfh,9"], "lb/hr", CO * 60_000),
    "rate over factor": (["CO,lb/hr,3", "CO,lb/MMBtu,0.31", "Heat input,MMBtu/hr,10"], "lb/hr", 3),
    "rate from factor": (["CO,g/hp-hr,2", "Power,hp,500"], "lb/hr", 1000 / 453.59),
    "kg/GJ": (["CO,kg/GJ,1"], "lb/MMBtu", 2.326),
    "process rate": (["CO,lb/hr,3", "Production rate,tons/hr,6"], "lb/ton", 0.5),
    "fuel analysis": (
        ["CO,ppmvd,100", "O2,%,10", "Fuel carbon,%,86", "Fuel hydrogen,%,13", "Fuel sulfur,%,1", "GCV,Btu/lb,19500"],
        "lb/MMBtu",
        CO * 1e6 * (3.64 * 13 + 1.53 * 86 + 0.57) / 19500 * DILUTION,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_equation(load, case):
    rows, unit, expected = CASES[case]
    loaded = load(one_run(*rows))
    assert loaded.value("CO", unit) == pytest.approx(expected, rel=5e-4)
    assert loaded.codes == []


@pytest.mark.parametrize(
    ("rows", "facts", "unit", "reason"),
    [
        (["CO,ppmvd,100", "O2,%,10"], "Fuel: Landfill gas", "lb/MMBtu", "Fd"),
        (["CO,ppmvd,100"], "Fuel: Diesel", "lb/MMBtu", "O2"),
        (["CO,ppmvd,100", "Flow,acfm,1000", "Moisture,%,10"], "", "lb/hr", "stack temperature"),
        (["CO,ppmvd,100", "Flow,cfm,1000"], "", "lb/hr", "standard or actual"),
        (["CO,lb/hr,3", "Generator output,kW,500"], "", "lb/hp-hr", "power"),
        (["CO,lb/hr,3", "Load,%,80"], "Rating: 500 ekW", "lb/hp-hr", "power"),
        (["THC,ppmvd,100", "Flow,dscfm,1000"], "", "lb/hr", "molecular weight"),
    ],
)
def test_a_factor_whose_inputs_are_missing_is_absent_with_the_reason(load, rows, facts, unit, reason):
    loaded = load(one_run(*rows, facts=facts))
    assert loaded.rows("test_factors", unit=unit) == []
    assert reason in loaded.rows("missing_factors", unit=unit)[0]["reason"]


def test_the_species_sets_the_molecular_weight(load):
    loaded = load(one_run("THC as propane,ppmvd,10", "NMHC,ppmvd as methane,10", "Flow,dscfm,1000"))
    assert loaded.value("THC", "lb/hr") == pytest.approx(10e-6 * 44.1 / 385.5 * 60_000, rel=1e-3)
    assert loaded.value("NMHC", "lb/hr") == pytest.approx(10e-6 * 16.04 / 385.5 * 60_000, rel=1e-3)


def test_a_lower_heating_value_is_converted_and_says_so(load):
    factor = load(one_run("CO,lb/hr,10", "Heat input (LHV),MMBtu/hr,10")).factor("CO", "lb/MMBtu")
    assert factor["value"] == pytest.approx(0.9, abs=0.005)
    assert "LHV" in factor["assumed"]


def test_defaults_and_equations_are_recorded(load):
    factor = load(one_run("CO,ppm,100", "O2,%,10")).factor("CO", "lb/MMBtu")
    assert "lb/MMBtu = C × Fd × 20.9 / (20.9 − O2)" in factor["equation"]
    assert all(words in factor["assumed"] for words in ("Fd 8710", "68 °F", "dry"))


@pytest.mark.parametrize(("source", "reference"), [("Gas turbine", 15), ("Reciprocating engine", 15), ("Boiler", 3)])
def test_concentration_at_the_sources_reference_o2(load, source, reference):
    loaded = load(one_run("CO,ppmvd,100", "O2,%,10", facts=f"Source type: {source}"))
    assert loaded.value("CO", f"ppmvd @ {reference}% O2") == pytest.approx(100 * (20.9 - reference) / 10.9)


def test_fractions_stay_apart(load):
    names = ["Filterable PM", "Condensable PM", "Total PM", "PM2.5 (filter)", "PM2.5 (probe)", "THC", "NMHC", "VOC"]
    loaded = load(one_run(*(f"{name},lb/hr,1" for name in names)))
    assert len(loaded.rows("test_factors", unit="lb/hr")) == len(names)


def test_each_run_uses_its_own_conditions_whatever_the_row_order(load):
    rng = random.Random(19)
    rows = [
        (f"T{test}", run, rng.randint(50, 99), rng.randint(20, 170) / 10, rng.randint(900, 9000), rng.randint(99, 999))
        for test in range(40)
        for run in range(1, rng.randint(2, 5))
    ]
    rng.shuffle(rows)
    lines = [f"{test},Diesel,{run},CO,{ppm},ppmvd,{o2},{flow},{hp}" for test, run, ppm, o2, flow, hp in rows]
    loaded = load("\n".join(["Test ID,Fuel,Run,Pollutant,Result,Unit,O2 (%),Flow (dscfm),Power (hp)", *lines]))
    for test in {row[0] for row in rows}:
        runs = [(ppm * CO / 100, *rest) for name, _, ppm, *rest in rows if name == test]
        per_heat = [c * 9190 * 20.9 / (20.9 - o2) for c, o2, _, _ in runs]
        per_work = [c * flow * 60 / hp for c, _, flow, hp in runs]
        assert loaded.value("CO", "lb/MMBtu", test_id=test) == pytest.approx(sum(per_heat) / len(runs), rel=1e-3)
        assert loaded.value("CO", "lb/hp-hr", test_id=test) == pytest.approx(sum(per_work) / len(runs), rel=1e-3)
