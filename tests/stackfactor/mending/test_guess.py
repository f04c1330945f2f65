"""The first mapping of made-up tables."""

import pytest

from stackfactor.mending import Choice, Mapping
from stackfactor.mending.guess import _guessed
from transforms.knowledge import load_knowledge
from transforms.reading.mapped.indents import header_lines
from transforms.reading.source import Source
from warehouse.grid import CellDetail, Grid

LOOSE = [["Concentration", "Mass rate"], ["ppmvd", "lb/hr"], ["NOx", "20", "3.1"], ["CO", "<5", "<0.4"]]


def source_of(rows, **more):
    return Source([Grid.from_rows("text", "delimited", rows, **more)])


def guessed(rows, header_rows=1, **more):
    blank = Mapping("text", 1, header_rows, len(rows), dict.fromkeys(range(1, len(rows[-1]) + 1), Choice("ignore")))
    return _guessed(blank, source_of(rows, **more), load_knowledge().headers)


def test_a_loose_header_with_nothing_above_the_labels_gives_each_column_its_own_unit():
    guess = guessed(LOOSE, 2, is_table=False)
    assert [choice.unit for choice in guess.columns.values()] == ["", "ppmvd", "lb/hr"]
    assert [choice.pollutant for choice in guess.rows.values()] == ["NOx", "CO"]


@pytest.mark.parametrize(
    ("is_table", "left", "expected"),
    [(False, 0.4, ["", "A", "B"]), (False, 0.1, ["A", "B", ""]), (True, 0.4, ["A", "B", ""])],
)
def test_a_header_stays_if_it_is_a_tables_or_starts_above_the_labels(is_table, left, expected):
    details = {(0, 0): CellDetail(box=(left, 0.1, left + 0.1, 0.2)), (1, 0): CellDetail(box=(0.1, 0.2, 0.3, 0.3))}
    source = source_of([["A", "B"], ["NOx", "20", "3.1"]], is_table=is_table, details=details)
    assert header_lines(source, 0, range(1), [1], slice(0, 3)) == [expected]


@pytest.mark.parametrize("label", ["Limit", "Permit limit", "Allowable"])
@pytest.mark.parametrize("first", ["Run", "Pass"])
def test_a_row_of_limits_is_ignored_and_the_average_is_kept(first, label):
    guess = guessed([[first, "NOx lb/hr"], ["1", "2.0"], ["2", "4.0"], ["Average", "3.0"], [label, "9.0"]])
    assert (guess.columns[1], guess.rows) == (Choice("run"), {5: Choice("ignore")})
