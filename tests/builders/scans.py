"""Simulated scans: a PDF is printed to pixels, worn, and saved as a PDF of images or as an image file.

scan = simulate_scan(PdfBuilder(tmp_path / "typed.pdf").table(rows).save(), tmp_path / "scan.tif", Wear(skew=1.2))
"""

from contextlib import closing
from dataclasses import dataclass

import cv2
import numpy as np
import pypdfium2
from PIL import Image


@dataclass(frozen=True)
class Wear:
    dpi: int = 200
    skew: float = 0.0  # degrees anticlockwise
    turn: int = 0  # a multiple of 90 degrees anticlockwise
    blur: float = 0.5  # pixels
    noise: float = 8  # grey levels
    specks: int = 300  # on a page
    # Grey levels below this become black, so a high one makes heavy type and a low one broken type. None keeps greys.
    threshold: int | None = 150
    seed: int = 1


def worn_pages(pdf, wear):
    random = np.random.default_rng(wear.seed)
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        for page in document:
            printed = page.render(wear.dpi / 72, grayscale=True).to_pil().convert("L")
            grey = np.asarray(printed.rotate(wear.skew, Image.Resampling.BICUBIC, fillcolor=255), np.float32)
            height, width = grey.shape
            for x, y, size in random.random((wear.specks, 3)):
                cv2.circle(grey, (int(x * width), int(y * height)), round(size**4 * wear.dpi / 130), 0, -1)
            if wear.blur:
                grey = cv2.GaussianBlur(grey, (0, 0), wear.blur)
            if wear.threshold is None:
                grey = 40 + grey * np.linspace(0.62, 0.78, width, dtype=np.float32)  # tinted paper, lit from one side
            grey += wear.noise * random.standard_normal(grey.shape, np.float32)
            pixels = grey.clip(0, 255).astype(np.uint8) if wear.threshold is None else grey >= wear.threshold
            yield Image.fromarray(pixels).rotate(wear.turn, expand=True)


def simulate_scan(pdf, target, wear=Wear()):
    """The target's suffix gives its format. Only PDF and TIFF take more than one page."""
    first, *rest = worn_pages(pdf, wear)
    options = {"dpi": (wear.dpi, wear.dpi)}
    if target.suffix == ".pdf":
        options |= {"title": None, "creationDate": None, "modDate": None}
    if target.suffix == ".tif":
        options["compression"] = "group4" if first.mode == "1" else "tiff_deflate"
    if rest:
        options |= {"save_all": True, "append_images": rest}
    first.save(target, **options)
    return target
