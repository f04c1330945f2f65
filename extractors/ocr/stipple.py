"""A black-and-white scanner turns a shaded row into a stipple of dots. Clear it, and keep the writing on it."""

from __future__ import annotations

import cv2
import numpy as np

from extractors.ocr.ink import INK, find_blots

# The page is judged in squares of this many pixels.
SQUARE = 8
# The share of pixels that differ from most of their neighbours. The ragged edges of type give under a third of this.
STIPPLED = 0.035
# In squares. A shaded cell is at least this high and this wide.
SMALLEST_SHADE = (3, 9)
# In pixels: the blur that evens the dots out, and the stretch over which the shade's darkness is taken.
BLUR, SHADE_WIDTH = 1.1, 41
# A stroke is darker than the shade by this many standard deviations of its blurred dots, though it need be no more
# than this share of the way to black. So hairlines survive on a light shade.
STROKE_DEVIATIONS, STROKE_SHARE = 6, 0.62
# A darker shade carries white letters. A solid one has no dots to clear.
DARKEST, SOLID = 0.7, 0.9
# In pixels. A smaller patch on a shade is what is left of its dots.
SMALLEST_MARK = 5
# In pixels: the neighbourhood that a pixel is compared with, and that over which a shade's dots are first averaged.
NEIGHBOURHOOD, DOT_WINDOW = 3, (5, 5)
# In squares, wide and high: the window over which the share of stipple is taken.
STIPPLE_WINDOW = (5, 3)
# In squares, high and wide: the largest gap in a shade that is closed, and the kernel that adds a margin to it.
LARGEST_GAP, MARGIN_KERNEL = (5, 41), (3, 3)
# In SHADE_WIDTHs: how far along the row the lightest shade is sought.
SHADE_SEARCH = 3


def without_stipple(grey: np.ndarray) -> np.ndarray:
    """The page with white paper in place of each stippled shade. A page that has none comes back as it is."""
    ink = (grey < INK).view(np.uint8)
    smoothed = cv2.medianBlur(ink, NEIGHBOURHOOD)
    shades = _shades(cv2.absdiff(ink, smoothed))
    if shades is None:
        return grey
    grey = grey.copy()
    for outline in cv2.findContours(shades, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y, width, height = cv2.boundingRect(outline)
        window = np.s_[y : y + height, x : x + width]
        writing = _writing(ink[window], smoothed[window])
        grey[window] = np.where(shades[window], np.where(writing, 0, 255), grey[window])
    return grey


def _shades(is_odd: np.ndarray) -> np.ndarray | None:
    """A mask of the stippled areas and a margin round them; None if there are none."""
    height, width = is_odd.shape
    if min(height, width) < SQUARE * max(SMALLEST_SHADE):
        return None
    squares = cv2.resize(is_odd * 255, (width // SQUARE, height // SQUARE), interpolation=cv2.INTER_AREA)
    shaded = (cv2.blur(squares, STIPPLE_WINDOW) > STIPPLED * 255).view(np.uint8)
    shaded = cv2.morphologyEx(shaded, cv2.MORPH_OPEN, np.ones(SMALLEST_SHADE, np.uint8))
    if not shaded.any():
        return None
    # Bold words leave few dots between them, so the gaps that they make in a shade are closed.
    shaded = cv2.morphologyEx(shaded, cv2.MORPH_CLOSE, np.ones(LARGEST_GAP, np.uint8))
    shaded = cv2.dilate(shaded, np.ones(MARGIN_KERNEL, np.uint8))
    return np.asarray(cv2.resize(shaded, (width, height), interpolation=cv2.INTER_NEAREST), np.uint8)


def _writing(ink: np.ndarray, smoothed: np.ndarray) -> np.ndarray:
    """Take the ink mask of a shaded area, raw and smoothed, and return a mask of the writing on it."""
    darkness = cv2.GaussianBlur(ink * 255, (0, 0), BLUR)
    around = cv2.medianBlur(cv2.blur(ink * 255, DOT_WINDOW), SHADE_WIDTH)
    # Heavy type darkens its own surroundings, so the shade is the lightest that is found along the row.
    shade = cv2.blur(cv2.erode(around, np.ones((1, SHADE_SEARCH * SHADE_WIDTH), np.uint8)), (SHADE_WIDTH, 1)) / 255
    deviation = np.sqrt(shade * (1 - shade) / (4 * np.pi * BLUR**2))
    is_stroke = (ink > 0) & (
        darkness / 255 > shade + np.minimum(STROKE_DEVIATIONS * deviation, STROKE_SHARE * (1 - shade))
    )
    blots = find_blots(is_stroke)
    is_stroke = np.r_[False, blots.area >= SMALLEST_MARK][blots.labels]
    return np.where(shade > SOLID, ink > 0, np.where(shade > DARKEST, smoothed > 0, is_stroke))
