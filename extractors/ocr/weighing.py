"""Weigh a word's readings by what the recogniser is poor at: the height of letters, and what makes a word."""

from __future__ import annotations

import re

from extractors.ocr.decoding import Readings, is_number
from extractors.ocr.glyphs import Glyph
from extractors.ocr.phrases import Phrase, around
from extractors.structure import Box

# Letters whose two cases differ only in size.
_SAME_SHAPE = "cosuvwxz"
_ODDITIES = [
    (re.compile(pattern), weight)
    for pattern, weight in (
        (r"[a-z][I|1][a-z]{2}|[a-z]{3}[I|](?![A-Z])|[a-z]0[a-z]", 0.02),
        (r"[A-Z][A-BD-Z]l(?![a-z])|[A-Z]{2}[01][A-Z]|^l{2,3}$", 0.05),
        (r"^[1I|]bs?(?![A-Za-z])|[a-z]/[1I]\)?$", 0.02),
        (r"[|~`{}\\]|[α-λν-ωΔΣ][A-Za-z]|[A-Za-z][α-λν-ωΔΣ]", 0.1),
        (r"\d[.,]{2}|^\d+[.:]\d+[.:]\d+E|\d:\d+E", 0.1),
    )
]


def weighed(readings: Readings, glyphs: list[Glyph], phrase: Phrase) -> Readings:
    """The same readings and the same total chance, likeliest first."""
    letters = characters(glyphs, phrase.size)
    best = next(iter(readings))
    is_figure = sum(map(str.isdigit, best)) >= max(2, 0.6 * len(best))
    weights = {}
    for text, chance in readings.items():
        weight = chance
        for pattern, share in _ODDITIES:
            weight *= share if pattern.search(text) else 1
        if len(text) == len(letters):
            for character, box in zip(text, letters, strict=True):
                weight *= 1 if _fits(character, box, phrase) else 0.01
        if is_figure and not is_number(text) and re.search(r"\d\.[\dA-Z]", best):
            weight *= 0.2
        weights[text] = weight
    scale = sum(readings.values()) / (sum(weights.values()) or 1)
    return {text: weights[text] * scale for text in sorted(weights, key=lambda text: -weights[text])}


def characters(glyphs: list[Glyph], size: float) -> list[Box]:
    """The glyphs, with the parts of a dotted or broken letter put together."""
    groups: list[list[Glyph]] = []
    for glyph in glyphs:
        if groups:
            box = around(groups[-1])
            shared = (box.right - glyph.left) / min(box.width, glyph.width)
            if shared > 0.4 or (glyph.left - box.right < 0.08 * size and glyph.right - box.left < 0.8 * size):
                groups[-1].append(glyph)
                continue
        groups.append([glyph])
    return [around(group) for group in groups]


def _fits(character: str, box: Box, phrase: Phrase) -> bool:
    top, bottom = ((phrase.baseline - y) / phrase.size for y in (box.top, box.bottom))
    if character in "°Oo0" and (character == "°") != (bottom > 0.25):
        return False
    if character.lower() in _SAME_SHAPE and abs(bottom) < 0.12:
        return top > 0.82 if character.isupper() else top < 0.92
    return not (character == "0" and abs(bottom) < 0.12 and top < 0.82)
