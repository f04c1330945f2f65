"""Made-up pages of whole reports: several blocks on a page, and cells that word processors wrap, merge and centre."""

import pytest
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Paragraph, SimpleDocTemplate, Spacer, Table

from extractors.options import ReadOptions
from extractors.pdf import read_pdf
from tests.builders.pdf import PdfBuilder
from warehouse.grid import Span

HEADER = ["Parameter", "Run 1", "Run 2", "Average"]
VERTICAL = ["TOP", "MIDDLE", "BOTTOM"]
RULES = {
    "none": [],
    "rows": [("LINEBELOW", (0, 0), (-1, -1), 0.5, "black")],
    "zebra": [("ROWBACKGROUNDS", (0, 0), (-1, -1), ["#dddddd", "#ffffff"])],
}


def paragraph(text, align=0):
    return Paragraph(text or "", ParagraphStyle("cell", fontSize=9, leading=11, alignment=align))


def table(rows, widths, *, vertical="TOP", rules="none", spans=(), labels=1):
    style = [("VALIGN", (0, 0), (-1, -1), vertical), *RULES[rules]]
    style += [("SPAN", (span.left, span.top), (span.right, span.bottom)) for span in spans]
    cells = [[paragraph(text, int(column >= labels)) for column, text in enumerate(row)] for row in rows]
    return Table(cells, widths, style=style, hAlign="LEFT")


@pytest.fixture
def printed(tmp_path):
    def grids(*blocks):
        path = tmp_path / "report.pdf"
        SimpleDocTemplate(str(path)).build([part for block in blocks for part in (block, Spacer(1, 6))])
        return read_pdf(path, ReadOptions())

    return grids


@pytest.fixture
def typed(tmp_path):
    def grids(*lines):
        return read_pdf(PdfBuilder(tmp_path / "typed.pdf", font="Courier").lines(lines).save(), ReadOptions())

    return grids


def filled(grids):
    return [[cell for cell in row if cell] for grid in grids for row in grid.rows()]


def test_deep_subscripts_and_an_opening_footnote_mark_stay_in_line(printed):
    grids = printed(
        paragraph("Oxides (NO<sub>x</sub>), H<sub>2</sub>SO<sub>4</sub>, PM<sub>2.5</sub> in mg/Rm<super>3</super>"),
        paragraph("NO <sub>x</sub> (as CO<sub>2</sub> ) per 10<super>6</super> Btu"),
        paragraph("<super>a</super> Dry basis."),
    )
    assert filled(grids) == [["Oxides (NOx), H2SO4, PM2.5 in mg/Rm^3"], ["NOx (as CO2) per 10^6 Btu"], ["a Dry basis."]]


def test_a_mark_before_a_number_is_not_one_of_its_digits(printed):
    (grid,) = printed(paragraph("<super>1</super> 250"))
    assert (grid.rows(), grid.details[0, 0].footnote) == ([["250"]], "1")


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("vertical", VERTICAL)
def test_spanning_headers_and_wrapped_times(printed, vertical, rules):
    rows = [
        [None, None, "Inlet", None, None, "Outlet", None, None],
        ["Run", "Time", "dscfm", "ppmvd", "lb/hr", "dscfm", "ppmvd", "lb/hr"],
        ["1", "08:40 - 09:40", "24,942", "1,283", "219.8", "26,400", "12.5", "2.27"],
        ["2", "10:15 - 11:15", "25,180", "1,215", "210.1", "26,714", "13.9", "2.55"],
        ["Average", None, "25,061", "1,249", "215.0", "26,557", "13.2", "2.41"],
    ]
    spans = [Span(0, 2, 0, 4), Span(0, 5, 0, 7)]
    (grid,) = printed(table(rows, [50] * 8, vertical=vertical, rules=rules, spans=spans))
    assert [row[2:] for row in grid.rows()[:2]] == [row[2:] for row in rows[:2]]
    assert grid.rows()[2:] == rows[2:]
    assert set(spans) <= set(grid.spans)


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("vertical", VERTICAL)
def test_wrapped_labels_are_one_cell_and_headings_are_rows(printed, vertical, rules):
    rows = [
        HEADER,
        ["Moisture, %", "8.0", "8.2", "8.1"],
        ["Average Stack Gas Temperature", "327", "333", "330"],
        ["Sulfur Dioxide", None, None, None],
        ["lb/hr", "4.1", "4.3", "4.2"],
        ["Filterable Particulate Emission Rate", "1.1", "1.3", "1.2"],
    ]
    (grid,) = printed(table(rows, [110, 60, 60, 60], vertical=vertical, rules=rules))
    assert grid.rows() == rows


@pytest.mark.parametrize("sizes", [(3, 3, 3), (2, 3, 2), (3, 2, 3)])
@pytest.mark.parametrize("vertical", VERTICAL)
def test_merged_label_comes_on_the_first_of_its_rows(printed, vertical, sizes):
    rows, spans = [["Pollutant", "Units", "Run 1", "Run 2"]], []
    for name, size in zip(["NOx", "CO", "VOC"], sizes, strict=True):
        spans.append(Span(len(rows), 0, len(rows) + size - 1, 0))
        for index, unit in enumerate(["ppmvd", "lb/hr", "g/bhp-hr"][:size]):
            rows.append([None if index else name, unit, f"{len(rows)}.1", f"{len(rows)}.2"])
    (grid,) = printed(table(rows, [70] * 4, vertical=vertical, spans=spans, labels=2))
    assert grid.rows() == rows


@pytest.mark.parametrize("vertical", VERTICAL)
@pytest.mark.parametrize("colon", ["", ":"])
def test_facts_and_tables_under_unnumbered_captions_keep_their_own_columns(printed, vertical, colon):
    facts = [
        [f"Facility{colon}", "Example Works", f"Fuel{colon}", "Natural gas"],
        [f"Control{colon}", "Low NOx burner with flue gas recirculation", f"Stack{colon}", "North"],
        [f"Source{colon}", "Boiler B22", f"Operator{colon}", "Example LLC"],
    ]
    first = [HEADER, ["Flow, dscfm", "8,400", "8,220", "8,310"], ["NOx, lb/hr", "1.1", "1.3", "1.2"]]
    second = [["Run", "Load", "O2", "CO", "NOx"], ["1", "98", "4.1", "12.0", "25.1"], ["2", "97", "4.2", "14.0", "26"]]
    grids = printed(
        table(facts, [60, 130, 70, 110], vertical=vertical, labels=4),
        paragraph("Measured performance"),
        table(first, [150, 70, 70, 70]),
        paragraph("Analyzer readings", align=1),
        table(second, [55] * 5),
    )
    assert filled(grids) == [*facts, ["Measured performance"], *first, ["Analyzer readings"], *second]
    assert [grid.rows() for grid in grids if grid.is_table][-2:] == [first, second]


def test_a_word_broken_after_a_hyphen_or_slash_is_whole(tmp_path):
    rows = [["Unit", "Rate (g/bhp-\nhr)", "Rate (lb/\nMMBtu)", "Pre-\nand post-test"], ["C-1", "0.4", "0.1", "Pass"]]
    (grid,) = read_pdf(PdfBuilder(tmp_path / "report.pdf").table(rows).save(), ReadOptions())
    assert grid.rows()[0] == ["Unit", "Rate (g/bhp-hr)", "Rate (lb/MMBtu)", "Pre- and post-test"]


def test_typed_blanks_leaders_and_short_underlines(typed):
    grids = typed(
        "Plant ____Example Lime____   Fuel: _Coal_____",
        "",
        "Item                       Run 1    Run 2",
        "----                      ------   ------",
        "Date                      June 4   June 5",
        "Moisture, % . . . . . .      7.6      7.5",
        "Flow, dscfm . . . . . .   18,509   18,546",
        "Total Hydrocarbons",
        "lb/hr..................     12.1     13.0",
    )
    assert filled(grids) == [
        ["Plant", "Example Lime", "Fuel:", "Coal"],
        ["Item", "Run 1", "Run 2"],
        ["Date", "June 4", "June 5"],
        ["Moisture, %", "7.6", "7.5"],
        ["Flow, dscfm", "18,509", "18,546"],
        ["Total Hydrocarbons"],
        ["lb/hr", "12.1", "13.0"],
    ]


def test_boxes_of_a_form_give_keys_and_values(tmp_path):
    rows = [["1. Facility", "Example Lime", "2. County", "Portage"], ["3. Fuel", "Coal", "4. NOx, lb/hr", "12.4"]]
    pdf = PdfBuilder(tmp_path / "form.pdf")
    for row, texts in enumerate(rows):
        for column in range(2):
            x, y = 54 + 150 * column, 100 + 30 * row
            pdf.canvas.rect(x, pdf.height - y - 30, 150, 30)
            for size, drop, text in zip((7, 10), (9, 24), texts[2 * column :], strict=False):
                pdf.size = size
                pdf.text(x + 4, y + drop, text)
    (grid,) = read_pdf(pdf.save(), ReadOptions())
    assert grid.rows() == rows


def test_close_rows_of_figures_with_units_stay_apart(tmp_path):
    rows = [["Source", "Result", "Status"], ["kiln", "0.29 lb/hr", "pass"], ["dryer", "3.79 lb/hr", "pass"]]
    (grid,) = read_pdf(PdfBuilder(tmp_path / "report.pdf").table(rows, rules="none").save(), ReadOptions())
    assert grid.rows() == rows
