"""Facts from a cover, from keys and from prose, and results in sentences. All are made up."""

import datetime

import pytest

from warehouse.grid import Grid

RESULTS = [["Parameter", "Units", "Run 1", "Run 2"], ["NOx", "lb/hr", "2", "4"]]
COVER = ["Emission Test Report", "Alder Creek Compressor Station", "Prepared by: Plover Air Testing, Inc."]
ENGINE = "The unit is a four-stroke lean-burn engine rated at 1,340 bhp that burns natural gas."
CONTROL = "Its exhaust passes through an oxidation catalyst."
DATE = "The test was conducted on June 17, 2014."


def page(number, lines):
    return Grid.from_rows(f"page {number} text 1", "pdf", [[line] for line in lines], page=number, is_table=False)


def report(*sentences, cover=COVER):
    table = Grid.from_rows("page 3 table 1", "pdf", RESULTS, page=3)
    return [page(1, cover), page(2, ["1. Introduction", *sentences]), page(3, ["Table 1. Results"]), table]


def letter(*sentences):
    return [page(1, ["Re: Stack test at Alder Mill", "Dear Sir or Madam:", DATE, *sentences])]


def only_test(loaded):
    (test,) = loaded.rows("tests")
    return test


def day(test):
    return datetime.date.fromisoformat(str(test["test_date"])[:10])


def rates(loaded):
    return {row["pollutant"]: row["value"] for row in loaded.rows("test_factors", unit="lb/hr")}


def test_facts_come_from_the_cover_and_the_prose_with_their_page_and_words(read):
    loaded = read(report(ENGINE, CONTROL, DATE))
    test, facts = only_test(loaded), {row["fact"]: row for row in loaded.rows("test_facts")}
    assert (test["facility"], test["testing_firm"]) == ("Alder Creek Compressor Station", "Plover Air Testing, Inc.")
    assert (test["fuel"], test["control_device"]) == ("Natural gas", "Oxidation catalyst")
    assert (test["engine_family"], test["rated_hp"], day(test)) == ("4SLB", 1340, datetime.date(2014, 6, 17))
    assert facts["facility"]["page"] == 1
    for fact, words in {"fuel": ENGINE, "control_device": CONTROL, "test_date": DATE}.items():
        assert (facts[fact]["page"], facts[fact]["words"]) == (2, words)


def test_a_key_outranks_the_prose(read):
    loaded = read(report("The boiler can also burn natural gas.", cover=[*COVER, "Fuel: Propane"]))
    assert only_test(loaded)["fuel"] == "Propane"


def test_the_date_of_the_report_is_not_that_of_the_test(read):
    loaded = read(report(cover=[*COVER, "Report date: July 9, 2014", "Test date: June 17, 2014"]))
    assert day(only_test(loaded)) == datetime.date(2014, 6, 17)


def test_a_memos_own_date_yields_to_the_day_of_the_test(read):
    memo = ["MEMORANDUM", "To: File", "From: Air Quality Bureau", "Date: October 4, 2014", "Subject: Test review"]
    assert day(only_test(read(report(DATE, cover=memo)))) == datetime.date(2014, 6, 17)


@pytest.mark.parametrize(
    ("sentence", "fact", "wrong"),
    [
        ("The boiler has no scrubber or baghouse.", "control_device", ("Wet scrubber", "Fabric filter")),
        ("A baghouse will be installed next year.", "control_device", ("Fabric filter",)),
        ("During the previous test the boiler burned coal.", "fuel", ("Coal",)),
    ],
)
def test_what_is_absent_or_of_another_time_is_no_fact(read, sentence, fact, wrong):
    found = only_test(read(report(sentence)))[fact] or ""
    assert not any(name.lower() in found.lower() for name in wrong)


@pytest.mark.parametrize(
    "sentence",
    [
        "Nitrogen oxides averaged 2.5 pounds per hour and carbon monoxide averaged 1.5 pounds per hour.",
        "The engine emitted 2.5 lb/hr of NOx and 1.5 lb/hr of CO.",
        "Emissions of NOx and CO were 2.5 and 1.5 lb/hr, respectively.",
        "NOx was 2.5 lb/hr, against a limit of 9 lb/hr, and CO was 1.5 lb/hr (limit 8 lb/hr).",
        "The permit allows 9 lb/hr of NOx. We measured 2.5 lb/hr of NOx and 1.5 lb/hr of CO.",
        "NOx was 2.5 lb/hr and CO was 1.5 lb/hr. The previous test found 7 lb/hr of SO2.",
    ],
)
def test_a_letters_sentences_give_its_results_and_nothing_else(read, sentence):
    assert rates(read(letter(sentence))) == {"NOx": 2.5, "CO": 1.5}


def test_a_sentence_may_list_the_runs(read):
    loaded = read(letter("The three runs gave NOx rates of 2.0, 3.0 and 7.0 lb/hr."))
    assert loaded.value("NOx", "lb/hr", n_runs=3) == pytest.approx(4)


def test_a_result_in_a_sentence_is_traced_to_its_line(read):
    (record,) = read(letter("Sulfur dioxide averaged 2.5 kg/hr.")).rows("records", pollutant="SO2")
    assert (record["page"], record["source_row"]) == (1, 4)


def test_a_sentence_that_repeats_the_table_adds_no_test(read):
    loaded = read(report(DATE, "NOx averaged 3 lb/hr."))
    assert loaded.value("NOx", "lb/hr", n_runs=2) == 3


def test_a_letter_that_only_states_limits_holds_no_test(read):
    assert read(letter("The permit limits NOx to 9 lb/hr, and CO shall not exceed 8 lb/hr.")) is None


def test_each_kind_of_source_takes_the_sentences_about_itself(read):
    prose = ["The boiler burns coal.", "It exhausts through a baghouse.", "The turbine burns natural gas."]
    grids = [page(1, COVER), page(2, ["1. Introduction", *prose])]
    for number, kind in ((3, "Boiler"), (4, "Turbine")):
        rows = [RESULTS[0], ["NOx", "lb/hr", f"{number}.1", f"{number}.5"]]
        table = Grid.from_rows(f"page {number} table 1", "pdf", rows, page=number)
        grids += [page(number, [f"Table {number}. {kind} results"]), table]
    found = {test["source_type"]: (test["fuel"], test["control_device"]) for test in read(grids).rows("tests")}
    assert found == {"Boiler": ("Coal", "Fabric filter"), "Gas turbine": ("Natural gas", None)}


def test_a_title_with_a_colon_names_the_table_under_it_and_not_the_one_above(read):
    grids = [page(1, COVER)]
    for number, name in enumerate(["Hydrogen chloride", "Hydrogen fluoride", "Ammonia"], 1):
        rows = [RESULTS[0], ["Emission rate", "lb/hr", f"{number}.0", f"{number}.2"]]
        title = Grid.from_rows(f"page 2 text {number}", "pdf", [[f"{name}: details"]], page=2, is_table=False)
        grids += [title, Grid.from_rows(f"page 2 table {number}", "pdf", rows, page=2)]
    assert rates(read(grids)) == pytest.approx({"HCl": 1.1, "HF": 2.1, "NH3": 3.1})


def test_standard_conditions_with_their_pressure(read):
    loaded = read(report(cover=[*COVER, "Standard conditions: 60 F, 29.92 in Hg"]))
    assert loaded.codes == []
    assert {row["value"] for row in loaded.rows("conditions", condition="standard_temp_f")} == {60}


def test_a_company_in_capitals_is_no_carbon_monoxide(read):
    loaded = read(report("The blower moved 120 lb/hr.", cover=["EMISSION TEST REPORT", "ALDER PIPE LINE CO."]))
    assert rates(loaded) == {"NOx": 3}
