import re
import shutil
from pathlib import Path

import pytest

import stackfactor
from stackfactor.review import Decision, apply_decisions, open_doubts

PAGE = (Path(__file__).parents[3] / "docs/guides/queries.md").read_text(encoding="utf-8")
QUERIES = dict(re.findall(r"^### ([^\n]+)\n.*?```sql\n(.*?)```", PAGE, re.DOTALL | re.MULTILINE))


@pytest.fixture(scope="module")
def partly_reviewed(demo_warehouse, tmp_path_factory):
    """The demo with one of its mistyped O2 cells corrected, so that every table has something to show."""
    warehouse = shutil.copytree(demo_warehouse, tmp_path_factory.mktemp("queries") / "warehouse")
    (doubt,) = [doubt for doubt in open_doubts(warehouse) if doubt.test_id == "6.1"]
    apply_decisions(warehouse, [Decision(doubt.places[0], "51.1", "correct", "QA", "swapped digits", "15.1")])
    return warehouse


def test_every_query_on_the_page_is_found():
    assert len(QUERIES) == PAGE.count("```sql") > 0


@pytest.mark.parametrize("title", QUERIES)
def test_a_ready_query_gives_rows(title, partly_reviewed):
    assert len(stackfactor.sql(QUERIES[title], partly_reviewed)) > 0


def test_the_query_of_changes_shows_the_corrected_test_alone(partly_reviewed):
    changed = stackfactor.sql(next(sql for sql in QUERIES.values() if "superseded" in sql), partly_reviewed)
    assert changed[["test_id", "pollutant"]].to_numpy().tolist() == [["6.1", "NOx"]]
