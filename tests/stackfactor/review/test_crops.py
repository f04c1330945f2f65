import io
import zipfile

import pytest
from PIL import Image, ImageDraw, ImageFont

import stackfactor
from stackfactor.api import EXAMPLES
from stackfactor.review import Decision, Place, Sources, apply_decisions, export_review, open_doubts


def test_a_cell_of_a_zipped_pdf_has_a_crop_only_while_the_file_is_unchanged(tmp_path):
    archive, warehouse = tmp_path / "reports.zip", tmp_path / "warehouse"
    with zipfile.ZipFile(archive, "w") as packed:
        packed.write(EXAMPLES / "turbine_report.pdf", "report.pdf")
    stackfactor.ingest(archive, warehouse)
    place = Place.of(stackfactor.sql("FROM records LIMIT 1", warehouse).to_dict("records")[0])
    with Sources(warehouse) as sources:
        assert Image.open(io.BytesIO(sources.image(place))).convert("L").getextrema()[0] < 100
    with zipfile.ZipFile(archive, "w") as packed:
        packed.writestr("report.pdf", (EXAMPLES / "turbine_report.pdf").read_bytes() + b"\n")
    with Sources(warehouse) as sources:
        assert sources.image(place) is None
        assert place.row in sources.excerpt(place).rows


def test_a_smudged_scan_cell_is_exported_with_its_crop_and_released_by_a_correction(tmp_path):
    font, page = ImageFont.load_default(34), Image.new("L", (1700, 2200), 255)
    draw = ImageDraw.Draw(page)
    draw.text((150, 150), "Test ID: S-1", font=font)
    rows = [
        ("Parameter", "Units", "Run 1", "Run 2", "Run 3"),
        ("NOx", "lb/hr", "12.4", "13.8", "12.8"),
        ("CO", "lb/hr", "3.21", "3.35", "3.19"),
        ("Formaldehyde", "lb/hr", "0.41", "0.44", "0.43"),
        ("Methane", "lb/hr", "21.5", "22.6", "21.9"),
    ]
    for number, row in enumerate(rows):
        for left, text in zip((150, 500, 750, 1000, 1250), row, strict=True):
            draw.text((left, 300 + 70 * number), text, font=font)
    draw.ellipse((1014, 374, 1046, 406), fill=0)  # over the 3 of 13.8
    page.save(scan := tmp_path / "scan.png", dpi=(200, 200))
    warehouse = tmp_path / "warehouse"
    stackfactor.ingest(scan, warehouse)
    scan.unlink()

    (doubt,) = open_doubts(warehouse)
    assert (doubt.run, doubt.pollutants) == ("2", ["NOx"])
    export = export_review(warehouse, tmp_path / "out")
    assert 'src="crops/0001.png"' in export.sheet.read_text()
    assert Image.open(tmp_path / "out" / "crops" / "0001.png").convert("L").getextrema()[0] < 100
    (place,) = doubt.places
    decision = Decision(place, Sources(warehouse).text(place), "correct", "QA", "the paper copy", "13.8")
    (change,) = apply_decisions(warehouse, [decision]).changes
    assert (change["before"], change["after"]) == (None, pytest.approx(13))
