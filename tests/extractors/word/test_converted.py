"""One made-up report, read as .docx and as LibreOffice saves it. Its RTF loses boxes, so that is typed."""

import os
import zipfile

import pytest

from extractors import extract
from extractors.options import Limits, ReadOptions
from extractors.word import converter
from tests.builders.word import (
    CHANGE,
    LOWERED,
    RAISED,
    cell,
    field,
    font,
    paragraph,
    row,
    run,
    save_as,
    table,
    text_box,
    write_docx,
)
from warehouse.errors import FileError, PassingError

RTF = r"{\rtf1\ansi Plant: Alfa\par}"
RICH_TEXT = r"""{\rtf1\ansi\ansicpg1252\deff0{\fonttbl{\f0\froman Times New Roman;}{\f1\ftech\fcharset2 Symbol;}}
{\*\revtbl{Unknown;}{A;}}
\pard{\field{\*\fldinst{ FORMCHECKBOX }{\*\formfield{\fftype1\ffres1\ffdefres0{\*\ffname F}}}}{\fldrslt}} Coal
{\v secret}\par
\trowd\clvmgf\cellx1500\cellx4500\pard\intbl Run\cell NO{\sub x}\cell\row
\trowd\clvmrg\cellx1500\cellx3010\cellx4500\pard\intbl\cell{\f1 m}g/m{\super 3}\cell\'b0F\cell\row
\trowd\cellx1500\cellx3000\cellx4500\pard\intbl 1\cell{\deleted\revauthdel1 9.9}{\revised\revauth1 1.5}\cell
300\cell\row
\pard Passed.{\shp{\*\shpinst\shpleft0\shptop0\shpright3000\shpbottom900{\sp{\sn shapeType}{\sv 202}}
{\shptxt\pard Boxed\par}}}\par}"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    changed = f"<w:del {CHANGE}><w:r><w:delText>9.9</w:delText></w:r></w:del><w:ins {CHANGE}>{run('1.5')}</w:ins>"
    box = '<w:checkBox><w:sizeAuto/><w:default w:val="0"/>{}</w:checkBox>'
    docx = write_docx(
        tmp_path_factory.mktemp("report") / "a.docx",
        paragraph("Plant:\t", f"<w:sdt><w:sdtPr><w:text/></w:sdtPr><w:sdtContent>{run('Alfa')}</w:sdtContent></w:sdt>"),
        paragraph(
            field("FORMCHECKBOX", form=box.format("<w:checked/>")),
            " Coal ",
            field("FORMCHECKBOX", form=box.format("")),
            " Oil",
        ),
        paragraph("Firm: ", field("FORMTEXT", "Bravo", "<w:textInput/>"), run(" secret", "<w:vanish/>")),
        table(
            row(cell("Run", form='<w:vMerge w:val="restart"/>'), cell(paragraph("NO", run("x", LOWERED)), 2)),
            row(cell(form="<w:vMerge/>"), paragraph(run("m", font("Symbol")), "g/m", run("3", RAISED)), "lb/hr"),
            row("1", paragraph("12", run("a", RAISED)), paragraph(changed)),
            row("2", paragraph("10", '<w:r><w:footnoteReference w:id="2"/></w:r>'), "1.7"),
            widths=(1500, 1500, 1500),
        ),
        paragraph("Passed.", f"<w:r>{text_box(paragraph('Boxed'))}</w:r>"),
        footnotes=f'<w:footnote w:id="2">{paragraph("Low flow.")}</w:footnote>',
        header=paragraph("Report 7"),
    )
    return lambda suffix: docx if suffix == "docx" else save_as(docx, suffix)


@pytest.mark.parametrize("suffix", ["docx", "doc", "odt"])
def test_every_format_reads_alike(saved, suffix):
    grids = extract(saved(suffix))
    assert {grid.name: grid.rows() for grid in grids} == {
        "text 1": [["Plant:", "Alfa"], ["[X] Coal [ ] Oil", None], ["Firm: Bravo", None]],
        "table 1": [["Run", "NOx", None], [None, "µg/m³", "lb/hr"], ["1", "12", "1.5"], ["2", "10", "1.7"]],
        "text 2": [["Passed."], ["Boxed"]],
        "footnotes 1": [["1 Low flow."]],
        "headers 1": [["Report 7"]],
    }
    assert [(g.origin, g.page, g.is_table) for g in grids] == [("document", None, n == 1) for n in range(5)]
    assert grids[1].spans == [(0, 0, 1, 0), (0, 1, 0, 2)]
    assert {place: detail.footnote for place, detail in grids[1].details.items()} == {(2, 1): "a", (3, 1): "1"}


def test_rich_text(tmp_path):
    (tmp_path / "a.doc").write_text(RICH_TEXT)
    grids = extract(tmp_path / "a.doc")
    assert [grid.rows() for grid in grids] == [
        [["[X] Coal"]],
        [["Run", "NOx", None], [None, "µg/m³", "°F"], ["1", "1.5", "300"]],
        [["Passed."], ["Boxed"]],
    ]
    assert grids[1].spans == [(0, 0, 1, 0), (0, 1, 0, 2)]


def test_hidden_sections_and_links_of_an_odt_are_left_out(saved, tmp_path):
    (tmp_path / "other.txt").write_text("Linked")
    link = f'<text:section-source xlink:href="{(tmp_path / "other.txt").as_uri()}" text:filter-name="Text"/>'
    sections = (
        f'<text:section text:name="a">{link}<text:p>Kept</text:p></text:section>'
        '<text:section text:name="b" text:display="none"><text:p>Hidden</text:p></text:section></office:text>'
    )
    with zipfile.ZipFile(saved("odt")) as source, zipfile.ZipFile(tmp_path / "a.odt", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</office:text>", sections.encode()))
    assert extract(tmp_path / "a.odt")[2].rows() == [["Passed."], ["Boxed"], ["Kept"]]


def test_a_doc_that_ends_in_a_table(tmp_path):
    path = write_docx(tmp_path / "a.docx", paragraph("Results"), table(row("Run", "PM"), row("1", "2.5")))
    assert [grid.rows() for grid in extract(save_as(path, "doc"))] == [[["Results"]], [["Run", "PM"], ["1", "2.5"]]]


def test_a_doc_that_is_cut_off_or_has_a_password(saved, tmp_path):
    data = bytearray(saved("doc").read_bytes())
    (tmp_path / "a.doc").write_bytes(data[: len(data) // 2])
    with pytest.raises(FileError, match="cut off"):
        extract(tmp_path / "a.doc")
    data[data.index(b"\xec\xa5") + 11] |= 1
    (tmp_path / "a.doc").write_bytes(data)
    with pytest.raises(FileError, match="password-protected"):
        extract(tmp_path / "a.doc")


def test_rich_text_that_is_cut_off(tmp_path):
    (tmp_path / "a.rtf").write_text(RTF[:-1] + r"\}")
    with pytest.raises(FileError, match="cut off"):
        extract(tmp_path / "a.rtf")


@pytest.mark.parametrize(
    ("manifest", "content", "limits", "words"),
    [
        ("<m><encryption-data/></m>", "<d/>", Limits(), "password-protected"),
        ("<m/>", '<!DOCTYPE d [<!ENTITY e "x">]><d>&e;</d>', Limits(), "declares XML entities"),
        ("<m/>", "<d/>", Limits(unpacked_megabytes=0.001), "unpacked_megabytes"),
    ],
)
def test_an_odt_is_checked_before_it_is_converted(tmp_path, manifest, content, limits, words):
    with zipfile.ZipFile(tmp_path / "a.odt", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.text")
        archive.writestr("META-INF/manifest.xml", manifest)
        archive.writestr("content.xml", content)
    with pytest.raises(FileError, match=words):
        extract(tmp_path / "a.odt", ReadOptions(limits=limits))


def test_a_missing_converter_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(converter, "PROGRAMS", (str(tmp_path / "absent"),))
    (tmp_path / "a.rtf").write_text(RTF)
    with pytest.raises(PassingError, match=r"need LibreOffice Writer.*apt-get install"):
        extract(tmp_path / "a.rtf")


@pytest.mark.parametrize(("script", "words"), [("sleep 600", "seconds_per_file"), ("true", "could not open it")])
def test_a_converter_that_hangs_or_gives_nothing(tmp_path, monkeypatch, script, words):
    (tmp_path / "soffice").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "soffice").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    (tmp_path / "a.rtf").write_text(RTF)
    with pytest.raises(FileError, match=words):
        extract(tmp_path / "a.rtf", ReadOptions(limits=Limits(seconds_per_file=0.2 if "sleep" in script else 60)))
