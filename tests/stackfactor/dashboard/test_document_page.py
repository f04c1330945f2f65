import html
import re

import pytest
from reportlab.platypus import PageBreak, SimpleDocTemplate, Table
from streamlit.testing.v1 import AppTest

import stackfactor
from stackfactor.dashboard.visit import Visit
from stackfactor.mending import doubt_about_name

FILES = {
    "blocked.csv": "Test ID,Run,NOx (ppmvd),O2 (%)\nB,1,100,99\nB,2,100,99\n",
    "unknown.csv": "Pass,Chan A,Note\n1,90,<b>a</b>\n2,110,b\n3,100,c\n",
    "broken.pdf": "%PDF-1.4 cut off",
}


def script(visit):
    from stackfactor.dashboard.frame import show_page

    show_page("document", visit)


def opened(warehouse, file, may_write=True, task=None, **query):
    app = AppTest.from_function(script, args=(Visit(warehouse, may_write).now(),), default_timeout=180)
    app.query_params.update(query | {"file": file})
    app.run()
    if task:
        app.session_state["bookmarks"][file].start(task)
        app.run()
    return app


def words(app):
    assert not app.exception
    bodies = " ".join(element.proto.body for element in app.get("html"))
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", bodies)).split())


def widget(widgets, label):
    return next(each for each in widgets if each.label == label)


def submit(app, action, texts=None):
    for label, text in ({"Your name": "Tester", "Reason": "to try it"} | (texts or {})).items():
        widget(app.text_input, label).set_value(text)
    return words(widget(app.button, action).click().run())


def rates(warehouse):
    found = stackfactor.sql("SELECT pollutant, value FROM test_factors WHERE unit = 'lb/hr'", warehouse)
    return dict(zip(found["pollutant"], found["value"], strict=True))


@pytest.fixture(scope="module")
def troubled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("troubled")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    stackfactor.ingest([folder / name for name in FILES], folder / "warehouse")
    return folder / "warehouse"


def test_files_that_did_not_load_are_shown_and_a_read_only_dashboard_offers_no_change(troubled):
    for file, expected in [
        ("blocked.csv", "Review 2 quarantined results"),
        ("unknown.csv", "<b>a</b>"),
        ("broken.pdf", "failed"),
        ("absent.csv", 'no file "absent.csv"'),
    ]:
        app = opened(troubled, file, may_write=False)
        assert expected in words(app)
        assert not app.button and not app.text_input
    assert not opened(troubled, "unknown.csv", may_write=False, task="value").text_input
    assert widget(opened(troubled, "unknown.csv").button, "Say what it holds")


def test_values_are_typed_a_purpose_is_changed_and_a_page_is_left_out(tmp_path):
    warehouse, header = tmp_path / "warehouse", ["Pollutant", "Units", "Run 1", "Run 2", "Run 3"]
    first, second = (
        Table([header, [name, "lb/hr", "1.0", "2.0", "3.0"]], style=[("GRID", (0, 0), (-1, -1), 1, "black")])
        for name in ("NOx", "CO")
    )
    SimpleDocTemplate(str(tmp_path / "memo.pdf")).build([first, PageBreak(), second])
    stackfactor.ingest(tmp_path / "memo.pdf", warehouse)
    assert rates(warehouse) == pytest.approx({"NOx": 2, "CO": 2})

    app = opened(warehouse, "memo.pdf", task="value")
    widget(app.selectbox, "Pollutant or run condition").select("SO2")
    widget(app.selectbox, "Unit").select("lb/hr").run()
    assert "type at least one value" in submit(app, "Add the values")
    assert "Added 2 typed values" in submit(app, "Add the values", {"Run 1": "4", "Run 2": "6"})
    assert rates(warehouse) == pytest.approx({"NOx": 2, "CO": 2, "SO2": 5})

    app = opened(warehouse, "memo.pdf", task="pages", page="2")
    assert "Give a reason" in submit(app, "Leave them out", {"Reason": " "})
    assert "Pages left out: 2" in submit(app, "Leave them out")
    assert set(rates(warehouse)) == {"NOx", "SO2"}

    app = opened(warehouse, "memo.pdf", page="1")
    widget(app.radio, "This table holds").set_value("left out")
    assert "purpose is changed" in submit(app, "Change")
    assert rates(warehouse) == pytest.approx({"SO2": 5})


def test_a_blocked_file_points_to_mapping_where_a_mistyped_choice_is_questioned(troubled):
    app = opened(troubled, "blocked.csv")
    assert "were misread, press Say what it holds" in words(app)
    widget(app.button, "Say what it holds").click().run()
    assert "new pollutant" not in words(app)
    listed = widget(app.selectbox, "Column 1 holds").options  # AppTest cannot type a new name into a list
    assert 'new pollutant. Did you mean "Test IDs"?' in doubt_about_name(troubled, "Test ID", listed)
    assert not any(doubt_about_name(troubled, name, listed) for name in ("Test IDs", "Nitrogen oxides", ""))


@pytest.mark.parametrize(("place", "is_on"), [("Outlet", False), ("Inlet", True)])
def test_the_outlet_alone_is_not_side_by_side(tmp_path, place, is_on):
    (tmp_path / "a.csv").write_text(f"Run,{place} CO (lb/hr),Outlet NOx (lb/hr)\n1,2,5\n2,3,6\n")
    stackfactor.ingest(tmp_path / "a.csv", tmp_path / "warehouse", workers=1)
    app = opened(tmp_path / "warehouse", "a.csv")
    widget(app.button, "Say what it holds").click().run()
    assert widget(app.toggle, "Runs, tests or inlets side by side").value is is_on
