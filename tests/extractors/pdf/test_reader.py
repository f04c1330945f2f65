import random

import pytest
from PIL import Image

from extractors.ocr import scanned_pages
from extractors.options import Limits, ReadOptions
from extractors.pdf import read_pdf
from tests.builders.pdf import PdfBuilder
from warehouse.errors import FileError

ROWS = [["Parameter", "Run 1", "Run 2"], ["Lead", "0.125", "0.250"]]


@pytest.fixture
def report(tmp_path):
    return PdfBuilder(tmp_path / "report.pdf").table(ROWS).new_page().table(ROWS).save()


def test_password(tmp_path):
    with pytest.raises(FileError, match=r"locked\.pdf is password-protected"):
        read_pdf(PdfBuilder(tmp_path / "locked.pdf", password="secret").table(ROWS).save(), ReadOptions())


def test_cut_off(report):
    report.write_bytes(report.read_bytes()[:-300])
    with pytest.raises(FileError, match="cut off"):
        read_pdf(report, ReadOptions())


def test_damaged(report):
    report.write_bytes(b"%PDF-1.4\n" + random.Random(1).randbytes(2000) + b"\n%%EOF\n")
    with pytest.raises(FileError, match="damaged"):
        read_pdf(report, ReadOptions())


@pytest.mark.parametrize("plain", [True, False])
def test_damaged_page_is_not_taken_for_a_blank_one(tmp_path, monkeypatch, plain):
    monkeypatch.setattr("reportlab.rl_config.useA85", not plain)
    path = PdfBuilder(tmp_path / "a.pdf").table(ROWS).new_page().table(ROWS).save()
    data = path.read_bytes()
    start = data.rindex(b"\nstream") + 40
    path.write_bytes(data[:start] + b"0" * 30 + data[start + 30 :])
    with pytest.raises(FileError, match="damaged: page 2"):
        read_pdf(path, ReadOptions())


def test_page_limit(report):
    assert len(read_pdf(report, ReadOptions(limits=Limits(pages=2)))) == 2
    with pytest.raises(FileError, match="2 pages, past the limit of 1"):
        read_pdf(report, ReadOptions(limits=Limits(pages=1)))


def test_scanned_pages_are_read_as_images_and_blank_ones_are_not(tmp_path):
    pdf = PdfBuilder(tmp_path / "mixed.pdf").picture().new_page().new_page().table(ROWS).new_page()
    path = pdf.picture().lines(["EPA-000123"]).save()
    table, stamp = read_pdf(path, ReadOptions())
    assert (table.page, table.rows()) == (3, ROWS)
    assert (stamp.page, stamp.origin, stamp.rows()) == (4, "scan", [["EPA-000123"]])
    assert scanned_pages(path, ReadOptions()) == [1, 4]


def test_hidden_text_over_a_scan_is_not_trusted(tmp_path):
    pdf = PdfBuilder(tmp_path / "recognised.pdf").picture()
    pdf.canvas.addLiteral("3 Tr")
    assert read_pdf(pdf.table(ROWS * 10, rules="none").save(), ReadOptions()) == []


def test_text_printed_on_a_backdrop_is_read(tmp_path):
    (grid,) = read_pdf(PdfBuilder(tmp_path / "a.pdf").picture().table(ROWS * 10).save(), ReadOptions())
    assert grid.rows() == ROWS * 10


@pytest.mark.parametrize(("picture", "height"), [(Image.new("L", (8, 8)), 0), (Image.new("RGBA", (8, 8)), 20)])
def test_text_under_a_picture_is_read_only_if_it_shows_through(tmp_path, picture, height):
    grids = read_pdf(PdfBuilder(tmp_path / "a.pdf").table(ROWS * 10).picture(picture).save(), ReadOptions())
    assert sum(grid.height for grid in grids) == height
