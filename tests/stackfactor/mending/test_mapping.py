"""Mapping made-up tables that the reader cannot understand."""

import csv
import io
from dataclasses import replace

import pytest

from stackfactor import UsageError, mending
from stackfactor.cli import main
from stackfactor.mending import Choice, Mapping
from stackfactor.mending.mapping import layout_text, section_of
from transforms.knowledge import load_knowledge
from transforms.reading.mapped.form import subjects_of
from transforms.reading.source import Source
from warehouse.grid import Grid

DOWN = "Lauf,Abgabe,Zufuhr\n1,2.0,20\n2,3.0,20\n3,7.0,20\n"
DOWN_COLUMNS = {
    1: Choice("run"),
    2: Choice("result", "NOx", "lb/hr"),
    3: Choice("heat_input_mmbtu_per_hr", unit="MMBtu/hr"),
}
ACROSS = "Posten,Morgens,Abends,Grenze\nStickoxide,2.0,4.0,9\nKohlenmonoxid,1.0,3.0,9\nZufuhr,10,40,\n"
ACROSS_MAPPING = Mapping(
    "table",
    *(1, 1, 4),
    {1: Choice("ignore"), 2: Choice("values", run="1"), 3: Choice("values", run="2"), 4: Choice("ignore")},
    {2: Choice("result", "NOx"), 3: Choice("result", "CO"), 4: Choice("heat_input_mmbtu_per_hr", unit="MMBtu/hr")},
    unit="lb/hr",
)


@pytest.fixture
def mapped(tmp_path, load):
    """Map one CSV text, and get the function that loads others with its layout."""

    def run(text, mapping):
        source = Source([Grid.from_rows("table", "delimited", csv.reader(io.StringIO(text)))])
        section = section_of(mapping, source, load_knowledge().headers)
        (tmp_path / "mine.toml").write_text(layout_text("mine", "", mapping.facts, section), encoding="utf-8")
        return lambda other: load(other, layouts=tmp_path)

    return run


def test_a_mapping_is_previewed_saved_and_reads_the_next_file_of_its_form(desk):
    desk.add(first=DOWN, other=DOWN.replace("Abgabe", "Preis"))
    view = mending.view_document(desk.warehouse, "first.csv")
    (table,) = view.tables
    assert (view.status, table.is_used, table.cells[1]) == ("unrecognized", False, ["1", "2.0", "20"])
    guess = mending.guess_mapping(desk.warehouse, "first.csv", table.key)
    assert guess.columns[1] == Choice("run")
    assert "Say the pollutant" in mending.preview_mapping(desk.warehouse, "first.csv", guess).problems[0]
    with pytest.raises(UsageError, match="Nothing was saved"):
        mending.save_mapping(desk.warehouse, "first.csv", guess, author="ann")

    mapping = replace(guess, columns=DOWN_COLUMNS, facts={"fuel": "Natural gas"})
    preview = mending.preview_mapping(desk.warehouse, "first.csv", mapping)
    assert (preview.problems, len(preview.values)) == ([], 6)
    assert {row["unit"]: row["value"] for row in preview.factors}["lb/MMBtu"] == pytest.approx(4 / 20)
    assert (desk.status("first.csv"), mending.saved_layouts(desk.warehouse)) == ("unrecognized", [])

    row = mending.save_mapping(desk.warehouse, "first.csv", mapping, "../Kessel 1", author="ann")
    assert (row["status"], row["layout"]) == ("loaded", "kessel-1")
    desk.add(second="Lauf,Abgabe,Zufuhr\n1,5,10\n2,7,10\n")
    desk.force_and_rebuild()
    assert desk.factors("lb/MMBtu") == pytest.approx({("first.csv", "NOx"): 0.2, ("second.csv", "NOx"): 0.6})
    assert desk.ask("SELECT DISTINCT fuel FROM tests") == [("Natural gas",)]
    view = mending.view_document(desk.warehouse, "first.csv")
    assert (view.tables[0].column_notes[2], view.tests[0].runs) == ("NOx, in lb/hr", ["1", "2", "3"])
    assert mending.guess_mapping(desk.warehouse, "first.csv", view.tables[0].key) == mapping

    again = replace(mapping, columns=DOWN_COLUMNS | {2: Choice("result", "CO", "lb/hr")})
    mending.save_mapping(desk.warehouse, "first.csv", again, author="ann")
    assert set(desk.factors("lb/hr")) == {("first.csv", "CO"), ("second.csv", "CO")}
    mending.remove_layout(desk.warehouse, "kessel-1")
    assert (desk.factors("lb/hr"), mending.saved_layouts(desk.warehouse)) == ({}, [])


def test_what_a_mapping_leaves_unsaid_or_gets_wrong_is_named(desk):
    desk.add(first=DOWN)
    grid = mending.view_document(desk.warehouse, "first.csv").tables[0].grid
    whole = Mapping(grid, 1, 1, 4, DOWN_COLUMNS)
    cases = {
        "Say the unit": replace(whole, columns=DOWN_COLUMNS | {2: Choice("result", "NOx")}),
        "no unit of an emission": replace(whole, columns=DOWN_COLUMNS | {2: Choice("result", "NOx", "dscfm")}),
        "Nothing tells": replace(whole, columns=DOWN_COLUMNS | {1: Choice("ignore")}),
        "Row 3 is a run": replace(whole, rows={3: Choice("ignore")}),
        "Choose rows from 1 to 4": replace(whole, last_row=9),
        "Say which rows or columns": replace(whole, columns={1: Choice("run")}),
    }
    for words, mapping in cases.items():
        assert words in " ".join(mending.preview_mapping(desk.warehouse, "first.csv", mapping).problems)


def test_runs_across_take_the_conditions_of_their_own_column(mapped):
    read = mapped(ACROSS, ACROSS_MAPPING)
    assert read(ACROSS).runs("NOx", "lb/MMBtu") == pytest.approx({"1": 2 / 10, "2": 4 / 40})
    reordered = "Posten,Morgens,Abends,Grenze\nZufuhr,10,10,\nKohlenmonoxid,5,7,9\nStaub,8,8,9\nStickoxide,1,1,9\n"
    assert read(reordered).value("CO", "lb/MMBtu") == pytest.approx(0.6)
    assert len(read(reordered).rows("test_factors", unit="lb/hr")) == 2


@pytest.mark.parametrize(
    "other",
    [
        ACROSS.replace("Abends", "Nachts"),
        ACROSS.replace("Grenze", "Grenze,Mehr"),
        ACROSS.replace("Stickoxide", "Schwefel"),
        "SO2 (kg/hr)\n" + ACROSS,
    ],
)
def test_a_layout_leaves_alone_a_table_of_another_form(mapped, other):
    loaded = mapped(ACROSS, ACROSS_MAPPING)(other)
    assert loaded is None or not loaded.rows("test_factors", pollutant="NOx")


@pytest.mark.parametrize(("title", "reads_others"), [("", False), ("Kesselhaus Messung\n", True)])
def test_a_header_of_common_words_needs_its_title_or_reads_one_table_only(mapped, title, reads_others):
    text, top = title + "Run,Value\n1,2\n2,4\n", 1 + bool(title)
    columns = {1: Choice("run"), 2: Choice("result")}
    read = mapped(text, Mapping("table", top, 1, top + 2, columns, pollutant="NOx", unit="lb/hr"))
    assert read(text).value("NOx", "lb/hr") == 3
    assert bool(read(text.replace(",4", ",6"))) == reads_others
    assert read("Preisliste\nRun,Value\n1,2\n2,4\n") is None


def test_two_tables_of_one_form_are_two_tests(mapped):
    read = mapped(DOWN, Mapping("table", 1, 1, 4, DOWN_COLUMNS))
    loaded = read(f"Kessel Nord\n{DOWN}\nKessel West\n{DOWN.replace('7.0', '1.0')}")
    assert sorted(row["value"] for row in loaded.rows("test_factors", unit="lb/hr")) == [2, 4]


def test_labels_give_tests_pollutants_units_and_flags_under_a_header_of_two_rows(mapped):
    text = "Probe,Stoff,Messung,,\n,,Art,Zahl,Mass\nA,NOx,,2,lb/hr\n,CO,<,4,lb/hr\nB,NOx,,1,kg/hr\nSumme,,,7,\n"
    holds = ("test_id", "pollutant", "flag", "result", "unit")
    loaded = mapped(text, Mapping("table", 1, 2, 5, dict(enumerate(map(Choice, holds), 1))))(text)
    names = {row["test_key"]: row["test_id"] for row in loaded.rows("tests")}
    found = {
        (names[row["test_key"]], row["pollutant"]): row["value"] for row in loaded.rows("test_factors", unit="lb/hr")
    }
    assert found == pytest.approx({("A", "NOx"): 2, ("A", "CO"): 2, ("B", "NOx"): 1 / 0.45359237})


def test_rows_whose_labels_repeat_are_known_by_their_order(mapped):
    text = "Posten,Eins,Zwei\nStickoxide,,\nAbgabe,1,3\nKohlenmonoxid,,\nAbgabe,5,7\n"
    columns = {1: Choice("ignore"), 2: Choice("values", run="1"), 3: Choice("values", run="2")}
    rows = {3: Choice("result", "NOx", "lb/hr"), 5: Choice("result", "CO", "lb/hr")}
    read = mapped(text, Mapping("table", 1, 1, 5, columns, rows))
    assert (read(text).value("NOx", "lb/hr"), read(text).value("CO", "lb/hr")) == (2, 6)
    assert read("Posten,Eins,Zwei\nKohlenmonoxid,,\nAbgabe,5,7\nStickoxide,,\nAbgabe,1,3\n") is None


def test_every_choice_offered_is_one_that_a_layout_takes():
    from transforms.reading.mapped.spec import check_choice_of_line

    headers = load_knowledge().headers
    for holds in mending.HOLDS:
        assert bool(mending.unit_choices(holds)) == ("unit" in mending.needs(holds))
        for unit in mending.unit_choices(holds) or [""]:
            check_choice_of_line(Choice(holds, unit=unit), headers, "")


def test_a_header_that_looks_like_a_key_and_its_value_stays_with_its_table(desk):
    desk.add(log="Pass,<b>Chan A</b>\n1,90\n2,110\n")
    (table,) = mending.view_document(desk.warehouse, "log.csv").tables
    assert table.cells == [["Pass", "<b>Chan A</b>"], ["1", "90"], ["2", "110"]]


def test_a_caption_names_no_pollutant_that_is_only_part_of_a_name():
    headers = load_knowledge().headers
    assert subjects_of(["Carbon monoxide and sulfur dioxide, lb/hr"], headers) == ("CO", "SO2", "lb/hr")


def test_inspect_reads_with_the_layouts_saved_in_a_warehouse(desk, capsys):
    desk.add(first=DOWN)
    mending.save_mapping(desk.warehouse, "first.csv", Mapping("table", 1, 1, 4, DOWN_COLUMNS), "kessel", author="ann")
    assert main(["inspect", str(desk.folder / "first.csv"), "--warehouse", str(desk.warehouse)]) == 0
    printed = capsys.readouterr().out
    assert "the layout kessel names it" in printed
    assert "result of NOx, in lb/hr" in printed
