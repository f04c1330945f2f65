"""Made-up sheets with one slip each, which the tester carries through to the results."""

import re
from math import pi

import pytest
from pytest import approx

from tests.builders.field_sheets import (
    ANALYZER_ARITHMETIC,
    CONSTANTS,
    analyzer_runs,
    audit_findings,
    by_run,
    method_5,
    method_7e,
    recomputed,
    slipped,
    train_runs,
)

FIRST, SECOND, THIRD = CLEAN = train_runs()
# The tester's slip, the first step that shows it, the runs that it is in, and words of its cause.
OF_TRAINS = {
    "calibration not applied": (slipped("sample_volume", y=1), "sample_volume", "123", "Y was not applied"),
    "wrong constant": (slipped("velocity", cp=0.80), "velocity", "123", r"pitot coefficient of 0\.(8|799)"),
    "standard pitot": (slipped("velocity", cp=0.99), "velocity", "123", "standard tube"),
    "wrong area": (
        slipped("actual_flow", area=pi * (52 / 24) ** 2),
        "actual_flow",
        "123",
        r"stack diameter of (52|51\.9)",
    ),
    "dry weight for wet": (slipped("velocity", wet_weight=lambda r: r.dry_weight), "velocity", "123", "dry molecular"),
    "wet flow for dry": (slipped("dry_flow", dry=1), "dry_flow", "123", "wet flow was taken for the dry"),
    "actual flow for dry": (slipped("rate", dry_flow=lambda r: r.actual_flow), "rate", "123", "actual flow was used"),
    "mixed standards": (
        slipped("dry_flow", k=CONSTANTS[60]) | {"static": -0.1},
        "dry_flow",
        "123",
        "mixed standard conditions.*60 °F",
    ),
    "fraction left out": (slipped("catch", rinse=0), "catch", "123", "rinse was left out"),
    "swapped digits": ({"catch": (43.7, 75.8, 36.7)}, "catch", "2", "digits were swapped: 57.8"),
    "swapped runs": (
        slipped("concentration", catch=lambda r: (43.7, 36.7, 36.7)[r.index]),
        "concentration",
        "2",
        "catch mass of run 3 was used",
    ),
    "slipped point": ({"rate": (FIRST.rate, SECOND.rate, THIRD.rate * 10)}, "rate", "3", "decimal point"),
    "no common slip": (
        {"velocity": (FIRST.velocity, SECOND.velocity * 1.07, THIRD.velocity)},
        "velocity",
        "2",
        "No com",
    ),
}
OF_ANALYZERS = {
    "correction not applied": ({"dry_ppm": lambda r: r.raw}, "dry_ppm", "correction was not applied"),
    "molecular weight": (
        slipped("rate", ANALYZER_ARITHMETIC, lb_per_scf=lambda r: r.dry_ppm * 30.01 / 385.3e6),
        "rate",
        "molecular weight of NO was used",
    ),
    "F factor": (slipped("per_heat", ANALYZER_ARITHMETIC, fd=9780), "per_heat", "of bituminous coal was used"),
}


def disagreeing(loaded):
    return {(row["quantity"], row["run"]) for row in loaded.rows("field_steps", verdict="disagrees")}


@pytest.fixture(scope="module")
def audited(load_each):
    trains = {name: method_5(train_runs(**slip)) for name, (slip, *_) in OF_TRAINS.items()}
    return load_each(trains | {name: method_7e(analyzer_runs(**slip)) for name, (slip, *_) in OF_ANALYZERS.items()})


@pytest.mark.parametrize("name", OF_TRAINS)
def test_a_slip_in_a_train_is_one_finding_at_its_first_step(audited, name):
    loaded, (_, quantity, runs, cause) = audited[name], OF_TRAINS[name]
    assert disagreeing(loaded) == {(quantity, run) for run in runs}
    (finding,) = audit_findings(loaded)
    assert (finding["code"], finding["severity"]) == ("step_disagrees", "warning")
    assert re.search(cause, finding["message"])
    assert recomputed(loaded, "rate") == approx(by_run(CLEAN, "rate"), rel=0.002)


@pytest.mark.parametrize("name", OF_ANALYZERS)
def test_a_slip_in_an_analyzers_results_is_one_finding_at_its_first_step(audited, name):
    loaded, (_, quantity, cause) = audited[name], OF_ANALYZERS[name]
    assert disagreeing(loaded) == {(quantity, run) for run in "123"}
    (finding,) = audit_findings(loaded)
    assert cause in finding["message"]


def test_a_finding_gives_both_values_the_place_and_the_effect_and_later_steps_inherit(audited):
    runs = train_runs(**slipped("dry_flow", dry=1))
    text = method_5(runs)
    loaded = audited["wet flow for dry"]
    (finding,) = audit_findings(loaded)
    row = next(at for at, line in enumerate(text.splitlines(), 1) if line.startswith("Dry standard flow"))
    said = re.search(
        r"Run 1: .* as (\d+) dscfm in row (\d+), .* give ([\d,]+) dscfm.* ([\d.]+)% too high", finding["message"]
    )
    assert (int(said[1]), int(said[2])) == (round(runs[0].dry_flow), row)
    assert int(said[3].replace(",", "")) == approx(FIRST.dry_flow, rel=0.002)
    assert float(said[4]) == approx(100 * (1 / FIRST.dry - 1), abs=0.2)
    assert "runs 2 and 3" in finding["message"]
    assert [row["verdict"] for row in loaded.rows("field_steps", quantity="rate")] == ["inherits"] * 3
    assert loaded.runs("Filterable PM", "lb/hr") == approx(by_run(runs, "rate"), rel=0.002)


def test_moisture_over_saturation_is_one_finding(read):
    runs = train_runs(
        ts=(120.0, 122.0, 121.0), water=(215.0, 230.0, 205.0), nozzle=0.245, moisture=lambda r: r.measured
    )
    loaded = read(method_5(runs))
    assert disagreeing(loaded) == {("moisture", run) for run in "123"}
    (finding,) = audit_findings(loaded)
    assert "saturation" in finding["message"]


def test_two_slips_are_two_findings(read):
    loaded = read(method_5(train_runs(**slipped("sample_volume", y=1), **slipped("dry_flow", dry=1))))
    assert {quantity for quantity, _ in disagreeing(loaded)} == {"sample_volume", "dry_flow"}
    assert len(audit_findings(loaded)) == 2
