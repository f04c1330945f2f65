"""A PDF's page as pixels."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import numpy as np
import pypdfium2

from extractors.options import ReadOptions
from extractors.structure import Box

# In dots per inch.
USUAL, COARSEST, FINEST = 300, 200, 400
# Some scanners give a page one point for each pixel.
MOST_PIXELS = 36e6


def render_page(path: Path, number: int, options: ReadOptions, parts: Sequence[Box] = ()) -> np.ndarray:
    """In shades of grey, at the scan's own resolution. With `parts`, as shares of the page, the rest is left white."""
    with closing(pypdfium2.PdfDocument(path)) as pdf, closing(pdf[number - 1]) as page:
        width, height = page.get_size()
        sizes = [
            (np.prod(image.get_px_size()), image.get_bounds())
            for image in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])
        ]
        pixels, (left, bottom, right, top) = max(sizes, default=(0, (0, 0, 0, 0)))
        options.limits.check("page_megapixels", pixels / 1e6, f"page {number} has {pixels / 1e6:,.1f} megapixels")
        area = (right - left) * (top - bottom)
        dots = 72 * (pixels / area) ** 0.5 if area > 0.5 * width * height else USUAL
        scale = min(min(max(dots, COARSEST), FINEST) / 72, (MOST_PIXELS / (width * height)) ** 0.5)
        # A hair less, so that rounding up does not add a pixel and blur the whole scan.
        grey = page.render(scale * (1 - 1e-6), grayscale=True).to_numpy().copy()
    grey = grey.reshape(grey.shape[:2])
    if not parts:
        return grey
    kept = np.full_like(grey, 255)
    for part in parts:
        x0, y0, x1, y1 = (np.clip(part, 0, 1) * (grey.shape[::-1] * 2)).astype(int)
        kept[y0:y1, x0:x1] = grey[y0:y1, x0:x1]
    return kept
