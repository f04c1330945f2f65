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


def lift_rules(ink: np.ndarray, size: float) -> tuple[np.ndarray, list[Rule]]:
    """The ink without its rules, and the rules."""
    ink = with_dotted_rules_filled(ink, size)
    flat, flats = _long_strokes(ink, size, SHORTEST_FLAT, horizontal=True)
    upright, uprights = _long_strokes(cv2.transpose(ink.view(np.uint8)), size, SHORTEST_UPRIGHT, horizontal=False)
    upright = np.asarray(cv2.transpose(upright), np.uint8)
    writing = (ink & ((flat | upright) == 0)).view(np.uint8)
    # A letter that a rule ran through gets its stroke back.
    stems = cv2.morphologyEx(writing, cv2.MORPH_OPEN, np.ones((3, 1), np.uint8))
    bridge = np.ones((int(0.3 * size) | 1, 1), np.uint8)
    writing |= cv2.morphologyEx(stems, cv2.MORPH_CLOSE, bridge) & flat & ~upright & ink.view(np.uint8)
    rules = flats + uprights
    return _without_crumbs(writing.view(bool), flat | upright, rules, size), rules


def _long_strokes(ink: np.ndarray, size: float, shortest: float, *, horizontal: bool) -> tuple[np.ndarray, list[Rule]]:
    """The strokes that run along the array's rows."""

    def opened(image: np.ndarray, length: float) -> np.ndarray:
        kernel = np.ones((1, int(length * size) | 1), np.uint8)
        return cv2.morphologyEx(image, cv2.MORPH_OPEN, kernel, borderValue=(0,))

    # Thickened first, because a thin line steps from one row of pixels to the next.
    thick = np.ones((3, 1), np.uint8)
    pieces = opened(ink.view(np.uint8), 0.45)
    # Long strokes are sought in every fourth column, which is much quicker and finds the same.
    strokes: np.ndarray = cv2.dilate(pieces, thick)
    coarse = opened(cv2.resize(strokes, None, fx=0.25, fy=1, interpolation=cv2.INTER_NEAREST), shortest / 4)
    strokes &= cv2.resize(cv2.dilate(coarse, thick.T), strokes.shape[::-1], interpolation=cv2.INTER_NEAREST)
    mask, rules = np.zeros_like(strokes), []
    for outline in cv2.findContours(strokes, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y, length, breadth = cv2.boundingRect(outline)
        window = np.s_[y : y + breadth, x : x + length]
        own = strokes[window]
        if length < 0.8 * shortest * size:
            continue
        if length < 10 * size and (own.sum() / length > THICKEST * size + 2 or _is_writing(ink, own, x, y, 0.36)):
            continue
        # Stems of single-spaced lines touch too. A short upright rule stands clear between its ends.
        if not horizontal and length < 4.5 * size and _is_writing(ink, own, x, y, 0.2):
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
    beside = cv2.dilate(lifted, np.ones((5, 5), np.uint8)).view(bool) & writing
    dropped = np.bincount(blots.labels[beside], minlength=len(blots.area) + 1)[1:] > 0.6 * blots.area
    dropped &= np.minimum(blots.width, blots.height) < 0.35 * size
    sides = {
        True: (blots.top + blots.height / 2, blots.height, blots.left, blots.width),
        False: (blots.left + blots.width / 2, blots.width, blots.top, blots.height),
    }
    for horizontal, (position, breadth, start, length) in sides.items():
        thin = (breadth <= 0.22 * size + 1) | ((length > 2.2 * size) & (breadth < 0.4 * size))
        is_straight = (blots.area > 0.6 * breadth * length) | (length > 2.2 * size)
        for index in np.flatnonzero(thin & is_straight & (length > (2.2 if horizontal else 1.55) * size)):
            dropped[index] = True
            rules.append(Rule(horizontal, position[index], start[index], start[index] + length[index]))
        for number, rule in enumerate(rules):
            if rule.horizontal != horizontal:
                continue
            inline = thin & (np.abs(position - rule.position) < 0.12 * size + 1) & (length >= breadth)
            while (near := inline & (start < rule.end + 0.7 * size) & (start + length > rule.start - 0.7 * size)).any():
                ends = min(rule.start, start[near].min()), max(rule.end, (start + length)[near].max())
                rules[number] = rule = Rule(horizontal, rule.position, *ends)
                dropped |= near
                inline &= ~near
    dropped |= pieces_of_faint_rules(blots, ~dropped, rules, size)
    kept = writing.copy()
    kept[writing] = ~dropped[blots.labels[writing] - 1]
    return kept
