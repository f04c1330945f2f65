"""Image files: each frame is a page."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from extractors.ocr.document import Scan
from extractors.options import ReadOptions
from extractors.structure import PageReader
from warehouse.grid import Grid

# Dots per inch across, over those down. A ratio outside these is not believed, and one this near to 1 is left alone.
LEAST_STRETCH, MOST_STRETCH, NEARLY_SQUARE = 0.2, 5, 0.1


def read_image(path: Path, options: ReadOptions) -> list[Grid]:
    """Read every page of an image file, and return their tables and loose text in order."""
    scan, structure = Scan(path, options, "image"), PageReader()
    pages = range(1, count_frames(path, options) + 1)
    return [grid for number in pages for grid in scan.grids(number, structure)]


def count_frames(path: Path, options: ReadOptions) -> int:
    """The number of pages in an image file. More than the limit in `options` is an error."""
    with _opened(path) as image:
        # Other formats' frames are animations and previews.
        count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
    options.limits.check("pages", count, f"{path.name} has {count:,} pages")
    return count


def load_frame(path: Path, number: int, options: ReadOptions) -> np.ndarray:
    """One page of an image file, counted from 1, in shades of grey and with square pixels."""
    with _opened(path) as image:
        image.seek(number - 1)
        across, down = (float(dots) for dots in image.info.get("dpi", (1, 1)))
        stretch = (
            across / down if down and LEAST_STRETCH < across / down < MOST_STRETCH else 1
        )  # a fax has fewer lines than columns
        megapixels = image.width * image.height / 1e6
        options.limits.check("page_megapixels", megapixels, f"page {number} has {megapixels:,.1f} megapixels")
        grey = _grey(image)
        if abs(stretch - 1) > NEARLY_SQUARE:
            grey = grey.resize((grey.width, round(grey.height * stretch)), Image.Resampling.BILINEAR)
        return np.asarray(ImageOps.exif_transpose(grey))


def _grey(image: Image.Image) -> Image.Image:
    if image.mode.startswith(("I", "F")):
        levels = np.asarray(image, np.float32)
        return Image.fromarray((levels * (255 / max(float(levels.max()), 1))).clip(0, 255).astype(np.uint8))
    if image.has_transparency_data:
        return Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA")).convert("L")
    return image.convert("L")


@contextmanager
def _opened(path: Path) -> Iterator[Image.Image]:
    """Pillow's own limit on size gives way to the user's."""
    limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
    try:
        with Image.open(path) as image:
            yield image
    finally:
        Image.MAX_IMAGE_PIXELS = limit
