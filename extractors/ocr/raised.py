"""Raised characters: an exponent, a power of a unit, a degree sign, a charge or a footnote mark."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import groupby

import numpy as np

from extractors.ocr.glyphs import LOWEST_LETTER, Glyph
from extractors.structure import Box, Word

# In capital heights above the baseline. A glyph with a lower foot than the first stands on the line. It is raised if
# its foot is above the second, or if it does not stand and its top is above the third.
STANDING_FOOT, HIGH_FOOT, HIGH_TOP = 0.12, 0.52, 1.02
# A glyph with this share of its width over standing ones is a part of them, as the dot of an i is.
MOST_COVERED = 0.6
# In capital heights. A raised run needs a character this high, with its foot and top this far above the baseline.
LOWEST_RAISED, RAISED_FOOT, RAISED_TOP = 0.42, 0.25, 1.1
# A glyph has an arm if its right end, of this many capital heights, has ink only in this upper share of its height.
ARM_LENGTH, ARM_DEPTH = 0.25, 0.42
# In ems. A mark whose middle is less far inside a word's right side ends the word.
WORD_END = 0.3
# In ems. A loose mark has no neighbour this nearly level with it.
SAME_LINE = 0.2
# In ems: the widest gap and overlap between a loose mark and its word, and how far above the word it stands.
LOOSE_GAP, LOOSE_OVERLAP, LEAST_LOOSE_RISE, MOST_LOOSE_RISE = 0.7, 0.2, 0.3, 0.85

_UNIT_OF_LENGTH = re.compile(r"(?:^|[/\d(])(?:[dD]?[NRSsAa]?[cdkm]?m|[sa]?ft|in)(?=[)\]/]|$)")


def raised_runs(glyphs: list[Glyph], baseline: float, size: float) -> list[list[Glyph]]:
    """Take a phrase's glyphs from the left, and return each run of them that is raised above the baseline.

    They are read apart, because the recogniser would run them into the number before them.
    """

    def rise(y: float) -> float:
        return (baseline - y) / size

    standing = [g for g in glyphs if rise(g.bottom) < STANDING_FOOT]
    has_letters = any(glyph.height > LOWEST_LETTER * size for glyph in standing)

    def is_raised(glyph: Glyph) -> bool:
        covered = sum(max(0, min(g.right, glyph.right) - max(g.left, glyph.left)) for g in standing)
        is_high = rise(glyph.bottom) > HIGH_FOOT or (rise(glyph.bottom) >= STANDING_FOOT and rise(glyph.top) > HIGH_TOP)
        return is_high and covered < MOST_COVERED * glyph.width

    runs = [list(run) for raised, run in groupby(glyphs, is_raised) if raised and has_letters]
    return [
        run
        for run in runs
        if any(
            g.height > LOWEST_RAISED * size and rise(g.top) > RAISED_TOP and rise(g.bottom) > RAISED_FOOT for g in run
        )
    ]


def has_arm(glyph: Glyph, labels: np.ndarray, size: float) -> bool:
    """Whether a raised minus has run into the glyph's upper right."""
    end = labels[glyph.top : glyph.bottom, max(glyph.right - round(ARM_LENGTH * size), 0) : glyph.right] == glyph.label
    rows = np.flatnonzero(end.any(axis=1))
    return bool(len(rows)) and rows[-1] < ARM_DEPTH * glyph.height


def add_raised(words: list[Word], marks: list[Word], ink: Box, after_arm: bool) -> None:
    """Change `words`, a phrase's, to take in `marks`, the words of one raised run whose box is `ink`.

    The run becomes an exponent, a degree sign, a charge, a footnote or a problem of the word beside it. `after_arm`
    says that a raised minus has run into the glyph before it.
    """
    mark = "".join(word.text for word in marks).replace("?", "")
    index = max((i for i, word in enumerate(words) if word.box.left < ink.left), default=0)
    word = words[index]
    is_next = index + 1 < len(words) and bool(re.match(r"°?[FCRK]\b", words[index + 1].text))
    is_last = ink.x > word.box.right - WORD_END * word.box.height
    if mark in ("o", "O", "0", "°") and (is_next or re.search(r"(?<![A-Za-z])[FCRK]\W?$", word.text)):
        scale = words[index + is_next]
        words[index + is_next] = replace(scale, text=re.sub(r"°?([FCRK]\W?)$", r"°\1", scale.text))
        return
    ten = re.fullmatch(r"((?:.*[xX×*(])?10)(-?)([)\]].*)?", word.text)
    if ink.x < word.box.left and len(mark) > 1 and mark.isalpha():
        # No mark: the start of a word, whose line was taken too low because of a letter that hangs.
        sureness = min(each.confidence or 0 for each in (word, *marks))
        word = Word(mark + word.text, word.box._replace(left=ink.left), sureness)
    elif ink.x < word.box.left:
        word = replace(word, footnote=mark or None)
    elif mark in ("2", "3") and (unit := _UNIT_OF_LENGTH.search(word.text)):
        word = replace(word, text=f"{word.text[: unit.end()]}^{mark}{word.text[unit.end() :]}")
    elif ten and re.search(r"[\d-]", mark) and mark[0] != "(" and mark != "0":
        sign = "-" if (ten[2] or after_arm) and mark[0] not in "-+" else ""
        others = marks[0].alternatives if len(marks) == 1 else ()
        text, *texts = (f"{ten[1].replace('X', 'x')}^{sign}{each}{ten[3] or ''}" for each in (mark, *others))
        sureness = min(each.confidence or 0 for each in (word, *marks))
        word = replace(
            word, text=text, confidence=sureness, alternatives=tuple(texts), chances=marks[0].chances[: len(texts)]
        )
        if index and words[index - 1].text.endswith("X"):
            words[index - 1] = replace(words[index - 1], text=words[index - 1].text[:-1] + "x")
    elif re.fullmatch(r"\d?[-+=]+", mark) and is_last:
        word = replace(word, text=word.text + mark)
    elif re.fullmatch(r"[-+]\d+", mark) and word.text[-1:].isdigit():
        word = replace(word, problem=f"a raised {mark} follows the number, and may be an exponent")
    else:
        word = replace(word, footnote=mark or None)
    words[index] = replace(word, box=word.box._replace(right=max(word.box.right, ink.right))) if is_last else word


def with_loose_marks(words: list[Word]) -> list[Word]:
    """Take a page's words, and return them with each lone raised mark joined to the word beside it.

    A typewriter raises a mark so far that it seems to be on a line of its own.
    """
    kept = list(words)
    for mark in (word for word in words if re.fullmatch(r"\(\w\)|[a-z\d*]|-\d\d?", word.text)):
        em = mark.box.height
        level = [word for word in words if abs(word.box.y - mark.box.y) < SAME_LINE * em and word is not mark]
        if mark not in kept or any(word.box.shared_width(mark.box) > -2 * em for word in level):
            continue
        for index, word in enumerate(kept):
            is_beside = -LOOSE_GAP * em < word.box.shared_width(mark.box) < LOOSE_OVERLAP * em
            if is_beside and LEAST_LOOSE_RISE * em < word.box.y - mark.box.y < MOST_LOOSE_RISE * em:
                marked = [word]
                add_raised(marked, [mark], mark.box, after_arm=False)
                kept[index] = marked[0]
                kept.remove(mark)
                break
    return kept
