"""The demo's whole report and Word report, against the figures printed in them."""

import pytest

import stackfactor
from scripts.example_asphalt_report import write_asphalt_report
from scripts.example_generator_report import write_generator_report
from stackfactor.api import EXAMPLES

ASPHALT, GENERATOR = "asphalt_report.pdf", "generator_report.docx"
GRAMS_PER_LB = 453.59


def rows(warehouse, query, *parameters):
    return stackfactor.sql(query, warehouse, list(parameters)).to_numpy().tolist()


def confirmed(warehouse, file, unit):
    query = "SELECT test_id, pollutant, value FROM test_factors WHERE file = ? AND unit = ? AND support = 'confirmed'"
    return {(test, pollutant): value for test, pollutant, value in rows(warehouse, query, file, unit)}


@pytest.mark.parametrize(("file", "write"), [(ASPHALT, write_asphalt_report), (GENERATOR, write_generator_report)])
def test_each_report_is_what_its_script_writes(file, write, tmp_path):
    write(tmp_path / file)
    assert stackfactor.tables(tmp_path / file) == stackfactor.tables(EXAMPLES / file) != []


def test_the_whole_report_gives_one_test_with_its_printed_averages(demo_warehouse):
    printed = {"Filterable PM": 0.00686, "NOx": 0.0199, "CO": 0.0771}
    expected = {("asphalt_report", pollutant): value for pollutant, value in printed.items()}
    assert confirmed(demo_warehouse, ASPHALT, "lb/ton") == pytest.approx(expected, rel=3e-3)
    facts = "SELECT facility, source_type, fuel, control_device, test_date::VARCHAR FROM tests WHERE file = ?"
    assert rows(demo_warehouse, facts, ASPHALT) == [
        ["Example Quarry Road Plant", "Hot mix asphalt plant", "Natural gas", "Fabric filter", "2021-06-15"]
    ]


def test_its_limits_and_appendices_give_no_result(demo_warehouse):
    pages = "SELECT DISTINCT page FROM records WHERE file = ? AND outcome = 'loaded'"
    assert rows(demo_warehouse, pages, ASPHALT) == [[3]]
    purposes = {table["purpose"] for table in stackfactor.inspect(EXAMPLES / ASPHALT)["tables"]}
    assert {"summary of results", "process data", "calibration or other QA", "logged readings"} <= purposes


def test_the_word_report_gives_a_test_for_each_load(demo_warehouse):
    found = confirmed(demo_warehouse, GENERATOR, "lb/hp-hr")
    nox = {test: value * GRAMS_PER_LB for (test, pollutant), value in found.items() if pollutant == "NOx"}
    assert nox == pytest.approx({"Generator 1 / 100% Load": 4.55, "Generator 1 / 50% Load": 3.94}, rel=3e-3)
    facts = "SELECT DISTINCT facility, engine_family, fuel, rated_hp, is_vendor_data FROM tests WHERE file = ?"
    assert rows(demo_warehouse, facts, GENERATOR) == [["Example Valley Hospital", "CI", "Diesel", 755, False]]


def test_neither_report_has_a_warning(demo_warehouse):
    warnings = "SELECT message FROM findings WHERE file IN (?, ?) AND severity <> 'info'"
    assert rows(demo_warehouse, warnings, ASPHALT, GENERATOR) == []
