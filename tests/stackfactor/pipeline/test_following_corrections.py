"""Stored corrections when their file changes, or is cut into tables differently."""

from dataclasses import replace

import pytest

import stackfactor
from extractors.stored import load_grids, save_grids
from loaders.verify import verify
from stackfactor.pipeline.corrections import place_corrections
from stackfactor.pipeline.plan import Job
from stackfactor.review.cells import Place
from stackfactor.review.decisions import Decision, apply_decisions
from tests.builders.pdf import PdfBuilder
from warehouse.grid import Grid

TABLE = "Test ID,Run,CO (lb/hr)\nA,1,2\nA,2,{}\n"
ROWS = [["Run", "CO (lb/hr)"], ["1", "10.0"], ["2", "10.0"], ["3", "10.0"]]


def correct(warehouse, *changes):
    apply_decisions(warehouse, [Decision(place, text, "correct", "QA", "Lab sheet", to) for place, text, to in changes])


def runs(warehouse):
    return stackfactor.sql("FROM run_factors WHERE unit = 'lb/hr' ORDER BY run", warehouse)["value"].tolist()


def lapsed(warehouse):
    return stackfactor.status(warehouse)["lapsed_decisions"]["message"].tolist()


def test_a_correction_lapses_with_its_text_and_returns_with_it(tmp_path):
    path, warehouse, cell = tmp_path / "a.csv", tmp_path / "wh", Place("a.csv", "table", 3, 3)

    def ingest(text):
        path.write_text(TABLE.format(text))
        return stackfactor.ingest(path, warehouse)

    ingest("40")
    correct(warehouse, (cell, "40", "4"))
    assert ingest("4").lapsed == []  # the file itself was mended
    (line,) = ingest("5").lapsed
    assert '"40" to "4" at table, row 3, column 3 has lapsed: the cell now holds "5"' in line
    assert (runs(warehouse), len(lapsed(warehouse))) == ([2, 5], 1)
    assert stackfactor.explain(warehouse, "A", "CO")["corrections"] == []
    assert "applies again" in ingest("40").carried[0]
    assert (runs(warehouse), lapsed(warehouse)) == ([2, 4], [])
    assert len(ingest("6").lapsed) == 1
    correct(warehouse, (cell, "6", "3"))
    assert (runs(warehouse), lapsed(warehouse)) == ([2, 3], [])


def cut_with_a_row_on_top(grid, has_boxes):
    details = {(row + 1, column): detail for (row, column), detail in grid.details.items() if has_boxes}
    return Grid.from_rows(grid.name, grid.origin, [[], *grid.rows()], page=grid.page, details=details)


@pytest.fixture
def report(tmp_path):
    path = PdfBuilder(tmp_path / "a.pdf").lines(["Test ID: A", ""]).table(ROWS).save()
    assert stackfactor.ingest(path, tmp_path / "wh").ok
    return path


def store_other_cut(warehouse, has_boxes=True):
    """As if an earlier release had extracted it. Returns the table's name."""
    (stored,) = (warehouse / "extractions").glob("*.parquet")
    grids = [cut_with_a_row_on_top(grid, has_boxes) if grid.is_table else grid for grid in load_grids(stored)]
    save_grids(grids, stored)
    return next(grid.name for grid in grids if grid.is_table)


def test_corrections_move_with_their_cells_though_the_same_text_takes_their_place(report, tmp_path):
    warehouse = tmp_path / "wh"
    table = store_other_cut(warehouse)
    correct(warehouse, (Place("a.pdf", table, 3, 2), "10.0", "11"), (Place("a.pdf", table, 4, 2), "10.0", "12"))
    assert runs(warehouse) == [11, 12, 10]
    result = stackfactor.ingest(report, warehouse, force=True)
    assert (len(result.carried), result.lapsed, runs(warehouse)) == (2, [], [11, 12, 10])
    decided = stackfactor.explain(warehouse, "A", "CO")["corrections"]
    assert sorted((row["source_row"], row["corrected_to"], row["author"]) for row in decided) == [
        (2, "11", "QA"),
        (3, "12", "QA"),
    ]
    assert stackfactor.ingest(report, warehouse).batch is None
    assert (stackfactor.ingest(report, warehouse, force=True).carried, runs(warehouse)) == ([], [11, 12, 10])
    assert verify(warehouse) == []


def test_a_correction_whose_cell_cannot_be_found_stays_off_the_cell_in_its_place(report, tmp_path):
    warehouse = tmp_path / "wh"
    (stored,) = (warehouse / "extractions").glob("*.parquet")
    grids = load_grids(stored)
    table = next(grid for grid in grids if grid.is_table)
    elsewhere = {place: replace(detail, box=(0.9, 0.9, 1, 1)) for place, detail in table.details.items()}
    other = cut_with_a_row_on_top(replace(table, details=elsewhere), has_boxes=True)
    save_grids([other if grid is table else grid for grid in grids], stored)
    decision = (Place("a.pdf", table.name, 3, 2), "10.0", "11")
    correct(warehouse, decision)
    (line,) = stackfactor.ingest(report, warehouse, force=True).lapsed
    assert "cut differently" in line
    stackfactor.ingest(report, warehouse, force=True)
    assert (runs(warehouse), len(lapsed(warehouse))) == ([10, 10, 10], 1)
    correct(warehouse, decision)
    assert (runs(warehouse), lapsed(warehouse)) == ([10, 11, 10], [])


@pytest.mark.parametrize(("rows", "moved_to"), [(ROWS, [2]), ([ROWS[0], ROWS[1], ["0", "9"], ROWS[1]], [])])
def test_off_a_page_a_cell_is_known_by_its_row_where_that_is_unique(rows, moved_to):
    now = Grid.from_rows("table", "delimited", rows)
    decision = {"source_table": "table", "source_row": 3, "source_column": 2, "text": "10.0", "action": "reject"}
    job = Job("a", "a", None, "0", 1, "{}", "a.b.c.d", [decision | {"corrected_to": None}], None)
    job, applying = place_corrections(job, [now], [cut_with_a_row_on_top(now, has_boxes=False)])
    assert [row["source_row"] for row in applying] == moved_to
    assert [change["change"] for change in job.correction_changes] == ["moved" if moved_to else "lapsed"]
