"""Sheets in which a reading could pass for a result, a condition or another reading."""

import pytest
from pytest import approx

from tests.builders.field_sheets import (
    ANALYZER_SHEET,
    BARE_SHEET,
    PM_RESULTS,
    WHOLE_SHEET,
    analyzer_runs,
    as_csv,
    audit_findings,
    by_run,
    failures,
    head,
    method_5,
    method_7e,
    train_runs,
)
from transforms.reading.assembly.context import reference_conditions


def missing(loaded, run):
    return " ".join(row["message"] for row in loaded.rows("field_steps", verdict="not checkable", run=run))


def test_a_loggers_calibrations_are_not_tests(read):
    runs = analyzer_runs()
    rows = [["Date", "Run", "Event", "Channel", "Units", "Span", "Gas Value", "Reading"]]
    for run in runs:
        events = {
            "Pre-Run System Zero": (0, run.zero_before),
            "Pre-Run System Upscale": (run.cylinder, run.upscale_before),
            "Run Average": ("", run.raw),
            "Post-Run System Zero": (0, run.zero_after),
            "Post-Run System Upscale": (run.cylinder, run.upscale_after),
        }
        rows += [["2024-05-14", run.index + 1, name, "NOx", "ppmvd", 100, *two] for name, two in events.items()]
        rows.append(["2024-05-14", run.index + 1, "Manual Entry", "Stack Flow", "dscfm", "", "", run.dry_flow])
    loaded = read(head("7E") + as_csv(rows))
    assert len(loaded.rows("tests")) == 1
    assert loaded.runs("NOx", "lb/hr") == approx(by_run(runs, "rate"), rel=0.002)


def test_the_symbol_of_the_catch_is_not_manganese(read):
    loaded = read(method_5(train_runs(), WHOLE_SHEET | {"catch": ("Total catch, Mn", *PM_RESULTS["catch"][1:])}))
    assert {row["pollutant"] for row in loaded.rows("test_factors")} == {"Filterable PM"}


@pytest.mark.parametrize("text", ["Methods 3A 6C 7E; standard conditions", "Standard conditions as in Method 25C"])
def test_a_method_is_no_standard_temperature(text):
    assert "standard_temp_f" not in reference_conditions([text])


def test_an_impossible_meter_factor_is_not_replaced_by_the_other_runs(read):
    loaded = read(method_5(train_runs(), BARE_SHEET, y=("0.972", "9.72", "0.972")))
    assert "2" not in loaded.runs("Filterable PM", "lb/hr")
    assert "9.72" in missing(loaded, "2")


@pytest.mark.parametrize(
    ("typed", "named"), [({"vm": ("44.812", "", "44.391")}, "metered volume"), ({"cp": None}, "pitot")]
)
def test_a_missing_reading_is_named(read, typed, named):
    assert named in missing(read(method_5(train_runs(), BARE_SHEET, **typed)), "2")


def test_a_gross_bias_fails(read):
    runs = analyzer_runs(upscale_before=(48.4, 48.1, 38), upscale_after=(48.1, 47.9, 37.5))
    assert ("system_bias", "3") in failures(read(method_7e(runs)))


def test_swapped_runs_are_one_finding(read):
    (finding,) = audit_findings(read(method_5(train_runs(catch=(57.8, 43.7, 36.7)))))
    assert "runs 1 and 2 were swapped" in finding["message"]


def test_two_results_with_one_slip_do_not_outvote_the_concentration(load):
    runs = analyzer_runs(lb_per_scf=lambda run: 1.194e-7 * run.dry_ppm * 30 / 46)
    loaded = load(method_7e(runs, ANALYZER_SHEET))
    assert loaded.rows("quarantine") == []
    assert loaded.runs("NOx", "lb/hr") == approx(by_run(analyzer_runs(), "rate"), rel=0.002)
    assert loaded.factor("NOx", "lb/hr")["support"] == "disputed"


def test_rows_of_sampling_periods_are_runs(read):
    rows = [["Period", "O2 %", "NOx lb/hr"], ["08:45-09:45", 4.8, 21.9], ["10:05-11:05", 4.7, 22.7]]
    assert read(head("7E") + as_csv(rows)).value("NOx", "lb/hr") == approx((21.9 + 22.7) / 2)
