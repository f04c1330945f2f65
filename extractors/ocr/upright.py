"""Turn a page so that its lines run level."""

from __future__ import annotations

import cv2
import numpy as np

from extractors.ocr.ink import INK, Blots, capital_height, find_blots, letter_like

# In degrees.
MOST_SKEW = 12
# Pixels in a capital's height. Smaller type is enlarged, so that its strokes stay whole, and larger is reduced.
SMALLEST_TYPE, LARGEST_TYPE = 22, 44
MOST_PIXELS = 40e6
# About this many letters vote on whether the page lies on its side.
MOST_VOTES = 300
# A patch votes if it has this share of the area at this percentile of the page's letters.
LEAST_AREA_SHARE, AREA_PERCENTILE = 0.3, 75
# In capital heights: the patches whose feet show the skew.
LOWEST_LETTER, HIGHEST_LETTER = 0.55, 1.5
# A page with fewer such patches is taken as level.
FEWEST_LETTERS = 8
# The weights with which a foot counts in its own band and in those beside it.
BAND_WEIGHTS = [1, 2, 3, 2, 1]
# The share of its score that an angle loses for each degree, so that the smaller of two equal turns wins.
TURN_COST = 0.002
# In degrees: the steps of the rough search and of the fine one, and the fine one's range, whose end is left out.
ROUGH_STEP, FINE_STEP, FINE_START, FINE_END = 0.2, 0.02, -0.3, 0.31
# Bands to a capital's height, in each search.
ROUGH_BANDS, FINE_BANDS = 6, 20


def runs_sideways(blots: Blots) -> bool:
    """Whether letters have their nearest neighbours above and below them."""
    x, y = _centres(blots)
    votes = 0
    for index in range(0, len(x), len(x) // MOST_VOTES + 1):
        distances = np.hypot(x - x[index], y - y[index])
        distances[index] = np.inf
        nearest = distances.argmin()
        votes += 1 if abs(y[nearest] - y[index]) > abs(x[nearest] - x[index]) else -1
    return votes > 0


def straightened(grey: np.ndarray, *, may_turn: bool = True) -> np.ndarray:
    """Take a grey page, and return it with level lines and type of a workable size, though perhaps upside down."""
    blots = find_blots(grey < INK)
    if may_turn and runs_sideways(blots):
        grey = np.ascontiguousarray(np.rot90(grey))
        blots = find_blots(grey < INK)
    size = capital_height(blots)
    if not size:
        return grey
    angle = _skew(blots, size)
    scale = min(min(max(size, SMALLEST_TYPE), LARGEST_TYPE) / size, (MOST_PIXELS / grey.size) ** 0.5)
    if scale < 1:
        grey, scale = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA), 1
    height, width = grey.shape
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), angle, scale)
    new_width, new_height = np.abs(matrix[:, :2]) @ (width, height)
    matrix[:, 2] += ((new_width - width) / 2, (new_height - height) / 2)
    return cv2.warpAffine(grey, matrix, (round(new_width), round(new_height)), borderValue=(255,))


def _centres(blots: Blots) -> tuple[np.ndarray, np.ndarray]:
    letters = letter_like(blots)
    if letters.any():
        letters &= blots.area > LEAST_AREA_SHARE * np.percentile(blots.area[letters], AREA_PERCENTILE)
    return (blots.left + blots.width / 2)[letters], (blots.top + blots.height / 2)[letters]


def _skew(blots: Blots, size: float) -> float:
    """The angle at which the letters' feet crowd into the fewest lines."""
    letters = letter_like(blots) & (blots.height > LOWEST_LETTER * size) & (blots.height < HIGHEST_LETTER * size)
    x, y = (blots.left + blots.width / 2)[letters], (blots.top + blots.height)[letters]
    if len(x) < FEWEST_LETTERS:
        return 0

    def crowding(angle: float, band: float) -> float:
        feet = (y * np.cos(np.radians(angle)) - x * np.sin(np.radians(angle))) / band
        counts = np.convolve(np.bincount((feet - feet.min()).astype(int)), BAND_WEIGHTS)
        return float((counts**2).sum()) * (1 - TURN_COST * abs(angle))

    rough = max(
        np.arange(-MOST_SKEW, MOST_SKEW + ROUGH_STEP / 2, ROUGH_STEP),
        key=lambda angle: crowding(angle, size / ROUGH_BANDS),
    )
    return float(
        max(rough + np.arange(FINE_START, FINE_END, FINE_STEP), key=lambda angle: crowding(angle, size / FINE_BANDS))
    )
