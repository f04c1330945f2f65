"""The page that completes tests. The data are made up."""

import shutil

import pytest
from playwright.sync_api import expect
from streamlit.testing.v1 import AppTest

import stackfactor
from benchmarks.browser import browser_page, dashboard, find_browser, open_page
from stackfactor.amendments import BadAmendments, apply_amendments, list_amendments, set_field
from stackfactor.dashboard import gaps
from stackfactor.dashboard.completing import changes_in, save
from stackfactor.dashboard.visit import Visit
from tests.stackfactor.dashboard.browsing import says
from warehouse import reader

# Pixels in the grid, which is a canvas.
FUEL_OF_SECOND_ROW, ITS_CORNER, THIRD_ROW_Y = {"x": 520, "y": 82}, {"x": 574, "y": 96}, 115
MARKUP = "<b>**runs**"
FILES = {
    "boilers.csv": """\
Test ID,Source type,Control device,Run,NOx (ppmvd),O2 (%)
A,Boiler,None,1,100,10
A,Boiler,None,2,110,10
A,Boiler,None,3,150,10
B,Boiler,None,1,50,10
C,Boiler,None,1,70,10
""",
    "rates.csv": """\
Test ID,Source type,Control device,Run,NOx (lb/hr),O2 (%),Stack gas flow (dscfm)
flow,Boiler,None,1,3,5,9000
no O2,Boiler,None,1,2,,
""",
    "fuelled.csv": """\
Test ID,Source type,Fuel,Control device,Load (%),Run,NOx (lb/hr),O2 (%),Stack gas flow (dscfm)
engine,Reciprocating engine,Diesel,None,50,1,4,,
whole,Boiler,Natural gas,None,,1,1,5,8000
""",
}
# Method 19: lb/MMBtu for each ppmvd of NO2, at 10% O2 on natural gas.
PER_PPM = 1e-6 * 46.01 / 385.5 * 8710 * 20.9 / 10.9


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    folder = tmp_path_factory.mktemp("incomplete")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    assert stackfactor.ingest([folder / name for name in FILES], folder / "warehouse").ok
    return folder / "warehouse"


@pytest.fixture
def warehouse(template, tmp_path):
    return shutil.copytree(template, tmp_path / "warehouse")


def rows_of(warehouse):
    return gaps.tests_with_gaps(Visit(warehouse, True).now(), None)


def factors(warehouse, unit="lb/MMBtu"):
    rows = reader.query(warehouse, "SELECT test_id, value FROM test_factors WHERE unit = ?", [unit])
    return {row["test_id"]: row["value"] for row in rows}


def edits(tests, **by_test):
    return changes_in(tests, {at: by_test[row["test_id"]] for at, row in enumerate(tests) if row["test_id"] in by_test})


def test_each_promised_factor_comes_once_its_facts_are_stated(warehouse):
    tests = rows_of(warehouse)
    assert {test["test_id"]: gaps.gap_in_words(test) for test in tests} == {
        **dict.fromkeys(["A", "B", "C", "flow"], "fuel → lb/MMBtu"),
        "engine": "rated power → lb/hp-hr; engine family → its group",
        "no O2": "fuel → its group",
        "whole": "",
    }
    gas = {"fuel": "Natural gas"}
    changes = edits(tests, A=gas | {"void": ["3"], "rating": "B"}, flow=gas, engine={"rated_hp": 400}, B={"fuel": None})
    assert len(changes) == 5
    _, doubts = save(warehouse, changes, "the permit", "tester")
    assert not doubts
    assert factors(warehouse)["A"] == pytest.approx(105 * PER_PPM, rel=1e-3)
    assert factors(warehouse)["flow"] == pytest.approx(3 / (9000 * 60) * 8710 * 20.9 / 15.9, rel=1e-3)
    assert factors(warehouse, "lb/hp-hr") == {"engine": pytest.approx(4 / 200)}
    now = {test["test_id"]: test for test in rows_of(warehouse)}
    assert (now["A"]["rating"], now["A"]["runs"], now["A"]["gains"]) == ("B", ["1", "2"], {})


def test_one_refused_cell_stores_nothing(warehouse):
    changes = edits(rows_of(warehouse), A={"fuel": "Propane", "rating": "A"}, B={"void": ["3"]})
    with pytest.raises(BadAmendments, match='Test B has no run "3"'):
        save(warehouse, changes, "the permit", "tester")
    assert not list_amendments(warehouse) and not reader.query(warehouse, "FROM rating_overrides")


def test_a_read_only_page_has_nothing_that_writes(warehouse):
    def script(visit):
        from stackfactor.dashboard.frame import show_page

        show_page("complete", visit)

    apply_amendments(warehouse, [set_field("A", "fuel", "Propane")], "the permit")
    app = AppTest.from_function(script, args=(Visit(warehouse, False).now(),), default_timeout=180).run()
    shown = " ".join(element.proto.body for element in app.get("html"))
    assert "Amendments are off" in shown and "Propane" in shown
    assert not (app.exception or app.button or app.text_input or app.multiselect)


@pytest.mark.skipif(not find_browser(), reason="needs Chromium or Chrome")
@pytest.mark.slow
def test_filling_down_outlasts_another_persons_batch_and_can_be_withdrawn(warehouse):
    with dashboard(warehouse) as address, browser_page() as page:
        open_page(page, address, "complete", "?file=boilers.csv")
        grid = page.locator(".dvn-scroller")
        grid.click(position=FUEL_OF_SECOND_ROW, delay=50)
        expect(page.get_by_test_id("glide-cell-3-1")).to_be_focused()
        page.keyboard.press("Enter")
        # The list is drawn anew just after the pointer enters it, sooner than a person could click.
        page.get_by_role("option", name="Natural gas").hover()
        page.wait_for_timeout(1000)
        page.get_by_role("option", name="Natural gas").click()
        says(page, "1 change in the grid")
        grid.hover(position=ITS_CORNER)
        page.mouse.down()
        page.mouse.move(grid.bounding_box()["x"] + ITS_CORNER["x"], grid.bounding_box()["y"] + THIRD_ROW_Y, steps=10)
        page.mouse.up()
        says(page, "2 changes in the grid")

        # This takes the first row out of the list, so that by position the edits would now be those of other tests.
        apply_amendments(warehouse, [set_field("A", "fuel", "Diesel")], MARKUP, "another")
        says(page, MARKUP)
        page.get_by_role("button", name="Save and recompute").click()
        says(page, "Give your name and the reason")
        page.get_by_label("Your name").first.fill("tester")
        page.get_by_label("Reason").first.fill("the permit")
        page.get_by_role("button", name="Save and recompute").click()
        says(page, "Stored 2 amendments")
        says(page, "No test lacks a fact")
        expected = {"A": 120 * PER_PPM * 9190 / 8710, "B": 50 * PER_PPM, "C": 70 * PER_PPM}
        assert {name: factors(warehouse)[name] for name in "ABC"} == pytest.approx(expected, rel=1e-3)
        assert page.locator("[data-testid=stMain] b").count() == 0

        # The form that the page last drew stands beside the new one until the page is whole.
        expect(page.get_by_label("Amendments to withdraw")).to_have_count(1)
        page.get_by_label("Amendments to withdraw").click()
        page.get_by_role("option", name="in test C of").click()
        page.keyboard.press("Escape")
        page.get_by_label("Reason").last.fill("another boiler")
        page.get_by_role("button", name="Withdraw").first.click()
        says(page, "withdrawn by tester")
        assert "C" not in factors(warehouse) and "B" in factors(warehouse)
