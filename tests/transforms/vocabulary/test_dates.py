import random
from datetime import date, timedelta

import pytest

from transforms.vocabulary.dates import day_first_evidence, parse_date


@pytest.mark.parametrize(
    "text",
    ["1994-06-16", "1994-06-16T08:30:00", "1994-06-16 08:30", "16 June 1994", "16-Jun-94", "6/16/94", "16.06.1994",
     "06/16/94 00:00:00", "Thursday, June 16th, 1994", "June 16–17, 1994", "16-17 June 1994", "6/16-17/94",
     "6/16/94 - 6/18/94", "1994-06-16 to 1994-06-18", "June 16 - July 2, 1994", "19940616"],
)  # fmt: skip
def test_spellings(text):
    assert parse_date(text) == date(1994, 6, 16)


@pytest.mark.parametrize("text", ["", "June 1994", "1994", "31594", "2023-02-30", "13/13/2020", "16 Juneau 1994"])
def test_unreadable(text):
    assert parse_date(text, day_first=True) is None


def test_an_ambiguous_date_needs_the_order():
    readings = [parse_date("01/02/2024", order) for order in (None, True, False)]
    assert readings == [None, date(2024, 2, 1), date(2024, 1, 2)]
    assert parse_date("02/02/2024") == date(2024, 2, 2)
    texts = ("16/6/94", "6/16/94", "01/02/2024", "1994-06-16")
    assert [day_first_evidence(text) for text in texts] == [True, False, None, None]


def test_a_range_over_new_year():
    assert parse_date("December 30 - January 2, 1995") == date(1994, 12, 30)


@pytest.mark.parametrize("order", [None, True, False])
def test_a_short_year_comes_first_where_it_cannot_come_last(order):
    assert parse_date("15/10/31", order) == date(2015, 10, 31)
    assert parse_date("94-06-16", order) == date(1994, 6, 16)


def test_any_day_since_1950_reads_back():
    rng = random.Random(3)
    for _ in range(300):
        day = date.today() - timedelta(rng.randrange((date.today() - date(1950, 1, 1)).days))
        for form, order in (("%d-%b-%y", None), ("%m/%d/%y", False), ("%d.%m.%Y", True), ("%B %d, %Y", None)):
            assert parse_date(day.strftime(form), order) == day


# 43,466 is January 1, 2019 in a spreadsheet, and June 18 is 168 days later.
@pytest.mark.parametrize(("text", "day"), [("43634", date(2019, 6, 18)), ("31594", None), ("99999", None)])
def test_a_spreadsheets_count_of_days(text, day):
    assert parse_date(text) == day
