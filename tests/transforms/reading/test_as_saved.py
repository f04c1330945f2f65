"""Values and labels as people type and save them."""

import unicodedata

import pytest

from warehouse.errors import FileError
from warehouse.grid import Grid

HEADER = ["Test ID", "Facility", "Date", "Run", "CO (lb/hr)"]


def grid(values, origin="delimited", facilities=("Mill", "Mill"), date="2019-03-14", **rest):
    rows = [
        ["T", name, date, str(run), value] for run, (name, value) in enumerate(zip(facilities, values, strict=True))
    ]
    return [Grid.from_rows("table", origin, [HEADER, *rows], **rest)]


@pytest.mark.parametrize(
    ("values", "origin", "options", "mean"),
    [
        (["1,234", "1,236"], "delimited", {}, 1235),
        (["1,234", "1,2"], "delimited", {}, 1.217),
        (["1.234", "1.236,0"], "delimited", {}, 1235),
        (["1,234", "1,236"], "delimited", {"decimal": ","}, 1.235),
        (["1\u00a0234,0", "1\u202f236,0"], "delimited", {}, 1235),
        (["1.5", "2,5"], "sheet", {}, 2),
        (["1.234", "1.236,0"], "sheet", {}, 1235),
        (["１.５", "\u200b2.5 "], "sheet", {}, 2),
    ],
)
def test_the_decimal_mark_follows_the_files_own_evidence(load, values, origin, options, mean):
    assert load(grid(values, origin), **options).value("CO", "lb/hr") == pytest.approx(mean)


@pytest.mark.parametrize(
    "grids",
    [
        grid(["1.234", "1.236"], separator=";"),
        grid(["1.234", "11.31", "8.618,8"], "sheet", facilities=["Mill"] * 3),
    ],
)
def test_a_number_that_reads_both_ways_names_its_cell_and_the_option(load, grids):
    with pytest.raises(FileError, match=r'"1.234" in table, row 2, column 5 .* `--decimal ,`'):
        load(grids)


@pytest.mark.parametrize(
    "other", ["PEÑA MILL", unicodedata.normalize("NFD", "Peña Mill"), "Peña\u00a0Mill", "Peña\nMill\0"]
)
def test_spellings_that_look_alike_do_not_split_a_test(load, other):
    assert load(grid(["1", "2"], facilities=["Peña Mill", other])).value("CO", "lb/hr") == 1.5


@pytest.mark.parametrize(
    ("text", "order", "expected"),
    [("14/03/2019", None, "2019-03-14"), ("01/02/2024", "dmy", "2024-02-01")],
)
def test_dates(load, text, order, expected):
    (test,) = load(grid(["1", "2"], date=text), date_order=order).rows("tests")
    assert f"{test['test_date']:%Y-%m-%d}" == expected


def test_a_date_that_reads_both_ways_is_month_first_beside_us_units_and_says_so(load):
    loaded = load(grid(["1", "2"], date="01/02/2024"))
    assert f"{loaded.rows('tests')[0]['test_date']:%Y-%m-%d}" == "2024-01-02"
    assert "month first" in loaded.rows("findings", code="reading_remark")[0]["message"]


def test_a_date_that_reads_both_ways_is_otherwise_left_out_with_a_remark(load):
    loaded = load("Test ID,Date,Run,CO (kg/h)\nT,01/02/2024,1,2")
    assert loaded.rows("tests")[0]["test_date"] is None
    assert "--date-order" in loaded.rows("findings", code="unread_date")[0]["message"]


def test_a_total_under_a_long_table_is_no_test(load):
    loaded = load("Test ID,Run,O2 (%),CO (lb/hr)\nA,1,12,1\nB,1,12,2\nTotal,2,24,3")
    assert [row["test_id"] for row in loaded.rows("tests")] == ["A", "B"]
    assert (loaded.counts["records_quarantined"], loaded.counts["records_skipped"]) == (0, 1)
