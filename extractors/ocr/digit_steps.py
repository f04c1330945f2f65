"""Digits stand at even steps, so a point that has faded or run into a digit still shows by the room that it takes."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from extractors.ocr.phrases import Phrase
from extractors.structure import Box

# As multiples of the usual step: one that earns a second look, and one that holds a point.
UNEVEN_STEP, STEP_WITH_A_POINT = 1.12, 1.33
# How much likelier such a point is than none.
FOR_A_FADED_POINT = 20
# In capital heights: the least step from one digit to the next in any face.
DIGIT_STEP = 0.7
# In capital heights. A lower patch in a figure is no digit, and a narrower digit is no guide to the others' width.
LOWEST_DIGIT, NARROW_DIGIT = 0.7, 0.5
# A digit this many times as wide as the next widest has a point joined to it.
WIDENED = 1.2


class Step(NamedTuple):
    ratio: float  # to the usual step
    digits_before: int


def widest_step(text: str, letters: list[Box], phrase: Phrase) -> Step | None:
    """Take a word's text and its characters' boxes, and return the widest step from one digit to the next.

    None unless the word was read as a whole number of several digits, and has a patch of ink for each.
    """
    digits = [box for box in letters if box.height > LOWEST_DIGIT * phrase.size]
    if not text.isdigit() or len(text) != len(digits) or len(digits) < 2:
        return None
    # A point that has run into the digit before it widens that digit's box.
    width = sorted(box.width for box in digits)[-2]
    if width > NARROW_DIGIT * phrase.size:
        digits = [box._replace(right=box.left + width) if box.width > WIDENED * width else box for box in digits]
    steps = [after.x - before.x for before, after in pairwise(digits)]
    *others, widest = sorted(steps)
    usual = max([*(others or [phrase.pitch]), DIGIT_STEP * phrase.size, *(box.width for box in digits)])
    return Step(widest / usual, steps.index(widest) + 1)
