import pytest

from extractors import extract
from warehouse.errors import FileError

ROWS = (
    "<dataroot><tblRun><Run>1</Run><lb_x002F_hr>13,446.7</lb_x002F_hr></tblRun><Site><Name>A</Name></Site>"
    "<TBLRUN><Note>x</Note><RUN>2</RUN></TBLRUN></dataroot>"
)
SCHEMA = '<xsd:schema xmlns:xsd="http://www.w3.org/2001/XMLSchema"><xsd:element name="dataroot"/></xsd:schema>'


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "a.xml").write_text(text, encoding)
    return {grid.name: grid.rows() for grid in extract(tmp_path / "a.xml")}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", [ROWS, f"<root>{SCHEMA}{ROWS}</root>", ROWS.replace("<Site>", f"{SCHEMA}<Site>")])
def test_one_grid_a_table(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == {
        "tblRun": [["Run", "lb/hr", "Note"], ["1", "13,446.7", None], ["2", None, "x"]],
        "Site": [["Name"], ["A"]],
    }


def test_columns_that_differ_only_in_case_within_a_row_stay_apart(tmp_path):
    assert read(tmp_path, "<dataroot><t><CO>1</CO><Co>2</Co></t></dataroot>") == {"t": [["CO", "Co"], ["1", "2"]]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f'<!DOCTYPE dataroot [<!ENTITY a "b">]>{ROWS}', "entities"),
        (f'<!--{"x" * 40000}--><!DOCTYPE dataroot [<!ENTITY a SYSTEM "other.txt">]>{ROWS}', "entities"),
        (ROWS[:-30], "cut off"),
        (ROWS.replace("</Site>", ""), "damaged"),
    ],
    ids=["internal", "external", "cut", "damaged"],
)
def test_refusals(tmp_path, text, words):
    with pytest.raises(FileError, match=words):
        read(tmp_path, text)
