import pytest

from extractors.options import ReadOptions
from extractors.pdf import read_pdf
from tests.builders.pdf import PdfBuilder

ROWS = [["Parameter", "Run 1", "Run 2"], ["Lead", "0.125", "0.250"], ["Nickel", "-1.5", "1100"]]


@pytest.mark.parametrize("rules", ["grid", "none"])
@pytest.mark.parametrize(
    ("drawn", "text", "footnote"),
    [
        ("250^{9}", "250", "9"),
        ("250 ^{a,b}", "250", "a,b"),
        ("110^{2}", "110", "2"),
        ("0.10^{2}", "0.10", "2"),
        ("^{1}46.3", "46.3", "1"),
        ("10^{3}", "10^3", None),
        ("1.2 x 10^{-3}", "1.2 x 10^-3", None),
        ("1.2×10^{–3}", "1.2×10^–3", None),
        ("6.9E^{-03}", "6.9E-03", None),
        ("lb/10^{6} Btu", "lb/10^6 Btu", None),
        ("mg/Nm^{3}", "mg/Nm^3", None),
        ("mg/m³", "mg/m³", None),
        ("Cadmium^{3}", "Cadmium", "3"),
        ("Cr^{+6}", "Cr^+6", None),
        ("68 ^{o}F", "68°F", None),
        ("NO_{x} at 15% O_{2}", "NOx at 15% O2", None),
        ("PM_{2.5}^{b}", "PM2.5", "b"),
        ("PM_{10}^{2}", "PM10", "2"),
        ("H_{2}SO_{4}", "H2SO4", None),
        ("–0.5", "–0.5", None),
    ],
)
def test_raised_and_lowered_glyphs(tmp_path, rules, drawn, text, footnote):
    pdf = PdfBuilder(tmp_path / "a.pdf").table([*ROWS, ["Zinc", drawn, "7"]], rules=rules)
    (table,) = read_pdf(pdf.save(), ReadOptions())
    assert table.rows() == [*ROWS, ["Zinc", text, "7"]]
    assert (table.details[3, 1].footnote, table.details[3, 1].problem) == (footnote, None)


def test_exponent_without_a_ten_is_a_problem(tmp_path):
    pdf = PdfBuilder(tmp_path / "a.pdf").table([*ROWS, ["Zinc", "2.5^{-3}", "7"]])
    (table,) = read_pdf(pdf.save(), ReadOptions())
    assert "exponent" in table.details[3, 1].problem


@pytest.mark.parametrize(("turn", "rotate"), [(90, 0), (180, 0), (270, 0), (0, 90), (90, 90), (0, 180), (90, 270)])
@pytest.mark.parametrize("rules", ["grid", "none"])
def test_turned_pages_read_like_upright_ones(tmp_path, turn, rotate, rules):
    (upright,) = read_pdf(PdfBuilder(tmp_path / "a.pdf").table(ROWS, rules=rules).save(), ReadOptions())
    pdf = PdfBuilder(tmp_path / "b.pdf", turn=turn, rotate=rotate).table(ROWS, rules=rules)
    (table,) = read_pdf(pdf.save(), ReadOptions())
    assert table.rows() == ROWS
    assert table.details[1, 1].box == pytest.approx(upright.details[1, 1].box, abs=1e-4)


@pytest.mark.parametrize("rules", ["grid", "none"])
def test_turned_header_cells(tmp_path, rules):
    pdf = PdfBuilder(tmp_path / "a.pdf").table([["\n\nParameter", "", ""], *ROWS[1:]], widths=[60] * 3, rules=rules)
    pdf.text(165, 86, "Run 1", angle=90).text(220, 60, "Run 2", angle=270)
    assert [grid.rows() for grid in read_pdf(pdf.save(), ReadOptions())] == [ROWS]


def test_overprinted_bold_and_a_watermark_leave_no_trace(tmp_path):
    pdf = PdfBuilder(tmp_path / "a.pdf").table(ROWS)
    pdf.y = 54.1
    pdf.table(ROWS, rules="none", x=54.3).text(110, 95, "DRAFT 2", angle=45)
    assert [grid.rows() for grid in read_pdf(pdf.save(), ReadOptions())] == [ROWS]


def test_unmapped_glyph_is_a_problem(tmp_path):
    pdf = PdfBuilder(tmp_path / "a.pdf").table([*ROWS, ["Zinc", None, "7"]], widths=[60] * 3)
    pdf.canvas.addLiteral(r"BT /F1 9 Tf 140 685 Td (\0010.5) Tj ET")
    (table,) = read_pdf(pdf.save(), ReadOptions())
    assert table.text(3, 1) == "\ufffd0.5"
    assert "glyph" in table.details[3, 1].problem


def test_minus_drawn_as_a_stroke_is_kept(tmp_path):
    pdf = PdfBuilder(tmp_path / "a.pdf").table([*ROWS, ["Zinc", None, "7"]], widths=[60] * 3)
    pdf.rule(144, 104, 149, 104).text(150, 107, "0.5")
    (table,) = read_pdf(pdf.save(), ReadOptions())
    assert table.text(3, 1) == "-0.5"
