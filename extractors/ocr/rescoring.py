"""Weigh a word's readings by what the recogniser is poor at: the height of letters, and what makes a word."""

from __future__ import annotations

import re
from collections import defaultdict
from statistics import median

from extractors.ocr.decoding import LEAST_CHANCE, Readings, is_number
from extractors.ocr.digit_steps import FOR_A_FADED_POINT, LOWEST_DIGIT, STEP_WITH_A_POINT, UNEVEN_STEP, widest_step
from extractors.ocr.glyphs import Glyph
from extractors.ocr.phrases import Phrase, around
from extractors.structure import Box

# Letters whose two cases differ only in size.
_SAME_SHAPE = "cosuvwxz"
# Letters that reach a capital's height, and those that stop well short of it.
_TALL, _SHORT = re.compile(r"[A-Zbdfhkl]"), re.compile(r"[acegmnopqrsuvwxyzµ]")
# In capital heights: the tops of two letters of one such class differ by less, and of both classes by more.
LEVEL_TOPS = 0.13
PLAINLY_TALL = 0.93
# In capital heights below the baseline: a mark that hangs less is a point, and one that hangs more is a comma.
POINT, COMMA = 0.055, 0.1
# A word is a figure if this share of its characters are digits.
FIGURE_SHARE = 0.6
# What a reading's chance is multiplied by if its letters have the wrong height, if it is no number though the likeliest
# is a decimal figure, and if it has a point for a comma's tail or the reverse.
FOR_WRONG_HEIGHT, FOR_NO_NUMBER, FOR_WRONG_TAIL = 0.01, 0.2, 0.003
# The share of a figure's chance for swapping its point and comma, if the ink leaves that open or unlikely.
FOR_AN_OPEN_SWAP, FOR_AN_UNLIKELY_SWAP = 0.5, 0.02
# The digits after a thousands comma.
THOUSANDS_GROUP = 3
# In characters. Only in a word this short is the case judged by height alone.
SHORT_WORD = 3
# Type whose size is less than this many pitches is too low for its height to prove capitals.
LEAST_CAPITAL_ASPECT = 0.9
# Two glyphs are one character if they overlap by this share of the narrower one.
PARTS_OVERLAP = 0.4
# In capital heights. They are also one if the gap is narrower than the first, and both together than the second.
PARTS_GAP, WIDEST_CHARACTER = 0.08, 0.8
# In capital heights: the most that the top and the foot of a point or comma lie above the digits' feet, and its width.
STOP_TOP, STOP_FOOT, WIDEST_STOP = 0.4, 0.15, 0.45
# In capital heights above the baseline. A ring with a higher foot is a degree sign; a foot within the second stands.
DEGREE_FOOT, ON_BASELINE = 0.25, 0.12
# In capital heights: the lowest capital or zero, and the highest small letter of the same shape.
LOWEST_CAPITAL, HIGHEST_SMALL_LETTER = 0.82, 0.92
# As a multiple of LEVEL_TOPS: how far the tops may differ in a short word whose letters are all of one class.
ONE_CLASS_SPREAD = 1.5
_POINT_OR_COMMA = re.compile(r"[<>(-]*[1-9]\d{0,2}([.,])\d{3}\)?")
_ODDITIES = [
    (re.compile(pattern), weight)
    for pattern, weight in (
        (r"[a-z][I|1][a-z]{2}|[a-z]{3}[I|](?![A-Z])|[a-z]0[a-z]|[A-Za-z]!|[a-z]yi(?!ng|e)", 0.02),
        (r"[A-Z][A-BD-Z]l(?![a-z])|[A-Z]{2}[01][A-Z]|^l{2,3}$", 0.05),
        (r"^[1I|]bs?(?![A-Za-z])|[a-z]/[1I]\)?$", 0.02),
        (r"[|~`{}\\]|[α-λν-ωΔΣ][A-Za-z]|[A-Za-z][α-λν-ωΔΣ]", 0.1),
        (r"\d[.,]{2}|^\d+[.:]\d+[.:]\d+E|\d:\d+E", 0.1),
    )
]


def rescore_readings(readings: Readings, glyphs: list[Glyph], phrase: Phrase) -> Readings:
    """Take a word's readings and its glyphs, and favour the readings that agree with the ink and look like words.

    Returns the readings, likeliest first, with the same total chance. One with a faded point, or with a comma for a
    point, may be added.
    """
    letters = characters(glyphs, phrase.size)
    readings = _cased_by_height(readings, letters, phrase)
    best = next(iter(readings))
    is_figure = sum(map(str.isdigit, best)) >= max(2, FIGURE_SHARE * len(best))
    tails = _tails(glyphs, phrase.size) if is_figure else []
    weights = {}
    for text, chance in readings.items():
        weight = chance
        for pattern, share in _ODDITIES:
            weight *= share if pattern.search(text) else 1
        if len(text) == len(letters):
            for character, box in zip(text, letters, strict=True):
                weight *= 1 if _fits(character, box, phrase) else FOR_WRONG_HEIGHT
            weight *= 1 if _heights_agree(text, letters, phrase.size) else FOR_WRONG_HEIGHT
        if is_figure and not is_number(text) and re.search(r"\d\.[\dA-Z]", best):
            weight *= FOR_NO_NUMBER
        stops = re.findall("[.,]", text)
        for stop, tail in zip(stops, tails, strict=True) if len(stops) == len(tails) else ():
            weight *= FOR_WRONG_TAIL if (tail > COMMA if stop == "." else tail < POINT) else 1
        weights[text] = weight
    # 4,280 or 4.280: the recogniser is often sure and wrong, so the ink must agree, or both stay open.
    best = max(weights, key=weights.__getitem__)
    if found := _POINT_OR_COMMA.fullmatch(best):
        twin = best.translate(str.maketrans(".,", ",."))
        if len(tails) != 1 or not (tails[0] < POINT if found[1] == "." else tails[0] > COMMA):
            # A comma often loses its tail, but a point seldom gains one.
            is_open = found[1] == "." or (len(tails) == 1 and tails[0] < POINT)
            weights[twin] = max(
                weights.get(twin, 0), weights[best] * (FOR_AN_OPEN_SWAP if is_open else FOR_AN_UNLIKELY_SWAP)
            )
    elif (gap := widest_step(best, letters, phrase)) and gap.ratio > UNEVEN_STEP:
        dotted = f"{best[: gap.digits_before]}.{best[gap.digits_before :]}"
        # Before three digits, it may as well be a comma.
        is_point = len(best) - gap.digits_before != THOUSANDS_GROUP or best.startswith("0")
        # A slightly longer step will do where the recogniser also thought of a point there.
        if is_point and (gap.ratio > STEP_WITH_A_POINT or readings.get(dotted, 0) > LEAST_CHANCE):
            weights[dotted] = max(weights.get(dotted, 0), weights[best] * FOR_A_FADED_POINT)
    scale = sum(readings.values()) / (sum(weights.values()) or 1)
    return {text: weights[text] * scale for text in sorted(weights, key=lambda text: -weights[text])}


def _cased_by_height(readings: Readings, letters: list[Box], phrase: Phrase) -> Readings:
    """The recogniser sees a short word alone and cannot tell "co" from "CO". Where the ink is plainly tall, it can."""
    if len(letters) > SHORT_WORD or any(phrase.baseline - box.top < PLAINLY_TALL * phrase.size for box in letters):
        return readings
    cased: Readings = defaultdict(float)
    for text, chance in readings.items():
        is_open = len(text) == len(letters) and text.isalpha() and set(text.lower()) <= set(_SAME_SHAPE)
        cased[text.upper() if is_open and phrase.size >= LEAST_CAPITAL_ASPECT * phrase.pitch else text] += chance
    return dict(sorted(cased.items(), key=lambda reading: -reading[1]))


def characters(glyphs: list[Glyph], size: float) -> list[Box]:
    """The glyphs, with the parts of a dotted or broken letter put together."""
    groups: list[list[Glyph]] = []
    for glyph in glyphs:
        if groups:
            box = around(groups[-1])
            shared = (box.right - glyph.left) / min(box.width, glyph.width)
            if shared > PARTS_OVERLAP or (
                glyph.left - box.right < PARTS_GAP * size and glyph.right - box.left < WIDEST_CHARACTER * size
            ):
                groups[-1].append(glyph)
                continue
        groups.append([glyph])
    return [around(group) for group in groups]


def _tails(glyphs: list[Glyph], size: float) -> list[float]:
    """How far each point or comma hangs below the digits, in capital heights."""
    feet = [glyph.bottom for glyph in glyphs if glyph.height > LOWEST_DIGIT * size]
    if not feet:
        return []
    foot = median(feet)
    low = [
        g
        for g in glyphs
        if g.top > foot - STOP_TOP * size and g.bottom > foot - STOP_FOOT * size and g.width < WIDEST_STOP * size
    ]
    return [(box.bottom - foot) / size for box in characters(low, size)]


def _fits(character: str, box: Box, phrase: Phrase) -> bool:
    top, bottom = ((phrase.baseline - y) / phrase.size for y in (box.top, box.bottom))
    if character in "°Oo0" and (character == "°") != (bottom > DEGREE_FOOT):
        return False
    if character.lower() in _SAME_SHAPE and abs(bottom) < ON_BASELINE:
        return top > LOWEST_CAPITAL if character.isupper() else top < HIGHEST_SMALL_LETTER
    return not (character == "0" and abs(bottom) < ON_BASELINE and top < LOWEST_CAPITAL)


def _heights_agree(text: str, letters: list[Box], size: float) -> bool:
    """Whether the tall letters stand above the short ones, as in "Mg" and "Co", and not in "mg" or "CO"."""
    tall, short = ([letters[found.start()].top for found in kind.finditer(text)] for kind in (_TALL, _SHORT))
    if tall and short:
        return median(short) - median(tall) > LEVEL_TOPS * size
    return (
        len(text) > SHORT_WORD
        or max(tall or short, default=0) - min(tall or short, default=0) < ONE_CLASS_SPREAD * LEVEL_TOPS * size
    )
