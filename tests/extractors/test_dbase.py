import random
import struct

import pytest

from extractors import extract
from extractors.options import Limits, ReadOptions
from tests.builders.dbase import write_dbf
from warehouse.errors import FileError

FIELDS = [("PLANT", "C", 12), ("DAY", "D", 8), ("PM", "N", 7), ("OK", "L", 1), ("REMARK", "M", 10)]
ROWS = [
    [b"Alfa", b"19890117", b"2.60", b"T", b"1"],
    [b"Gone", b"19890118", b"9.99", b"T", b""],
    [b"Bravo", b"", b".", b"?", b""],
    [b"Charlie", b"19891341", b"*******", b"n", b""],
]


@pytest.mark.parametrize("version", [0x03, 0x83, 0x8B, 0xF5, 0x30])
def test_rows_without_the_deleted(tmp_path, version):
    (grid,) = extract(write_dbf(tmp_path / "a.dat", FIELDS, ROWS, version, deleted=[1]))
    assert grid.origin == "database"
    assert grid.rows() == [
        ["PLANT", "DAY", "PM", "OK", "REMARK"],
        ["Alfa", "1989-01-17", "2.60", "1", None],
        ["Bravo", None, None, None, None],
        ["Charlie", "19891341", "*******", "0", None],
    ]
    assert "'REMARK' holds memos" in grid.notes[0] and "deleted" in grid.notes[1]


def test_foxpro_binary_types_and_nulls(tmp_path):
    fields = [("N", "I", 4, 2), ("X", "B", 8), ("COST", "Y", 8), ("AT", "T", 8), ("V", "V", 5), ("_NullFlags", "0", 1)]
    # Julian day 2,451,545 is 1 January 2000.
    rest = [struct.pack("<d", 0.05), struct.pack("<q", 125_000), struct.pack("<ii", 2_451_545, 45_000_000)]
    rows = [[struct.pack("<i", -7), *rest, b"abcde", b"\0"], [bytes(4), *rest, b"ab  \2", b"\3"]]
    (grid,) = extract(write_dbf(tmp_path / "a.dbf", fields, rows, 0x32))
    shared = ["0.05", "12.5000", "2000-01-01 12:30:00"]
    assert grid.rows() == [["N", "X", "COST", "AT", "V"], ["-7", *shared, "abcde"], [None, *shared, "ab"]]


@pytest.mark.parametrize(
    ("language", "encoding", "option"),
    [(1, "cp437", None), (0x57, "cp1252", None), (0, "cp437", None), (3, "cp850", "cp850")],
)
def test_code_pages(tmp_path, language, encoding, option):
    path = write_dbf(tmp_path / "a.dbf", [("UNIT", "C", 300)], [["µg/dscm".encode(encoding)]], language=language)
    (grid,) = extract(path, ReadOptions(encoding=option))
    assert (grid.text(1, 0), bool(grid.notes)) == ("µg/dscm", not language)


def test_no_rows(tmp_path):
    assert extract(write_dbf(tmp_path / "a.dbf", FIELDS[:2], []))[0].rows() == [["PLANT", "DAY"]]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda data: data[:-20], "cut off.*4 rows, but holds 3"),
        (lambda data: data[:15] + b"\1" + data[16:], "password-protected"),
        (lambda data: data[:48] + b"\5" + data[49:], "damaged.*columns take"),
        (lambda data: b"Not found", "named as a dBase table"),
    ],
)
def test_refusals(tmp_path, change, words):
    path = write_dbf(tmp_path / "a.dbf", FIELDS, ROWS)
    path.write_bytes(change(path.read_bytes()))
    with pytest.raises(FileError, match=words):
        extract(path)


def test_the_limit_of_cells(tmp_path):
    with pytest.raises(FileError, match="sheet_cells"):
        extract(write_dbf(tmp_path / "a.dbf", FIELDS, ROWS), ReadOptions(limits=Limits(sheet_cells=10)))


def test_any_table_comes_back(tmp_path):
    chance = random.Random(3)
    for _ in range(50):
        fields = [(f"F{n}", chance.choice("CN"), chance.randint(1, 9)) for n in range(chance.randint(1, 6))]
        rows = [["".join(chance.choices("0123456789", k=chance.randint(0, f[2]))) for f in fields] for _ in range(9)]
        deleted = chance.sample(range(9), 3)
        path = write_dbf(tmp_path / "a.dbf", fields, [[v.encode() for v in row] for row in rows], deleted=deleted)
        kept = [[value or None for value in row] for index, row in enumerate(rows) if index not in deleted]
        assert extract(path)[0].rows()[1:] == kept
