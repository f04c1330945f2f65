"""Most lines have one size and nothing raised or lowered. Their words are found for the whole page at once."""

from __future__ import annotations

from collections.abc import Sequence
from heapq import merge
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from extractors.pdf.baselines import HIGHEST, SAME_LEVEL, glyph_lines
from extractors.pdf.glyphs import UNMAPPED, Glyph, Glyphs
from extractors.pdf.words import (
    ASCENT,
    BARS,
    LEAST_GAP,
    SHORTEST_LEADER,
    SMALL,
    WALL_REACH,
    WORD_GAP,
    Walls,
    line_words,
    without_blanks,
)
from extractors.structure import Box, Rule, Word

# A line's baseline and its words.
_Line = tuple[float, list[Word]]
_NOT_PLAIN = frozenset((*BARS, UNMAPPED, "…"))


def level_words(glyphs: Glyphs, rules: Sequence[Rule]) -> list[Word]:
    """What `make_words` gives for these glyphs, several times as fast."""
    walls, blanks = Walls(rules), list[Glyph]()
    if "_" in glyphs.text.tolist():
        written, blanks = without_blanks(glyphs.each())
        glyphs = Glyphs.of(written)
    words = []
    if len(glyphs):
        glyphs = glyphs[np.argsort(glyphs.baseline, kind="stable")]
        level = _levels(glyphs)
        from_left = np.lexsort((glyphs.left, level))
        is_plain = _is_plain(glyphs[from_left], level)
        plain = _plain_lines(glyphs[from_left[is_plain]], level[is_plain], walls)
        others = [(line[0].baseline, line_words(line, walls)) for line in glyph_lines(glyphs[~is_plain].each())]
        words = [word for _, line in merge(plain, others, key=lambda line: line[0]) for word in line]
    return words + [word for line in glyph_lines(blanks) for word in line_words(line, walls)]


def _levels(glyphs: Glyphs) -> NDArray[np.intp]:
    """The number of each glyph's level. They come from the top."""
    is_first = np.zeros(len(glyphs), bool)
    changes = np.flatnonzero((np.diff(glyphs.baseline, prepend=-np.inf) != 0) | (np.diff(glyphs.size, prepend=0) != 0))
    start = -np.inf
    for index, baseline, size in zip(
        changes.tolist(), glyphs.baseline[changes].tolist(), glyphs.size[changes].tolist(), strict=True
    ):
        if baseline - start > SAME_LEVEL * size:
            is_first[index], start = True, baseline
    return np.cumsum(is_first) - 1


def _starts(level: NDArray[np.intp]) -> NDArray[np.intp]:
    return np.flatnonzero(np.diff(level, prepend=-1))


def _is_plain(glyphs: Glyphs, level: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Whether each glyph's level is in one size, holds only ordinary glyphs, and is too far from others to lean."""
    starts = _starts(level)
    top, foot = np.minimum.reduceat(glyphs.baseline, starts), np.maximum.reduceat(glyphs.baseline, starts)
    smallest, largest = np.minimum.reduceat(glyphs.size, starts), np.maximum.reduceat(glyphs.size, starts)
    reach = HIGHEST * largest
    plain = smallest >= SMALL * largest
    plain[1:] &= top[1:] > np.maximum(np.maximum.accumulate(foot + reach)[:-1], foot[:-1] + reach[1:])
    plain[:-1] &= foot[:-1] < np.minimum(np.minimum.accumulate((top - reach)[::-1])[::-1][1:], top[1:] - reach[:-1])
    texts = glyphs.text.tolist()
    for text in _NOT_PLAIN.intersection(texts):
        plain[level[glyphs.text == text]] = False
    plain[level[glyphs.problem.astype(bool)]] = False
    is_inked = glyphs.text != " "
    dots, gaps = np.flatnonzero(glyphs.text[is_inked] == "."), SHORTEST_LEADER - 1
    plain[level[is_inked][dots[gaps:][dots[gaps:] - dots[:-gaps] == gaps]]] = False
    return np.asarray(plain[level])


def _plain_lines(glyphs: Glyphs, level: NDArray[np.intp], walls: Walls) -> list[_Line]:
    """The glyphs come line by line, each from the left."""
    firsts = _starts(level)
    heads = list(zip(glyphs.baseline[firsts].tolist(), glyphs.size[firsts].tolist(), strict=True))
    inked = np.flatnonzero(glyphs.text != " ")
    if not len(inked):
        return []
    glyphs, bounds = glyphs[inked], np.append(np.searchsorted(inked, firsts), len(inked))
    size, last_right = np.maximum(glyphs.size, np.roll(glyphs.size, 1)), np.roll(glyphs.right, 1)
    gap = (glyphs.left - last_right) / size
    is_parted = np.diff(inked, prepend=0) > 1  # by a space, or else by a rule
    before, after = last_right - WALL_REACH * size, glyphs.left + WALL_REACH * size
    for head, (start, end) in zip(heads, pairwise(bounds.tolist()), strict=True):
        if len(x := walls.through(*head)):
            is_parted[start:end] |= x.searchsorted(before[start:end]) != x.searchsorted(after[start:end])
    opens = (gap > WORD_GAP) | (is_parted & (gap > LEAST_GAP))
    opens[_starts(level[inked])] = True
    starts = np.flatnonzero(opens)
    texts, first = glyphs.text.tolist(), glyphs[starts]
    top = first.baseline - ASCENT * first.size
    boxes = np.array([first.left, top, np.maximum.reduceat(glyphs.right, starts), top + first.size]).T.tolist()
    words = [
        Word("".join(texts[start:end]), Box._make(box), bold=bold)
        for (start, end), box, bold in zip(
            pairwise([*starts.tolist(), len(texts)]), boxes, first.bold.tolist(), strict=True
        )
    ]
    ends = pairwise(np.searchsorted(starts, bounds).tolist())
    return [(baseline, words[start:end]) for (baseline, _), (start, end) in zip(heads, ends, strict=True)]
