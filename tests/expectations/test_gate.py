import json
from pathlib import Path

import pandas as pd
import pytest

from expectations.gate import Gate
from expectations.rules import written_rules
from transforms.reading.source import Correction
from warehouse.errors import StackfactorError
from warehouse.grid import CellDetail, Grid

HEADER = "Test ID,Engine family,Fuel,Run,Pollutant,Result,Unit,O2 (%),Flow (dscfm)"
CLEAN = [f"G,4SLB,Natural gas,{run},CO,{100 + run},ppmvd,10.1,5000" for run in (1, 2, 3)]


def table(*rows):
    return "\n".join([HEADER, *CLEAN, *rows])


def across(*rows):
    return "\n".join(["Test ID: T", "Fuel: Natural gas", "Parameter,Units,Run 1,Run 2,Run 3,Average", *rows])


def test_a_clean_file_has_no_finding_and_its_results_are_kept(load):
    loaded = load(table())
    assert loaded.rows("findings") == loaded.rows("quarantine") == []


@pytest.mark.parametrize(
    ("row", "code", "text", "column"),
    [
        ("B,4SLB,Natural gas,1,CO,100,ppmvd,21.4,5000", "o2_out_of_range", "21.4", 8),
        ("B,4SLB,Natural gas,1,CO,1,lb/hr,-1,5000", "o2_out_of_range", "-1", 8),
        ("B,4SLB,Natural gas,1,CO,100,ppmvd,10,-5000", "condition_out_of_range", "-5000", 9),
        ("B,4SLB,Natural gas,1,CO,100,ppmvd,1O.1,5000", "unreadable_number", "1O.1", 8),
        ("B,4SLB,Natural gas,1,CO,1O0,ppmvd,10,5000", "unreadable_number", "1O0", 6),
        ("B,4SLB,Natural gas,1,CO,100,widgets,10,5000", "unknown_unit", "widgets", 7),
        ("B,4SLB,Natural gas,1,CO,100,,10,5000", "missing_unit", None, 7),
        ("B,4SLB,Natural gas,1,,100,ppmvd,10,5000", "no_pollutant", None, 5),
        ("B,4SLB,Natural gas,1,CO,120,%,10,5000", "impossible_concentration", "120", 6),
        (",4SLB,Natural gas,1,CO,100,ppmvd,10,5000", "no_test", None, 1),
    ],
)
def test_a_bad_record_is_quarantined_at_the_cell_at_fault_and_the_rest_load(load, row, code, text, column):
    loaded = load(table(row))
    (held,) = loaded.rows("quarantine")
    assert (held["code"], held["text"], held["source_row"], held["source_column"]) == (code, text, 5, column)
    assert {row["test_id"] for row in loaded.rows("test_factors") + loaded.rows("run_factors")} == {"G"}
    assert [loaded.counts[f"records_{name}"] for name in ("read", "loaded", "quarantined", "skipped")] == [4, 3, 1, 0]


def test_each_row_of_a_bad_run_points_at_its_own_cell(load):
    loaded = load(table(*(f"B,4SLB,Natural gas,1,{name},100,ppmvd,25,5000" for name in ("CO", "NOx"))))
    assert [row["source_row"] for row in loaded.rows("quarantine")] == [5, 6]


@pytest.mark.parametrize("bad", ["100,widgets,10", "100,ppmvd,25", "1O0,ppmvd,10"])
def test_a_held_run_withholds_its_test_and_a_finding_says_why(load, bad):
    loaded = load(table(f"G,4SLB,Natural gas,4,CO,{bad},5000"))
    assert {(row["value"], row["reason"]) for row in loaded.rows("test_factors")} == {
        (None, "a run is held in quarantine")
    }
    assert set(loaded.runs("CO", "lb/hr")) == {"1", "2", "3"}
    assert loaded.codes == ["test_held"]


def test_a_run_that_was_never_made_does_not_hold_the_test(load):
    assert load(table("G,4SLB,Natural gas,4,CO,NR,ppmvd,,")).value("CO", "ppmvd") == 102


def test_two_different_results_for_one_run_are_both_held(load):
    loaded = load(table("G,4SLB,Natural gas,3,CO,250,ppmvd,10.1,5000"))
    assert [row["code"] for row in loaded.rows("quarantine")] == ["conflicting_results"] * 2


def test_a_bad_condition_that_no_factor_uses_holds_nothing(load):
    loaded = load(across("CO,lb/hr,1,1,1", "Stack temperature,°F,6OO,600,600"))
    assert loaded.value("CO", "lb/hr") == 1
    assert loaded.codes == ["unreadable_number"]


@pytest.mark.parametrize(
    ("bad_rows", "share", "blocked"), [(3, 0.5, False), (4, 0.5, True), (4, 0.6, False), (1, 0, True)]
)
def test_a_file_is_blocked_whole_past_the_share(load, bad_rows, share, blocked):
    loaded = load(table(*(f"B{n},4SLB,Natural gas,1,CO,1,widgets,10,5000" for n in range(bad_rows))), block_share=share)
    assert loaded.counts["is_blocked"] == blocked
    assert loaded.counts["records_quarantined"] == len(loaded.quarantine) == bad_rows + 3 * blocked
    assert (len(loaded.test_factors) == len(loaded.run_factors) == len(loaded.tests) == 0) == blocked
    reasons = [row for row in loaded.rows("findings") if row["code"] == "file_blocked"]
    assert [(row["severity"], "widgets" in row["message"]) for row in reasons] == [("error", True)] * blocked


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        (across("CO,ppmvd,100,100,100", "Flow,dscfm,5000,5000,5000", "CO,lb/hr,2.18,2.2,2"), []),
        (
            across("CO,ppmvd,100,100,100", "Flow,dscfm,5000,5000,5000", "CO,lb/hr,2.18,2.18,2.45"),
            ["reported_disagrees"],
        ),
        (across("CO,ppmvd,100,100,100", "Flow,dscfm,5000,5000,5000", "CO,lb/hr,,,,21.8"), ["reported_disagrees"]),
        (
            across("CO,ppmvd,100,100,100", "O2,%,10.0,10.0,10.0", "CO,lb/MMBtu,0.121,0.121,0.141"),
            ["reported_disagrees"],
        ),
        (across("CO,lb/hr,1.0,1.1,1.2,1.1"), []),
        (across("CO,lb/hr,1.00,1.10,1.20,1.20"), ["average_disagrees"]),
        (across("CO,lb/hr,4.0,<2.0,4.0,3.3"), []),
        (across("CO,lb/hr,4.0,ND,4.0,4.0"), []),
        (across("CO,lb/hr,1.0,1.1,9.0"), ["wide_run_spread"]),
        (across("CO,ppmvd,100,100,100", "Flow,dscfm,5000,5000,50000"), ["wide_run_spread"]),
        (across("CO,lb/hr,1,1,1", "Load,%,100,100,50"), ["mixed_loads"]),
        (across("CO,lb/hr,1.0,-1.1,-1.2"), ["negative_value"]),
        (across("CO,lb/hr,1.0,1.0,>1.2"), ["above_range"]),
        (across("Co,lb/hr,1,1,1"), ["ambiguous_pollutant"]),
        (across("Co,lb/hr,1,1,1", "Ni,lb/hr,1,1,1"), []),
        (across("CO,lb/hr,1,1,1", "O2,%,10.0,10.0,10.0", "CO2,%,6.1,6.1,6.1"), []),
        (across("CO,lb/hr,1,1,1", "O2,%,10.0,10.0,10.0", "CO2,%,11.0,11.0,11.0"), ["o2_co2_mismatch"]),
        (across("CO,ppmvd,100,100,100", "Flow,dscfm,5000,5000,"), ["runs_lack_inputs"]),
        (across("CO,ppmvd,100,100,100", "Flow,,5000,5000,5000"), ["condition_without_unit"]),
        ("Results at 15% O2\n" + across("CO,ppmvd,1,1,1"), ["basis_not_applied"]),
        (across("CO,ppm,1,1,1", "", "All concentrations are on a wet basis."), []),
        ("Results corrected to 15% O2\n" + across("CO,ppmvd @ 15% O2,1,1,1"), []),
        (across("CO,ppmvd,1,1,1", "CO limit,ppmvd @ 15% O2,9,9,9"), []),
        (table("R,4SRB,Natural gas,1,CO,100,ppmvd,12,5000"), ["o2_implausible"]),
        (table("2.1x,4SLB,Natural gas,1,CO,100,ppmvd,12,5000"), ["suspect_test"]),
        (table("G,4SLB,Diesel,4,CO,100,ppmvd,12,5000"), ["conflicting_facts"]),
    ],
)
def test_doubtful_records_load_with_one_finding(load, text, codes):
    loaded = load(text)
    assert loaded.codes == codes
    assert loaded.rows("quarantine") == []


def test_the_tolerance_is_a_setting(load):
    text = across("CO,ppmvd,100,100,100", "Flow,dscfm,5000,5000,5000", "CO,lb/hr,2.18,2.18,2.45")
    assert load(text, tolerance_percent=15).codes == []


def test_a_cell_that_the_extractor_doubts_is_held_until_it_is_accepted(load):
    rows = [line.split(",") for line in table().splitlines()]
    grids = [
        Grid.from_rows("S", "sheet", rows, details={(1, 7): CellDetail(problem="smudged", alternatives=("10.7",))})
    ]
    (held,) = load(grids).rows("quarantine")
    assert (held["code"], held["text"], held["suggestion"]) == ("doubtful_cell", "10.1", "10.7")
    assert load(grids, [Correction("S", 1, 7, "10.1", "accept")]).value("CO", "ppmvd") == 102


def test_a_correction_is_gated_again_and_keeps_the_reported_text(load):
    text = table("G,4SLB,Natural gas,4,CO,1O6,ppmvd,10,5000")
    corrected = load(text, [Correction("table", 4, 5, "1O6", "correct", "106")])
    assert corrected.value("CO", "ppmvd") == 103
    assert [(row["text"], row["corrected_to"]) for row in corrected.rows("records", run="4")] == [("1O6", "106")]
    assert load(text, [Correction("table", 4, 5, "1O6", "reject")]).value("CO", "ppmvd") == 102
    assert load(text, [Correction("table", 4, 5, "1O6", "correct", "2e9")]).value("CO", "ppmvd") is None
    assert load(text, [Correction("table", 4, 5, "other text", "correct", "106")]).value("CO", "ppmvd") is None


def suite_of_tests(count):
    columns = {"is_suspect": True, "conflicting_fact": pd.Categorical([""] * count), "has_id": True, "load_spread": 1.0}
    return pd.DataFrame(
        {
            **columns,
            "unread_date": pd.Categorical([""] * count),
            "stray_basis": pd.Categorical([""] * count),
            "stray_multiplier": pd.Categorical([""] * count),
            "doubt": pd.Categorical([""] * count),
            "remark": pd.Categorical([""] * count),
            "test_id": "T",
            "cell": 0,
        }
    )


def test_every_failing_row_comes_back_not_just_a_sample():
    gate = Gate({})
    assert gate.check("tests", suite_of_tests(1000))["row"].tolist() == list(range(1000))
    (result,) = [result for result in gate.results if not result["success"]]
    assert (result["n_checked"], result["n_unexpected"]) == (1000, 1000)
    assert json.loads(result["expectation"])["type"] == "expect_column_values_to_be_in_set"


def test_only_the_marked_rows_are_checked_and_they_keep_their_numbers():
    frame, gate = suite_of_tests(6), Gate({})
    assert gate.check("tests", frame, frame.index.isin([1, 4]))["row"].tolist() == [1, 4]
    assert max(result["n_checked"] for result in gate.results) == 2


def test_a_crashed_check_is_not_a_passed_one(monkeypatch):
    from expectations import gate
    from expectations.rules import GateRule

    rule = GateRule("range", "error", "test_id", "between", "", min=0)
    monkeypatch.setattr(gate, "rules_for", lambda suite, columns: [rule])
    with pytest.raises(StackfactorError, match="did not run"):
        Gate({}).check("tests", suite_of_tests(2))


def test_the_docs_give_every_code_with_its_meaning():
    page = (Path(__file__).parents[2] / "docs/reference/checks.md").read_text(encoding="utf-8")
    for rule in (rule for rules in written_rules().values() for rule in rules):
        assert f"| `{rule.code}` |" in page
        assert rule.meaning in page
