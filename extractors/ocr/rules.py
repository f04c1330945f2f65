"""Find the ruling lines and lift them off the page, so that only the writing is left."""

from __future__ import annotations

import cv2
import numpy as np

from extractors.ocr.faint_rules import pieces_of_faint_rules, with_dotted_rules_filled
from extractors.ocr.ink import find_blots
from extractors.structure import Rule

# In capital heights. The serifs of heavy type join up too, but not for this long.
SHORTEST_FLAT, SHORTEST_UPRIGHT = 3.5, 2.1
THICKEST = 0.45
# In pixels: the shortest stem of a letter, and the height that a line is thickened to.
SHORTEST_STEM, THICKENED = 3, 3
# In capital heights: the widest cut through a letter that is mended, and the shortest piece that a rule is made of.
WIDEST_CUT, SHORTEST_PIECE = 0.3, 0.45
# Long strokes are sought in one column of this many.
COLUMN_STEP = 4
# The share of the shortest rule that a stroke found in those columns must still have at full size.
LEAST_KEPT = 0.8
# In capital heights. A shorter stroke may be joined serifs, and a shorter upright one joined stems.
LONGEST_SERIFS, LONGEST_STEMS = 10, 4.5
# Such a stroke is writing if ink hangs on more than this share of its length.
INK_ON_SERIFS, INK_ON_STEMS = 0.36, 0.2
# A patch is a rule's ragged edge if this share of it lies in the zone round the rule (in pixels, high and wide) and it
# is thinner than this many capital heights.
CRUMB_SHARE, CRUMB_ZONE, THICKEST_CRUMB = 0.6, (5, 5), 0.35
# In capital heights: the thickest piece of a broken rule, and the thickest that is longer than LONG_PIECE.
THIN_PIECE, THIN_LONG_PIECE = 0.22, 0.4
# In capital heights. A longer thin piece is a rule by itself; so is a straight upright one beyond the second.
LONG_PIECE, LONG_UPRIGHT_PIECE = 2.2, 1.55
# A piece that fills this share of its box is straight.
STRAIGHT_FILL = 0.6
# In capital heights: how far a piece may be out of line with a rule, and beyond its end, and still lengthen it.
IN_LINE, WIDEST_BREAK = 0.12, 0.7


def lift_rules(ink: np.ndarray, size: float) -> tuple[np.ndarray, list[Rule]]:
    """Take a page's ink mask and a capital's height in pixels. Returns the ink without its rules, and the rules."""
    ink = with_dotted_rules_filled(ink, size)
    flat, flats = _long_strokes(ink, size, SHORTEST_FLAT, horizontal=True)
    upright, uprights = _long_strokes(cv2.transpose(ink.view(np.uint8)), size, SHORTEST_UPRIGHT, horizontal=False)
    upright = np.asarray(cv2.transpose(upright), np.uint8)
    writing = (ink & ((flat | upright) == 0)).view(np.uint8)
    # A letter that a rule ran through gets its stroke back.
    stems = cv2.morphologyEx(writing, cv2.MORPH_OPEN, np.ones((SHORTEST_STEM, 1), np.uint8))
    bridge = np.ones((int(WIDEST_CUT * size) | 1, 1), np.uint8)
    writing |= cv2.morphologyEx(stems, cv2.MORPH_CLOSE, bridge) & flat & ~upright & ink.view(np.uint8)
    rules = flats + uprights
    return _without_crumbs(writing.view(bool), flat | upright, rules, size), rules


def _long_strokes(ink: np.ndarray, size: float, shortest: float, *, horizontal: bool) -> tuple[np.ndarray, list[Rule]]:
    """Find the strokes of `shortest` capital heights that run along the array's rows. Returns their mask and rules."""

    def opened(image: np.ndarray, length: float) -> np.ndarray:
        kernel = np.ones((1, int(length * size) | 1), np.uint8)
        return cv2.morphologyEx(image, cv2.MORPH_OPEN, kernel, borderValue=(0,))

    # Thickened first, because a thin line steps from one row of pixels to the next.
    thick = np.ones((THICKENED, 1), np.uint8)
    pieces = opened(ink.view(np.uint8), SHORTEST_PIECE)
    # Long strokes are sought in every fourth column, which is much quicker and finds the same.
    strokes: np.ndarray = cv2.dilate(pieces, thick)
    coarse = opened(
        cv2.resize(strokes, None, fx=1 / COLUMN_STEP, fy=1, interpolation=cv2.INTER_NEAREST), shortest / COLUMN_STEP
    )
    strokes &= cv2.resize(cv2.dilate(coarse, thick.T), strokes.shape[::-1], interpolation=cv2.INTER_NEAREST)
    mask, rules = np.zeros_like(strokes), []
    for outline in cv2.findContours(strokes, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y, length, breadth = cv2.boundingRect(outline)
        window = np.s_[y : y + breadth, x : x + length]
        own = strokes[window]
        if length < LEAST_KEPT * shortest * size:
            continue
        if length < LONGEST_SERIFS * size and (
            own.sum() / length > THICKEST * size + 2 or _is_writing(ink, own, x, y, INK_ON_SERIFS)
        ):
            continue
        # Stems of single-spaced lines touch too. A short upright rule stands clear between its ends.
        if not horizontal and length < LONGEST_STEMS * size and _is_writing(ink, own, x, y, INK_ON_STEMS):
            continue
        mask[window] |= own
        rules.append(Rule(horizontal, y + breadth / 2, x, x + length))
    return mask, rules


def _is_writing(ink: np.ndarray, stroke: np.ndarray, x: int, y: int, most: float) -> bool:
    """Whether so much hangs on the stroke that it is the joined serifs or stems of letters."""
    breadth, length = stroke.shape
    beside = ink[max(y - 2, 0), x : x + length] | ink[min(y + breadth + 1, len(ink) - 1), x : x + length]
    return bool(beside.mean() > most)


def _without_crumbs(writing: np.ndarray, lifted: np.ndarray, rules: list[Rule], size: float) -> np.ndarray:
    """Drop the ragged edges of rules, and add to `rules` the pieces of broken ones, which would read as 1 or -."""
    blots = find_blots(writing)
    beside = cv2.dilate(lifted, np.ones(CRUMB_ZONE, np.uint8)).view(bool) & writing
    dropped = np.bincount(blots.labels[beside], minlength=len(blots.area) + 1)[1:] > CRUMB_SHARE * blots.area
    dropped &= np.minimum(blots.width, blots.height) < THICKEST_CRUMB * size
    sides = {
        True: (blots.top + blots.height / 2, blots.height, blots.left, blots.width),
        False: (blots.left + blots.width / 2, blots.width, blots.top, blots.height),
    }
    for horizontal, (position, breadth, start, length) in sides.items():
        thin = (breadth <= THIN_PIECE * size + 1) | ((length > LONG_PIECE * size) & (breadth < THIN_LONG_PIECE * size))
        is_straight = (blots.area > STRAIGHT_FILL * breadth * length) | (length > LONG_PIECE * size)
        for index in np.flatnonzero(
            thin & is_straight & (length > (LONG_PIECE if horizontal else LONG_UPRIGHT_PIECE) * size)
        ):
            dropped[index] = True
            rules.append(Rule(horizontal, position[index], start[index], start[index] + length[index]))
        for number, rule in enumerate(rules):
            if rule.horizontal != horizontal:
                continue
            inline = thin & (np.abs(position - rule.position) < IN_LINE * size + 1) & (length >= breadth)
            while (
                near := inline
                & (start < rule.end + WIDEST_BREAK * size)
                & (start + length > rule.start - WIDEST_BREAK * size)
            ).any():
                ends = min(rule.start, start[near].min()), max(rule.end, (start + length)[near].max())
                rules[number] = rule = Rule(horizontal, rule.position, *ends)
                dropped |= near
                inline &= ~near
    dropped |= pieces_of_faint_rules(blots, ~dropped, rules, size)
    kept = writing.copy()
    kept[writing] = ~dropped[blots.labels[writing] - 1]
    return kept
