"""A run that the report withdraws stays out of the mean. All figures are made up."""

import pytest

HEAD = "Stack Test Report\nFacility: Alder Mill\n\n"
ACROSS = "Parameter,Run 1,{},Run 3,Run 4\nNOx (lb/hr),2.0,20.0,3.0,7.0\nCO (lb/hr),1.1,9.0,1.2,1.6\n"
DOWN = "Run,NOx (lb/hr),{}\n1,2.0,{yes}\n2,20.0,{}\n3,3.0,{yes}\n4,7.0,{yes}\n"
AVERAGED = "Parameter,Run 1,Run 2,Run 3,Run 4,{}\nNOx (lb/hr),2.0,20.0,3.0,7.0,{}\nCO (lb/hr),1.1,9.0,1.2,1.6,{}\n"
VOIDED = {
    "in the header": ACROSS.format("Run 2 (void)"),
    "in a footnote": ACROSS.format("Run 2*") + "* Voided after a failed leak check.",
    "in a sentence": ACROSS.format("Run 2") + "\nRun 2 was voided because the probe liner broke.",
    "in a comment": DOWN.format("Comments", "Aborted", yes=""),
    "in a column of verdicts": DOWN.format("Valid", "No", yes="Yes"),
    "in the average's label": AVERAGED.format('"Average (Runs 1, 3 and 4)"', "4.0", "1.3"),
    "only by the averages": AVERAGED.format("Average", "4.0", "1.3"),
}
KEPT = {
    "the average counts it": AVERAGED.format("Average", "8.0", "3.2"),
    "its footnote is about something else": ACROSS.format("Run 2*") + "* Soot was blown during this run.",
    "no run was voided": ACROSS.format("Run 2") + "\nNo runs were voided during the test.",
}


@pytest.mark.parametrize("how", VOIDED)
def test_a_voided_run_is_skipped_with_a_reason(read, how):
    loaded = read(HEAD + VOIDED[how])
    assert loaded.value("NOx", "lb/hr", n_runs=3) == pytest.approx((2 + 3 + 7) / 3)
    (record,) = loaded.rows("records", pollutant="NOx", run="2")
    assert record["outcome"] == "skipped"
    assert "void" in record["reason"]


@pytest.mark.parametrize("why", KEPT)
def test_a_high_run_that_is_not_withdrawn_counts(read, why):
    assert read(HEAD + KEPT[why]).value("NOx", "lb/hr", n_runs=4) == pytest.approx((2 + 20 + 3 + 7) / 4)


def test_a_repeated_run_takes_the_place_of_the_voided_one(read):
    loaded = read(HEAD + "Run,NOx (lb/hr)\n1,2\n2 (void),20\n2R,3\n3,7")
    assert loaded.runs("NOx", "lb/hr") == {"1": 2, "2R": 3, "3": 7}
