"""Made-up stack test tables, drawn in many styles, must come back as they were written."""

import random

import pytest

from extractors.options import ReadOptions
from extractors.pdf import read_pdf
from tests.builders.pdf import PdfBuilder
from warehouse.grid import Span

HEADER = ["Parameter", "Units", "Run 1", "Run 2", "Run 3", "Average"]
RUNS = [
    HEADER,
    ["Stack gas flow rate", "dscfm", "13,446.7", "13,502.1", "13,390.0", "13,446.3"],
    ["Engine speed", "rpm", "322", None, None, "322"],
    ["Organic compounds"],
    ["Benzene", "lb/hr", "6.96 E-03", "7.10 E-03", "ND", "7.03 E-03"],
    ["n-Hexane", "ppmvd", "< 0.5", "0.61 J", "ND 0.4", "0.5"],
    ["Total hydrocarbons\n(as propane)", "lb/MMBtu", "1.2 x 10-3", "1.4 x 10-3", "-1.0 x 10-4", "8.3 x 10-4"],
    [None, "lb/hr", "0.021", "0.025", "-0.002", "0.015"],
]
FACTS = ["Test ID: T-7", "Facility: Example compressor station", "Fuel: Natural gas"]
RULES = ["grid", "rows", "columns", "header", "none"]


def written(rows):
    width = max(map(len, rows))
    return [[cell and cell.replace("\n", " ") for cell in row] + [None] * (width - len(row)) for row in rows]


def read(pdf):
    return read_pdf(pdf.save(), ReadOptions())


def tables(pdf):
    return [grid.rows() for grid in read(pdf) if grid.is_table]


@pytest.fixture
def pdf(tmp_path):
    return PdfBuilder(tmp_path / "report.pdf")


@pytest.fixture
def typed(tmp_path):
    return PdfBuilder(tmp_path / "typed.pdf", font="Courier")


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("align", ["left", "centre", "right", "decimal"])
@pytest.mark.parametrize("font", ["Times-Roman", "Courier"])
def test_run_table_between_facts_and_a_note(tmp_path, rules, align, font):
    pdf = PdfBuilder(tmp_path / "report.pdf", font=font)
    pdf.lines(FACTS).table(RUNS, rules=rules, align=align, labels=2).lines(["ND = not detected."])
    facts, table, note = read(pdf)
    assert [grid.name for grid in (facts, table, note)] == ["page 1 text 1", "page 1 table 1", "page 1 text 2"]
    assert facts.rows() == [[fact] for fact in FACTS]
    assert table.rows() == written(RUNS)
    assert (table.origin, table.page, table.is_table, facts.is_table) == ("pdf", 1, True, False)


def random_table(rng):
    def value():
        number = rng.choice([f"{rng.uniform(0, 20):.2f}", f"{rng.uniform(0, 9):.2E}", f"{rng.randint(1, 99999):,}"])
        return rng.choice([number] * 8 + [f"< {number}", f"{number} J", "ND", None])

    labels = ["NOx", "Carbon monoxide", "Benzo(a)pyrene", "O2", "Moisture content of the gas", "1,3-Butadiene", "pH"]
    rows = [[*HEADER, "Notes"]]
    for _ in range(rng.randint(2, 14)):
        if rng.random() < 0.1:
            rows.append([rng.choice(["Metals", "Process data", "CRITERIA POLLUTANTS"])])
        units = rng.choice(["lb/hr", "%", "ppmvd @ 15% O2", "mg/dscm"])
        note = rng.choice([None] * 5 + ["a", "b d"])
        rows.append([rng.choice(labels), units, value(), value(), value(), f"{rng.uniform(0, 99):.1f}", note])
    return rows


@pytest.mark.parametrize("seed", range(40))
def test_random_tables_round_trip(tmp_path, seed):
    rng = random.Random(seed)
    rows = random_table(rng)
    pdf = PdfBuilder(tmp_path / "report.pdf", font=rng.choice(["Helvetica", "Times-Roman", "Courier"]), size=8)
    align = rng.choice(["left", "centre", "right"])
    pdf.lines(FACTS).table(rows, rules=rng.choice(RULES), align=align, labels=2, padding=rng.choice([1, 4, 9]))
    assert tables(pdf) == [written(rows)]


def test_typewriter_page(typed):
    typed.lines(
        [
            "                 SUMMARY OF RESULTS",
            "Plant:  Example Works        Date:  3/14/91",
            "Unit:   Boiler 2             Fuel:  No. 6 oil",
            "                            Run      Run      Run",
            "Parameter        Units       1        2        3     Average",
            "---------------  ------  -------  -------  -------  -------",
            "Flow ..........  dscfm    13,446   13,502   13,390   13,446",
            "Lead             lb/hr   <  0.05     0.07 J   0.09     0.07",
            "Nickel           lb/hr   <  0.02     0.11     0.12 J   0.08",
            "Sulfur dioxide   ppmvd   1,201.55 1,190.25 1,210.75 1,200.85",
        ]
    )
    text, table = read(typed)
    assert text.row(1) == ["Plant:", "Example Works", "Date:", "3/14/91"]
    assert table.rows() == [
        HEADER,
        ["Flow", "dscfm", "13,446", "13,502", "13,390", "13,446"],
        ["Lead", "lb/hr", "< 0.05", "0.07 J", "0.09", "0.07"],
        ["Nickel", "lb/hr", "< 0.02", "0.11", "0.12 J", "0.08"],
        ["Sulfur dioxide", "ppmvd", "1,201.55", "1,190.25", "1,210.75", "1,200.85"],
    ]


def test_flags_set_off_from_their_values_join_them(typed):
    typed.lines(
        [
            "Analyte       Run 1           Run 2        Average",
            "Arsenic   ND   0.50            0.71  J        0.61",
            "Lead           1.20       ND   0.30           0.75",
            "Nickel    ND   0.10            0.24  J        0.17",
        ]
    )
    assert tables(typed)[0][1:] == [
        ["Arsenic", "ND 0.50", "0.71 J", "0.61"],
        ["Lead", "1.20", "ND 0.30", "0.75"],
        ["Nickel", "ND 0.10", "0.24 J", "0.17"],
    ]


def test_run_numbers_dates_and_times_are_rows_of_their_own(typed):
    rows = [
        ["Run number", "1", "2", "3", "Average"],
        ["Date", "3/14/91", "3/14/91", "3/15/91", None],
        ["Time", "08:00-09:00", "10:15-11:15", "08:30-09:30", None],
        ["Nitrogen oxides"],
        ["ppmvd", "41.0", "42.0", "43.0", "42.0"],
        ["lb/hr", "4.1", "4.2", "4.3", "4.2"],
    ]
    assert tables(typed.table(rows, rules="none")) == [written(rows)]


def test_headings_gaps_and_rows_of_words_do_not_break_a_table(typed):
    typed.lines(
        [
            "Test ID        T-9",
            "Facility       Example Works",
            "",
            "Run number              1        2        3    Average",
            "Load, %               100       99       98         99",
            "Moisture, %           8.0      8.1      8.2        8.1",
            "",
            "Condition             Low      Mid     High",
            "Flow rate of the stack gas at standard conditions",
            "  dscfm             13446    13502    13390      13446",
            *[""] * 3,
            "carbon monoxide",
            "  ppm                  21       22       23         22",
            "  lb/hr               4.1      4.2      4.3        4.2",
            "a  Corrected to 3% O2.",
        ]
    )
    facts, table, note = read(typed)
    assert facts.rows() == [["Test ID", "T-9"], ["Facility", "Example Works"]]
    assert [row[0] for row in table.rows()] == [
        *["Run number", "Load, %", "Moisture, %", "Condition", "Flow rate of the stack gas at standard conditions"],
        *["dscfm", "carbon monoxide", "ppm", "lb/hr"],
    ]
    assert table.row(8) == ["lb/hr", "4.1", "4.2", "4.3", "4.2"]
    assert note.rows() == [["a", "Corrected to 3% O2."]]


FULL = [HEADER, *([name, "lb/hr", "1.5", "2.5", "3.5", "2.5"] for name in ("NOx", "CO", "SO2", "PM"))]


@pytest.mark.parametrize("styles", [("none", "grid", "grid"), ("grid", "grid", "none"), ("grid", "none", "none")])
def test_frame_around_only_some_rows(pdf, styles):
    for rows, rules in zip((FULL[:1], FULL[1:3], FULL[3:]), styles, strict=True):
        pdf.table(rows, rules=rules, widths=[60] * 6)
    assert tables(pdf) == [FULL]


def test_labels_outside_the_frame(pdf):
    pdf.table([row[:2] for row in FULL], rules="none", widths=[60] * 2, labels=2)
    pdf.y = 54
    assert tables(pdf.table([row[2:] for row in FULL], widths=[60] * 4, labels=0, x=174)) == [FULL]


@pytest.mark.parametrize("spacing", [0, 2, 6])
@pytest.mark.parametrize("shaded", [(0,), (0, 2, 4), (0, 1), range(5)])
def test_shaded_cells(pdf, spacing, shaded):
    for row in shaded:
        pdf.canvas.setFillGray(0.7 + 0.05 * row)
        for column in range(6):
            pdf.canvas.rect(52 + 70 * column, 718 - 20 * row + spacing / 2, 70 - spacing, 20 - spacing, 0, 1)
    pdf.canvas.setFillGray(0)
    assert tables(pdf.table(FULL, rules="none", widths=[70] * 6, align="centre", padding=9.65)) == [FULL]


def test_page_border_is_not_the_tables(pdf):
    pdf.canvas.rect(40, 40, 532, 712)
    pdf.rule(40, 70, 572, 70).rule(400, 40, 400, 70).text(54, 60, "Example Testing").text(420, 60, "Project 12")
    assert tables(pdf.skip(30).lines(FACTS).table(RUNS, rules="header", labels=2)) == [written(RUNS)]


def test_typed_borders(typed):
    border = "+---------+-----+-----+"
    typed.lines(
        [border, "|Parameter|Run 1|Run 2|", border, "|NOx      |41.55|42.65|", "| CO      |     |  12 |", border]
    )
    assert tables(typed) == [[["Parameter", "Run 1", "Run 2"], ["NOx", "41.55", "42.65"], ["CO", None, "12"]]]


@pytest.mark.parametrize("rules", RULES)
def test_heading_at_the_top_of_a_continuation_stays_in_the_table(pdf, rules):
    rest = [["Carbon monoxide"], [None, "ppmvd", "1", "5", "3", "3"], [None, "lb/hr", "0.1", "0.5", "0.3", "0.3"]]
    widths = pdf.column_widths(RUNS)
    pdf.table(RUNS, rules=rules, widths=widths, labels=2).new_page().table(rest, rules=rules, widths=widths, labels=2)
    first, second = tables(pdf)
    assert (first, second[0][0]) == (written(RUNS), "Carbon monoxide")
    assert [row[1:] for row in second[-2:]] == [row[1:] for row in rest[1:]]


def test_spanning_header(typed):
    typed.lines(
        [
            "               Concentration        Emission rate",
            "             -----------------    -----------------",
            "Run          NOx           CO      NOx          CO",
            "             (ppm)       (ppm)    (lb/hr)   (lb/hr)",
            "1            41.0        12.5      4.10       0.76",
            "2            42.0        13.5      4.20       0.82",
        ]
    )
    (table,) = read(typed)
    assert table.rows()[:3] == [
        ["Run", "Concentration", None, "Emission rate", None],
        [None, "NOx (ppm)", "CO (ppm)", "NOx (lb/hr)", "CO (lb/hr)"],
        ["1", "41.0", "12.5", "4.10", "0.76"],
    ]
    assert table.spans == [Span(0, 0, 1, 0), Span(0, 1, 0, 2), Span(0, 3, 0, 4)]


def test_values_stacked_in_one_drawn_row_are_parted(pdf):
    pdf.table([HEADER[:4], ["NOx", "ppmvd\nlb/hr", "41\n4.1", "42\n4.2"], ["O2", "%", "15.1", "15.2"]])
    (table,) = read(pdf)
    assert table.rows()[1:3] == [["NOx", "ppmvd", "41", "42"], [None, "lb/hr", "4.1", "4.2"]]
    assert table.spans == [Span(1, 0, 2, 0)]


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("length", [1, 2, 4])
def test_continuation_without_a_header_keeps_its_empty_columns(pdf, rules, length):
    rest = [["Xylenes", "lb/hr", None, "0.31", None, "0.31"]] * length
    widths = pdf.column_widths(RUNS)
    pdf.table(RUNS, rules=rules, widths=widths, labels=2).new_page()
    pdf.text(54, 30, "Example report").text(500, 30, "Page 2").table(rest, rules=rules, widths=widths, labels=2)
    assert tables(pdf) == [written(RUNS), rest]


@pytest.mark.parametrize("rules", RULES)
def test_two_tests_on_one_page(pdf, rules):
    for name in ("T-1", "T-2"):
        pdf.lines([f"Test ID: {name}"]).table(RUNS, rules=rules, labels=2).skip(10)
    assert [grid.rows() for grid in read(pdf)] == [[["Test ID: T-1"]], written(RUNS), [["Test ID: T-2"]], written(RUNS)]


def test_facts_drawn_inside_the_border_are_text(pdf):
    facts, table = read(pdf.table([["Test ID: T-7"], ["Fuel: Diesel"], *RUNS]))
    assert facts.rows() == [["Test ID: T-7"], ["Fuel: Diesel"]]
    assert table.rows() == written(RUNS)
    assert table.spans == [Span(3, 0, 3, 5)]


def test_columns_of_prose_and_lists_are_not_tables(pdf):
    paragraph = ["the probe was rinsed after each run and", "the rinse was kept in a jar for weighing"] * 4
    pdf.lines(paragraph).skip(-90).lines(paragraph, x=320).skip(20)
    pdf.table([[f"{number}.", "Check the train for leaks"] for number in range(1, 6)], rules="none", labels=2)
    assert tables(pdf) == []


def test_bar_chart_is_not_a_table(pdf):
    for index, height in enumerate([40, 90, 65, 120, 30]):
        pdf.canvas.rect(100 + 60 * index, 500, 30, height, stroke=0, fill=1)
        pdf.text(105 + 60 * index, 305, f"Run {index + 1}").text(105 + 60 * index, 288 - height, str(height))
        pdf.text(70, 292 - 30 * index, str(30 * index)).text(420, 292 - 30 * index, str(3 * index))
    assert tables(pdf) == []


def test_each_filled_cell_has_its_box(pdf):
    (table,) = read(pdf.table(RUNS, widths=[120, 60, 60, 60, 60, 60]))
    assert set(table.details) == {(r, c) for r, row in enumerate(RUNS) for c, cell in enumerate(row) if cell}
    left, top, right, bottom = table.details[0, 2].box
    assert (54 + 180) / 612 < left < right < (54 + 240) / 612
    assert 54 / 792 < top < bottom < (54 + 14.4) / 792
