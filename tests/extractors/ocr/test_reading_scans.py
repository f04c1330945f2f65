"""Every scan here is simulated, from tables that are made up."""

import io
import subprocess
import sys
from hashlib import sha256

import numpy as np
import pytest
from PIL import Image
from reportlab.lib.utils import ImageReader

from extractors import extract
from extractors.crops import cell_image
from extractors.ocr import scanned_pages, warm_pages
from extractors.ocr.rereading import reread_cells
from extractors.options import Limits, ReadOptions
from tests.builders.pdf import PdfBuilder
from tests.builders.scans import Wear, simulate_scan, worn_pages
from warehouse.errors import FileError

ROWS = [
    ["Parameter", "Units", "Run 1", "Run 2"],
    ["Stack flow", "dscfm", "4,280", "10000"],
    ["Benzene", "ppmvd", "<0.50", "222.1"],
    ["Toluene", "ppmvd", "-0.12", "7"],
    ["Methane", "mg/dscm", "ND", "1.05E-02"],
]
SMALL = (400, 200)
FEW_SPECKS = Wear(specks=20, threshold=175)


def printed(folder, rows=ROWS, font="Helvetica", rules="grid"):
    return PdfBuilder(folder / "printed.pdf", font=font, size=10, page=SMALL).table(rows, rules=rules).save()


def tables(path, options=ReadOptions()):  # noqa: B008
    return [grid for grid in extract(path, options) if grid.is_table]


@pytest.mark.parametrize(
    ("name", "font", "rules", "wear"),
    [
        ("ruled.png", "Helvetica", "grid", Wear(skew=2.5, specks=20)),
        ("sideways.pdf", "Courier", "header", Wear(skew=-1, turn=90, specks=20, threshold=180)),
        ("upside-down.tif", "Times-Roman", "none", Wear(dpi=300, skew=0.6, turn=180, specks=20, threshold=175)),
        ("tinted.jpg", "Helvetica", "rows", Wear(dpi=150, skew=-3, turn=270, specks=5, threshold=None)),
    ],
)
def test_a_scan_gives_the_printed_table(tmp_path, name, font, rules, wear):
    (grid,) = tables(simulate_scan(printed(tmp_path, font=font, rules=rules), tmp_path / name, wear))
    assert (grid.rows(), grid.origin, grid.page) == (ROWS, "scan", 1)
    assert all(detail.box and 0 < detail.confidence <= 1 for detail in grid.details.values())


def test_raised_characters_stay_out_of_the_number(tmp_path):
    rows = [["Name", "Unit", "Result"], ["Benzene", "mg/m^{3}", "250^{9}"], ["Toluene", "ppmvd", "1.2 x 10^{-3}"]]
    (grid,) = tables(simulate_scan(printed(tmp_path, rows), tmp_path / "a.png", Wear(dpi=300, specks=0)))
    assert grid.rows()[1:] == [["Benzene", "mg/m^3", "250"], ["Toluene", "ppmvd", "1.2 x 10^-3"]]
    assert grid.details[1, 2].footnote == "9"


@pytest.mark.parametrize("font", ["Times-Roman", "Helvetica", "Courier"])
def test_a_comma_is_never_taken_for_a_point_with_confidence(tmp_path, font):
    rows = [
        ROWS[0],
        ["Lead", "mg", "<1,375", "8,686"],
        ["Zinc", "mg", "4.936", "<4,936"],
        ["Tin", "mg", "1,353", "6.089"],
    ]
    wear = Wear(skew=-1.1, blur=0.6, noise=12, specks=0, threshold=165)
    (grid,) = tables(simulate_scan(printed(tmp_path, rows, font), tmp_path / "a.png", wear))
    sure = [(row, column) for (row, column), detail in grid.details.items() if column > 1 and detail.confidence > 0.9]
    assert len(sure) >= 6
    assert [grid.text(*place) for place in sure] == [rows[row][column] for row, column in sure]


def test_a_blot_in_a_cell_is_not_an_empty_cell(tmp_path):
    pdf = PdfBuilder(tmp_path / "printed.pdf", size=10, page=SMALL)
    pdf.table([*ROWS[:2], ["Benzene", "ppmvd", "", "222.1"], *ROWS[3:]], widths=[70] * 4)
    pdf.canvas.ellipse(236, SMALL[1] - 97, 258, SMALL[1] - 89, fill=1)
    (grid,) = tables(simulate_scan(pdf.save(), tmp_path / "a.png", FEW_SPECKS))
    assert grid.text(2, 2)
    assert grid.details[2, 2].confidence < 0.9


def test_a_white_header_on_black_and_leaders_are_read(tmp_path):
    pdf = PdfBuilder(tmp_path / "printed.pdf", font="Courier-Bold", size=10, page=SMALL)
    pdf.canvas.rect(50, SMALL[1] - 68, 300, 18, fill=1)
    pdf.canvas.setFillGray(1)
    pdf.lines(["Compound        Inlet     Outlet"]).skip(8).canvas.setFillGray(0)
    pdf.lines(["Benzene......   12.5      0.31", "Toluene------   8.25      --", "Methane         310       295"])
    (grid,) = tables(simulate_scan(pdf.save(), tmp_path / "a.png", Wear(dpi=300, skew=1, specks=0)))
    assert grid.rows() == [
        ["Compound", "Inlet", "Outlet"],
        ["Benzene", "12.5", "0.31"],
        ["Toluene", "8.25", "--"],
        ["Methane", "310", "295"],
    ]


def test_each_frame_of_a_tiff_is_a_page_and_a_blank_one_gives_nothing(tmp_path):
    pdf = PdfBuilder(tmp_path / "printed.pdf", size=10, page=SMALL).new_page().table(ROWS).save()
    scan = simulate_scan(pdf, tmp_path / "a.tif", FEW_SPECKS)
    assert scanned_pages(scan, ReadOptions()) == [1, 2]
    assert [(grid.page, grid.rows()) for grid in extract(scan)] == [(2, ROWS)]


def test_a_mixed_pdf_is_read_from_text_pictures_and_scans(tmp_path):
    (picture,) = worn_pages(printed(tmp_path), FEW_SPECKS)
    pdf = PdfBuilder(tmp_path / "mixed.pdf", page=SMALL).table(ROWS).new_page().picture(picture.convert("L"))
    # Another program's poor reading lies hidden over the scan.
    pdf.canvas.addLiteral("3 Tr")
    pdf.table([["Benzene", "ppmvd", "9999", "9999"]] * 8, rules="none").new_page().lines(
        ["The results are pictured below."]
    )
    pdf.canvas.drawImage(ImageReader(picture.convert("L").crop((100, 120, 900, 400))), 50, 10, 288, 101)
    path = pdf.save()
    assert scanned_pages(path, ReadOptions()) == [2, 3]
    assert [(grid.name, grid.origin, grid.rows()) for grid in tables(path)] == [
        ("page 1 table 1", "pdf", ROWS),
        ("page 2 table 1", "scan", ROWS),
        ("page 3 picture table 1", "scan", ROWS),
    ]


def test_a_picture_too_coarse_to_read_gives_no_table(tmp_path):
    (picture,) = worn_pages(printed(tmp_path), FEW_SPECKS)
    coarse = picture.convert("L").crop((100, 120, 900, 400)).resize((120, 42)).resize((800, 280))
    pdf = PdfBuilder(tmp_path / "screenshot.pdf", page=SMALL).lines(["A screen is pictured below."])
    pdf.canvas.drawImage(ImageReader(coarse), 50, 10, 288, 101)
    assert tables(pdf.save()) == []


def test_a_page_without_a_table_gives_its_facts_and_its_prose(tmp_path):
    sentence = "the sampling train was checked for leaks before and after each of the runs"
    pdf = PdfBuilder(tmp_path / "printed.pdf", size=10, page=(460, 220))
    pdf.lines(["Fuel: Natural gas", "", *[sentence] * 3])
    (grid,) = extract(simulate_scan(pdf.save(), tmp_path / "a.png", FEW_SPECKS))
    assert grid.rows() == [["Fuel: Natural gas"], *[[sentence]] * 3]


def test_the_cache_serves_words_crops_and_second_looks_without_the_source(tmp_path, monkeypatch):
    scan = simulate_scan(printed(tmp_path), tmp_path / "a.pdf", Wear(turn=90, specks=20))
    options, digest = ReadOptions(cache=tmp_path / "cache"), sha256(scan.read_bytes()).hexdigest()
    warm_pages(scan, options, [1])
    monkeypatch.delattr("extractors.ocr.page.read_page")
    (grid,) = tables(scan.rename(tmp_path / "renamed.pdf"), options)
    assert grid.rows() == ROWS
    (readings,) = reread_cells(options.cache, digest, 1, [grid.details[2, 3].box])
    assert max(readings, key=readings.get) == "222.1"
    crop = Image.open(io.BytesIO(cell_image(None, digest, grid, 2, 3, options)))
    assert crop.width > crop.height
    assert cell_image(None, digest, grid, 2, 3, ReadOptions()) is None


@pytest.mark.parametrize("turn", [0, 90, 270])
def test_the_crop_of_a_text_layer_cell_outlines_its_ink(tmp_path, turn):
    path = PdfBuilder(tmp_path / "a.pdf", turn=turn).table(ROWS, rules="none").save()
    (grid,) = tables(path)
    pixels = np.asarray(Image.open(io.BytesIO(cell_image(path, "", grid, 2, 3, ReadOptions()))).convert("RGB"), int)
    rows, columns = np.nonzero(pixels[..., 0] - pixels[..., 1] > 100)
    inside = pixels[rows.min() + 4 : rows.max() - 4, columns.min() + 4 : columns.max() - 4]
    assert 0.05 < (inside.max(axis=2) < 100).mean() < 0.5


@pytest.mark.parametrize(
    ("size", "mode"),
    [((1, 1), "RGBA"), ((3, 900), "1"), ((900, 3), "I;16"), ((300, 300), "L"), ((300, 300), "1")],
)
def test_noise_of_any_shape_holds_no_figures(tmp_path, size, mode):
    noise = Image.fromarray(np.random.default_rng(1).integers(0, 256, size, np.uint8))
    noise.convert(mode).save(tmp_path / "a.png")
    sure = [d for grid in tables(tmp_path / "a.png") for d in grid.details.values() if d.confidence > 0.9]
    assert not sure


def test_limits_and_damage_are_named(tmp_path):
    scan = simulate_scan(printed(tmp_path), tmp_path / "a.png")
    for path in (scan, simulate_scan(printed(tmp_path), tmp_path / "a.pdf")):
        with pytest.raises(FileError, match="page_megapixels"):
            extract(path, ReadOptions(limits=Limits(page_megapixels=0.1)))
    scan.write_bytes(scan.read_bytes()[:400])
    with pytest.raises(FileError, match="damaged"):
        extract(scan)


def test_a_pdf_of_text_loads_no_ocr_library(tmp_path):
    script = (
        "import sys, pathlib, extractors.ocr as ocr, extractors; path = pathlib.Path(sys.argv[1]); "
        "assert extractors.extract(path) and not ocr.scanned_pages(path, extractors.ReadOptions()); "
        "assert not {'cv2', 'onnxruntime', 'rapidocr'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, printed(tmp_path)]).returncode == 0


@pytest.mark.parametrize("shade", [195, 180])
def test_a_shaded_row_is_read_through_its_stipple(tmp_path, shade):
    (page,) = worn_pages(printed(tmp_path, rules="none"), Wear(dpi=300, specks=0, noise=0, threshold=None))
    grey = np.asarray(page, np.float32)
    grey = grey * 255 / grey.max(axis=0)
    inked = np.flatnonzero((grey < 128).any(axis=1))
    starts = inked[np.r_[True, np.diff(inked) > 10]]
    grey[starts[2] - 15 : starts[3] - 15] *= shade / 255
    noise = 16 * np.random.default_rng(1).standard_normal(grey.shape)
    Image.fromarray(grey + noise > 168).save(tmp_path / "shaded.png")
    assert tables(tmp_path / "shaded.png")[0].rows() == ROWS


def test_typed_figures_on_a_printed_form_keep_their_points(tmp_path):
    pdf = PdfBuilder(tmp_path / "form.pdf", size=10, page=(460, 160))
    pdf.lines(["Complete one form for each stack, and send it to the district office"] * 2)
    pdf.font = "Courier"
    pdf.lines(["0.763    11,088    1.9"])
    (grid,) = extract(simulate_scan(pdf.save(), tmp_path / "form.png", Wear(dpi=300, specks=0, threshold=175)))
    assert " ".join(filter(None, grid.rows()[-1])) == "0.763 11,088 1.9"


def test_a_point_that_has_faded_is_found_by_the_room_that_it_leaves(tmp_path):
    pdf = PdfBuilder(tmp_path / "faded.pdf", size=10, page=(300, 140)).lines(["Average emission factor", "Totals"])
    pdf.text(150, 90, "6")
    pdf.text(150 + pdf.measure("6."), 90, "95")
    pdf.text(220, 90, "695")
    grids = extract(simulate_scan(pdf.save(), tmp_path / "faded.png", Wear(dpi=300, specks=0, threshold=175)))
    assert [text for text in grids[-1].rows()[-1] if text][-2:] in (["6.95", "695"], ["6 95", "695"])
