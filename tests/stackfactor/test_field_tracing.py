"""The demo's two tests with field data: their trace, support, rating and page. Their script gives the figures."""

from statistics import fmean

import pytest

import stackfactor
from scripts.example_field_data import DRYER, KILN, worked_runs, write_dryer_sheet, write_kiln_report
from stackfactor.api import EXAMPLES
from stackfactor.cli import main
from stackfactor.factors import Selection, derive_factors
from stackfactor.tracing.field_readings import add_field_steps, cells_in_words, value_in_words, verdict_in_words
from tests.stackfactor.dashboard.test_pages import opened, words
from warehouse.reader import query

DRYER_TEST, KILN_TEST = "dryer_field_data", "LK-2"


def explained(warehouse, capsys, test, *more):
    assert main(["explain", "--warehouse", str(warehouse), "--test", test, "--unit", "lb/hr", *more]) == 0
    return " ".join(capsys.readouterr().out.split())


def suggestions(warehouse):
    tests = derive_factors(warehouse, Selection(unit="lb/hr")).tests
    return {row.test_id: (row.suggested_rating, row.suggestion_reasons) for row in tests.itertuples()}


def key_of(warehouse, test):
    return str(query(warehouse, "SELECT test_key FROM tests WHERE test_id = ?", [test])[0]["test_key"])


@pytest.mark.parametrize(
    ("file", "write"), [("dryer_field_data.xlsx", write_dryer_sheet), ("kiln_report.pdf", write_kiln_report)]
)
def test_each_example_is_what_its_script_writes(file, write, tmp_path):
    write(tmp_path / file)
    assert stackfactor.tables(tmp_path / file) == stackfactor.tables(EXAMPLES / file) != []


def test_a_factor_from_readings_alone_leads_down_to_their_cells(demo_warehouse):
    traced, expected = stackfactor.explain(demo_warehouse, DRYER_TEST, unit="lb/ton"), worked_runs(DRYER)
    assert traced["factor"]["value"] == pytest.approx(fmean(expected["lb/ton"]), rel=2e-3)
    for number, run in enumerate(traced["runs"]):
        assert run["record"]["is_worked_out"]
        assert {row["condition"] for row in run["conditions"] if row["is_used"] and row["is_worked_out"]} == {
            "gas_flow_cfm",
            "sample_volume_dscf",
        }
        steps = {step["quantity"]: step for step in run["field_steps"]}
        assert steps["per_ton"]["depth"] == 0
        assert steps["dry_flow"]["recomputed"] == pytest.approx(expected["dscfm"][number], rel=1e-3)
        metered = steps["meter_volume"]
        assert (metered["printed"], metered["unit"]) == (DRYER["metered"][number], "ft3")
        assert (metered["source_table"], metered["source_row"], metered["source_column"]) == (
            "Field Data",
            11,
            number + 3,
        )


def test_explain_says_what_was_worked_out_and_what_disagrees(demo_warehouse, capsys):
    dryer = explained(demo_warehouse, capsys, DRYER_TEST)
    assert "24.1 mg worked out from the field readings, not read from a cell" in dryer  # 18.2 + 5.9
    assert "metered volume (Vm) = 45.212 ft3: read [Field Data, row 11, column 3]" in dryer
    right, printed = (worked_runs(KILN, applies)["dscf"][0] for applies in (True, False))
    assert f"disagrees with the printed {printed:.3f} dscf" in explained(demo_warehouse, capsys, KILN_TEST)
    steps = stackfactor.explain(demo_warehouse, KILN_TEST, unit="lb/hr")["runs"][0]["field_steps"]
    (wrong,) = (step for step in steps if step["verdict"] == "disagrees")
    assert wrong["recomputed"] == pytest.approx(right, rel=1e-3)


def test_the_audit_sets_the_suggested_rating(demo_warehouse):
    found = suggestions(demo_warehouse)
    assert "Sampling and process data A" in found[DRYER_TEST][1]
    assert "meet the criteria for isokinetic rate, post-test leak rate" in found[DRYER_TEST][1]
    assert "recomputed from the field readings" in found[DRYER_TEST][1]
    assert found[KILN_TEST][0] == "B"
    assert "Calculations C: the field readings do not give the printed" in found[KILN_TEST][1]


def test_a_users_limit_holds_for_audited_and_stated_checks(tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "criteria.toml").write_text("[isokinetic_rate]\nleast = 103\n")
    (tmp_path / "a.csv").write_text("Test ID,Run,CO (lb/hr),Isokinetic (%)\nS,1,2,101\n")
    files = [tmp_path / "a.csv", EXAMPLES / "dryer_field_data.xlsx"]
    found = suggestions(stackfactor.ingest(files, tmp_path / "wh", layouts=str(tmp_path / "own")).warehouse)
    assert found["S"][0] == found[DRYER_TEST][0] == "C"
    assert "fail the criteria for isokinetic rate" in found[DRYER_TEST][1]


def test_the_trace_page_marks_what_is_not_printed(demo_warehouse):
    shown = words(opened("trace", demo_warehouse, test=key_of(demo_warehouse, DRYER_TEST), unit="lb/hr"))
    assert "24.1 mg none: from the field readings" in shown
    assert "metered volume Vm 45.212 ft3 reading Field Data, row 11, column 3" in shown


def test_the_audits_page_counts_by_firm_and_shows_the_test_asked_for(demo_warehouse):
    app = opened("audits", demo_warehouse, test=key_of(demo_warehouse, KILN_TEST))
    assert "Example Stack Testing LLC 1 100% 0% " in words(app)
    assert "factor Y was not applied" in words(app)
    assert len(app.get("download_button")) == 2
    assert "The readings give" in words(opened("audits", demo_warehouse, test=key_of(demo_warehouse, DRYER_TEST)))
    assert "has no field data, or" in words(opened("audits", demo_warehouse, test="1"))


def test_a_traverse_is_one_entry_with_the_range_of_its_values_and_cells():
    run = {"test_key": 1, "location": "outlet", "run": "1", "pollutant": "CO"}
    step = run | {"unit": "inH2O", "is_nondetect": False, "source_table": "Sheet", "source_column": 4, "text": None}
    point = step | {
        "quantity": "velocity_head",
        "step_name": "velocity head (A1)",
        "verdict": "reading",
        "formula": None,
    }
    steps = {n: point | {"step": n, "recomputed": n / 10, "source_row": n + 1} for n in range(1, 13)}
    mean = f"average({', '.join(f'{{{n}}}' for n in steps)})"
    steps[13] = step | {"step": 13, "quantity": "rate", "verdict": "worked out", "formula": mean, "recomputed": 0.65}
    traced = {"unit": "lb/hr", "record": run | {"text": None, "unit_as_reported": None}, "conditions": []}
    add_field_steps(traced, steps)
    _, traverse = traced["field_steps"]
    assert [traverse["step_name"], *(say(traverse) for say in (value_in_words, verdict_in_words, cells_in_words))] == [
        "velocity head",
        "0.1 to 1.2 inH2O",
        "12 readings",
        "Sheet, rows 2 to 13, column 4",
    ]
