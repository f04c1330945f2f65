"""Of two readings, the one under which the report's arithmetic closes."""

import numpy as np
import pytest

from tests.transforms.factors.reports import (
    BY_FD,
    CO,
    DILUTION,
    DSCFM,
    FLOW,
    O2,
    OXYGEN,
    POUNDS,
    PPM,
    RATE,
    report,
    row,
)

CO2 = np.array([5.61, 5.52, 5.73])
HEAT = np.array([20.11, 19.87, 20.42])
POWER = np.array([2011, 1987, 2042])
HEAT_INPUT, MOISTURE = row("Heat input", "MMBtu/hr", HEAT), row("Moisture", "%", [12.0] * 3)
PER_HEAT, PER_HOUR = "lb/MMBtu", "lb/hr"
# The rows, the printed unit and its values, and words that the factor must give as its reason.
CASES = {
    "Fc": ([CO, OXYGEN, row("CO2", "%", CO2)], PER_HEAT, POUNDS * 1040 * 100 / CO2, "× Fc ×"),
    "heat input": ([CO, OXYGEN, DSCFM, HEAT_INPUT], PER_HEAT, RATE / HEAT, "÷ heat input"),
    "flow from fuel": ([CO, OXYGEN, DSCFM, HEAT_INPUT], PER_HOUR, BY_FD * HEAT, "dscfm = Fd"),
    "Fd from a rate": ([row("CO", "lb/hr", RATE), OXYGEN, DSCFM, HEAT_INPUT], PER_HEAT, BY_FD, "× Fd ×"),
    "wet ppm": ([row("CO", "ppm", PPM), DSCFM, MOISTURE], PER_HOUR, RATE / 0.88, "concentration is wet"),
    "dry scfm": ([CO, row("Flow", "scfm", FLOW), MOISTURE], PER_HOUR, RATE, "flow is dry"),
    "60 °F": ([CO, DSCFM], PER_HOUR, RATE * 528 / 520, "60 °F"),
    "32 °F": ([CO, DSCFM], PER_HOUR, RATE * 528 / 492, "32 °F"),
    "corrected": ([CO, OXYGEN, DSCFM], PER_HOUR, RATE * (20.9 - O2) / 5.9, "corrected to 15% O2"),
    "LHV": ([row("CO", "lb/hr", RATE), HEAT_INPUT], PER_HEAT, RATE / HEAT / 1.11, "on the LHV"),
}


@pytest.mark.parametrize("case", CASES)
def test_the_reading_that_closes_is_kept_and_named(load, case):
    rows, unit, printed, words = CASES[case]
    loaded = load(report(*rows, row("CO", unit, printed)))
    factor = loaded.factor("CO", unit)
    assert factor["value"] == pytest.approx(printed.mean(), rel=1e-3)
    assert words in f"{factor['equation']} {factor['assumed']}"
    assert loaded.codes == []


def test_other_units_follow_the_reading_that_closed(load):
    measured = (20.9 - O2) / 5.9
    loaded = load(report(CO, OXYGEN, DSCFM, row("Power", "hp", POWER), row("CO", "lb/hr", RATE * measured)))
    assert loaded.value("CO", "ppmvd") == pytest.approx((PPM * measured).mean())
    assert loaded.value("CO", "lb/MMBtu") == pytest.approx((BY_FD * measured).mean(), rel=1e-3)
    assert loaded.value("CO", "lb/hp-hr") == pytest.approx((RATE * measured / POWER).mean(), rel=1e-3)


def test_each_pollutant_has_its_own_reading(load):
    nox = 46.01 / 28.01
    rows = [
        row("CO", "ppm", PPM),
        row("CO", "lb/hr", RATE / 0.88),
        row("NOx", "ppm", PPM),
        row("NOx", "lb/hr", RATE * nox),
    ]
    loaded = load(report(*rows, DSCFM, MOISTURE))
    assert loaded.value("CO", "ppmvd") == pytest.approx(PPM.mean() / 0.88)
    assert loaded.value("NOx", "ppmvd") == pytest.approx(PPM.mean())


def test_what_one_pollutant_shows_of_the_flow_holds_for_one_with_no_printed_rate(load):
    rows = [CO, row("CO", "lb/hr", RATE), row("NOx", "ppmvd", PPM), row("Flow", "scfm", FLOW), MOISTURE]
    assert load(report(*rows)).value("NOx", "lb/hr") == pytest.approx(RATE.mean() * 46.01 / 28.01, rel=1e-3)


def test_the_flow_that_a_sampling_train_measured_is_not_displaced_by_the_fuels(load):
    printed = [row("CO", PER_HEAT, BY_FD), row("CO", "lb/hr", BY_FD * HEAT)]
    loaded = load(report(row("CO", "gr/dscf", POUNDS * 7000), OXYGEN, DSCFM, HEAT_INPUT, *printed))
    assert loaded.value("CO", "lb/hr") == pytest.approx(RATE.mean(), rel=1e-3)
    assert loaded.codes == ["reported_disagrees"]


def test_a_printed_average_alone_can_choose_the_reading(load):
    loaded = load(report(CO, OXYGEN, DSCFM, HEAT_INPUT, row("CO", PER_HEAT, [""] * 3, (RATE / HEAT).mean())))
    assert list(loaded.runs("CO", PER_HEAT).values()) == pytest.approx(RATE / HEAT, rel=1e-3)
    assert loaded.codes == []


def test_what_the_report_states_is_never_read_otherwise(load):
    rows = [CO, DSCFM, MOISTURE, row("Standard temperature", "°F", ["68"] * 3), row("CO", "lb/hr", RATE / 0.88)]
    loaded = load(report(*rows))
    assert loaded.value("CO", "lb/hr") == pytest.approx(RATE.mean(), rel=1e-3)
    assert loaded.codes == ["reported_disagrees"]


def test_a_factor_on_a_stated_lower_heating_value_is_converted(load):
    rows = [row("CO", "lb/hr", RATE), row("Heat input (LHV)", "MMBtu/hr", HEAT), row("CO", PER_HEAT, RATE / HEAT)]
    loaded = load(report(*rows))
    assert loaded.value("CO", PER_HEAT) == pytest.approx((RATE / HEAT).mean() / 1.11, rel=1e-3)
    assert loaded.codes == []


MG, REFERENCE = np.array([168.2, 171.5, 164.9]), "dry at 32 °F @ 11% O2"
CORRECTED = row("NOx", f"mg/m³ {REFERENCE}", MG)
POUNDS_PER_HOUR = MG * FLOW / 453_592.37


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([CORRECTED, row("Flow", f"m³/h {REFERENCE}", FLOW)], POUNDS_PER_HOUR),
        ([row("NOx", "mg/m³ dry at 32 °F", MG), row("Flow", "m³/h dry at 32 °F", FLOW)], POUNDS_PER_HOUR),
        (
            [row("NOx", "mg/m³ dry at 32 °F", MG), row("Flow", f"m³/h {REFERENCE}", FLOW), OXYGEN],
            POUNDS_PER_HOUR * 9.9 / 20.9 * DILUTION,
        ),
        (
            [CORRECTED, row("Flow", f"m³/h {REFERENCE}", FLOW * 1.5), row("Flow", "m³/h dry at 32 °F", FLOW), OXYGEN],
            POUNDS_PER_HOUR * (20.9 - O2) / 9.9,
        ),
        (
            [CORRECTED, row("Flow", f"m³/h {REFERENCE}", FLOW), row("Flow", "m³/h dry at 32 °F", FLOW / 2)],
            POUNDS_PER_HOUR,
        ),
    ],
)
def test_flows_at_reference_conditions(load, rows, expected):
    loaded = load(report(*rows))
    assert loaded.value("NOx", "lb/hr") == pytest.approx(expected.mean(), rel=1e-3)
    assert loaded.codes == []
