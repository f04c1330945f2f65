import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from transforms.vocabulary.numbers import decimal_evidence, flag_meaning, parse_number


@pytest.mark.parametrize(
    ("text", "value", "rounding"),
    [
        ("8400", 8400, 0.5), ("0.050", 0.05, 0.0005), ("-1.5", -1.5, 0.05), ("−1.5", -1.5, 0.05), (".5", 0.5, 0.05),
        ("1.2 x 10-3", 0.0012, 5e-5), ("1.2×10⁻³", 0.0012, 5e-5), ("1.2 x 10^-3", 0.0012, 5e-5),
        ("1.2×10³", 1200, 50), ("6.96 E-03", 0.00696, 5e-6), ("6.96E-03", 0.00696, 5e-6), ("1.2D-3", 0.0012, 5e-5),
        ("2.8e+04", 28000, 500), ("13,446.7", 13446.7, 0.05), ("13'446.7", 13446.7, 0.05),
        ("13\u00a0446.7", 13446.7, 0.05), ("13\u2009446", 13446, 0.5), (" '12 ", 12, 0.5), ("+3", 3, 0.5),
    ],
)  # fmt: skip
def test_numbers(text, value, rounding):
    assert parse_number(text)[:5] == ("number", value, rounding, "", False)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("<0.5", ("below", 0.5, "")), ("ND (0.5)", ("below", 0.5, "")), ("ND<0.5", ("below", 0.5, "")),
        ("(<0.5)", ("below", 0.5, "")), ("< 1.2E-03", ("below", 0.0012, "")), ("<0.5 U", ("below", 0.5, "U")),
        (">500", ("above", 500, "")), ("0.5 J", ("number", 0.5, "J")), ("12*", ("number", 12, "*")),
        ("0.3 U", ("number", 0.3, "U")), ("1.2 BDL", ("number", 1.2, "BDL")), ("ND 0.1", ("number", 0.1, "ND")),
        ("1.2 (a)", ("number", 1.2, "a")), ("1.2ᵇ", ("number", 1.2, "b")),
    ],
)  # fmt: skip
def test_limits_and_flags(text, expected):
    reading = parse_number(text)
    assert (reading.kind, reading.value, reading.flag) == expected


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        ("nondetect", ["ND", "n.d.", "BDL", "< DL", "Not Detected"]),
        ("absent", ["", " ", "NR", "NA", "n/a", "—", "---", "No Inlet", "#DIV/0!", "not measured"]),
        ("unreadable", ["inf", "nan", "1e999", "1e-999", "12-14", "1994-06-16", "6/16/94", "(1.2)", "1,23,456"]),
        ("unreadable", ["1_000", "1.2 x 103", "1.2E", "E-3", "5k", "5 M", "12 mg", "١٢", "10³", "9" * 400]),
    ],
)
def test_text_with_no_value(kind, texts):
    for text in texts:
        reading = parse_number(text)
        assert (reading.kind, math.isnan(reading.value)) == (kind, True), text


@pytest.mark.parametrize(
    ("text", "likely"), [("222 1", 222.1), ("111,0", 111.0), ("2,865 5", 2865.5), ("043", 0.43), ("1 675", 1675)]
)
def test_a_misreading_is_unreadable_with_a_likely_value(text, likely):
    reading = parse_number(text)
    assert (reading.kind, reading.likely) == ("unreadable", likely)


def test_percent():
    assert parse_number("5%")[:5] == ("number", 5, 0.5, "", True)


def test_any_grouped_number_reads_back_in_both_conventions():
    rng = random.Random(1)
    for _ in range(500):
        value = rng.randrange(-(10**11), 10**11) // 10 ** rng.randrange(10) / 100
        text = f"{value:,.2f}"
        assert parse_number(text).value == value
        for group in ". '":
            assert parse_number(text.translate(str.maketrans(",.", group + ",")), ",").value == value


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(st.text("0123456789.,-+eEx^<> ()%NDJ*'⁻³\u00a0\n", max_size=10), st.sampled_from(".,"))
def test_a_value_comes_only_with_a_kind_that_has_one(text, decimal):
    reading = parse_number(text, decimal)
    assert math.isfinite(reading.value) == (reading.kind in ("number", "below", "above"))


def test_decimal_evidence():
    cases = {"1.5": ".", "0.123": ".", "1,234,567": ".", "1.234E-03": ".", "<0,5": ",", "13.446,7": ","}
    cases |= {"1,234": "?", "1.234": "?", "12": None, "16.06.1994": None, "a, b": None}
    assert {text: decimal_evidence(text) for text in cases} == cases


def test_flag_meaning():
    cases = {"ADL": "detected", "bdl": "below_limit", "<": "below_limit", "DLL": "partly_detected", ">": "above"}
    cases |= {"J": "estimated", "*": "estimated", "E": "estimated", "e": None, "abd": None, "": None}
    assert {text: flag_meaning(text) for text in cases} == cases
