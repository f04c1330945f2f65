import random
from datetime import date

import pytest

from stackfactor.user_input.tables import parse_month, read_rows, split_quantity
from warehouse.errors import UsageError
from warehouse.grid import Grid

COLUMNS = {"source": ("id",), "power": (), "unit": ()}


def rows(*lines, separator=",", decimal=None):
    grid = Grid.from_rows("table", "delimited", [line.split("|") for line in lines], separator=separator)
    return read_rows(grid, "f.csv", COLUMNS, ["source"], decimal)


@pytest.mark.parametrize("text", ["2025-03", "2025/3", "3/2025", "Mar 2025", "March-25", "2025-03-31", "3/31/2025"])
def test_spellings_of_a_month(text):
    assert parse_month(text) == date(2025, 3, 1)


@pytest.mark.parametrize("text", ["2025", "2025-13", "01/02/2025", "March", "Q1 2025"])
def test_an_unclear_month_is_refused(text):
    assert parse_month(text) is None


def test_a_number_and_its_unit_come_apart():
    chance = random.Random(5)
    for _ in range(200):
        number = chance.choice(["{:,.1f}", "{:.2E}", "{:.0f}"]).format(chance.uniform(0, 1e5))
        unit = chance.choice(["hp", "MMBtu/hr", "lb/1000 gal", "mg/L", "ekW", "million gal"])
        assert split_quantity(f"{number} {unit}") == (number, unit)
        assert split_quantity(number) == (number, None)


def test_the_unit_may_be_in_the_cell_the_header_or_a_column():
    found = rows("A title", "ID|Power|Power (kW)|Unit|Notes", "a|500hp|||x", "", "b||7.5|", "c|2||MW")
    assert [row.quantity("power", "unit") for row in found] == [(500, "hp"), (7.5, "kW"), (2, "MW")]
    assert found[2].place == "f.csv, row 6"


def test_decimal_marks():
    assert rows("source|power (hp)", "a|1.250", "b|2,5", separator=";")[0].quantity("power") == (1250, "hp")
    assert rows("source|power (hp)", "a|1,250", separator=";", decimal=",")[0].quantity("power") == (1.25, "hp")
    with pytest.raises(UsageError, match="decimal mark is unclear"):
        rows("source|power (hp)", "a|1,250", separator=";")[0].quantity("power")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["source|pwer", "a|5"], "unknown header 'pwer'"),
        (["source|power", "a|5"], "has no unit"),
        (["source|power (kW)", "a|5 hp"], "both hp and kW"),
        (["source|power (kW)", "a|-5"], "zero or more"),
        (["source|power (kW)", "a|<5"], "plain number"),
        (["source|power (kW)|power (hp)", "a|5|6"], "Keep one"),
    ],
)
def test_faults_name_the_row(lines, message):
    with pytest.raises(UsageError, match=f"f.csv, row 2: .*{message}"):
        rows(*lines)[0].quantity("power")
