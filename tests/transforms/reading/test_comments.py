"""Comments, status rows and codes that withdraw a figure or make it a non-detect. All are made up."""

import zipfile

import openpyxl
import pytest
import xlwt
from odf import office, opendocument, table, text
from openpyxl.comments import Comment

from extractors import extract
from tests.builders import word
from tests.builders.pdf import PdfBuilder
from tests.builders.sheets import rewrite_part
from transforms.reading.comments import is_nondetect, withdrawing_words
from transforms.reading.source import Source, cell_place

ROWS = [["Parameter", "Units", "Run 1", "Run 2", "Run 3"], ["NOx", "lb/hr", "3.0", "9.0", "4.0"]]
TABLE = "Facility: Alder Mill\nFuel: Natural gas\n\nParameter,Units,Run 1,Run 2,Run 3\nCO,lb/hr,1,2,3\n"


def workbook(path, place, comment):
    book = openpyxl.Workbook()
    for row in (*ROWS, ["CO", "lb/hr", "1.0", "2.0", "3.0"]):
        book.active.append(row)
    book.active[place].comment = Comment(comment, "QA")
    book.save(path)
    return path


def held(path):
    return {cell_place(cell)[1:]: doubt.problem for cell, doubt in Source(extract(path)).marks.doubts.items()}


@pytest.mark.parametrize(
    ("place", "cells"), [("D2", {(1, 3)}), ("D1", {(1, 3), (2, 3)}), ("A3", {(2, 2), (2, 3), (2, 4)})]
)
def test_a_comment_holds_its_figure_or_those_of_its_label(tmp_path, place, cells):
    problems = held(workbook(tmp_path / "a.xlsx", place, "QA:\nDo not use"))
    assert problems == dict.fromkeys(cells, "a comment withdraws it: 'Do not use'")


def test_a_thread_is_read_in_place_of_its_note(tmp_path):
    path = workbook(tmp_path / "a.xlsx", "D2", "[Threaded comment]")
    link = '<Relationship Id="t" Type="x/threadedComment" Target="../thread.xml"/></Relationships>'
    rewrite_part(path, "xl/worksheets/_rels/sheet1.xml.rels", lambda xml: xml.replace("</Relationships>", link))
    with zipfile.ZipFile(path, "a") as archive:
        replies = (f'<threadedComment ref="D2"><text>{words}</text></threadedComment>' for words in ("High?", "Void"))
        archive.writestr("xl/thread.xml", f"<ThreadedComments>{''.join(replies)}</ThreadedComments>")
    assert set(held(path)) == {(1, 3)}


def test_comments_in_other_formats(tmp_path):
    book, sheet, row = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Runs"), table.TableRow()
    cell, note = table.TableCell(valuetype="float", value=9), office.Annotation()
    for parent, child in ((note, text.P(text="VOID")), (cell, note), (row, cell), (sheet, row)):
        parent.addElement(child)
    book.spreadsheet.addElement(sheet)
    book.save(tmp_path / "a.ods")
    (tmp_path / "a.html").write_text('<table><tr><td title="Invalid">9.0</td></tr></table>')
    anchored = word.paragraph(word.run("9.0"), '<w:r><w:commentReference w:id="1"/></w:r>')
    word.write_docx(
        tmp_path / "a.docx",
        word.table(word.row("Run 1", "Run 2"), word.row("3.0", word.cell(anchored))),
        comments=f'<w:comment w:id="1">{word.paragraph("Void")}</w:comment>',
    )
    pdf = PdfBuilder(tmp_path / "a.pdf").table(ROWS, widths=[80] * 5, align="left")
    pdf.canvas.textAnnotation("Void", Rect=(315, 700, 331, 716))
    pdf.save()
    for name, place in (("a.ods", (0, 0)), ("a.html", (0, 0)), ("a.docx", (1, 1)), ("a.pdf", (1, 3))):
        assert set(held(tmp_path / name)) == {place}, name


@pytest.mark.parametrize("comment", ["Methane excluded", "Enter VOID if it failed", "Checked: not invalid", "Avoid"])
def test_other_comments_withdraw_nothing(comment):
    assert not withdrawing_words(comment)


def test_a_comment_makes_a_nondetect(tmp_path):
    source = Source(extract(workbook(tmp_path / "a.xlsx", "C2", "Below the detection limit")))
    assert source.line(0, 1, slice(2, 4)) == ["<3.0", "9.0"]
    assert not is_nondetect("3.0", "Not a non-detect")


@pytest.mark.parametrize("row", ["Status,,OK,Do not use,OK", "QA,,,Invalid,", ",,,VOID,"])
def test_a_status_row_voids_its_run(read, row):
    assert read(TABLE + f"NOx,lb/hr,3,9,4\n{row}").value("NOx", "lb/hr") == pytest.approx(3.5)


@pytest.mark.parametrize(
    ("rest", "is_held"), [("3,9*,4\n* Invalid result.", True), ("3,9999,4", True), ("980,999,1010", False)]
)
def test_a_footnote_or_a_row_of_nines_holds_a_figure(load, rest, is_held):
    assert bool(load(TABLE + f"NOx,lb/hr,{rest}").rows("quarantine")) is is_held


def test_xls_formulas_that_were_never_calculated_are_held(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Runs")
    for column, value in enumerate((2, xlwt.Formula("A1*2"), xlwt.Formula('IF(D1="","",D1)'))):
        sheet.write(0, column, value)
    book.save(tmp_path / "a.xls")
    assert set(held(tmp_path / "a.xls")) == {(0, 1)}
