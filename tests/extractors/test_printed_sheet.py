"""A made-up sheet as a spreadsheet prints it without rules: words flush left, figures flush right."""

from extractors import extract
from tests.builders.pdf import PdfBuilder

ROWS = [
    ["Parameter", "Units", "Run 1", "Run 2", "Run 3"],
    ["O2", "%", "4.1", "4.4", "4.3"],
    ["NOx", "ppmvd", "31.2", "58.9", "33.8"],
    ["Status", None, "Valid", "VOID", "Valid"],
]
COLUMN, GUTTER = 64, 3


def test_each_figure_stays_under_its_own_header(tmp_path):
    pdf = PdfBuilder(tmp_path / "sheet.pdf", size=10)
    for line, row in enumerate(ROWS):
        for column, text in enumerate(row):
            left = 60 + COLUMN * column
            if text:
                is_figure = text[0].isdigit()
                pdf.text(left + COLUMN - GUTTER - pdf.measure(text) if is_figure else left, 100 + 13 * line, text)
    (grid,) = extract(pdf.save())
    assert grid.rows() == ROWS
