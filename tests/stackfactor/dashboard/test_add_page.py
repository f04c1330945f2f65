import io
import time
import zipfile

from stackfactor.dashboard.adding import Adding
from stackfactor.pipeline.inbox import Upload
from tests.stackfactor.dashboard.test_pages import opened, words

RUNS = "Test ID,Fuel,Run,NOx (ppmvd),O2 (%)\n{0},Natural gas,1,100,10\n{0},Natural gas,2,100,{1}\n"


def year_zip(name, text):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as writer:
        writer.writestr(name, text)
    return Upload("year.zip", archive.getvalue())


def page_after(warehouse, uploads, on_clash="ask"):
    adding = Adding(warehouse, uploads, on_clash)
    while not adding.is_done:
        time.sleep(0.05)
    app = opened("add", warehouse)
    app.session_state["addings"] = [adding]
    return words(app.run())


def test_the_result_names_copies_held_records_and_what_a_replaced_zip_left_behind(tmp_path):
    first = RUNS.format("A", 10)
    shown = page_after(tmp_path, [year_zip("a.csv", first), Upload("again.csv", first.encode())])
    assert "again.csv is a copy" in shown and "a person" not in shown
    shown = page_after(tmp_path, [year_zip("b.csv", RUNS.format("B", 99))], "replace")
    assert "year.zip/a.csv is not in the new zip" in shown
    assert "Review 1 quarantined result" in shown


def test_a_slip_in_the_settings_is_shown_and_nothing_is_kept(tmp_path, monkeypatch):
    monkeypatch.setenv("STACKFACTOR_CONFIG", str(tmp_path / "absent.toml"))
    assert "cannot read the settings file" in page_after(tmp_path / "warehouse", [Upload("a.csv", b"1")])
    assert not (tmp_path / "warehouse").exists()


def test_where_adding_is_off_the_page_says_how_to_turn_it_on(tmp_path):
    app = opened("add", tmp_path)
    assert "--secret-file" in words(app)
    assert not app.get("file_uploader")
