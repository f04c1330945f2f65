"""Tell the marks that belong to the text from those that the paper or the scanner added."""

from __future__ import annotations

from extractors.structure import Box, Word
from extractors.structure.model import type_size

LEGIBLE = 0.7
# The share of a page's width, at either side, where punch holes and the scanner's shadows fall.
EDGE = 0.045
# In ems. No punch hole, staple or speck is wider.
LONG = 3
# A word with a lower chance is not kept for its length or for being flush with others.
BARELY_LEGIBLE = 0.25
# In ems: words whose middles or left sides differ by less are in line, and so is a dash within the second.
IN_LINE, DASH_IN_ROW = 0.3, 0.35
# In ems beside the page's text. A mark beyond the first needs a row; one beyond the second must also be off the EDGE.
OUTSIDE, FAR_OUTSIDE = 0.3, 3
# In ems up and down: how far to look for the words that a short heading is flush with, and for a mark's column.
HEADING_REACH, COLUMN_REACH = 5, 40
# The most hyphens that a dash is written with.
MOST_HYPHENS = 4
_SAME_SHAPES = str.maketrans("01i|", "olll")


def without_dirt(words: list[Word], width: float) -> list[Word]:
    """Take the words of a page `width` pixels wide, and return those that are text.

    A short mark is kept if it has its place among the rows and columns, however badly it reads.
    """
    em = type_size(words)
    sure = [word for word in words if _legibility(word) > LEGIBLE]
    solid = [word.box for word in sure if len(word.text) > 2]
    if not solid:
        return sure
    text = Box.around(solid)

    def is_dirt(word: Word) -> bool:
        box, is_legible = word.box, _legibility(word) > LEGIBLE
        # A long stretch of ink that reads badly is still writing, and its loss must show.
        if (len(word.text) > 2 and _legibility(word) > BARELY_LEGIBLE) or (box.width > LONG * em and text.holds(box)):
            return False
        others = [other.box for other in sure if other is not word]
        in_row = any(abs(other.y - box.y) < IN_LINE * em for other in others)
        outside = -text.shared_width(box) / em
        if outside > OUTSIDE and (not in_row or (outside > FAR_OUTSIDE and not EDGE < box.x / width < 1 - EDGE)):
            return True
        is_flush = any(
            abs(other.left - box.left) < IN_LINE * em and abs(other.y - box.y) < HEADING_REACH * em for other in others
        )
        if is_flush and word.text.isalpha() and len(word.text) > 1 and _legibility(word) > BARELY_LEGIBLE:
            return False  # a short heading, such as "CO"
        in_column = any(other.shared_width(box) > -em and abs(other.y - box.y) < COLUMN_REACH * em for other in others)
        return not is_legible and not (in_row and in_column)

    return [word for word in words if not is_dirt(word)]


def _legibility(word: Word) -> float:
    """The chance of the word's shapes, whichever of the letters that look alike they stand for."""
    shapes = word.text.lower().translate(_SAME_SHAPES)
    others = zip(word.alternatives, word.chances, strict=False)
    return (word.confidence or 0) + sum(c for text, c in others if text.lower().translate(_SAME_SHAPES) == shapes)


def placed_dashes(dashes: dict[Box, int], words: list[Word]) -> list[Word]:
    """Take dashes, each with its number of hyphens, and return a word for each that stands in a row of `words`.

    Such a dash means "no value".
    """
    if not words:
        return []
    em, right = type_size(words), max(word.box.right for word in words)
    found = []
    for dash, pieces in dashes.items():
        level = [word.box for word in words if abs(word.box.y - dash.y) < DASH_IN_ROW * em]
        if level and min(box.left for box in level) < dash.left < right + em:
            y = min(level, key=lambda box: abs(box.x - dash.x)).y
            text = "-" * min(MOST_HYPHENS, pieces)
            found.append(Word(text, Box(dash.left, y - em / 2, dash.right, y + em / 2), 1.0))
    return found
