"""A simulated scan of a made-up table, with lines drawn through and under its figures."""

from itertools import pairwise

import cv2
import numpy as np
import pytest

from extractors import extract
from extractors.ocr.ink import with_dark_bands_reversed
from extractors.ocr.strikes import STRUCK_PROBLEM, Strike, with_struck_marked
from extractors.structure import Box, Word
from tests.builders.pdf import MARGIN, PdfBuilder
from tests.builders.scans import Wear, simulate_scan

ROWS = [
    ["Parameter", "Units", "Run 1", "Run 2", "Run 3"],
    ["NOx", "lb/hr", "12.4", "93.8", "12.8"],
    ["Methane", "lb/hr", "444.4", "-0.44", "--"],
    ["Benzene", "lb/hr", "3.21", "3.35", "3.19"],
    ["Toluene", "lb/hr", "71.5", "22.6", "21.9"],
    ["Ethane", "lb/hr", "5.17", "5.26", "85.03"],
]
WIDTH, HEIGHT = 60, 19.5  # of a cell, in points


def struck_table(folder, font, rules, wear):
    pdf = PdfBuilder(folder / "printed.pdf", font=font, size=10, page=(410, 220))
    pdf.table(ROWS, rules=rules, widths=[WIDTH] * 5, align="centre", padding=8)
    pdf.canvas.setLineWidth(0.8)

    def draw(row, column, *points):
        x, y = MARGIN + WIDTH * (column + 0.5), MARGIN + HEIGHT * row + 9.3
        for (x0, y0), (x1, y1) in pairwise(points):
            pdf.rule(x + x0, y + y0, x + x1, y + y1)

    draw(1, 3, (-11, 0), (11, 0))
    draw(1, 4, (-11, 4.6), (11, 4.6))  # an underline
    draw(1, 2, (-4, 7.5), (4, -7.5))
    draw(3, 0, (-26, 0), (260, 0))
    draw(4, 2, (-14, 6), (14, -6))
    draw(5, 4, (-19, 2), (-6, 0), (6, 0.5), (19, -2))
    return simulate_scan(pdf.save(), folder / "scan.png", wear)


@pytest.mark.parametrize(
    ("font", "rules", "wear"),
    [("Helvetica", "grid", Wear(skew=1, specks=20)), ("Courier", "header", Wear(specks=20, threshold=185))],
)
def test_struck_figures_are_marked_and_no_others(tmp_path, font, rules, wear):
    (grid,) = [grid for grid in extract(struck_table(tmp_path, font, rules, wear)) if grid.is_table]
    assert (grid.height, grid.width) == (6, 5)
    struck = {place for place, detail in grid.details.items() if STRUCK_PROBLEM in (detail.problem or "")}
    assert struck == {(1, 2), (1, 3), (4, 2), (5, 4), *((3, column) for column in range(5))}


def struck_words(text, strikes=(), grey=None):
    """For one figure 90 pixels wide and 34 high."""
    grey = np.full((200, 300), 255, np.uint8) if grey is None else grey
    words, _ = with_struck_marked([Word(text, Box(100, 80, 190, 114))], [], strikes, grey)
    return [word.text for word in words if word.problem]


@pytest.mark.parametrize(
    ("text", "strikes", "is_struck"),
    [
        ("0.449", [Strike(135, 100, 188, 99)], False),
        ("0.449", [Strike(100, 100, 190, 99)], True),
        ("0.449", [Strike(150, 100, 205, 99)], True),
        ("0.449", [Strike(100, 99, 142, 99), Strike(146, 100, 188, 99)], True),
        ("0.238", [Strike(135, 100, 188, 99)], True),
    ],
)
def test_the_joined_bars_of_heavy_fours_are_no_strike(text, strikes, is_struck):
    assert bool(struck_words(text, strikes)) == is_struck


def test_the_ragged_edge_of_a_rule_beside_a_figure_is_no_strike():
    grey = np.full((200, 300), 255, np.uint8)
    grey[:, 94:97] = 0
    grey[72:100, 97] = grey[95:125, 98] = 0
    assert not struck_words("39.2", grey=grey)
    cv2.line(grey, (130, 125), (150, 70), 0, 3)
    assert struck_words("39.2", grey=grey)


def test_a_dark_header_over_tight_rows_is_reversed():
    grey = np.full((400, 800), 255, np.uint8)
    grey[40:96, 40:760] = 0
    cv2.putText(grey, "Run 1", (300, 80), cv2.FONT_HERSHEY_SIMPLEX, 1, 255, 3)
    for top in (96, 148, 200):
        cv2.putText(grey, "0705-0809 8888", (280, top + 36), cv2.FONT_HERSHEY_SIMPLEX, 1.1, 0, 4)
        grey[top + 48 : top + 52, 40:760] = 0
    result = with_dark_bands_reversed(grey)
    assert (result[48:88, 60:280] == 255).all()
    assert (result[96:] == grey[96:]).all()
