"""A grey rule scans as a row of dots or a few strokes, which would be read as characters. Find them as rules."""

from __future__ import annotations

import cv2
import numpy as np

from extractors.ocr.glyphs import LOWEST_LETTER
from extractors.ocr.ink import Blots
from extractors.structure import Rule

# In capital heights. A dotted rule has no wider gap and is at least this long, with white paper this far to both sides.
WIDEST_GAP, SHORTEST_DOTTED, TO_THE_SIDE = 0.3, 5, 0.22
# The share of that paper which crossing rules and tails may cover.
MOST_INK_BESIDE = 0.1
# Dotted rules are sought in stretches of this many pixels, which is much quicker and finds the same.
STRETCH = 4
# In capital heights. A piece of a faint upright rule is thinner than any 1, and has this much paper on both sides.
THINNEST_FIGURE, CLEAR_BESIDE = 0.2, 0.3
FEWEST_PIECES = 3
# In pixels: the band that a dotted rule's dots may stray over, and the nearest that the paper beside it is sampled.
DOTTED_BAND, LEAST_TO_THE_SIDE = 3, 4
# Height over width. A squatter patch is no upright stroke.
STROKE_ASPECT = 1.5
# In capital heights: the shortest piece of a faint rule, how far it may be out of line, and the gap that ends the rule.
SHORTEST_PIECE, IN_LINE, WIDEST_BREAK = 0.25, 0.15, 3
# In capital heights. Strokes whose heights differ by more are a rule's pieces and no letters.
RAGGED = 0.25


def with_dotted_rules_filled(ink: np.ndarray, size: float) -> np.ndarray:
    """The ink with each dotted rule drawn solid."""
    flat = _dotted(ink.view(np.uint8), size)
    upright = _dotted(np.asarray(cv2.transpose(ink.view(np.uint8))), size)
    return np.asarray(ink | (flat > 0) | (cv2.transpose(upright) > 0))


def _dotted(ink: np.ndarray, size: float) -> np.ndarray:
    """A mask of the lone lines, solid or dotted, that run along the array's rows."""
    height, width = ink.shape
    if width < SHORTEST_DOTTED * size:
        return np.zeros_like(ink)

    def along(length: float) -> np.ndarray:
        return np.ones((1, int(length * size / STRETCH) | 1), np.uint8)

    shares = cv2.resize(ink * 255, (width // STRETCH, height), interpolation=cv2.INTER_AREA)
    joined = cv2.morphologyEx(
        cv2.dilate(shares, np.ones((DOTTED_BAND, 1), np.uint8)), cv2.MORPH_CLOSE, along(WIDEST_GAP)
    )
    around = cv2.blur(shares, (along(SHORTEST_DOTTED / 2).size, DOTTED_BAND))
    side = max(round(TO_THE_SIDE * size), LEAST_TO_THE_SIDE)
    is_lone = np.maximum(np.roll(around, side, 0), np.roll(around, -side, 0)) < MOST_INK_BESIDE * 255
    lines = cv2.morphologyEx(((joined > 0) & is_lone).view(np.uint8), cv2.MORPH_OPEN, along(SHORTEST_DOTTED))
    return np.asarray(cv2.resize(lines, (width, height), interpolation=cv2.INTER_NEAREST))


def pieces_of_faint_rules(blots: Blots, is_left: np.ndarray, rules: list[Rule], size: float) -> np.ndarray:
    """Which patches are bare upright strokes that stand in one line down the page. Each such line joins `rules`."""
    right, bottom, x = blots.left + blots.width, blots.top + blots.height, blots.left + blots.width / 2
    is_thin = is_left & (blots.width <= THINNEST_FIGURE * size) & (blots.height > STROKE_ASPECT * blots.width)
    is_letter = is_left & ~is_thin & (blots.height > LOWEST_LETTER * size)
    lefts, rights, tops, bottoms = (side[is_letter] for side in (blots.left, right, blots.top, bottom))
    reach = CLEAR_BESIDE * size

    def is_alone(at: int) -> bool:
        is_level = (tops < bottom[at]) & (bottoms > blots.top[at])
        return not (is_level & (lefts < right[at] + reach) & (rights > blots.left[at] - reach)).any()

    strokes = np.flatnonzero(is_thin & (blots.height > SHORTEST_PIECE * size))
    alone = strokes[np.array([is_alone(at) for at in strokes.tolist()], bool)]
    is_piece = np.zeros(len(x), bool)
    walls = np.array([rule.position for rule in rules if not rule.horizontal])
    for at in alone:
        line = alone[np.abs(x[alone] - x[at]) < IN_LINE * size]
        # A column of capital I is all of one height.
        is_ragged = len(line) >= FEWEST_PIECES and np.ptp(blots.height[line]) > RAGGED * size
        if not is_piece[at] and (is_ragged or (np.abs(walls - x[at]) < IN_LINE * size).any()):
            is_piece[line] = True
            line = line[np.argsort(blots.top[line])]
            for part in np.split(
                line, np.flatnonzero(blots.top[line][1:] - bottom[line][:-1] > WIDEST_BREAK * size) + 1
            ):
                rules.append(Rule(False, float(x[at]), float(blots.top[part].min()), float(bottom[part].max())))
    return is_piece
