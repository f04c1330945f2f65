"""Glyphs into words, with exponents, subscripts and footnote marks told apart by size and baseline."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from extractors.pdf.baselines import LEANING_GAP, glyph_lines
from extractors.pdf.glyphs import UNMAPPED, Glyph
from extractors.structure import Box, Rule, Word

# All in ems.
WORD_GAP = 0.16
# A narrower gap parts no words, even with a space or a rule in it.
LEAST_GAP = 0.04
# A rule parts words if it passes this far above the baseline, and this near to the gap between them.
WALL_HEIGHT, WALL_REACH = 0.3, 0.1
PHRASE_GAP = 0.85
RAISED = 0.17
LOWERED = 0.06
ASCENT = 0.8
LONGEST_MINUS = 0.8

# In underscores. Fewer may be part of a name.
SHORTEST_BLANK = 3

# In dots.
SHORTEST_LEADER = 4
# As a share of its neighbour's size: a glyph that is smaller than this is a mark or an index.
SMALL = 0.92

BARS = ("|", "│", "║")

UNMAPPED_PROBLEM = "the PDF does not say which character one of its glyphs is"
_POWER = re.compile(r"[-+−–]?\d{1,3}")
_TEN = re.compile(r"(?:^|[^\w.,]|[xX])10$")
_UNIT = re.compile(r"(?:(?:^|[^A-Za-z])(?:[dDsSNnwWaAR]{0,2}[cmkd]?m|[dswa]{0,2}ft|in|yd|mi|M|FT|Ft|R|r)|\d[Ee])$")
_INVERSE = re.compile(r"[-−–]\d|\d?[-+−–]")
_KEPT = re.compile(r"st|nd|rd|th|TM|[®™°*]+")


def make_words(glyphs: Sequence[Glyph], rules: Sequence[Rule], *, whole_phrases: bool = False) -> list[Word]:
    """Words of glyphs that share a direction. With `whole_phrases`, only wide gaps part them."""
    written, blanks = without_blanks(glyphs)
    lines, walls = glyph_lines(written) + glyph_lines(blanks), Walls(rules)
    return [word for line in lines for word in line_words(line, walls, whole_phrases=whole_phrases)]


class Walls:
    """A page's upright rules."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        uprights = sorted(rule[1:] for rule in rules if not rule.horizontal)
        self._x, self._top, self._bottom = np.array(uprights, float).reshape(-1, 3).T

    def through(self, baseline: float, size: float) -> NDArray[np.float64]:
        """From the left, where rules pass through a line of text."""
        middle = baseline - WALL_HEIGHT * size
        return self._x[(self._top < middle) & (middle < self._bottom)]


def line_words(line: list[Glyph], walls: Walls, *, whole_phrases: bool = False) -> list[Word]:
    found: list[Word] = []
    for run in _with_marks_in_line(_runs(line, walls.through(line[0].baseline, line[0].size).tolist())):
        word = _word(run)
        if whole_phrases and found and word.box.left - found[-1].box.right < PHRASE_GAP * word.box.height:
            word = _joined(found.pop(), word)
        found.append(word)
    return found


def with_drawn_minus(words: list[Word], rules: Sequence[Rule]) -> list[Word]:
    """Give a number the minus sign that is drawn before it as a short stroke of its own."""
    flats = sorted((rule for rule in rules if rule.horizontal), key=lambda rule: rule.position)
    levels = [rule.position for rule in flats]
    signed = []
    longest = LONGEST_MINUS * max((word.box.height for word in words), default=0)
    short = [rule.position for rule in flats if rule.end - rule.start < longest]
    for word in words:
        if bisect_left(short, word.box.top) == bisect_right(short, word.box.bottom):
            signed.append(word)
            continue
        box, em = word.box, word.box.height
        level = flats[bisect_left(levels, box.y - 0.15 * em) : bisect_right(levels, box.y + 0.2 * em)]
        near = [rule for rule in level if rule.end > box.left - 2 * em and rule.start < box.right]
        if len(near) == 1 and re.match(r"\.?\d", word.text):
            start, end = near[0].start, near[0].end
            if 0.25 * em < end - start < LONGEST_MINUS * em and -0.1 * em < box.left - end < 0.3 * em:
                word = replace(word, text=f"-{word.text}", box=box._replace(left=start))
        signed.append(word)
    return signed


def _joined(first: Word, second: Word) -> Word:
    return Word(
        f"{first.text} {second.text}",
        Box.around([first.box, second.box]),
        footnote=first.footnote or second.footnote,
        problem=first.problem or second.problem,
    )


def without_blanks(glyphs: Sequence[Glyph]) -> tuple[list[Glyph], list[Glyph]]:
    """The text, and apart from it the rows of underscores that a form's answers are typed between or over."""
    written: list[Glyph] = []
    blanks: list[Glyph] = []
    for is_blank, group in groupby(glyphs, key=lambda glyph: glyph.text == "_"):
        run = list(group)
        if is_blank and len(run) >= SHORTEST_BLANK:
            blanks += run
        elif not (is_blank and written and written[-1].text in " :"):
            written += run
    return written, blanks


def _with_marks_in_line(runs: list[list[Glyph]]) -> list[list[Glyph]]:
    """A raised letter that opens a footnote is a word of that line. Before a number it is the number's mark."""
    placed: list[list[Glyph]] = []
    for run in runs:
        main = max(run, key=lambda glyph: glyph.size)
        close = placed and run[0].left - placed[-1][-1].right < PHRASE_GAP * main.size
        if close and all(_is_small(glyph, main) and _rise(glyph, main) > RAISED for glyph in placed[-1]):
            if run[0].text.isdigit():
                run = placed.pop() + run
            else:
                placed[-1] = [glyph._replace(baseline=main.baseline, size=main.size) for glyph in placed[-1]]
        placed.append(run)
    return placed


def _is_small(glyph: Glyph, main: Glyph) -> bool:
    return glyph.size < SMALL * main.size


def _rise(glyph: Glyph, main: Glyph) -> float:
    return (main.baseline - glyph.baseline) / main.size


def _runs(line: list[Glyph], walls: list[float]) -> list[list[Glyph]]:
    """The glyphs of each word."""
    runs: list[list[Glyph]] = []
    spaced = False
    for glyph in line:
        if glyph.text == " ":
            spaced = True
            continue
        if not runs or _parted(runs[-1][-1], glyph, spaced, walls):
            runs.append([])
        runs[-1].append(glyph)
        spaced = False
    return [part for run in runs for part in _without_leaders(run)]


def _parted(last: Glyph, glyph: Glyph, spaced: bool, walls: list[float]) -> bool:
    size = max(last.size, glyph.size)
    gap = (glyph.left - last.right) / size
    if last.text in BARS or glyph.text in BARS:
        return True
    reach = WALL_REACH * size
    if gap > LEAST_GAP and bisect_left(walls, last.right - reach) != bisect_left(walls, glyph.left + reach):
        return True
    if _is_small(glyph, last) and _rise(glyph, last) > RAISED:
        return gap > 0.7  # a mark set off by a space is still a mark
    if _is_small(glyph, last) and _rise(glyph, last) < -LOWERED and last.text.isalpha():
        return gap > LEANING_GAP
    if _is_small(last, glyph) and glyph.text in ")],/":
        return gap > LEANING_GAP
    return gap > (LEAST_GAP if spaced else WORD_GAP)


def _without_leaders(run: list[Glyph]) -> list[list[Glyph]]:
    """Part a row of dots from the words that it touches."""
    parts: list[list[Glyph]] = [[]]
    for dotted, group in groupby(run, key=lambda glyph: glyph.text in ".…"):
        glyphs = list(group)
        if dotted and len(glyphs) >= SHORTEST_LEADER:
            parts += [glyphs, []]
        else:
            parts[-1] += glyphs
    return [part for part in parts if part]


def _word(run: list[Glyph]) -> Word:
    largest = max(glyph.size for glyph in run)
    main = next(glyph for glyph in run if glyph.size >= SMALL * largest)
    text, marks = "", []
    problem = next((glyph.problem for glyph in run if glyph.problem), None)
    parts = [
        (raised, "".join(glyph.text for glyph in group))
        for raised, group in groupby(run, key=lambda glyph: main.baseline - glyph.baseline > RAISED * main.size)
    ]
    for index, (raised, part) in enumerate(parts):
        following = parts[index + 1][1] if index + 1 < len(parts) else ""
        if not raised or (_KEPT.fullmatch(part) and not (part[0] == "*" and text[-1:].isdigit())):
            text += part
        elif part in ("o", "O", "0") and following[:1] in ("F", "C", "R", "K"):
            text += "°"
        elif _is_power(text, part):
            text += part if re.search(r"\d[Ee]$", text) else f"^{part}"
        elif not text and not part.strip("-−–<>"):
            text += part
        else:
            marks.append(part)
            if _POWER.fullmatch(part) and not part[0].isdigit():
                problem = f"a raised {part} looks like an exponent, but no power of ten stands before it"
    if any(glyph.text == UNMAPPED for glyph in run):
        problem = UNMAPPED_PROBLEM
    top = main.baseline - ASCENT * main.size
    box = Box(run[0].left, top, max(glyph.right for glyph in run), top + main.size)
    return Word(text, box, footnote=",".join(marks) or None, problem=problem, bold=main.bold)


def _is_power(base: str, raised: str) -> bool:
    if _POWER.fullmatch(raised) and (_TEN.search(base) or re.search(r"\d[Ee]$", base)):
        return True
    if raised in ("2", "3") and _UNIT.search(base):
        return True
    # "hr^-1" and the charge of "Cr^+6".
    return bool(_INVERSE.fullmatch(raised) or re.fullmatch(r"\+\d", raised)) and bool(re.search(r"[A-Za-z]\d?$", base))
