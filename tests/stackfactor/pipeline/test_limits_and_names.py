"""Files past a limit, unreadable files and odd names, through whole ingests."""

import csv
import io
import json
import os
import zipfile

import openpyxl
import pytest
from PIL import Image

import stackfactor
from stackfactor.cli import main
from tests.builders.access import write_access
from tests.builders.pdf import PdfBuilder
from warehouse.reader import query

ROWS = [["Test ID", "Run", "Pollutant", "Result", "Unit"], ["A", "1", "CO", "4", "lb/hr"]]
TABLE = "".join(",".join(row) + "\n" for row in ROWS)
LIMITS = {"unpacked_megabytes": 1, "archive_depth": 2, "sheet_cells": 1000, "pages": 2, "page_megapixels": 1}


def zipped(name, content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


@pytest.fixture(scope="module")
def refused(tmp_path_factory):
    inbox = tmp_path_factory.mktemp("limits")
    contents = {
        "good.csv": TABLE.encode(),
        "huge.csv": b"",
        "bomb.zip": zipped("a.csv", "0" * 2_000_000),
        "deep.zip": zipped("b.zip", zipped("c.zip", zipped("a.csv", TABLE))),
        "wide.csv": b"1,2,3,4\n" * 251,
        "entities.xml": b'<?xml version="1.0"?><!DOCTYPE d [<!ENTITY a "b">]><dataroot>&a;</dataroot>',
        "empty.csv": b"",
        "cut.xlsx": zipped("xl/workbook.xml", "<workbook/>")[:40],
        "misnamed.mdb": b"<html><body>Not found</body></html>",
    }
    for name, content in contents.items():
        (inbox / name).write_bytes(content)
    os.truncate(inbox / "huge.csv", 3_000_000_000)  # sparse, so it takes no room
    Image.new("1", (1100, 1000), 1).save(inbox / "large.png")
    pdf = PdfBuilder(inbox / "long report.pdf").lines(["One"])
    for _ in range(2):
        pdf.new_page()
        pdf.lines(["More"])
    pdf.save()
    PdfBuilder(inbox / "locked.pdf", password="secret").lines(["One"]).save()
    result = stackfactor.ingest(inbox, inbox / "warehouse", limits=LIMITS, workers=1)
    return inbox, {row["file"]: row for row in result.files}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("huge.csv", "`file_megabytes`"),
        ("bomb.zip", "`unpacked_megabytes`"),
        ("deep.zip", "`archive_depth`"),
        ("wide.csv", "`sheet_cells`"),
        ("long report.pdf", "It has 3 pages, past the limit of 2"),
        ("large.png", "`page_megapixels`"),
        ("entities.xml", "declares XML entities"),
        ("locked.pdf", "It is password-protected"),
        ("empty.csv", "It is empty"),
        ("cut.xlsx", "It is cut off"),
        ("misnamed.mdb", "It is named as an Access database"),
    ],
)
def test_each_refusal_has_its_message_and_stands_alone(refused, name, message):
    _, files = refused
    assert (files[name]["status"], files["good.csv"]["status"]) == ("failed", "loaded")
    assert message in files[name]["message"]


def test_a_huge_file_is_not_hashed_and_refusals_are_not_repeated(refused):
    inbox, files = refused
    assert files["huge.csv"]["sha256"] is None
    again = stackfactor.ingest(inbox, inbox / "warehouse", limits=LIMITS)
    assert (again.batch, len(again.problems)) == (None, len(files) - 1)


def test_a_raised_limit_lets_the_file_in(tmp_path):
    (tmp_path / "a.csv").write_text(TABLE)
    assert not stackfactor.ingest(tmp_path / "a.csv", tmp_path / "wh", limits={"file_megabytes": 1e-5}).ok
    assert stackfactor.ingest(tmp_path / "a.csv", tmp_path / "wh").ok
    assert query(tmp_path / "wh", "SELECT file, value FROM test_factors") == [{"file": "a.csv", "value": 4}]


def test_odd_names_stay_data_from_ingest_to_review(tmp_path, capsys):
    def run(*arguments, code=0):
        assert main([*arguments, "--warehouse", str(tmp_path / "wh")]) == code, capsys.readouterr()
        return capsys.readouterr().out

    def rows(test):
        results = [("CO", str(test)), ("NOx", "5"), ("SO2", "smudge")]
        return [ROWS[0], *([f"T{test}", "1", pollutant, value, "lb/hr"] for pollutant, value in results)]

    def text(test):
        return "\n".join(map(",".join, rows(test)))

    (inbox := tmp_path / "in").mkdir()
    names = ["-rf.csv", 'it\'s "x"; DROP TABLE files; --.csv', "two\nlines\x1b[2J.csv", "=1+1 .csv", " $(x) *.csv"]
    for test, name in enumerate(names, 1):
        (inbox / name).write_text(text(test))
    (inbox / os.fsdecode(b"caf\xe9.csv")).write_text(text(6))
    (inbox / "z.zip").write_bytes(zipped("../../up.csv", text(7)))
    write_access(tmp_path / "plain.mdb", {'-T \'../"x"': rows(8)})
    (tmp_path / "plain.mdb").rename(inbox / os.fsdecode(b"-\xff.mdb"))
    PdfBuilder(tmp_path / "plain.pdf", password="secret").lines(["One"]).save()
    (tmp_path / "plain.pdf").rename(inbox / os.fsdecode(b"\xff.pdf"))
    names += [r"caf\xe9.csv", "z.zip/../../up.csv", r"-\xff.mdb"]

    assert "password-protected" in run("ingest", str(inbox), code=1)
    assert "Nothing new" in run("ingest", str(inbox), code=1)
    assert "\x1b" not in run("status") + run("review")
    for test, name in enumerate(names, 1):
        factor = json.loads(run("explain", f"--file={name}", "--pollutant=CO", "--format=json"))["factor"]
        assert (factor["file"], factor["value"]) == (name, test)
    assert len(list(csv.DictReader(io.StringIO(run("review", f"--file={names[0]}", "--format=csv"))))) == 1

    run("review", "--export", str(tmp_path / "out"))
    book = openpyxl.load_workbook(tmp_path / "out" / "review.xlsx")
    header, *lines = book.active.iter_rows()
    for line in lines:
        cells = {title.value: cell for title, cell in zip(header, line, strict=True)}
        cells["action"].value, cells["corrected_to"].value = "correct", "9"
    book.save(tmp_path / "out" / "review.xlsx")
    run("review", "--import", str(tmp_path / "out" / "review.xlsx"), "--author=QA", "--reason=field sheet")
    released = query(tmp_path / "wh", "SELECT file FROM test_factors WHERE pollutant = 'SO2' AND value = 9")
    assert sorted(row["file"] for row in released) == sorted(names)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in", "out", "wh"]
