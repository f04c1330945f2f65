import random

import pytest

from extractors import extract


def read(tmp_path, rows, css=""):
    path = tmp_path / "a.html"
    path.write_text(f"<html><style><!-- {css} --></style><body><table>{rows}</table></body></html>", encoding="utf-8")
    return extract(path)[0]


@pytest.mark.parametrize(
    "mark",
    [
        '<span style="VERTICAL-ALIGN: super">1</span>',
        '<font class="font5"><b>1</b></font>',
        '<span style="position:relative;top:-4.0pt">1</span>',
        '<span id="n">1</span>',
    ],
)
def test_a_mark_raised_by_a_style_is_a_footnote(tmp_path, mark):
    css = ".font5 {vertical-align:super} p, span#n {vertical-align:.4em} td {vertical-align:top;font-size:9pt}"
    grid = read(tmp_path, f"<tr><td>3.8{mark}<td>4.<span>4</span>", css)
    assert grid.rows() == [["3.8", "4.4"]]
    assert {place: detail.footnote for place, detail in grid.details.items()} == {(0, 0): "1"}


def test_struck_and_hidden_cells_are_held_and_hidden_text_is_left_out(tmp_path):
    rows = '<tr><td><s>1</s><td class=x>2<td><span hidden>00</span>3<tr style="display:none"><td>4<tr><td class=p>5'
    grid = read(tmp_path, rows, ".x {text-decoration:line-through} @media print { .p {display:none} }")
    assert grid.rows() == [["1", "2", "3"], ["4", None, None], ["5", None, None]]
    assert {place for place, detail in grid.details.items() if detail.problem} == {(0, 0), (0, 1), (1, 0)}


@pytest.mark.parametrize(
    ("stored", "shown", "text", "is_held"),
    [
        ('x:num="4.1E-3"', "0.00", "0.0041", False),
        ('sdval="0.0526"', "5%", "5.26%", False),
        ('x:num="0.504"', "&lt;0.50", "<0.504", False),
        ('x:num="1234.56"', "1,235", "1234.56", False),
        ('x:num="3.14"', "3,1", "3,14", False),
        ('x:num="12.5"', "####", "12.5", False),
        ('x:num="45356"', "3/5/2024", "3/5/2024", False),
        ('x:num="0"', "ND", "ND", False),
        ("x:num", "31.10", "31.10", False),
        ('x:num="12000"', "12", "12", True),
    ],
)
def test_a_stored_number_restores_only_the_digits_lost_to_rounding(tmp_path, stored, shown, text, is_held):
    grid = read(tmp_path, f"<tr><td {stored}>{shown}</td><td>7</td></tr>")
    assert (grid.rows(), bool(grid.details)) == ([[text, "7"]], is_held)


def test_any_rounded_number_is_restored(tmp_path):
    draw = random.Random(13)
    values = [draw.uniform(-1, 1) * 10 ** draw.randint(-6, 6) for _ in range(200)]
    rows = "".join(f'<tr><td x:num="{v!r}">{v:{draw.choice([",.2f", ".0f", ".2E"])}}' for v in values)
    assert [float(text) for (text,) in read(tmp_path, rows).rows()] == pytest.approx(values, rel=1e-12)


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        ('<td><font face="Symbol">m</font>g/dscm', "µg/dscm"),
        ("<td><span style='font-family:Symbol'>m</span>g/dscm", "µg/dscm"),
        ('<td sdval="12450" sdnum="1033;0;0.00,">12.45', "12.45"),
    ],
)
def test_symbol_fonts_and_scaling_formats_read_as_shown(tmp_path, cell, shown):
    (tmp_path / "a.html").write_text(f"<table><tr>{cell}</table>", encoding="utf-8")
    [grid] = extract(tmp_path / "a.html")
    assert (grid.rows(), grid.details) == ([[shown]], {})


def test_footnotes_come_under_their_table(tmp_path):
    table = "<table><tr><td>NOx<td>3</table>"
    (tmp_path / "a.html").write_text(f"{table}<p><sup>a</sup>Voided.</p><p>Unit 2</p>{table}<p>Run 1 is void.</p>")
    first, second = extract(tmp_path / "a.html")
    assert [row[0] for row in first.rows()] == ["NOx", None, "a Voided."]
    assert [row[0] for row in second.rows()][-4:] == ["Unit 2", "NOx", None, "Run 1 is void."]
