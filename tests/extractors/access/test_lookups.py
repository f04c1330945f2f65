import pytest
from pyopenvba.access.database import AccessDatabase

from extractors import extract
from tests.builders.access import write_access

RESULTS = [["Run", "Pollutant"], [1, 2], [2, 1], [3, 9]]
SHOWN = [["Run", "Pollutant", "Pollutant (stored key)"], ["1", "CO", "2"], ["2", "NOx", "1"], ["3", "9", "9"]]


def results(path):
    return next(grid for grid in extract(path) if grid.name == "Results")


@pytest.mark.parametrize(
    ("kind", "source"),
    [
        ("Table/Query", "SELECT [Gases].[No], [Gases].[Formula] FROM Gases ORDER BY [Formula]; "),
        ("Table/Query", "Gases"),
        ("Value List", '1;"NOx";2;"CO"'),
    ],
)
def test_a_combo_box_is_read_as_it_shows(tmp_path, kind, source):
    path = write_access(tmp_path / "a.accdb", {"Gases": [["No", "Formula"], [1, "NOx"], [2, "CO"]], "Results": RESULTS})
    design = {"DisplayControl": 111, "RowSourceType": kind, "RowSource": source}
    database = AccessDatabase(path)
    database.table("Results").set_properties(design | {"ColumnCount": 2, "ColumnWidths": "0;1440"}, column="Pollutant")
    database.save(path)
    assert results(path).rows() == SHOWN


def test_a_list_named_after_the_column_is_its_lookup_and_an_unlisted_number_is_held(tmp_path):
    tables = {
        "Pollutants": [["ID", "Pollutant"], [1, "NOx"], [2, "CO"]],
        "Runs": [["ID", "Operator"], [1, "A"], [2, "B"], [3, "C"]],
        "Results": RESULTS,
    }
    grid = results(write_access(tmp_path / "a.accdb", tables))
    assert grid.rows() == SHOWN
    assert [place for place, detail in grid.details.items() if detail.problem] == [(3, 1)]
