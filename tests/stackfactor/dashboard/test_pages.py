import html
import re
import shutil

import pytest
from streamlit.testing.v1 import AppTest

import stackfactor
from stackfactor.dashboard.comparison import reported_and_recomputed
from stackfactor.dashboard.display import percent
from stackfactor.dashboard.frame import PAGES
from stackfactor.dashboard.visit import Visit

FILES = {
    "diesel.csv": """\
Test ID,Source type,Fuel,Run,NOx (ppmvd),NOx (kg/hr),CO (ppmvd),O2 (%),Stack gas flow (dscfm),Standard temperature (F)
D,Reciprocating engine,Diesel,1,1000,3.25,0,10,1000,68
D,Reciprocating engine,Diesel,2,1000,4.50,0,10,1000,68
""",
    "blocked.csv": "Test ID,Run,NOx (ppmvd),O2 (%)\nB,1,100,99\nB,2,100,99\n",
    "broken.pdf": "%PDF-1.4 cut off",
}


def script(name, visit):
    from stackfactor.dashboard.frame import show_page

    show_page(name, visit)


def opened(name, warehouse, may_write=True, **query):
    app = AppTest.from_function(script, args=(name, Visit(warehouse, may_write).now()), default_timeout=180)
    app.query_params.update(query)
    return app.run()


def words(app):
    assert not app.exception
    bodies = " ".join(element.proto.body for element in app.get("html"))
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", bodies)).split())


def widget(widgets, label):
    return next(each for each in widgets if each.label.startswith(label))


@pytest.fixture(scope="module")
def troubled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("troubled")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    stackfactor.ingest([folder / name for name in FILES], folder / "warehouse")
    return folder / "warehouse"


@pytest.mark.parametrize("name", PAGES)
def test_each_page_shows_on_the_demo_and_with_no_test_loaded(name, demo_warehouse, tmp_path):
    (tmp_path / "notes.txt").write_text("Nothing of use.\n")
    stackfactor.ingest(tmp_path / "notes.txt", tmp_path / "bare")
    for warehouse in (demo_warehouse, tmp_path / "bare"):
        app = opened(name, warehouse)
        assert "Warehouse:" in words(app)
        assert [header.value for header in app.header] == [PAGES[name]]
        assert not any("failure" in element.proto.body for element in app.get("html"))
    assert "stackfactor ingest FOLDER" in words(opened(name, tmp_path / "absent"))


def test_the_overview_counts_records_and_gives_each_bad_file_a_next_step(troubled):
    shown = words(opened("overview", troubled))
    assert "1 file failed. 1 file blocked." in shown
    assert re.search("Records loaded 6 .* Flagged 4 .* Quarantined 2 ", shown)
    assert re.search(
        "broken.pdf failed .* stackfactor ingest .*blocked.csv blocked .* Review its quarantined results", shown
    )


def test_a_damaged_warehouse_says_how_to_mend_it(troubled, tmp_path):
    warehouse = shutil.copytree(troubled, tmp_path / "copy")
    (warehouse / "warehouse.duckdb").unlink()
    assert "stackfactor rebuild" in words(opened("overview", warehouse))


def test_reported_values_are_compared_in_one_unit(troubled):
    pairs = reported_and_recomputed(Visit(troubled, False).now())["lb/hr"]
    assert [pair["reported"] for pair in pairs] == pytest.approx([3.25 / 0.45359237, 4.5 / 0.45359237])
    assert [pair["recomputed"] for pair in pairs] == pytest.approx([1000e-6 * 46.01 / 385.5 * 1000 * 60] * 2, rel=1e-3)
    assert [pair["has_finding"] for pair in pairs] == [False, True]


def test_a_read_only_review_shows_the_cell_and_no_form(troubled):
    cell = {"file": "blocked.csv", "table": "table", "row": "2", "column": "4"}
    for query in ({}, cell):
        app = opened("review", troubled, may_write=False, **query)
        assert "The cell reads 99" in words(app)
        assert "--allow-writes" in words(app)
        assert not app.button
    assert "there is no cell at" in words(opened("review", troubled, **cell | {"row": "99"}))
    assert "names no cell" in words(opened("review", troubled, **cell | {"row": "x"}))


def test_a_findings_suggestion_is_offered_and_its_cell_can_be_rejected(troubled, tmp_path):
    warehouse = shutil.copytree(troubled, tmp_path / "copy")
    app = opened("review", warehouse, file="diesel.csv")
    assert "Nothing is quarantined" in words(app)
    app.toggle[0].set_value(True).run()
    assert float(widget(app.text_input, "Corrected text").value) == pytest.approx(3.25, rel=0.01)
    widget(app.text_input, "Your name").set_value("QA")
    widget(app.text_input, "Reason").set_value("a slip")
    widget(app.button, "Reject").click().run()
    assert "1 struck" in words(app)
    stored = stackfactor.sql("SELECT text, action, author FROM corrections", warehouse)
    assert stored.to_numpy().tolist() == [["4.50", "reject", "QA"]]


def test_factors_follow_the_filters_and_stand_beside_the_published_one(troubled):
    per_mmbtu = 1000e-6 * 46.01 / 385.5 * 9190 * 20.9 / 10.9
    app = opened("factors", troubled)
    assert f"Factor {per_mmbtu:.4g} lb/MMBtu" in words(app)
    assert "4.41 lb/MMBtu" in words(app)  # AP-42, Table 3.3-1
    assert ": 4.41" in app.get("vega_lite_chart")[0].proto.spec
    widget(app.selectbox, "Unit").set_value("ng/J").run()
    assert f"Factor {per_mmbtu * 429.92:.4g} ng/J" in words(app)
    widget(app.multiselect, "Pollutant").set_value(["CO"]).run()
    assert "A log axis cannot show 1 test" in words(app)
    widget(app.number_input, "Load from").set_value(90).run()
    assert "No test gives a factor" in words(app)
    widget(app.number_input, "Load to").set_value(50).run()
    assert "lower number first" in words(app)


def test_the_trace_opens_at_the_factor_in_its_address_and_can_search(demo_warehouse):
    (key,) = stackfactor.sql("SELECT test_key FROM tests WHERE test_id = '6.1'", demo_warehouse)["test_key"]
    app = opened("trace", demo_warehouse, test=str(key), pollutant="CO", unit="lb/MMBtu")
    assert re.search("CO in test 6.1.* It has no value.* 51.1 % is impossible", words(app))
    widget(app.text_input, "Find a test").set_value("1.10").run()
    assert "CO in test 1.10" in words(app)
    assert "not among those loaded" in words(opened("trace", demo_warehouse, test="12"))


def test_a_share_never_rounds_to_all_or_none():
    shares = [percent(part, 100_000) for part in (0, 1, 12_345, 99_999, 100_000)]
    assert shares == ["0%", "<0.1%", "12.3%", ">99.9%", "100%"]
