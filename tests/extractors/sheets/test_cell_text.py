import random

import pytest

from extractors.sheets.numbers import number_text
from extractors.sheets.superscripts import join_runs

ACCOUNTING = '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)'


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (0.00001, "General", "0.00001"),
        (1.5e-12, "General", "1.5E-12"),
        (1 / 3, "0.0", "0.333333333333333"),
        (13446.7, "#,##0.00", "13446.70"),
        (0.5, "#.00", "0.50"),
        (0.07, "0.0%", "7.0%"),
        (7, '0"%"', "7%"),
        (7, "0\\%", "7%"),
        (0.001, "0.00E+00", "1.00E-03"),
        (0.0012345, "0.0E+00", "1.2345E-03"),
        (0, "0.00E+00", "0.00E+00"),
        (-3.5, "0.00;[Red]\\(0.00\\)", "-3.50"),
        (-3.5, "0.00;-0.00", "-3.50"),
        (-3.5, "0.00;0.00", "-3.50"),
        (-3.5, "0.00;;", "-3.5"),
        (-0.5, '0.0;"<"0.0', "<0.5"),
        (-0.5, "[>=0]0.0;\\<0.0", "<0.5"),
        (-1200, ACCOUNTING, "-1200.00"),
        (0, ACCOUNTING, "0"),
        (0, '0.0;-0.0;"ND"', "ND"),
        (0.2, '[<0.5]"<0.5";0.00', "<0.5"),
        (0.7, '[<0.5]"<0.5";0.00', "0.70"),
        (2, '0.0" ppm; dry"', "2.0 ppm; dry"),
        (2, "0.0 ppmvd", "2.0 ppmvd"),
        (2, '"Run "General', "Run 2"),
        (75092, "0-00-0", "75-09-2"),
        (1500, '0.0,"K"', "1500"),
        (12450, "0.00,", "12.45"),
        (12_200_000, "#,##0.0,,", "12.2"),
        (12450, "#,##0,.0", "12.45"),
        (-12450, "0.0,;(0.0,)", "-12.45"),
        (1500, '0.0," kW"', "1.5 kW"),
        (5, '[=0]"ND";"<"0.00;0.00', "5.00"),
        (-5, '[=0]"ND";"<"0.00;0.00', "<5.00"),
        (0, '[=0]"ND";"<"0.00;0.00', "ND"),
        (5, '[=0]"ND";"<"0.00', "<5.00"),
        (0, '0.0;[<0]"<"0.0;"ND"', "ND"),
        (1.5, "# ?/?", "1.5"),
        (1.5, "# ?/10", "1.5"),
        (12, "@", "12"),
        (1, "m/d/yy", "1900-01-01"),
        (61, "[$-409]d\\-mmm;@", "1900-03-01"),
        (0.75, "h:mm AM/PM", "18:00:00"),
        (1.5, "[h]:mm", "36:00:00"),
        (-5, "m/d/yy", "-5"),
    ],
)
def test_number_text(value, code, text):
    assert number_text(value, code) == text


def test_no_format_of_digits_changes_the_value():
    chance = random.Random(3)
    for _ in range(2000):
        value = float(
            f"{chance.randint(-(10**15) + 1, 10**15 - 1) // 10 ** chance.randrange(15)}e{chance.randint(-25, 12)}"
        )
        code = chance.choice(["General", "0", "000.000", "#,##0.0#", "0.00E+00", "##0.0E+0", "0.0;(0.0)", ACCOUNTING])
        assert float(number_text(value, code)) == value


def test_each_trailing_comma_divides_by_a_thousand():
    chance = random.Random(4)
    for _ in range(500):
        value, commas = chance.randint(-(10**12), 10**12), chance.randint(1, 3)
        assert float(number_text(value, "#,##0.0" + "," * commas)) == value / 1000**commas


@pytest.mark.parametrize(
    ("marked", "text", "footnote"),
    [
        ("10^3^", "10³", None),
        ("lb/10^6^ Btu", "lb/10⁶ Btu", None),
        ("mg/Nm^3^", "mg/Nm³", None),
        ("g hr^-1^", "g hr⁻¹", None),
        ("68 ^o^F", "68 °F", None),
        ("SO4^2-^", "SO4²⁻", None),
        ("1^st^ run", "1st run", None),
        ("0.10^2^", "0.10", "2"),
        ("110^2^", "110", "2"),
        ("Chromium^3^", "Chromium", "3"),
        ("10^a^", "10", "a"),
        ("^b^ Estimated", "Estimated", "b"),
        ("^12^", "12", None),
    ],
)
def test_raised_text(marked, text, footnote):
    joined, detail = join_runs((piece, bool(index % 2)) for index, piece in enumerate(marked.split("^")))
    assert (joined, detail and detail.footnote) == (text, footnote)
