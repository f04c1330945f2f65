"""A phrase as the narrow image that the recogniser takes."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from extractors.ocr.phrases import Phrase, Sheet
from extractors.ocr.recogniser import HEIGHT, STEP

# In pixels, high and wide: the kernel that takes in the grey edge round a phrase's ink.
EDGE_KERNEL = (3, 3)
# A phrase that is scaled by less than this is averaged over areas, and any other is interpolated.
MUCH_REDUCED = 0.8
# The narrowest strip, in frames of STEP pixels.
FEWEST_FRAMES = 4


class View(NamedTuple):
    """One way of showing a phrase to the recogniser, in the strip's pixels."""

    capital: float
    pitch: float  # the time taken goes with this
    blur: float = 0


FIRST_VIEW = View(30, 14)
SECOND_VIEWS = (View(25, 20, 0.7), View(33, 24))
LATER_VIEWS = (View(21, 16), View(29, 28, 1.0), View(36, 20, 0.7))
MARGIN = 4


class Strip(NamedTuple):
    pixels: np.ndarray
    # The page's x at the middle of each frame.
    xs: np.ndarray


def cut_strip(sheet: Sheet, phrase: Phrase, view: View) -> Strip:
    """Cut a phrase out of its page, scaled as the view says, to an image that is HEIGHT pixels high.

    Only the phrase's own ink is shown: no specks, rules or tails from the next line.
    """
    box = phrase.box
    left, top = max(int(box.left) - 2, 0), max(int(box.top) - 2, 0)
    window = np.s_[top : int(box.bottom) + 2, left : int(box.right) + 2]
    grey = sheet.grey[window]
    own = np.zeros(grey.shape, np.uint8)
    for g in phrase.glyphs:
        own[g.top - top : g.bottom - top, g.left - left : g.right - left] |= (
            sheet.labels[g.top : g.bottom, g.left : g.right] == g.label
        )
    grey = np.where(cv2.dilate(own, np.ones(EDGE_KERNEL, np.uint8)), grey, np.uint8(255))
    if sheet.is_broken:
        grey = cv2.erode(grey, np.ones((2, 2), np.uint8))
    down = min(view.capital / phrase.size, (HEIGHT - 2) / len(grey))
    across = view.pitch / phrase.pitch
    width, height = max(round(grey.shape[1] * across), 1), max(round(len(grey) * down), 1)
    scaled = cv2.resize(
        grey, (width, height), interpolation=cv2.INTER_AREA if across < MUCH_REDUCED else cv2.INTER_LINEAR
    )
    frames = max(-(-(width + 2 * MARGIN) // STEP), FEWEST_FRAMES)
    x = (frames * STEP - width) // 2
    y = int(np.clip(HEIGHT / 2 - 1 - (phrase.baseline - phrase.size / 2 - top) * down, 0, HEIGHT - height))
    pixels = np.full((HEIGHT, frames * STEP), 255, np.uint8)
    pixels[y : y + height, x : x + width] = scaled
    if view.blur:
        pixels = cv2.GaussianBlur(pixels, (0, 0), view.blur)
    return Strip(pixels, left + ((np.arange(frames) + 0.5) * STEP - x) / across)
