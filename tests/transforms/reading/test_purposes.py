"""Figures that look like a test's results and are not. All are made up."""

import pytest

HEAD = "Stack Test Report\nFacility: Alder Mill\n\n"
RESULTS = "Table 1. Results\nParameter,Units,Run 1,Run 2,Run 3\nO2,%,9,9,9\nNOx,lb/hr,2,3,7\n"
OTHER_TABLES = {
    "limits": "Table 2. Permit limits\nPollutant,lb/hr\nNOx,50\nSO2,60",
    "guarantees": "Table 2. Vendor guarantees\nPollutant,lb/hr\nNOx,50\nSO2,60",
    "calibrations": "Table 2. Analyzer calibration\nGas,Units,Run 1,Run 2,Run 3\nNOx,ppm,50,51,52\nSO2,ppm,60,61,62",
    "blanks": "Table 2. Field blanks\nAnalyte,Units,Result\nLead,ug,0.5\nBenzene,ug,0.6",
    "earlier tests": "Table 2. Previous test results\nTest date,NOx (lb/hr),SO2 (lb/hr)\n5/14/2001,50,60",
    "published factors": "Table 2. Factors from AP-42\nPollutant,lb/MMBtu\nNOx,0.5\nSO2,0.6",
    "a plant's monitor": "Table 2. Plant CEMS data\nParameter,Units,Run 1,Run 2,Run 3\nSO2,lb/hr,60,61,62",
    "logged readings": "Time,NOx (ppm),SO2 (ppm)\n" + "\n".join(f"08:0{at},5{at},6{at}" for at in range(8)),
    "a fuel analysis": "Table 2. Fuel gas analysis\nComponent,Mole %\nMethane,95\nEthane,3\nPropane,2",
}


def values(loaded):
    return [(row["pollutant"], row["unit"], row["value"]) for row in loaded.rows("test_factors")]


@pytest.mark.parametrize("other", OTHER_TABLES)
def test_another_kind_of_table_adds_nothing_to_the_results(read, other):
    loaded = read(f"{HEAD}{RESULTS}\n{OTHER_TABLES[other]}")
    assert values(loaded) == [("NOx", "lb/hr", 4)]


@pytest.mark.parametrize("other", OTHER_TABLES)
def test_another_kind_of_table_is_no_test_by_itself(read, other):
    assert read(HEAD + OTHER_TABLES[other]) is None


@pytest.mark.parametrize("label", ["Permit limit", "Allowable", "Guarantee", "Expected", "AP-42", "Previous test"])
@pytest.mark.parametrize(
    "table",
    ["Parameter,Run 1,Run 2,Run 3,{}\nNOx (lb/hr),2,3,7,50", "Run,NOx (lb/hr)\n1,2\n2,3\n3,7\n{},50"],
    ids=["column", "row"],
)
def test_a_figure_for_comparison_is_no_fourth_run(read, table, label):
    assert values(read(HEAD + table.format(label))) == [("NOx", "lb/hr", 4)]


def test_a_relative_accuracy_test_gives_the_reference_methods_runs(read):
    loaded = read("""Relative Accuracy Test Audit
        Run,RM NOx (lb/MMBtu),CEMS NOx (lb/MMBtu),Difference
        1,0.020,0.025,-0.005
        2,0.030,0.036,-0.006
        3,0.070,0.074,-0.004""")
    assert values(loaded) == [("NOx", "lb/MMBtu", pytest.approx(0.04))]


def test_production_in_pounds_an_hour_is_no_pollutant(read):
    loaded = read(f"{HEAD}{RESULTS}Metal melted,lb/hr,4000,4000,4000")
    assert {row["pollutant"] for row in loaded.rows("test_factors")} == {"NOx"}


@pytest.mark.parametrize("title", ["Emission Test Protocol", "Permit Application", "Stack Test Schedule"])
def test_a_document_about_a_test_to_come_holds_none(read, title):
    body = "\nFacility: Alder Mill\nTest date: 5/14/2021\n\nPollutant,lb/hr\nNOx,5\nCO,6"
    assert read(title + body) is None
    assert read("Emission Test Report" + body).value("NOx", "lb/hr") == 5
