import random
import struct
from datetime import datetime
from decimal import Decimal

import numpy as np
import pandas_access
import pytest
from pyopenvba.access.database import AccessDatabase

from extractors import extract
from extractors.access.calculated import _text
from extractors.access.pages import HEADER_KEY, Column, Database, rc4
from extractors.access.values import DATE, DECIMAL, DECODERS, DOUBLE, SINGLE, TEXT, number_texts
from extractors.options import Limits, ReadOptions
from tests.builders.access import write_access
from warehouse.errors import FileError, PassingError

PAGE = 4096
RUNS = [["Run", "Pollutant"], *([run, f"pollutant {run} " * 9] for run in range(1, 101))]


def column_of(tmp_path, kind, values):
    path = write_access(tmp_path / "a.accdb", {"t": [["v"], *([value] for value in values)]}, {"v": kind})
    return [row[0] for row in extract(path)[0].rows()[1:]]


@pytest.mark.parametrize(
    ("kind", "cases"),
    [
        ("Single", {0.05: "0.05", -1.2e-7: "-1.2e-07", 16777216.0: "16777216", None: None}),
        ("Double", {0.1 + 0.2: "0.30000000000000004", 8.3: "8.3", -0.0: "0", -2.0: "-2", 1e300: "1e+300"}),
        ("Currency", {Decimal("3.5"): "3.5", Decimal("-0.0001"): "-0.0001", Decimal(100): "100"}),
        ("BigInt", {2**62 + 1: "4611686018427387905", -3: "-3"}),
        ("Boolean", {True: "1", False: "0"}),
        ("Text", {"31.10": "31.10", "NA": "NA", 'a "b", c': 'a "b", c', "µg/m³ at 68 °F": "µg/m³ at 68 °F"}),
        ("Memo", {'one\r\n"two",\n': 'one\r\n"two",\n', "x" * 9000: "x" * 9000}),
        (
            "DateTime",
            {
                datetime(1929, 3, 4): "1929-03-04",
                datetime(2031, 3, 4, 13, 5, 9): "2031-03-04 13:05:09",
                datetime(1899, 12, 30, 8, 30): "08:30:00",
            },
        ),
    ],
)
def test_values_are_exact(tmp_path, kind, cases):
    assert column_of(tmp_path, kind, cases) == list(cases.values())


def test_any_double_comes_back_to_the_bit(tmp_path):
    chance = random.Random(1)
    values = [chance.uniform(-1, 1) * 10 ** chance.randint(-30, 30) for _ in range(300)]
    values += [0.0, None]
    assert [text and float(text) for text in column_of(tmp_path, "Double", values)] == values


@pytest.mark.parametrize("suffix", [".mdb", ".accdb"])
def test_odd_names_stay_data(tmp_path, monkeypatch, suffix):
    tables = {name: [["a, b", '"c"'], ["1", name]] for name in ("-H", "Test Data", "it's; $(x)", "Umsätze", "a/b")}
    path = write_access(tmp_path / f"-x 'y'{suffix}", tables)
    monkeypatch.chdir(tmp_path)
    grids = extract(path.relative_to(tmp_path))
    assert {grid.name: grid.rows() for grid in grids} == tables
    assert {grid.origin for grid in grids} == {"database"}


def test_a_definition_over_several_pages_and_an_empty_table(tmp_path):
    header = [f"column number {n}" for n in range(200)]
    path = write_access(tmp_path / "a.accdb", {"wide": [header, [n + 0.1 for n in range(200)]], "none": [["a", "b"]]})
    before = path.read_bytes()
    assert {grid.name: grid.rows() for grid in extract(path)} == {
        "wide": [header, [f"{n}.1" for n in range(200)]],
        "none": [["a", "b"]],
    }
    assert path.read_bytes() == before


def test_binary_columns_and_links_are_noted(tmp_path):
    path = write_access(
        tmp_path / "a.accdb", {"t": [["id", "photo"], [1, b'\0",\n\xff']]}, links={"far": "Z:\\b.accdb"}
    )
    (grid,) = extract(path)
    assert grid.rows() == [["id", "photo"], ["1", None]]
    assert "'photo'" in grid.notes[0] and "Z:\\b.accdb" in grid.notes[1]
    with pytest.raises(FileError, match="only a link"):
        extract(write_access(tmp_path / "front.accdb", {}, links={"far": "Z:\\b.accdb"}))


def test_deleted_rows_stay_deleted(tmp_path):
    path = write_access(tmp_path / "a.accdb", {"t": [["n"], [1], [2], [3]]})
    database = AccessDatabase(path)
    table = database.table("t")
    table.delete_row(list(table.rows_with_ids())[1][0])
    database.save()
    assert extract(path)[0].rows() == [["n"], ["1"], ["3"]]

    # A row that is only flagged as deleted is one that mdb-export brings back.
    data, page = bytearray(path.read_bytes()), table.data_pages()[0] * PAGE
    data[page + 15] |= 0x80
    struct.pack_into("<I", data, struct.unpack_from("<I", data, page + 4)[0] * PAGE + 16, 1)
    path.write_bytes(data)
    (grid,) = extract(path)
    assert (grid.rows(), grid.notes) == ([["n"], ["3"]], [])


def with_row_count(path, count):
    data, page = bytearray(path.read_bytes()), AccessDatabase(path).table("t").data_pages()[0] * PAGE
    struct.pack_into("<I", data, struct.unpack_from("<I", data, page + 4)[0] * PAGE + 16, count)
    path.write_bytes(data)
    return path


def test_more_rows_than_recorded_get_a_note_and_fewer_fail(tmp_path):
    path = write_access(tmp_path / "a.accdb", {"t": RUNS})
    (grid,) = extract(with_row_count(path, 99))
    assert grid.rows() == [[str(value) for value in row] for row in RUNS]
    assert "99 rows, but holds 100" in grid.notes[0]
    with pytest.raises(FileError, match=r"101 rows, but 100 were found.*Compact and Repair"):
        extract(with_row_count(path, 101))


def test_a_moved_row_is_read_once_with_its_own_numbers(tmp_path):
    path = write_access(tmp_path / "a.accdb", {"t": RUNS})
    database = AccessDatabase(path)
    table = database.table("t")
    for row_id, row in list(table.rows_with_ids())[:8]:
        table.update_row(row_id, {"Pollutant": f"{row['Run']}" + "μ" * 250})
    database.save()
    (grid,) = extract(path)
    expected = [[str(run), f"{run}" + "μ" * 250 if run <= 8 else text] for run, text in RUNS[1:]]
    assert grid.rows()[1:] != expected, "no row was moved"
    assert (sorted(grid.rows()[1:]), grid.notes) == (sorted(expected), [])


def test_a_page_that_the_table_gave_up_is_left_out(tmp_path):
    path = write_access(tmp_path / "a.accdb", {"t": [["n"], [1], [2]]})
    data, page = path.read_bytes(), AccessDatabase(path).table("t").data_pages()[0] * PAGE
    path.write_bytes(data + data[page : page + PAGE])
    assert extract(path)[0].rows() == [["n"], ["1"], ["2"]]


@pytest.mark.parametrize(("kind", "size"), [(SINGLE, 4), (DOUBLE, 8)])
def test_a_column_of_floats_is_spelled_like_one_float(kind, size):
    chance = np.random.default_rng(1)
    edges = [0, -0.0, np.inf, np.nan, *(10.0**power for power in range(-9, 23))]
    floats = np.array([*edges, *chance.normal(size=5000) * 10.0 ** chance.integers(-9, 20, 5000)], f"<f{size}")
    texts = number_texts(kind, floats.view(f"<i{size}"))
    assert texts == [DECODERS[kind](number.tobytes()) for number in floats]


@pytest.mark.parametrize("lost", [100, PAGE, 3 * PAGE, 40 * PAGE])
def test_a_cut_off_file_is_refused(tmp_path, lost):
    path = write_access(tmp_path / "a.accdb", {"t": RUNS})
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.raises(FileError, match="cut off"):
        extract(path)


def with_key(data, key):
    header = bytearray(rc4(HEADER_KEY, data[0x18:0x96]))
    struct.pack_into("<I", header, 0x3E - 0x18, key)
    return data[:0x18] + rc4(HEADER_KEY, header) + data[0x96:]


def test_an_encrypted_file_is_told_from_an_encoded_one(tmp_path):
    path = write_access(tmp_path / "a.mdb", {"t": [["v"], [0.1]]})
    data = with_key(path.read_bytes(), 77)
    pages = [rc4(77 ^ n, data[n * PAGE : (n + 1) * PAGE]) for n in range(1, len(data) // PAGE)]
    path.write_bytes(data[:PAGE] + b"".join(pages))
    assert extract(path)[0].rows() == [["v"], ["0.1"]]
    path.write_bytes(data[:PAGE] + random.Random(1).randbytes(20 * PAGE))
    with pytest.raises(FileError, match="password-protected"):
        extract(path)


@pytest.mark.parametrize(
    ("code_page", "chosen", "text"), [(1252, None, "æg øF"), (437, None, "µg °F"), (1252, "cp850", "µg °F")]
)
def test_access_97_text_follows_its_code_page_or_the_option(tmp_path, code_page, chosen, text):
    header = bytes(0x18) + rc4(HEADER_KEY, bytes(0x24) + struct.pack("<H", code_page) + bytes(0x58))
    (tmp_path / "a").write_bytes(header.ljust(4096, b"\0") + b"\2\1".ljust(2048, b"\0"))
    with (tmp_path / "a").open("rb") as file:
        assert Database(file, chosen).recode("\xe6g \xf8F") == text


@pytest.mark.parametrize(
    ("kind", "stored", "text"),
    [
        (DOUBLE, struct.pack("<d", 2.5), "2.5"),
        (DATE, struct.pack("<d", -1.25), "1899-12-29 06:00:00"),
        (TEXT, b"\xff\xfe5 \0\xbc\x03\0g", "5 μg"),
        (TEXT, "µg".encode("utf-16-le"), "µg"),
        (DECIMAL, struct.pack("<HBBIQ", 14, 3, 0x80, 0, 12345), "-12.345"),
    ],
)
def test_a_calculated_value_is_unwrapped(kind, stored, text):
    field = bytes(16) + struct.pack("<I", len(stored)) + stored + bytes(3)
    row = struct.pack("<H", 1) + field + struct.pack("<HHHB", 2 + len(field), 2, 1, 1)
    assert _text(None, row, Column("c", kind, 0, 0, True, None, 0), kind) == text


def test_missing_mdbtools_says_how_to_install_it(tmp_path, monkeypatch):
    path = write_access(tmp_path / "a.accdb", {"t": RUNS[:2]})
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(PassingError, match="install mdbtools"):
        extract(path)


@pytest.mark.parametrize(("redirect", "words"), [(">&2", "mdbtools says 'lost"), ("", "unpacked_megabytes")])
def test_endless_output_from_mdbtools_is_stopped(tmp_path, monkeypatch, redirect, words):
    path = write_access(tmp_path / "a.accdb", {"t": RUNS[:2]})
    (tmp_path / "mdb-export").write_text(f"#!/bin/sh\nwhile :; do echo lost {redirect}; done")
    (tmp_path / "mdb-export").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(FileError, match=words):
        extract(path, ReadOptions(limits=Limits(unpacked_megabytes=0.01, seconds_per_file=10)))


def test_the_time_limit_stops_mdbtools(tmp_path):
    path = write_access(tmp_path / "a.accdb", {"t": RUNS[:2]})
    with pytest.raises(FileError, match="seconds_per_file"):
        extract(path, ReadOptions(limits=Limits(seconds_per_file=1e-6)))


def test_pandas_access_agrees_where_it_can_read(tmp_path):
    path = write_access(tmp_path / "a.mdb", {"Runs": RUNS})
    frame = pandas_access.read_table(str(path), "Runs", converters_from_schema=False, dtype=str)
    assert extract(path)[0].rows() == [list(frame.columns), *frame.to_numpy().tolist()]
