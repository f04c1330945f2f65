"""Made-up analyzer data: corrected concentrations, destruction efficiency and relative accuracy."""

from statistics import mean, stdev

import pytest
from pytest import approx

from tests.builders.field_sheets import (
    ANALYZER_READINGS,
    Run,
    analyzer_runs,
    audit_findings,
    by_run,
    failures,
    head,
    method_7e,
    recomputed,
    table,
)

RUNS = analyzer_runs()


@pytest.fixture(scope="module")
def sheets(load_each):
    return load_each({"whole": method_7e(RUNS), "bare": method_7e(RUNS, ANALYZER_READINGS)})


def test_a_clean_sheet_raises_no_warning_and_gives_each_check(sheets):
    loaded = sheets["whole"]
    assert loaded.codes == []
    assert recomputed(loaded, "dry_ppm", verdict="agrees") == approx(by_run(RUNS, "dry_ppm"))

    def values(criterion):
        return [row["value"] for row in loaded.rows("method_checks", criterion=criterion, verdict="passed")]

    # The span is 100 ppm, so a ppm is a percent of it.
    assert values("calibration_error") == approx([50.0 - 50.2])
    assert values("system_bias") == approx([50.0 - 48.1, 50.0 - 47.9, 50.0 - 47.9])
    assert values("drift") == approx([48.4 - 48.1, 48.1 - 47.9, 48.2 - 47.9])


def test_readings_alone_give_factors_from_the_corrected_concentration(sheets):
    loaded = sheets["bare"]
    assert loaded.codes == []
    assert loaded.runs("NOx", "ppmvd") == approx(by_run(RUNS, "dry_ppm"), rel=1e-5)
    assert loaded.runs("NOx", "lb/hr") == approx(by_run(RUNS, "rate"), rel=0.002)
    assert loaded.runs("NOx", "lb/MMBtu") == approx(by_run(RUNS, "per_heat"), rel=0.002)


def test_an_upscale_response_equal_to_the_zero_gives_no_concentration(read):
    runs = analyzer_runs(upscale_before=(48.4, 48.1, 0.4), upscale_after=(48.1, 47.9, 0.7))
    loaded = read(method_7e(runs, ANALYZER_READINGS | {"cylinder": ("NOx upscale gas value", "ppm", ".2f")}))
    assert loaded.runs("NOx", "ppmvd") == approx(by_run(runs[:2], "dry_ppm"), rel=1e-5)
    assert loaded.rows("field_steps", quantity="rate", run="3")[0]["verdict"] == "not checkable"


def oxidizer(**changes):
    """Both places of a Method 25A test. The outlet has more gas, so ppm alone gives the wrong efficiency."""
    given = {
        **{"inlet": (1210.0, 1305.0, 1150.0), "outlet": (41.2, 48.9, 37.5), "moisture": 2.0, "zero": 0.1},
        **{"inlet_flow": (10100, 10350, 9980), "outlet_flow": (13900, 14200, 13750)},
        "inlet_rate": lambda r: r.inlet * 44.1 * r.inlet_flow * 60 / 385.3e6,
        "outlet_rate": lambda r: r.outlet * 44.1 * r.outlet_flow * 60 / 385.3e6,
        "efficiency": lambda r: 100 * (1 - r.outlet_rate / r.inlet_rate),
    }
    runs = [Run(index, given | changes) for index in range(3)]
    text = head("1-4 and 25A")
    for place in ("inlet", "outlet"):
        rows = {
            f"{place}_flow": ("Dry standard flow rate", "dscfm", ".0f"),
            "zero": ("VOC post-test system zero", "ppm", ".1f"),
            place: ("VOC as propane", "ppmvd", ".1f"),
            f"{place}_rate": ("VOC as propane", "lb/hr", ".3f"),
        }
        rows |= {"efficiency": ("Destruction efficiency", "%", ".2f")} if place == "outlet" else {}
        text += table(runs, rows, f"Oxidizer {place}")
    return runs, text


def test_destruction_efficiency_is_of_the_mass_rates(read):
    runs, text = oxidizer()
    loaded = read(text)
    found = recomputed(loaded, "destruction_efficiency", verdict="agrees")
    assert found == approx(by_run(runs, "efficiency"), abs=0.005)
    assert audit_findings(loaded) == []


def test_a_destruction_efficiency_of_the_concentrations_is_a_finding(read):
    loaded = read(oxidizer(efficiency=lambda r: 100 * (1 - r.outlet / r.inlet))[1])
    (finding,) = audit_findings(loaded)
    assert "destruction efficiency is printed as 96.60" in finding["message"]


REFERENCE = (50.2, 51.8, 49.6, 52.3, 50.9, 48.7, 51.1, 50.4, 49.9)
DIFFERENCES = (1.4, 2.9, 0.3, 2.2, -0.6, 1.8, 3.1, 0.9, 1.2)
# Student's t at 97.5% for nine runs.
T = 2.306


def accuracy_test(differences, printed=None):
    """The relative accuracy, and a report that prints it or another figure."""
    count = len(differences)
    runs = [Run(at, {"rm": REFERENCE, "cems": REFERENCE[at] - differences[at]}) for at in range(count)]
    accuracy = 100 * (abs(mean(differences)) + T * stdev(differences) / count**0.5) / mean(REFERENCE)
    rows = {"rm": ("NOx reference method", "ppmvd", ".1f"), "cems": ("NOx plant CEMS", "ppmvd", ".1f")}
    text = head("7E") + table(runs, rows, "Relative accuracy test audit")
    return accuracy, f"{text}NOx relative accuracy (%),{printed or accuracy:.2f}\n"


@pytest.mark.parametrize(
    ("differences", "failed"),
    [
        (DIFFERENCES, set()),
        ([-each - 10 for each in DIFFERENCES], {("relative_accuracy", None)}),
    ],
)
def test_relative_accuracy_is_recomputed_and_held_to_its_criteria(read, differences, failed):
    accuracy, text = accuracy_test(differences)
    loaded = read(text)
    assert recomputed(loaded, "relative_accuracy", verdict="agrees") == {None: approx(accuracy)}
    assert failures(loaded) == failed


def test_a_relative_accuracy_without_its_confidence_coefficient_is_a_finding(read):
    loaded = read(accuracy_test(DIFFERENCES, printed=100 * mean(DIFFERENCES) / mean(REFERENCE))[1])
    (finding,) = audit_findings(loaded)
    assert "confidence coefficient was left out" in finding["message"]


def test_a_low_gas_of_zero_is_the_zero_gas(read):
    sheet = """NOx analyzer (ppm)
        Calibration span,100
        Direct calibration,Cylinder value,Analyzer response
        Low,0.0,0.1
        Mid,50.0,50.2
        High,100.0,99.8
        ,Run 1,Run 2,Run 3
        Upscale cylinder,50.0,50.0,50.0
        System zero initial,0.2,0.3,0.2
        System zero final,0.3,0.2,0.3
        System upscale initial,49.0,48.0,46.0
        System upscale final,48.0,46.0,44.2
        Run average uncorrected,30.0,31.0,32.0"""
    loaded = read(head("7E") + sheet)
    assert failures(loaded) == {("system_bias", "3")}  # 44.2 - 50.2 is 6% of the span
