"""Whole documents, from their files to the warehouse, with no configuration."""

from statistics import mean

import pytest

import stackfactor
from stackfactor.cli import main
from tests.builders import documents as made
from warehouse.reader import query

BUILDERS = (made.engine_report, made.letter, made.form, made.agency_export, made.protocol)
# The documents print three figures, and round the molar volume their own way.
ROUNDING = 0.01


@pytest.fixture(scope="module")
def inbox(tmp_path_factory):
    folder = tmp_path_factory.mktemp("documents")
    for build in BUILDERS:
        build(folder)
    return folder


@pytest.fixture(scope="module")
def rows(inbox, tmp_path_factory):
    warehouse = tmp_path_factory.mktemp("warehouse")
    assert stackfactor.ingest(inbox, warehouse).ok
    return lambda table, file: [row for row in query(warehouse, f"FROM {table}") if row["file"] == file]


def values(factors, unit, location="outlet"):
    found = [row for row in factors if (row["unit"], row["location"]) == (unit, location)]
    assert len({row["pollutant"] for row in found}) == len(found)
    return pytest.approx({row["pollutant"]: row["value"] for row in found}, rel=ROUNDING)


def facts(test):
    return test["facility"], test["fuel"], test["control_device"], str(test["test_date"])


def test_a_report_gives_its_test_once_and_nothing_from_its_appendices(rows):
    factors = rows("test_factors", "report.pdf")
    rates = {name: mean(made.engine_rates(name, ppms)) for name, ppms in made.ENGINE_PPM.items()}
    assert values(factors, "lb/hr") == rates
    assert values(factors, "lb/hp-hr") == {name: mean(made.engine_factors(name)) for name in rates}
    assert values(factors, "lb/hr", "inlet") == {"CO": mean(made.engine_rates("CO", made.ENGINE_INLET_CO_PPM))}
    assert {(row["pollutant"], row["n_runs"]) for row in factors} == {("NOx", 3), ("CO", 3)}
    assert rows("quarantine", "report.pdf") == []


def test_a_reports_facts_have_their_pages(rows):
    (test,) = rows("tests", "report.pdf")
    owner_and_site = "Larchmoor Vale Midstream, LLC, Quillet Hollow Compressor Station"
    assert facts(test) == (owner_and_site, "Natural gas", "Oxidation catalyst", "2014-06-17")
    pages = {row["fact"]: row["page"] for row in rows("test_facts", "report.pdf")}
    assert [pages[fact] for fact in ("facility", "test_date", "fuel", "control_device")] == [1, 1, 2, 2]


def test_inspect_gives_each_tables_purpose(inbox, capsys):
    assert main(["inspect", str(inbox / "report.pdf")]) == 0
    printed = capsys.readouterr().out
    for purpose in ("summary of results", "results", "logged readings", "calibration or other QA"):
        assert f": {purpose}, because" in printed


def test_a_letter_gives_this_years_results(rows):
    factors = rows("test_factors", "letter.pdf")
    assert values(factors, "lb/hr") == {"NOx": 1.55, "CO": 1.74}
    assert values(factors, "lb/hp-hr") == {"NOx": 1.55 / 612, "CO": 1.74 / 612}
    (test,) = rows("tests", "letter.pdf")
    assert "Largo Mesa" in test["facility"]
    assert (test["fuel"], str(test["test_date"])) == ("Natural gas", "2008-09-10")
    assert "catalyst" not in (test["control_device"] or "").lower()


def test_a_form_gives_its_runs_and_the_answers_in_its_boxes(rows):
    factors = rows("test_factors", "form.pdf")
    expected = {name: mean(made.heater_factors(name)) for name in made.HEATER_PPM}
    assert values(factors, "lb/MMBtu") == expected
    assert values(factors, "lb/hr") == {name: each * made.HEATER_MMBTU_PER_HR for name, each in expected.items()}
    (test,) = rows("tests", "form.pdf")
    assert facts(test) == ("Tansy Ford Refinery", "Refinery gas", None, "2012-12-04")


def test_an_export_gives_results_and_no_limits(rows):
    factors = rows("test_factors", "export.csv")
    assert {(row["test_id"], row["pollutant"], row["unit"]): row["value"] for row in factors} == pytest.approx(
        {
            ("ST24-031", "NOx", "lb/MMBtu"): 0.0323,
            ("ST24-031", "CO", "lb/hr"): 1.93,
            ("ST24-065", "NOx", "lb/hp-hr"): 0.61 / made.GRAMS_PER_POUND,
            ("ST24-082", "NOx", "lb/hr"): 4.94,
        },
        rel=1e-4,
    )
    (test,) = (row for row in rows("tests", "export.csv") if row["test_id"] == "ST24-031")
    assert facts(test) == ("Sheyenne Prairie Ethanol", "Natural gas", None, "2023-08-15")


def test_a_protocol_holds_no_test_and_its_status_says_what_it_is(rows):
    (file,) = rows("files", "plan.docx")
    assert file["status"] == "unrecognized"
    assert "protocol" in file["message"]
    assert rows("tests", "plan.docx") == []
