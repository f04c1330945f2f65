"""How `explain` and the dashboard show a value's support and a test's facts."""

import json

import pyarrow as pa
import pytest

import stackfactor
from loaders.publish import publish
from loaders.staging import staging_folder, write_part
from stackfactor.cli import main
from tests.stackfactor.dashboard.test_pages import opened, words
from warehouse.fields import tables
from warehouse.reader import query

SUPPORT = {
    "A": ("confirmed", "The mean of its runs agrees with the printed average."),
    "B": ("confirmed", "The summary gives the same figure."),
    "C": ("as reported", "No other figure can check it."),
    "D": ("disputed", "The printed average is <b>twice</b> the mean of its runs."),
}
SENTENCE = "The test was run at <i>Example Mill</i> in March."


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    """Its support and facts are set here, so that it tests their showing and not their finding."""
    folder = tmp_path_factory.mktemp("support")
    (folder / "a.csv").write_text("Test ID,Run,CO (lb/hr)\n" + "".join(f"{test},1,2\n" for test in SUPPORT))
    warehouse = stackfactor.ingest(folder / "a.csv", folder / "wh").warehouse
    rows = {name: query(warehouse, f"FROM {name}") for name, table in tables().items() if table.kept == "per_file"}
    for row in rows["test_factors"]:
        row["support"], row["support_reason"] = SUPPORT[row["test_id"]]
    test = query(warehouse, "SELECT file, test_key, test_id FROM tests WHERE test_id = 'D'")[0]
    place = {"source_table": "text", "page": 7, "source_row": 3, "source_column": 1}
    rows["test_facts"] = [
        test | {"fact": "fuel", "text": "Diesel", "words": None} | dict.fromkeys(place),
        test | {"fact": "facility", "text": "Example Mill", "words": SENTENCE} | place,
    ]
    staged = staging_folder(warehouse, "set")
    write_part(staged, "all", {name: pa.Table.from_pylist(listed) for name, listed in rows.items()})
    publish(warehouse, "set", staged, ["a.csv"], [])
    return warehouse


def test_explain_gives_the_support_and_each_fact_with_its_page_and_words(warehouse, capsys):
    def explain(*more):
        assert main(["explain", "--warehouse", str(warehouse), "--test", "D", *more]) == 0
        return capsys.readouterr().out

    text = " ".join(explain().split())
    assert f"Support: disputed. {SUPPORT['D'][1]}" in text
    assert f'Facility Example Mill page 7, text, row 3, column 1 from "{SENTENCE}" Fuel Diesel supplied by' in text
    for traced in (json.loads(explain("--format", "json")), stackfactor.explain(warehouse, "D")):
        assert (traced["factor"]["support"], traced["factor"]["support_reason"]) == SUPPORT["D"]
        assert [(fact["page"], fact["words"]) for fact in traced["facts"]] == [(7, SENTENCE), (None, None)]


def test_the_trace_shows_them_as_text(warehouse):
    (row,) = query(warehouse, "FROM tests WHERE test_id = 'D'")
    shown = words(opened("trace", warehouse, test=str(row["test_key"])))
    assert f"Disputed. {SUPPORT['D'][1]}" in shown
    assert f"facility Example Mill {SENTENCE} 7" in shown


def test_the_quality_page_gives_the_shares_and_the_disputes(warehouse):
    shown = words(opened("quality", warehouse))
    for share in ("Confirmed 50% 2 of 4", "As reported 25% 1 of 4", "Disputed 25% 1 of 4", f"D CO {SUPPORT['D'][1]}"):
        assert share in shown
    assert "Not judged" not in shown
