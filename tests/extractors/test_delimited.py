import csv
import io
import random

import pytest

from extractors import extract
from extractors.delimited import records
from extractors.options import Limits, ReadOptions
from warehouse.errors import FileError, UsageError

UNITS = "Name,Unit\nHg,µg/dscm\nStack,°F\n"


@pytest.fixture(params=["small", "large"])
def read(request, tmp_path, monkeypatch):
    """Every case goes through both parsers."""
    if request.param == "large":
        monkeypatch.setattr(records, "LARGE_BYTES", 0)

    def read(content, **options):
        (tmp_path / "a.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        (grid,) = extract(tmp_path / "a.csv", ReadOptions(**options))
        assert (grid.name, grid.origin) == ("table", "delimited")
        return grid

    return read


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp437"]
)
def test_encodings(read, encoding):
    grid = read(UNITS.encode(encoding))
    assert grid.rows() == [["Name", "Unit"], ["Hg", "µg/dscm"], ["Stack", "°F"]]
    assert bool(grid.notes) == (not encoding.startswith("utf"))


def test_the_encoding_option(read):
    assert read("a,б\n".encode("cp1251"), encoding="cp1251").rows() == [["a", "б"]]
    with pytest.raises(FileError, match="line 2 is not valid utf-8"):
        read(UNITS.encode("cp1252"), encoding="utf-8")
    with pytest.raises(UsageError, match="not a known encoding"):
        read(UNITS, encoding="klingon")


@pytest.mark.parametrize(
    ("text", "separator", "last"),
    [
        ("a,b\r1,2\r", ",", ["1", "2"]),
        ("a\tb\r\n1,5\t2,5\r\n\x1a", "\t", ["1,5", "2,5"]),
        ("a;b\n1,5;2,5\n3,5;4,5\n5,5;6,5\n7,5;8,5", ";", ["7,5", "8,5"]),
        ("a;b;c\n" + "1,3-Butadiene, total;2,5;3,5\n" * 9, ";", ["1,3-Butadiene, total", "2,5", "3,5"]),
        ("a,b,c\n" + "1,2,x;y\n" * 9, ",", ["1", "2", "x;y"]),
        ("a,b\n" + "1,x;y;z\n" * 9, ",", ["1", "x;y;z"]),
        ("a|b\n1|2\n", "|", ["1", "2"]),
        ('a,b\n"x;y;z","p;q\nr;s"\n', ",", ["x;y;z", "p;q\nr;s"]),
        ("sep=;\na,b,c;d\n", ";", ["a,b,c", "d"]),
        ('id,size\n="007",5" pipe\n', ",", ["007", '5" pipe']),
        ('a, b\n1, "x, y"\n', ",", ["1", "x, y"]),
        ("id,v\n31.10,NA\n", ",", ["31.10", "NA"]),
        ("The test ran late, as it often does.\nNobody minded at all.\n", None, ["Nobody minded at all."]),
        ("Value\n1.5\n", None, ["1.5"]),
    ],
)
def test_separators_and_text(read, text, separator, last):
    grid = read(text)
    assert (grid.separator, grid.rows()[-1]) == (separator, last)


def test_the_separator_option(read):
    assert read("a,b\tc\n", separator="tab").rows() == [["a,b", "c"]]
    with pytest.raises(UsageError, match="one character"):
        read("a,b\n", separator=";;")


def test_rows_keep_their_numbers(read):
    assert read("Report\n\nSite,Alfa\na,b,c\n1,2,3\n\n4,5,6,7\n8,9,0\n").rows() == [
        ["Report", None, None, None],
        [None, None, None, None],
        ["Site", "Alfa", None, None],
        ["a", "b", "c", None],
        ["1", "2", "3", None],
        [None, None, None, None],
        ["4", "5", "6", "7"],
        ["8", "9", "0", None],
    ]


@pytest.mark.parametrize("rest", ["", "\n3,4\n", '\n3,"four"\n5,"six"\n'])
def test_an_unclosed_quote_names_its_line(read, rest):
    with pytest.raises(FileError, match="line 3 opens a quote"):
        read(f'a,b\n\n1,"two{rest}')


@pytest.mark.parametrize(("limit", "value"), [("sheet_cells", 5), ("file_megabytes", 1e-6)])
def test_limits(read, limit, value):
    with pytest.raises(FileError, match=limit):
        read(UNITS, limits=Limits(**{limit: value}))


def test_any_table_comes_back(read):
    chance = random.Random(4)
    for _ in range(200):
        separator, text = chance.choice(",;\t|"), io.StringIO()
        rows = [["head"] * 3] + [
            [
                "".join(chance.choices('a1 µ,;\t"\n', k=chance.randrange(4)))
                for _ in range(chance.choice([0, 1, 3, 3, 3]))
            ]
            for _ in range(chance.randrange(8))
        ]
        csv.writer(text, delimiter=separator, lineterminator=chance.choice(["\n", "\r\n"])).writerows(rows)
        expected = [[cell or None for cell in [*row, "", "", ""][:3]] for row in rows]
        assert read(text.getvalue(), separator=separator).rows() == expected
