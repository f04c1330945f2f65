"""Every text here is made up."""

import random

import pytest

from extractors import extract
from extractors.options import Limits, ReadOptions
from warehouse.errors import FileError

LETTER = """\
March 3, 1981

Dear Ms. Alfa,

On February 9, 1981, we tested the boiler, which burns coal, for particulate
matter, and found 12.5, 13.1 and 12.9 lb/hr.  The flow, 41,200 dscfm, was
steady, as was the load.

Sincerely,
"""
STACKED = """\
                 TABLE 2.  SUMMARY OF RESULTS

                   Stack          Particulate
  Run              flow,     -------------------
  No.     Date     dscfm     gr/dscf       lb/hr
  ---   -------   -------    -------     -------
   1    6/12/79    41,200      .0312       11.02
   2    6/12/79     9,870      .1044        8.83
   3    6/13/79   140,050      .0950      114.04

  Avg              63,707      .0769       44.63
"""
BOXED = """\
The results of the three runs are given in the table below, and they
show that the boiler was within its limit on the day of the test, as
it was the year before.

+-----------+-------+-------+
| Pollutant | Run 1 | Run 2 |
+-----------+-------+-------+
| NOx, ppm  |  41.2 |  39.8 |
| CO, ppm   |   5.0 |   6.1 |
+-----------+-------+-------+

Sincerely,
"""


@pytest.fixture
def read(tmp_path):
    def read(text, name="a.txt", encoding="utf-8", **options):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return extract(tmp_path / name, ReadOptions(**options))

    return read


def tables(grids):
    return [grid.rows() for grid in grids if grid.is_table]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_letter_is_not_split_at_its_commas(read, encoding):
    (grid,) = read(LETTER, encoding=encoding)
    assert (grid.name, grid.origin, grid.page, grid.is_table) == ("text 1", "document", None, False)
    assert grid.rows() == [[" ".join(line.split())] for line in LETTER.splitlines() if line]


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1,2\n",
        "Run, PM rate, Remark\n1, 2.5, it ran well all day\n2, 2.6, it ran well again\n",
        "Run   ,  PM   ,  CO\n1     ,  2.5  ,  12\n2     ,  2.6  ,  14\n",
        "Name,Flow\nBoiler  1,120\nBoiler  2,130\nBoiler  3,140\n",
        "Results of the test of the boiler in May\nAll of the values are on a dry basis\n\nRun,PM\n1,2.5\n",
        "Results of the test of the boiler in May\nAll of the values are on a dry basis\n\nRun\tPM\n1\t2.5\n",
        "Run;PM\n1;2,5\n2;2,6\n",
        "Run | PM\n----+----\n1   | 2.5\n2   | 2.6\n",
        "Value\n1.5\n",
    ],
)
def test_records_read_as_they_do_in_a_csv(read, text):
    (grid,), (same,) = read(text), read(text, "a.csv")
    assert (grid.origin, grid.rows()) == ("delimited", same.rows())


def test_a_given_separator_is_obeyed(read):
    assert read(LETTER, separator=",")[0].row(0)[:2] == ["March 3", " 1981"]


def test_stacked_headers_over_right_aligned_figures(read):
    caption, grid = read(STACKED)
    assert " ".join(filter(None, caption.row(0))) == "TABLE 2. SUMMARY OF RESULTS"
    assert grid.rows() == [
        ["Run No.", "Date", "Stack flow, dscfm", "Particulate", None],
        [None, None, None, "gr/dscf", "lb/hr"],
        ["1", "6/12/79", "41,200", ".0312", "11.02"],
        ["2", "6/12/79", "9,870", ".1044", "8.83"],
        ["3", "6/13/79", "140,050", ".0950", "114.04"],
        ["Avg", None, "63,707", ".0769", "44.63"],
    ]
    assert (0, 3, 0, 4) in grid.spans


def test_names_over_repeated_columns_and_a_list_under_the_table(read):
    results, others = read(
        "                  INLET                    OUTLET\n"
        "          Run 1   Run 2   Run 3    Run 1   Run 2   Run 3\n"
        "gr/dscf    12.1    11.8    13.0    0.021   0.019   0.024\n"
        "lb/hr    10,610  10,306  11,121     19.8    17.9    22.2\n\n"
        "Stack temperature, F ....... 350\n"
        "Moisture, percent .......... 8.2\n"
    )
    assert results.row(0) == [None, "INLET", None, None, "OUTLET", None, None]
    assert {(0, 1, 0, 3), (0, 4, 0, 6)} <= set(results.spans)
    assert others.rows() == [["Stack temperature, F", "350"], ["Moisture, percent", "8.2"]]


def test_a_box_drawn_in_a_letter(read):
    assert tables(read(BOXED)) == [
        [["Pollutant", "Run 1", "Run 2"], ["NOx, ppm", "41.2", "39.8"], ["CO, ppm", "5.0", "6.1"]]
    ]


def test_tabs_in_a_letter(read):
    rows = [["Pollutant", "Run 1", "Run 2"], ["Sulfur dioxide, lb/hr", None, "39.8"], ["CO", "5.0", "6.1"]]
    assert tables(read(LETTER + "".join("\t".join(text or "" for text in row) + "\n" for row in rows))) == [rows]


def test_dot_leaders(read):
    facts, grid = read(
        "PLANT.....  ALFA LIME        DATE...  07/12/84\n"
        "FUEL......  COAL             LOAD...  95\n\n"
        "                        RUN 1    RUN 2\n"
        "Flow, dscfm...........  9,100    9,300\n"
        "PM, gr/dscf . . . . .    .031     .029\n"
        "PM, lb/hr................2.42      ...\n"
        "CO, lb/hr.................025     .027\n"
    )
    assert facts.rows() == [["PLANT:", "ALFA LIME", "DATE:", "07/12/84"], ["FUEL:", "COAL", "LOAD:", "95"]]
    assert grid.rows()[1:4] == [
        ["Flow, dscfm", "9,100", "9,300"],
        ["PM, gr/dscf", ".031", ".029"],
        ["PM, lb/hr", "2.42", "..."],
    ]
    assert list(grid.details) == [(4, 1)] and "decimal point" in grid.details[4, 1].problem


def test_carriage_control(read):
    grids = read(
        "1STACK TEST          PAGE 1\n0RUN     FLOW      PM\n+___     ____      __\n 1       9100     2.5\n"
        "02       9300     2.6\n1STACK TEST          PAGE 2\n03       9200     2.7\n 4       9000     2.4\n"
    )
    assert [(grid.name, grid.page, grid.rows()) for grid in grids if grid.is_table] == [
        ("page 1 table 1", 1, [["RUN", "FLOW", "PM"], ["1", "9100", "2.5"], ["2", "9300", "2.6"]]),
        ("page 2 table 1", 2, [["3", "9200", "2.7"], ["4", "9000", "2.4"]]),
    ]


@pytest.mark.parametrize("firsts", [["1", "10", "11"], ["0.5", "1.5", "-1.5"], ["1ST", "1ND", "1RD"], ["1", "1", "0"]])
def test_figures_at_the_margin_are_no_carriage_control(read, firsts):
    rows = [[first, "BOILER", "9100", "2.5"] for first in firsts]
    assert tables(read("".join("".join(f"{text:9}" for text in row) + "\n" for row in rows))) == [rows]


def test_form_feeds_and_overstriking(read):
    grids = read("\x1bEF\bFi\bir\brs\bst\bt page\n\f_\bL_\ba_\bs_\bt page\r____\n\f")
    assert [(grid.page, grid.rows()) for grid in grids] == [(1, [["First page"]]), (2, [["Last page"]])]


@pytest.mark.parametrize("limit", ["pages", "sheet_cells"])
def test_limits(read, limit):
    with pytest.raises(FileError, match=limit):
        read(f"{STACKED}\f{STACKED}", limits=Limits(**{limit: 1}))


@pytest.mark.parametrize("height", [6, 400])
@pytest.mark.parametrize("seed", range(12))
def test_any_export_comes_back(read, seed, height):
    chance = random.Random(seed)
    kinds = {
        "Plant name": lambda: chance.choice(["Alfa Lime, Inc.", "Bravo", "Charlie Power Co"]),
        "Unit": lambda: f"Boiler {chance.randint(1, 12)}",
        "Date": lambda: f"1990-01-{chance.randint(10, 28)}",
        "Flow dscfm": lambda: f"{chance.randint(500, 200_000):,}",
        "PM": lambda: chance.choice(["", "", "", "<"]) + f"{chance.uniform(0, 120):.2f}",
        "NOx lb/hr": lambda: chance.choice([f"{chance.uniform(0, 9):.1f}"] * 9 + [""]),
    }
    names = ["Plant name", *chance.sample(list(kinds)[1:], 4)]
    rows = [names] + [[kinds[name]() for name in names] for _ in range(height)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = ["<" if name in ("Plant name", "Unit") else ">" for name in names]
    gap = " " * chance.randint(2, 4)
    lines = [gap.join(f"{t:{side}{width}}" for t, side, width in zip(row, sides, widths, strict=True)) for row in rows]
    lines[1:1] = chance.choice([[], [gap.join("-" * width for width in widths)]])
    assert tables(read("\n".join(["Stack tests", "", *lines]))) == [[[text or None for text in row] for row in rows]]


def test_a_long_export_with_single_spaces_and_a_total(read):
    rows = [[f"Boiler {n % 9}", str(1000 + n), f"{'< ' * (n == 7)}{n % 10}.5"] for n in range(300)]
    lines = [f"{unit:8} {flow:>4} {pm:>5}" for unit, flow, pm in rows]
    (grid,) = read("\n".join(["UNIT     FLOW    PM", *lines, "Mean, all 950   5.0"]))
    assert grid.rows() == [["UNIT", "FLOW", "PM"], *rows, ["Mean, all", "950", "5.0"]]
