"""What amendments do to one file's reading. The files are made up."""

import csv
import io
from dataclasses import replace

import pytest

from stackfactor.pipeline.gating import transform_and_gate
from stackfactor.settings import load_settings
from tests.builders.field_sheets import BARE_SHEET, WHOLE_SHEET, method_5, train_runs
from tests.conftest import Loaded
from transforms.knowledge import load_knowledge
from transforms.reading.amendments import Amendment, Amendments
from transforms.reading.read import read_file
from warehouse.grid import Grid

ACROSS = """Test ID,T-1
Parameter,Units,Run 1,Run 2,Run 3,Average
NOx,lb/hr,2.0,4.0,9.0,5.0
SO2,lb/hr,,,,0.7
"""
PLANTS = "Test ID,Facility,Run,CO (lb/hr)\n1,North Mill,1,2\n1,South Mill,1,3\n"
# A test whose key has changed since it was amended.
KNOWN_AS = {
    "test_id": "1",
    "facility": None,
    "source_id": None,
    "page": None,
    "is_same_file": True,
    "is_only_test": True,
    "is_only_of_its_id": True,
    "is_only_of_its_source": True,
}


def grid(text, name="table", **rest):
    return Grid.from_rows(name, "pdf" if rest else "delimited", csv.reader(io.StringIO(text)), **rest)


def of_test(kind, known_as=None, **details):
    return Amendment(kind, details, "sample", "0", identity=KNOWN_AS | (known_as or {}))


def read(source, *given):
    """The tables, and what became of each amendment."""
    amendments, knowledge = Amendments(given), load_knowledge()
    grids = [grid(source)] if isinstance(source, str) else source
    reading = read_file(grids, knowledge, "sample", amendments=amendments)
    loaded = Loaded(transform_and_gate(["sample"], [reading], knowledge, load_settings()))
    return loaded, [amendments.effect(each) for each in given]


def test_a_voided_run_takes_the_printed_average_with_it_and_an_average_alone_is_flagged():
    loaded, (effect,) = read(ACROSS, of_test("void_run", run="3"))
    assert loaded.value("NOx", "lb/hr") == 3
    assert [row["text"] for row in loaded.rows("records", outcome="skipped", pollutant="NOx")] == ["9.0", "5.0"]
    assert effect.source_text.startswith("NOx 9.0 lb/hr")
    (warning,) = loaded.rows("findings", severity="warning", code="reading_in_doubt")
    assert "only an average is reported for SO2" in warning["message"]


def test_a_test_with_every_run_voided_has_no_factor():
    loaded, effects = read(ACROSS.partition("SO2")[0], *(of_test("void_run", run=run) for run in "123"))
    assert loaded.rows("test_factors") == [] and {effect.state for effect in effects} == {"applies"}


@pytest.mark.parametrize("rows", [WHOLE_SHEET, BARE_SHEET], ids=["with printed results", "with readings alone"])
def test_a_voided_run_leaves_the_audit(rows):
    loaded, (effect,) = read(method_5(train_runs(), rows), of_test("void_run", run="2"))
    assert effect.state == "applies"
    for table in ("field_steps", "method_checks", "run_factors"):
        assert {row["run"] for row in loaded.rows(table)} - {None, ""} == {"1", "3"}


@pytest.mark.parametrize(
    ("field", "value", "expected"),
    [("rated_hp", "1200", 1200), ("is_vendor_data", "true", True), ("source_id", "K-2", "K-2"), ("facility", "", None)],
)
def test_a_field_of_one_test_is_set(field, value, expected):
    south = {"facility": "South Mill", "is_only_test": False, "is_only_of_its_id": False}
    before, after = (
        read(PLANTS, *given)[0].rows("tests") for given in ([], [of_test("set", south, field=field, value=value)])
    )
    assert after == [before[0], before[1] | {field: expected}]


@pytest.mark.parametrize(
    "known_as",
    [
        {},
        {"facility": "East Mill", "is_same_file": False},
        {"facility": "North Mill", "is_only_of_its_id": False, "is_only_of_its_source": False},
    ],
    ids=["one test became two", "another facility", "its names did not tell it apart"],
)
def test_it_lapses_rather_than_go_to_a_test_that_may_be_another(known_as):
    loaded, (effect,) = read(PLANTS, of_test("set", known_as, field="fuel", value="Diesel"))
    assert effect.state == "lapsed" and [row["fuel"] for row in loaded.rows("tests")] == [None, None]


def test_left_out_pages_stay_out_until_a_revised_file_has_other_matter_there():
    old, new = (f"Test ID,Run,CO (lb/hr)\n{test},1,{rate}\n" for test, rate in (("Old", 2), ("New", 3)))
    pages = Amendment("leave_out_pages", {"first": 1, "last": 1})
    loaded, (effect,) = read([grid(old, "a", page=1), grid(new, "b", page=2)], pages)
    assert [row["test_id"] for row in loaded.rows("tests")] == ["New"]
    loaded, (effect,) = read([grid(new, "a", page=1)], replace(pages, earlier_text=effect.source_text))
    assert effect.state == "lapsed" and loaded.value("CO", "lb/hr") == 3
