import csv
import io
import json
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stackfactor.output.rows import FORMATS, format_number, write_rows


def written(columns, rows, format):
    stream = io.StringIO()
    write_rows(columns, rows, format, stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        *[(missing, None) for missing in [float("nan"), float("inf"), pd.NA, pd.NaT, np.float32("nan")]],
        (date(1994, 6, 21), "1994-06-21"),
        (datetime(1994, 6, 21, 8, 30), "1994-06-21T08:30:00"),
        (Decimal("1.5"), 1.5),
        (np.int64(2**62 + 1), 2**62 + 1),
        ([{"a": float("-inf")}], [{"a": None}]),
        ("=µ\x1b", "=µ\x1b"),
    ],
)
def test_json_is_strictly_valid(value, expected):
    assert json.loads(written(["x"], [[value]] * 2, "json"), parse_constant=pytest.fail) == [{"x": expected}] * 2


def test_no_rows():
    assert [written(["x"], [], format) for format in FORMATS] == ["x\n-\n", "x\n", "[]\n"]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-1+1", "@SUM(A1)", "\t=1", " =1", "-A1"])
def test_csv_formulas_become_text(text):
    assert list(csv.reader(io.StringIO(written([text], [[text]], "csv")))) == [[f"'{text}"]] * 2


def test_csv_keeps_numbers_and_plain_text():
    row = [-1.23456789e-7, -3, "-0.5", "-1.2E-03", "--", "<0.5", "a,\nb", None, True]
    assert written(["x"], [row], "csv") == 'x\n-1.23456789e-07,-3,-0.5,-1.2E-03,--,<0.5,"a,\nb",,true\n'


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.0528123, "0.05281"), (13446.7, "13447"), (999.99, "1000"), (2.0, "2"), (-1.23456e-7, "-1.235e-07"), (0.0, "0")],
)
def test_significant_figures(value, text):
    assert format_number(value) == text


def test_a_table_aligns_numbers_right():
    assert written(["name", "n"], [["東京都", 1.5], [None, 1000]], "table").splitlines() == [
        "name       n",
        "------  ----",
        "東京都   1.5",
        "        1000",
    ]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.text(st.characters(max_codepoint=0xA0)), st.sampled_from(FORMATS))
def test_control_characters_never_reach_the_terminal(text, format):
    output = written([text], [[text], [[text]]], format).replace("\r\n", "\n")
    assert all(char.isprintable() or char in "\n\t\xa0" for char in output)


@pytest.mark.parametrize("format", FORMATS)
def test_rows_are_written_before_all_are_read(format):
    stream = io.StringIO()

    def rows():
        yield from ([number] for number in range(3000))
        assert "2998" in stream.getvalue()

    write_rows(["n"], rows(), format, stream)
