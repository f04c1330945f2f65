"""What is read is what the page shows."""

import random

import pytest
from reportlab.pdfbase.pdfdoc import PDFArray, PDFDictionary, PDFName, PDFString

from extractors.options import ReadOptions
from extractors.pdf import read_pdf
from extractors.pdf.reader import pictured_pages
from tests.builders.pdf import PdfBuilder

ROWS = [
    ["Parameter", "Units", "Run 1", "Run 2"],
    ["O2", "%", "6.1", "6.4"],
    ["NOx", "ppmvd", "21.7", None],
    ["CO", "ppmvd", "8.2", "9.5"],
]
# In PDF coordinates: the start of the empty cell's text, and a box just inside that cell.
X, Y = 297, 792 - 54 - 2 * 20.35 - 12.83
CELL = (X - 2, Y - 4, 70, 15)
WIDTH = 17.5  # of a figure like 48.3


def page(tmp_path, value=None, rules="grid", **options):
    pdf = PdfBuilder(tmp_path / "report.pdf", **options)
    pdf.table(ROWS, widths=[80] * 4, align="left", padding=10, rules=rules)
    if value:
        write(pdf, value)
    return pdf


def write(pdf, text, x=X, y=Y, size=9, font="Helvetica"):
    pdf.canvas.setFont(font, size)
    pdf.canvas.drawString(x, y, text)


def box(pdf, colour, alpha=1, at=CELL):
    pdf.canvas.saveState()
    pdf.canvas.setFillColor(colour, alpha)
    pdf.canvas.rect(*at, stroke=0, fill=1)
    pdf.canvas.restoreState()


def clip(pdf, *at):
    path = pdf.canvas.beginPath()
    path.rect(*at)
    pdf.canvas.clipPath(path, stroke=0)


def annotate(pdf, kind, **entries):
    corners = PDFArray([X - 1, Y - 2, X + WIDTH + 4, Y + 8])
    pdf.canvas._addAnnotation(PDFDictionary({"Subtype": PDFName(kind), "Rect": corners, **entries}))


def table(pdf):
    (grid,) = [grid for grid in read_pdf(pdf.save(), ReadOptions()) if grid.is_table]
    return grid


def read(pdf):
    """The tried cell's text and problem. No other cell may change."""
    grid = table(pdf)
    rows = grid.rows()
    text, rows[2][3] = rows[2][3], None
    assert rows == ROWS
    problems = {place: detail.problem for place, detail in grid.details.items() if detail.problem}
    assert set(problems) <= {(2, 3)}
    return text, problems.get((2, 3))


STRUCK = ("48.3", "it is struck through on the page")


@pytest.mark.parametrize("turn", [0, 90])
@pytest.mark.parametrize(
    "strike",
    [
        lambda pdf: pdf.canvas.line(X, Y + 3, X + WIDTH, Y + 3),
        lambda pdf: pdf.canvas.line(X - 1, Y - 1, X + WIDTH + 1, Y + 8),
        lambda pdf: box(pdf, "red", at=(X, Y + 2.5, WIDTH, 0.6)),
    ],
)
def test_a_struck_figure_is_held(tmp_path, strike, turn):
    pdf = page(tmp_path, "48.3", turn=turn)
    strike(pdf)
    assert read(pdf) == STRUCK


def test_a_strike_out_annotation_holds_the_figure(tmp_path):
    pdf = page(tmp_path, "48.3")
    annotate(pdf, "StrikeOut")
    assert read(pdf) == STRUCK


def test_a_line_through_a_row_holds_its_figures(tmp_path):
    pdf = page(tmp_path, "48.3")
    pdf.canvas.line(54, Y + 3, 374, Y + 3)
    grid = table(pdf)
    assert grid.row(2) == ["NOx", "ppmvd", "21.7", "48.3"]
    assert grid.details[2, 2].problem == grid.details[2, 3].problem == STRUCK[1]


@pytest.mark.parametrize("rules", ["grid", "none"])
@pytest.mark.parametrize(("gap", "rise", "size"), [(0, 0, 9), (3, 0, 9), (2, 5, 6)])
def test_a_correction_beside_a_struck_figure_is_read(tmp_path, rules, gap, rise, size):
    pdf = page(tmp_path, "48.3", rules)
    pdf.canvas.line(X, Y + 3, X + WIDTH, Y + 3)
    write(pdf, "22.9", X + WIDTH + gap, Y + rise, size)
    grid = table(pdf)
    assert grid.row(2) == ["NOx", "ppmvd", "21.7", "22.9"]
    assert grid.details[2, 3].problem is None
    assert grid.notes == ["On page 1, 48.3 is struck through, so 22.9 beside it was read instead."]


def test_a_footnote_mark_is_no_correction(tmp_path):
    pdf = page(tmp_path, "48.3")
    pdf.canvas.line(X, Y + 3, X + WIDTH, Y + 3)
    write(pdf, "2", X + WIDTH, Y + 3, 6)
    assert read(pdf) == STRUCK


def test_the_rest_of_a_partly_struck_figure_is_no_correction(tmp_path):
    pdf = page(tmp_path, "48.3")
    pdf.canvas.line(X, Y + 3, X + 5, Y + 3)
    assert read(pdf) == STRUCK


@pytest.mark.parametrize("seed", range(8))
def test_shading_underlines_rings_and_highlights_withdraw_nothing(tmp_path, seed):
    chance = random.Random(seed)
    pdf = page(tmp_path)
    box(pdf, chance.choice(["white", "yellow", "silver"]), at=(294, Y - 7.52, 80, 20.35))
    write(pdf, "48.3")
    below = Y - chance.uniform(0.3, 2)
    pdf.canvas.line(X, below, X + WIDTH, below)
    pdf.canvas.ellipse(X - 3, Y - 3, X + WIDTH + 3, Y + 9)
    box(pdf, "yellow", chance.uniform(0.2, 0.6), at=(294, Y - 7.52, 80, 20.35))
    assert read(pdf) == ("48.3", None)


def test_a_covered_figure_gives_way_to_the_one_typed_over_it(tmp_path):
    pdf = page(tmp_path, "48.3")
    box(pdf, "white")
    write(pdf, "42.9")
    assert read(pdf) == ("42.9", None)


def test_a_frame_covers_nothing(tmp_path):
    pdf = page(tmp_path, "48.3")
    path = pdf.canvas.beginPath()
    path.rect(294, Y - 7.52, 80, 20.35)
    path.rect(294.5, Y - 7.02, 79, 19.35)
    pdf.canvas.drawPath(path, stroke=0, fill=1)
    assert read(pdf) == ("48.3", None)


@pytest.mark.parametrize(("backdrop", "expected"), [(None, None), ("navy", "48.3")])
def test_white_text_is_read_only_on_a_backdrop(tmp_path, backdrop, expected):
    pdf = page(tmp_path)
    if backdrop:
        box(pdf, backdrop, at=(294, Y - 7.52, 80, 20.35))
    pdf.canvas.setFillColor("white")
    write(pdf, "48.3")
    assert read(pdf) == (expected, None)


def test_the_symbol_font_shows_mu_for_m(tmp_path):
    pdf = page(tmp_path)
    write(pdf, "µ", font="Symbol")  # stored as the code of m
    write(pdf, "g/dscm", X + 5.2)
    assert read(pdf) == ("µg/dscm", None)


def test_a_scan_under_transparent_text_is_a_scan(tmp_path):
    pdf = PdfBuilder(tmp_path / "scan.pdf").picture()
    pdf.canvas.setFillAlpha(0)
    pdf.lines(["Another program's reading of this line"] * 10)
    assert pictured_pages(pdf.save(), ReadOptions()) == {1: []}


def test_transparent_text_is_not_read(tmp_path):
    pdf = page(tmp_path, "48.3")
    pdf.canvas.setFillAlpha(0)
    write(pdf, "77.1")
    assert read(pdf) == ("48.3", None)


@pytest.mark.parametrize(("flags", "expected"), [("print", "48.3"), ("hidden", None)])
def test_a_form_field_is_read_in_its_cell_if_it_shows(tmp_path, flags, expected):
    pdf = page(tmp_path)
    place = dict(zip(("x", "y", "width", "height"), CELL, strict=True))
    pdf.canvas.acroForm.textfield(name="run2", value="48.3", fontSize=9, annotationFlags=flags, **place)
    assert read(pdf) == (expected, None)


@pytest.mark.parametrize(
    ("kind", "entries"),
    [("FreeText", {"Contents": PDFString("48.3")}), ("Widget", {"FT": PDFName("Tx"), "V": PDFString("48.3")})],
)
def test_typed_text_without_a_drawing_is_read(tmp_path, kind, entries):
    pdf = page(tmp_path)
    annotate(pdf, kind, **entries)
    assert read(pdf) == ("48.3", None)


def test_clipped_text_stays_out_of_the_next_cell(tmp_path):
    pdf = page(tmp_path)
    clip(pdf, X, Y - 4, 24, 15)
    write(pdf, "failed and was run again on the next day")
    assert read(pdf) == ("failed", None)


def test_a_figure_cut_by_a_clip_is_held(tmp_path):
    pdf = page(tmp_path)
    clip(pdf, X, Y - 4, 15, 15)
    write(pdf, "48312")
    assert read(pdf) == ("483", "part of this figure is cut off or covered on the page")


def test_text_outside_the_crop_box_is_not_read(tmp_path):
    pdf = page(tmp_path, "48.3")
    write(pdf, "Draft figures", y=100)
    pdf.canvas.setCropBox((0, 400, 612, 792))
    assert [grid.is_table for grid in read_pdf(pdf.save(), ReadOptions())] == [True]


@pytest.mark.parametrize("alpha", [0.3, 1])
def test_a_level_watermark_is_left_out(tmp_path, alpha):
    pdf = page(tmp_path, "48.3")
    pdf.canvas.setFillColor("silver", alpha)
    write(pdf, "COPY", 130, Y - 10, 70)
    assert read(pdf) == ("48.3", None)


def test_a_void_stamp_holds_the_figures(tmp_path):
    pdf = page(tmp_path, "48.3")
    write(pdf, "VOID", 130, Y - 10, 70)
    assert table(pdf).details[2, 3].problem == "the page is stamped VOID"


def test_a_large_title_is_read(tmp_path):
    pdf = page(tmp_path, "48.3")
    write(pdf, "Results", 54, 750, 36)
    assert read_pdf(pdf.save(), ReadOptions())[0].row(0) == ["Results"]
