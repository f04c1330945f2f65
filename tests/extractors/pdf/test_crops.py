import io

import numpy as np
import pypdfium2
import pytest
from PIL import Image

from extractors import extract
from extractors.crops import cell_image
from extractors.options import ReadOptions
from tests.builders.pdf import PdfBuilder


@pytest.mark.parametrize("rotation", [0, 90])
def test_a_crop_box_does_not_move_the_picture_of_a_cell(tmp_path, rotation):
    rows = [["Parameter", "Run 1", "Run 2"], ["NOx", "21.7", "22.4"], ["CO", "8.2", "9.5"]]
    PdfBuilder(tmp_path / "whole.pdf").skip(200).table(rows, x=200).save()
    pictures = []
    for box in ((0, 0, 612, 792), (150, 100, 600, 600)):
        pdf = pypdfium2.PdfDocument(tmp_path / "whole.pdf")
        pdf[0].set_cropbox(*box)
        pdf[0].set_rotation(rotation)
        pdf.save(path := tmp_path / f"{box[0]}.pdf")
        [grid] = extract(path)
        picture = Image.open(io.BytesIO(cell_image(path, "", grid, 1, 1, ReadOptions())))
        pictures.append(np.asarray(picture.convert("L")))
    assert pictures[0].min() < 100
    assert np.array_equal(*pictures)
