"""Made-up Method 5 sheets with nothing wrong in their arithmetic, and sheets with readings missing or impossible."""

import random
from math import sqrt
from statistics import mean

import pytest
from pytest import approx

from tests.builders.field_sheets import (
    BARE_SHEET,
    PM_RESULTS,
    TRAIN_STEPS,
    WEIGHINGS,
    WHOLE_SHEET,
    as_csv,
    audit_findings,
    by_run,
    head,
    method_5,
    recomputed,
    table,
    train_runs,
)

# The methods' printed constants have four digits.
CLOSE = 0.002
PM = "Filterable PM"
IN_METRIC = {
    "diameter": ("m", lambda inches: inches * 0.0254),
    "nozzle": ("mm", lambda inches: inches * 25.4),
    "pbar": ("mm Hg", lambda inches: inches * 25.4),
    "static": ("mm H2O", lambda inches: inches * 25.4),
    "dh": ("mm H2O", lambda inches: inches * 25.4),
    "root_dp": ("mm H2O", lambda root: root * sqrt(25.4)),
    "tm": ("°C", lambda degrees: (degrees - 32) / 1.8),
    "ts": ("°C", lambda degrees: (degrees - 32) / 1.8),
    "vm": ("m3", lambda feet: feet * 0.3048**3),
    "leak": ("m3/min", lambda feet: feet * 0.3048**3),
    "sample_volume": ("dscm", lambda feet: feet * 0.3048**3),
    "vapor_volume": ("scm", lambda feet: feet * 0.3048**3),
    "velocity": ("m/s", lambda feet: feet * 0.3048),
    "actual_flow": ("acm/min", lambda feet: feet * 0.3048**3),
    "dry_flow": ("dscm/min", lambda feet: feet * 0.3048**3),
    "concentration": ("mg/dscm", lambda grains: grains * 64.79891 / 0.3048**3),
    "rate": ("kg/hr", lambda pounds: pounds * 0.45359237),
}


def in_metric(runs, rows):
    metric = {name: IN_METRIC[name] for name in rows if name in IN_METRIC}
    typed = {name: [f"{convert(getattr(run, name)):.5g}" for run in runs] for name, (_, convert) in metric.items()}
    return method_5(runs, rows | {name: (rows[name][0], unit, "") for name, (unit, _) in metric.items()}, **typed)


def random_runs(rng):
    """Three runs that meet every criterion."""

    def near(low, high, spread=0.03):
        middle = rng.uniform(low, high)
        return tuple(middle * rng.uniform(1 - spread, 1 + spread) for _ in range(3))

    y, rates = rng.uniform(0.96, 1.04), near(97, 103)
    runs = train_runs(
        **{"minutes": rng.choice([120, 144, 180]), "diameter": rng.randint(20, 160), "y": y, "post_y": y + 0.01},
        **{"nozzle": rng.uniform(0.27, 0.36), "pbar": near(26, 30, 0.002), "static": near(-3, 1), "dh": near(1, 3)},
        **{"root_dp": near(0.6, 1.1), "tm": near(45, 105), "ts": near(220, 550), "o2": near(5, 12), "co2": near(5, 9)},
        **{"filter": near(8, 200, 0.3), "rinse": near(3, 60, 0.3), "standard": rng.choice([60, 68, 70])},
    )
    shares = near(0.8, 4)
    runs = [run.but(water=lambda r: shares[r.index] * r.vm) for run in runs]
    runs = [run.but(filter=round(run.filter, 1), rinse=round(run.rinse, 1)) for run in runs]
    return [run.but(vm=run.vm * rates[run.index] / run.isokinetic_rate) for run in runs]


def randomly_rounded(seed):
    rng = random.Random(seed)
    rows = {
        name: (label, unit, f".{max(int(digits[1]) + rng.choice([-1, 0, 1]), 0)}f" if name != "cp" else digits)
        for name, (label, unit, digits) in WHOLE_SHEET.items()
    }
    return method_5(random_runs(rng), rows)


METRIC_RUNS = {seed: random_runs(random.Random(seed)) for seed in range(4)}
ROUNDING_SEEDS = range(8)
# Each row's cells, and the words that name the fault.
IMPOSSIBLE = {
    "vm": (("44.812", "-46.275", "44.391"), "metered volume in place of -46.275"),
    "pbar": (("29.35", "293.5", "29.35"), "barometric pressure in place of 293.5"),
    "o2": (("7.2", "76", "6.9"), "O2 in place of 76"),
}
MISSING = {"cp": "pitot coefficient", "diameter": "stack", "root_dp": "velocity head", "y": "meter calibration factor"}


@pytest.fixture(scope="module")
def sheets(load_each):
    runs = train_runs()
    return load_each(
        {"whole": method_5(runs), "bare": method_5(runs, BARE_SHEET)}
        | {f"at {each}": method_5(train_runs(standard=each), BARE_SHEET) for each in (60, 70)}
        | {f"rounded {seed}": randomly_rounded(seed) for seed in ROUNDING_SEEDS}
        | {f"metric {n}": in_metric(each, WHOLE_SHEET if n % 2 else BARE_SHEET) for n, each in METRIC_RUNS.items()}
        | {f"impossible {row}": method_5(runs, BARE_SHEET, **{row: cells}) for row, (cells, _) in IMPOSSIBLE.items()}
        | {f"no {row}": method_5(runs, **{row: None}) for row in MISSING}
    )


def test_a_clean_sheet_agrees_at_every_step_and_raises_no_warning(sheets):
    loaded, runs = sheets["whole"], train_runs()
    assert loaded.codes == []
    for quantity in TRAIN_STEPS | PM_RESULTS:
        assert recomputed(loaded, quantity, verdict="agrees") == approx(by_run(runs, quantity), rel=CLOSE), quantity
    assert {row["verdict"] for row in loaded.rows("method_checks")} == {"passed"}


def test_a_sheet_with_no_printed_results_gives_factors(sheets):
    loaded, runs = sheets["bare"], train_runs()
    assert loaded.codes == []
    assert loaded.runs(PM, "lb/hr") == approx(by_run(runs, "rate"), rel=CLOSE)
    assert loaded.value(PM, "lb/ton") == approx(mean(run.rate / run.tons for run in runs), rel=CLOSE)
    assert recomputed(loaded, "velocity", verdict="worked out") == approx(by_run(runs, "velocity"), rel=CLOSE)


@pytest.mark.parametrize("standard", [60, 70])
def test_the_standard_temperature_moves_the_volume_and_not_the_rate(sheets, standard):
    loaded, runs = sheets[f"at {standard}"], train_runs(standard=standard)
    assert recomputed(loaded, "sample_volume") == approx(by_run(runs, "sample_volume"), rel=0.001)
    assert loaded.runs(PM, "lb/hr") == approx(by_run(train_runs(), "rate"), rel=CLOSE)


def test_an_unstated_standard_temperature_is_found_from_the_arithmetic_and_said(read):
    loaded = read(table(train_runs(standard=60), WHOLE_SHEET))
    (standard,) = loaded.rows("field_steps", quantity="standard_temp")
    assert standard["recomputed"] == 60
    assert "60 °F" in standard["assumed"]
    assert audit_findings(loaded) == []


def test_moisture_is_capped_at_saturation(read):
    runs = train_runs(ts=(120.0, 122.0, 160.0), water=(215.0, 230.0, 205.0))
    loaded = read(method_5(runs, BARE_SHEET))
    assert [run.measured > run.saturated for run in runs] == [True, True, False]
    assert recomputed(loaded, "moisture") == approx(by_run(runs, "moisture"), rel=CLOSE)
    assert loaded.runs(PM, "lb/hr") == approx(by_run(runs, "rate"), rel=CLOSE)


def test_a_workbook_of_point_by_point_sheets_gives_the_means_and_the_rates(read):
    rng, runs, sheets = random.Random(5), [], {"Summary": head()}
    keys = ("diameter", "nozzle", "cp", "y", "pbar", "static", "minutes", "water", "o2", "co2", "leak")
    for run in train_runs():
        heads = [round(rng.uniform(0.25, 1.3), 2) for _ in range(12)]
        points = [
            (dp, round(2.5 * dp, 2), rng.randint(300, 325), rng.randint(75, 90), rng.randint(68, 76)) for dp in heads
        ]
        _, dh, ts, inlet, outlet = map(mean, zip(*points, strict=True))
        runs.append(run.but(root_dp=mean(map(sqrt, heads)), dh=dh, ts=ts, tm=(inlet + outlet) / 2))
        sheets[f"Run {run.index + 1}"] = as_csv(
            [
                [f"Method 5 field data sheet, Run {run.index + 1}"],
                *([f"{BARE_SHEET[key][0]} {BARE_SHEET[key][1]}", getattr(run, key)] for key in keys),
                ["Initial meter reading (ft3)", "512.300"],
                ["Final meter reading (ft3)", f"{512.3 + run.vm:.3f}"],
                [],
                ["Point", "ΔP (in H2O)", "ΔH (in H2O)", "Stack temp (°F)", "Meter in (°F)", "Meter out (°F)"],
                *([f"{'AB'[at // 6]}-{at % 6 + 1}", *point] for at, point in enumerate(points)),
            ]
        )
    loaded = read(sheets | {"Laboratory": table(runs, WEIGHINGS, "Laboratory results")})
    assert recomputed(loaded, "root_velocity_head") == approx(by_run(runs, "root_dp"))
    assert recomputed(loaded, "meter_volume") == approx(by_run(runs, "vm"))
    assert loaded.runs(PM, "lb/hr") == approx(by_run(runs, "rate"), rel=CLOSE)


@pytest.mark.parametrize("seed", ROUNDING_SEEDS)
def test_clean_runs_raise_no_warning_however_they_are_rounded(sheets, seed):
    loaded = sheets[f"rounded {seed}"]
    assert loaded.codes == []
    for quantity in TRAIN_STEPS | PM_RESULTS:
        assert len(recomputed(loaded, quantity, verdict="agrees")) == 3, quantity


@pytest.mark.parametrize("seed", METRIC_RUNS)
def test_metric_sheets_give_what_english_arithmetic_gives(sheets, seed):
    loaded, runs = sheets[f"metric {seed}"], METRIC_RUNS[seed]
    assert loaded.codes == []
    for quantity in ("sample_volume", "velocity", "dry_flow", "isokinetic_rate", "rate"):
        assert recomputed(loaded, quantity) == approx(by_run(runs, quantity), rel=CLOSE), quantity
    assert loaded.runs(PM, "lb/hr") == approx(by_run(runs, "rate"), rel=CLOSE)


def said_to_be_missing(loaded, run):
    return " ".join(row["message"] for row in loaded.rows("field_steps", verdict="not checkable", run=run))


@pytest.mark.parametrize("row", IMPOSSIBLE)
def test_an_impossible_reading_costs_only_its_run_and_is_named(sheets, row):
    loaded, (first, _, third) = sheets[f"impossible {row}"], train_runs()
    assert loaded.runs(PM, "lb/hr") == approx(by_run([first, third], "rate"), rel=CLOSE)
    assert IMPOSSIBLE[row][1] in said_to_be_missing(loaded, "2")


@pytest.mark.parametrize("row", MISSING)
def test_a_missing_reading_is_named_and_is_no_finding(sheets, row):
    assert MISSING[row] in said_to_be_missing(sheets[f"no {row}"], "1")
    assert audit_findings(sheets[f"no {row}"]) == []


def test_no_meter_factor_stands_in_for_a_missing_one(sheets):
    loaded = sheets["no y"]
    steps = loaded.rows("field_steps", quantity="sample_volume")
    assert [(row["verdict"], row["message"]) for row in steps] == [
        ("not checkable", "Missing: meter calibration factor.")
    ] * 3


def test_a_missing_static_pressure_is_said_to_be_assumed(read):
    loaded = read(method_5(train_runs(), BARE_SHEET, static=None))
    (step,) = loaded.rows("field_steps", quantity="stack_pressure", run="1")
    assert step["recomputed"] == 29.35
    assert "no static pressure" in step["assumed"]
