import zipfile

import pytest

from extractors import extract
from extractors.options import Limits, ReadOptions
from tests.builders.word import (
    CHANGE,
    RAISED,
    cell,
    field,
    font,
    paragraph,
    row,
    run,
    stops,
    table,
    text_box,
    write_docx,
)
from warehouse.errors import FileError

FUELS = '<w:listEntry w:val="Oil"/><w:listEntry w:val="Gas"/>'
RESULTS = [
    [None, "Run 1", "Run 2", "Average"],
    ["Flow, dscfm", "9,100", "9,300", "9,200"],
    ["Particulate emission rate, lb/hr", "1.2", None, "1.2"],
    ["CO, ppm", "12", "<2", "7"],
]


@pytest.fixture
def read(tmp_path):
    return lambda *blocks, **parts: extract(write_docx(tmp_path / "a.docx", *blocks, **parts))


def tables(grids):
    return [grid.rows() for grid in grids if grid.is_table]


@pytest.mark.parametrize(
    ("parts", "text"),
    [
        ([run("lb/10"), run("6", RAISED), run(" Btu")], "lb/10⁶ Btu"),
        ([run("1.2 x 10"), run("-3", '<w:position w:val="6"/>')], "1.2 x 10⁻³"),
        (['<w:r><w:sym w:font="Symbol" w:char="F06D"/></w:r>', "g"], "µg"),
        ([run("\uf0a3 5 \uf0b0", font("Symbol")), "F"], "≤ 5 °F"),
        (['<w:r><w:sym w:font="Wingdings" w:char="F0FE"/></w:r>', " Coal ☐ Oil"], "[X] Coal [ ] Oil"),
        (["1.2E", "<w:r><w:noBreakHyphen/></w:r>", "03"], "1.2E-03"),
        (["Table ", field("SEQ Table", "2")], "Table 2"),
        (
            [field("FORMDROPDOWN", form=f'<w:ddList><w:result w:val="1"/>{FUELS}</w:ddList>')],
            "Gas",
        ),
        (
            [
                "Fuel: ",
                f"<w:sdt><w:sdtPr><w:showingPlcHdr/></w:sdtPr><w:sdtContent>{run('Click here')}</w:sdtContent></w:sdt>",
            ],
            "Fuel:",
        ),
        ([f"<w:moveFrom {CHANGE}>{run('1')}</w:moveFrom><w:moveTo {CHANGE}>{run('2')}</w:moveTo>"], "2"),
        ([run("a", RAISED), "Dry basis."], "a Dry basis."),
        (["It ran.  Then it stopped."], "It ran. Then it stopped."),
    ],
)
def test_text_reads_as_shown(read, parts, text):
    assert read(paragraph(*parts))[0].rows() == [[text]]


def test_formats_come_through_styles(read):
    styles = (
        '<w:style w:styleId="Hidden"><w:rPr><w:vanish/></w:rPr></w:style>'
        '<w:style w:styleId="Hint"><w:basedOn w:val="Hidden"/></w:style>'
    )
    line = paragraph("Enter 5", run("kept", '<w:vanish w:val="0"/>'), form='<w:pStyle w:val="Hint"/>')
    assert read(line, styles=styles)[0].rows() == [["kept"]]


def test_a_text_box_is_read_once(read):
    box = text_box(paragraph("Boxed"))
    twice = f"<mc:AlternateContent><mc:Choice>{box}</mc:Choice><mc:Fallback>{box}</mc:Fallback></mc:AlternateContent>"
    assert read(paragraph("Anchor", f"<w:r>{twice}</w:r>"))[0].rows() == [["Anchor"], ["Boxed"]]


def test_automatic_numbers(read):
    numbering = (
        '<w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0"><w:start w:val="4"/><w:lvlText w:val="Run %1"/></w:lvl>'
        '</w:abstractNum><w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>'
    )
    numbered = paragraph(form='<w:numPr><w:numId w:val="1"/></w:numPr>')
    grids = read(table(row(numbered, "1.5"), row(numbered, "1.7")), numbering=numbering)
    assert tables(grids) == [[["Run 4", "1.5"], ["Run 5", "1.7"]]]


def test_deleted_rows_go_and_struck_figures_are_marked(read):
    gone = row("1", "9", form=f"<w:del {CHANGE}/>")
    (grid,) = read(table(row("Run", "PM"), gone, row("2", paragraph(run("8", "<w:strike/>")))))
    assert grid.rows() == [["Run", "PM"], ["2", "8"]]
    assert "struck through" in grid.details[1, 1].problem


def test_borders_that_nearly_meet_make_no_column(read):
    (grid,) = read(table(row(cell("Run", 2), "PM"), row("1", cell("2.5", 2)), widths=(1500, 20, 1500)))
    assert (grid.rows(), grid.spans) == ([["Run", "PM"], ["1", "2.5"]], [])


def test_a_row_that_starts_late(read):
    grids = read(table(row("PM", form='<w:gridBefore w:val="1"/>'), row("1", "2.5")))
    assert tables(grids) == [[[None, "PM"], ["1", "2.5"]]]


def test_lines_in_cells(read):
    rows = row("Result", "Run\n1"), row("NOx\nppm\nlb/hr", "\n12\n340"), row("Points", "12\n340")
    assert tables(read(table(*rows))) == [
        [["Result", "Run 1"], ["NOx", None], ["ppm", "12"], ["lb/hr", "340"], ["Points", "12\n340"]]
    ]


def test_nested_tables(read):
    inner = table(row("Run", "PM"), row("1", "2.5"))
    frame = table(row(paragraph("Caption") + inner + paragraph()), widths=[4000])
    form = table(row("Plant", "Alfa"), row("Results", inner + paragraph()))
    assert [grid.rows() for grid in read(frame, paragraph(), form)] == [
        [["Caption"]],
        [["Run", "PM"], ["1", "2.5"]],
        [["Plant", "Alfa"], ["Results", None]],
        [["Run", "PM"], ["1", "2.5"]],
    ]


@pytest.mark.parametrize("alignment", ["left", "center", "right", "decimal"])
def test_a_table_at_tab_stops(read, alignment):
    ruler = stops(4000, 5500, 7000, alignment=alignment)
    lines = [paragraph("\t".join(text or "" for text in line), form=ruler) for line in RESULTS]
    grids = read(paragraph("Plant:\tAlfa"), paragraph("Fuel:\tCoal"), paragraph(), *lines)
    assert [grid.rows() for grid in grids] == [[["Plant:", "Alfa"], ["Fuel:", "Coal"]], RESULTS]


def test_a_table_at_the_default_tab_stops(read):
    lines = [
        "\t\t\t\tRun 1\t\tRun 2\t\tAverage",
        "Flow, dscfm\t\t\t9,100\t\t9,300\t\t9,200",
        "Particulate emission rate, lb/hr\t1.2\t\t\t\t1.2",
        "CO, ppm\t\t\t12\t\t<2\t\t7",
    ]
    assert tables(read(*map(paragraph, lines))) == [RESULTS]


@pytest.mark.parametrize("joint", ["paragraphs", "line breaks"])
def test_a_table_in_a_monospaced_font(read, joint):
    lines = [f"{line[0] or '':34}" + "".join(f"{text or '':>9}" for text in line[1:]) for line in RESULTS]
    lines = lines if joint == "paragraphs" else ["\n".join(lines)]
    assert tables(read(*(paragraph(run(line, font("Courier New"))) for line in lines))) == [RESULTS]


def test_what_is_not_read_is_noted(read):
    (grid,) = read(paragraph("See below", "<w:r><w:object><v:OLEObject/></w:object></w:r>"))
    assert grid.notes == ["Embedded workbooks and other objects are not read: it has 1."]


@pytest.mark.parametrize(("limit", "value"), [("sheet_cells", 3), ("unpacked_megabytes", 0.001)])
def test_limits(tmp_path, limit, value):
    path = write_docx(tmp_path / "a.docx", table(row("a", "b"), row("c", "d")))
    with pytest.raises(FileError, match=limit):
        extract(path, ReadOptions(limits=Limits(**{limit: value})))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('<!DOCTYPE d [<!ENTITY e "x">]><d>&e;</d>', "declares XML entities"),
        ("<d><p>", "cut off"),
        ("<d></p>", "damaged"),
    ],
)
def test_refusals(tmp_path, content, words):
    with zipfile.ZipFile(tmp_path / "a.docx", "w") as archive:
        archive.writestr("[Content_Types].xml", "")
        archive.writestr("word/document.xml", content)
    with pytest.raises(FileError, match=words):
        extract(tmp_path / "a.docx")
