"""A PDF's page as pixels."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import pypdfium2

from extractors.options import ReadOptions
from extractors.structure import Box

# In dots per inch.
USUAL, COARSEST, FINEST = 300, 200, 400
# Some scanners give a page one point for each pixel.
MOST_PIXELS = 36e6
# In points: a crop box that cuts nothing off.
ANY_PAPER = (-1e6, -1e6, 1e6, 1e6)


def render_page(
    path: Path, number: int, options: ReadOptions, parts: Sequence[Box] = (), *, uncropped: bool = False
) -> np.ndarray:
    """In shades of grey, at the scan's own resolution. With `parts`, as shares of the page, the rest is left white.

    The text layer's places are shares of the page before it is cropped. So with `parts` or `uncropped`, what the crop
    box cuts off is there, and white.
    """
    with closing(pypdfium2.PdfDocument(path)) as pdf, ExitStack() as pages:
        page = pages.enter_context(closing(pdf[number - 1]))
        shown = page.get_bbox()
        if parts or uncropped:
            page.set_cropbox(*ANY_PAPER)
            page = pages.enter_context(closing(pdf[number - 1]))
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
        bitmap = page.render(scale * (1 - 1e-6), grayscale=True)
        grey = bitmap.to_numpy().copy().reshape(bitmap.height, bitmap.width)
        if page.get_bbox() != shown:
            place = bitmap.get_posconv(page).to_bitmap
            (x0, y0), (x1, y1) = np.sort([place(*shown[:2]), place(*shown[2:])], axis=0).clip(0)
            grey[:y0] = grey[y1:] = grey[:, :x0] = grey[:, x1:] = 255
    if not parts:
        return grey
    kept = np.full_like(grey, 255)
    for part in parts:
        x0, y0, x1, y1 = (np.clip(part, 0, 1) * (grey.shape[::-1] * 2)).astype(int)
        kept[y0:y1, x0:x1] = grey[y0:y1, x0:x1]
    return kept
