import random
import struct
from datetime import datetime
from decimal import Decimal

import pytest

import stackfactor
from extractors import extract
from extractors.options import Limits, ReadOptions
from tests.builders.access import write_access
from tests.builders.jet2 import IN_PLACE, Jet2Builder, write_jet2
from warehouse.errors import FileError

RUNS = [[run, f"pollutant {run} " * 9] for run in range(1, 101)]
RUN_TYPES = {"Run": "Long", "Pollutant": "Text"}


def read(tmp_path, kinds, rows, **how):
    builder = Jet2Builder()
    builder.table("t", kinds, rows, **how)
    (grid,) = extract(builder.save(tmp_path / "a.mdb"))
    return grid.rows()


def as_text(rows):
    return [[None if value in (None, "") else str(value) for value in row] for row in rows]


VALUES = {
    "Byte": {0: "0", 255: "255"},
    "Integer": {-32768: "-32768", 7: "7"},
    "Long": {-(2**31): "-2147483648", 50000: "50000"},
    "Single": {0.05: "0.05", -1.2e-7: "-1.2e-07", 16777216.0: "16777216"},
    "Double": {0.1 + 0.2: "0.30000000000000004", 8.3: "8.3", -0.0: "0", -2.0: "-2", 1e300: "1e+300"},
    "Currency": {Decimal("3.5"): "3.5", Decimal("-0.0001"): "-0.0001", Decimal(100): "100"},
    "DateTime": {datetime(1929, 3, 4): "1929-03-04", 0.375: "09:00:00", -1.25: "1899-12-29 06:00:00"},
    "Text": {"31.10": "31.10", "NA": "NA", "µg/m³ at 68 °F ": "µg/m³ at 68 °F ", "CO\0\0": "CO", "\0": None},
    "Text(4)": {"NOx": "NOx ", "PM10": "PM10"},
    "Memo": {text: text for text in ('one\r\n"two"', "µ" * 300, "x" * 1990, "y" * 1991, "0123456" * 9000)},
}


@pytest.mark.parametrize("variable", [(), ("v",)])
@pytest.mark.parametrize("kind", VALUES)
def test_values_are_exact_and_null_is_not_zero(tmp_path, kind, variable):
    cases = {**VALUES[kind], None: None} if kind != "Text(4)" or not variable else {"NOx": "NOx"}
    rows = read(tmp_path, {"v": kind}, [[value] for value in cases], variable=variable)
    assert rows == [["v"], *([text] for text in cases.values())]


def test_a_row_spelled_out_byte_by_byte(tmp_path):
    """So that the builder's packing is not the only witness. The mask is read from its end, and "c" starts at 258."""
    builder = Jet2Builder()
    kinds = {"n": "Long", **{f"f{n}": "Boolean" for n in range(1, 9)}, "a": "Text", "b": "Text", "c": "Text"}
    table = builder.table("t", kinds, [])
    row = bytes.fromhex("0c01 09 03 07000000") + b"A" * 250 + b"CO" + bytes.fromhex("04 02 02 08  03 01  01 05")
    builder._append(table, IN_PLACE, row)
    struct.pack_into("<I", builder.pages[table], 36, 1)
    assert extract(builder.save(tmp_path / "a"))[0].row(1) == ["7", *"01000001", "A" * 250, None, "CO"]


@pytest.mark.parametrize("fixed", [0, 1, 40])
def test_rows_of_every_length(tmp_path, fixed):
    kinds = {f"n{n}": "Double" for n in range(fixed)} | {f"t{n}": "Text" for n in range(7)}
    texts = [[chr(65 + n) * min(max(total - 255 * n, 0), 255) for n in range(7)] for total in range(1640)]
    rows = [[n + 0.5 for n in range(fixed)] + row[::step] for row in texts for step in (1, -1)]
    assert read(tmp_path, kinds, rows)[1:] == as_text(rows)


@pytest.mark.parametrize("kinds", [["Double"], ["Text"], ["Byte", "Integer", "Long", "Text", "Text", "Memo"]])
def test_tables_of_255_columns_with_nulls_anywhere(tmp_path, kinds):
    chance = random.Random(1)
    columns = {f"column number {n}": chance.choice(kinds) for n in range(240 if kinds == ["Double"] else 255)}

    def value(kind):
        number = chance.randrange(256)
        return chance.choice([None, f"t{number}" if kind in ("Text", "Memo") else number])

    rows = [[value(kind) for kind in columns.values()] for _ in range(40)]
    assert read(tmp_path, columns, rows) == [list(columns), *as_text(rows)]


def test_deleted_rows_are_gone_and_moved_rows_keep_their_place(tmp_path):
    deleted = {0, 1, 50, 99}
    rows = read(tmp_path, RUN_TYPES, RUNS, deleted=deleted, moved={2, 30, 31, 98})
    assert rows[1:] == as_text(row for index, row in enumerate(RUNS) if index not in deleted)


def test_columns_that_were_dropped_added_or_rearranged(tmp_path):
    kinds = {"a": "Long", "x": "Double", "y": "Text", "b": "Text", "c": "Integer", "d": "Text", "e": "Boolean"}
    rows = [[1, 0.5, "gone", "old"], [2, None, None, "new", 3, "added", True]]
    assert read(tmp_path, kinds, rows, dropped="xy", order="edcba") == [
        ["e", "d", "c", "b", "a"],
        ["0", None, None, "old", "1"],
        ["1", "added", "3", "new", "2"],
    ]


@pytest.mark.parametrize("version", [7, 8, 9])
def test_which_tables_are_read_and_what_is_noted(tmp_path, version):
    builder = Jet2Builder(version)
    builder.table("MSysMacros", RUN_TYPES, RUNS[:1], flags=2)
    builder.table("Test Data", {"id": "Long", "photo": "OLE"}, [[1, b"\xff" * 3000]], flags=None)
    builder.table("none", RUN_TYPES, [])
    builder.link("far", "Z:\\B.MDB")
    first, second = extract(builder.save(tmp_path / "a.mdb"))
    assert (first.name, first.origin, first.rows()) == ("Test Data", "database", [["id", "photo"], ["1", None]])
    assert "'photo'" in first.notes[0] and "Z:\\B.MDB" in first.notes[1]
    assert (second.name, second.rows(), second.notes) == ("none", [list(RUN_TYPES)], [])


@pytest.mark.parametrize(
    ("code_page", "chosen", "text"), [(1252, None, "æg øF"), (437, None, "µg °F"), (1252, "cp850", "µg °F")]
)
def test_text_follows_the_code_page_or_the_option(tmp_path, code_page, chosen, text):
    builder = Jet2Builder(code_page=code_page)
    builder.table(b"\xe6g \xf8F", {b"\xe6g \xf8F": "Memo"}, [[b"\xe6g \xf8F"]])
    (grid,) = extract(builder.save(tmp_path / "a.mdb"), ReadOptions(encoding=chosen))
    assert (grid.name, grid.rows()) == (text, [[text], [text]])


@pytest.mark.parametrize("limit", [{"sheet_cells": 1}, {"unpacked_megabytes": 0.001}, {"seconds_per_file": 1e-9}])
def test_limits(tmp_path, limit):
    path = write_jet2(tmp_path / "a.mdb", {"t": [["a", "b"], [1, "x" * 3000]]})
    with pytest.raises(FileError, match=next(iter(limit))):
        extract(path, ReadOptions(limits=Limits(**limit)))


def test_an_engine_database_gives_the_factors_of_its_jet_4_form(tmp_path, monkeypatch):
    import duckdb

    from scripts import make_examples

    factors = []
    for write in (write_access, write_jet2):
        (folder := tmp_path / write.__name__).mkdir()
        monkeypatch.setattr(make_examples, "EXAMPLES", folder)
        monkeypatch.setattr(make_examples, "write_access", write)
        make_examples.engine_database()
        assert stackfactor.ingest([folder / "engine_tests.mdb"], folder / "warehouse").ok
        with duckdb.connect(folder / "warehouse" / "warehouse.duckdb", read_only=True) as connection:
            query = "SELECT test_id, run, pollutant, location, unit, value FROM run_factors ORDER BY ALL"
            runs = connection.sql(query).fetchall()
            query = "SELECT test_id, pollutant, location, unit, value, qualifier FROM test_factors ORDER BY ALL"
            factors.append((runs, connection.sql(query).fetchall()))
    assert b"Rich" in (folder / "engine_tests.mdb").read_bytes()[:2048]
    assert {row[0] for row in factors[1][1]} == set(make_examples.ENGINES)
    assert factors[0] == factors[1]
