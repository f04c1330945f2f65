import csv
import json
import shutil

import openpyxl
import pytest

import stackfactor
from stackfactor.review import Decision, Place, apply_decisions, open_doubts

O2 = {"code": "o2_out_of_range"}
# Method 19, for 100 ppmvd of NO2 at 10% O2 on natural gas.
NOX = 100e-6 * 46.01 / 385.5 * 8710 * 20.9 / 10.9


def test_a_correction_releases_its_records_and_leaves_the_original(desk):
    assert desk.factor("31.10", "NOx", "lb/MMBtu") is None
    path = desk.export()
    assert len(desk.fill(path, O2, action="Correct", corrected_to="10.0")) == 2
    printed = desk.review("--import", path)
    assert "Stored 2 decisions." in printed
    assert "Records: 2 released; 4 still quarantined" in printed
    assert f"test 31.10, NOx, lb/MMBtu: from no value to {NOX:.4g}" in printed
    assert desk.factor("31.10", "NOx", "lb/MMBtu") == pytest.approx(NOX, rel=1e-3)
    assert desk.rows("SELECT DISTINCT text, corrected_to FROM conditions WHERE corrected_to IS NOT NULL") == [
        {"text": "100", "corrected_to": "10.0"}
    ]
    who = "SELECT DISTINCT author, justification, corrected_at > '2020-01-01' AS is_dated FROM corrections"
    assert desk.rows(who) == [{"author": "QA", "justification": "field sheet", "is_dated": True}]

    assert "Nothing new to store" in desk.review("--import", path)
    assert (len(desk.rows("FROM corrections")), len(desk.rows("FROM batches"))) == (2, 2)
    assert stackfactor.ingest(desk.inputs, desk.warehouse, force=True).ok
    assert desk.factor("31.10", "NOx", "lb/MMBtu") == pytest.approx(NOX, rel=1e-3)


def test_a_wrong_correction_is_still_held_and_an_old_file_does_not_undo_a_newer_decision(desk):
    first, second = desk.export(), desk.export()
    desk.fill(first, O2, action="correct", corrected_to="30")
    desk.fill(second, O2, action="correct", corrected_to="10")
    printed = desk.review("--import", first)
    assert "0 released" in printed
    assert "Still quarantined after the decision:\n  runs.csv, table, row 10, column 8: O2" in printed
    assert 'Corrected to "30" by QA' in (desk.export().parent / "review.html").read_text().replace("&#34;", '"')
    desk.review("--import", second)
    assert "A later decision on runs.csv, table, row 10, column 8 stands" in desk.review("--import", first)
    assert desk.factor("31.10", "NOx", "lb/MMBtu") == pytest.approx(NOX, rel=1e-3)


def test_accept_reject_and_an_empty_cell_in_one_batch(desk, monkeypatch):
    path = desk.export("--findings")
    desk.fill(path, {"code": "rates_conflict", "text": "10.0"}, action="accept")
    desk.fill(path, {"code": "unreadable_number"}, action="reject", author=None)
    desk.fill(path, {"code": "missing_unit"}, action="correct", corrected_to="ppmvd")
    desk.fill(path, {"code": "wide_run_spread"}, action="accept")
    (desk.folder / "stackfactor.toml").write_text('nondetects = "zero"')
    monkeypatch.chdir(desk.folder)
    assert "3 released, 1 struck; 2 still quarantined" in desk.review("--import", path.parent, "--author", "Lab")
    assert desk.factor("R", "NOx", "lb/hr") == pytest.approx(10, rel=1e-3)
    assert [desk.factor(test, "NOx", "lb/MMBtu") for test in "AB"] == pytest.approx([NOX, NOX], rel=1e-3)
    assert desk.rows("SELECT author FROM corrections WHERE action = 'reject'") == [{"author": "Lab"}]
    assert desk.rows("SELECT DISTINCT nondetect_policy AS rule FROM test_factors") == [{"rule": "half"}]
    assert "wide_run_spread" not in {doubt.code for doubt in open_doubts(desk.warehouse, findings=True)}


def test_accepting_takes_back_a_rejection(desk):
    def decide(action):
        return apply_decisions(
            desk.warehouse, [Decision(Place("wide.csv", "table", 4, 5), "30.0", action, "QA", "why")]
        )

    assert [(change["before"], change["after"]) for change in decide("reject").changes] == [(12, 3)]
    assert [(change["before"], change["after"]) for change in decide("accept").changes] == [(3, 12)]


@pytest.mark.parametrize(
    ("values", "fix"),
    [
        ({"action": "fix"}, "Choose correct, accept or reject"),
        ({"corrected_to": "10"}, "a corrected text and no action"),
        ({"action": "correct"}, "the corrected text is empty"),
        ({"action": "correct", "corrected_to": "100"}, "already holds"),
        ({"action": "correct", "corrected_to": "=5+5"}, "`corrected_to`"),
        ({"action": "reject", "corrected_to": "10"}, "would not be used"),
        ({"action": "accept"}, "accepting cannot release"),
        ({"action": "reject", "author": " "}, "needs its author"),
        ({"action": "reject", "reason": None}, "needs its reason"),
        ({"action": "reject", "text": "10"}, 'holds "100", not "10"'),
        ({"action": "reject", "file": "other.csv"}, 'no file "other.csv"'),
        ({"action": "reject", "source_table": "Sheet9"}, 'no table "Sheet9"'),
        ({"action": "reject", "source_row": "0"}, "there is no cell at"),
        ({"action": "reject", "source_row": "ten"}, "must be a whole number"),
        ({"action": "reject", "format": "other/1"}, "is not a review format"),
    ],
)
def test_one_bad_row_refuses_the_whole_file(desk, values, fix):
    path = desk.export()
    desk.fill(path, {"code": "unreadable_number"}, action="reject")
    (number,) = desk.fill(path, O2 | {"source_row": "10"}, **values)
    printed = desk.review("--import", path, code=2)
    assert f"row {number}: " in printed.lower()
    assert fix in printed
    assert desk.rows("FROM corrections") == []


def test_two_different_decisions_on_one_cell_are_refused(desk):
    path = desk.export()
    desk.fill(path, O2 | {"source_row": "10"}, action="reject")
    desk.fill(path, O2 | {"source_row": "11"}, action="correct", corrected_to="10", source_row="10")
    assert "another, different decision" in desk.review("--import", path, code=2)


def test_files_that_are_no_review_of_this_release_are_refused(desk):
    path = desk.export()
    assert "has no decisions" in desk.review("--import", path, code=2)
    assert "no sheet has a column `action`" in desk.review("--import", desk.inputs / "runs.csv", code=2)
    assert "does not exist" in desk.review("--import", desk.folder / "absent.xlsx", code=2)
    desk.fill(path, O2, action="reject", format="stackfactor-review/2")
    assert "Upgrade stackfactor" in desk.review("--import", path, code=2)


def test_version_1_is_read_as_csv_without_the_input_files(desk):
    path = desk.folder / "decided.csv"
    path.write_text(
        "format;file;source_table;source_row;source_column;text;action;corrected_to;author;reason\n"
        "stackfactor-review/1;runs.csv;table;2;6;100;correct;400;QA;typo\n"
    )
    hidden = desk.inputs.rename(desk.inputs.with_name("hidden"))
    try:
        desk.review("--import", path)
    finally:
        hidden.rename(desk.inputs)
    assert desk.factor("31.1", "NOx", "lb/MMBtu") == pytest.approx(2 * NOX, rel=1e-3)


def test_the_export_is_all_text_and_never_overwrites(desk):
    path = desk.export()
    cells = [cell for row in openpyxl.load_workbook(path).active.iter_rows() for cell in row]
    assert {cell.number_format for cell in cells} == {"@"}
    assert {cell.data_type for cell in cells if cell.value is not None} == {"s"}
    assert "31.10" in {cell.value for cell in cells}
    assert [cell.quotePrefix for cell in cells if (cell.value or "").startswith("=1+1")] == [True]
    page = path.with_name("review.html").read_text()
    assert "&lt;script&gt;" in page
    assert "<script>" not in page
    assert "1+1<b>" not in page
    assert "not an empty folder" in desk.review("--export", path.parent, code=2)


def test_the_list_has_a_row_for_each_cell_and_a_repeated_condition_is_one_doubt(desk):
    listed = json.loads(desk.review("--format", "json", "--file", "runs.csv"))
    assert [(row["source_row"], row["source_column"]) for row in listed] == [(10, 8), (11, 8), (13, 6), (14, 7)]
    assert [doubt.rows for doubt in open_doubts(desk.warehouse, file="runs.csv")] == [[10, 11], [13], [14]]
    assert len(list(csv.reader(desk.review("--format", "csv").splitlines()))) == 1 + 6
    assert "has no file" in desk.review("--file", "other.csv", code=2)


def test_a_header_is_corrected_whole_and_unblocks_its_file(desk):
    source = desk.folder / "header.csv"
    source.write_text("Test ID,Run,NOx (lb/hr),O2 (furlongs),CO (ppmvd)\nH,1,4.0,10,50\nH,2,6.0,10,50\n")
    stackfactor.ingest(source, desk.warehouse, block_share=0.4)
    doubts = open_doubts(desk.warehouse, file="header.csv")
    path = desk.export("--file", "header.csv")
    desk.fill(path, {"text": "O2 (furlongs)"}, action="correct", corrected_to="O2 (%)")
    desk.review("--import", path)
    assert [doubt.rows for doubt in doubts] == [[1]]
    assert desk.rows("SELECT status FROM files WHERE file = 'header.csv'") == [{"status": "loaded"}]
    assert desk.factor("H", "NOx", "lb/hr") == 5


def test_a_decision_on_a_cell_that_has_changed_since_the_export_is_refused(desk):
    source = shutil.copy(desk.inputs / "wide.csv", desk.folder / "mine.csv")
    text = source.read_text().replace("R,", "S,")
    source.write_text(text)
    stackfactor.ingest(source, desk.warehouse)
    path = desk.export("--file", "mine.csv")
    desk.fill(path, {"text": "7.00"}, action="reject")
    source.write_text(text.replace("7.00", "8.00"))
    stackfactor.ingest(source, desk.warehouse)
    assert "export the review again" in desk.review("--import", path, code=2)
