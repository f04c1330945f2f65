"""Glyphs into words, with exponents, subscripts and footnote marks told apart by size and baseline."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from extractors.pdf.glyphs import UNMAPPED, Glyph
from extractors.structure import Box, Rule, Word

# All in ems.
WORD_GAP = 0.16
PHRASE_GAP = 0.85
RAISED = 0.17
ASCENT = 0.8

BARS = ("|", "│", "║")

UNMAPPED_PROBLEM = "the PDF does not say which character one of its glyphs is"
_POWER = re.compile(r"[-+−–]?\d{1,3}")
_TEN = re.compile(r"(?:^|[^\w.,]|[xX])10$")
_UNIT = re.compile(r"(?:(?:^|[^A-Za-z])(?:[dDsSNnwWaA]{0,2}[cmkd]?m|[dswa]{0,2}ft|in|yd|mi|M|FT|Ft|R|r)|\d[Ee])$")
_INVERSE = re.compile(r"[-−–]\d|\d?[-+−–]")
_KEPT = re.compile(r"st|nd|rd|th|TM|[®™°*]+")


def make_words(glyphs: Sequence[Glyph], rules: Sequence[Rule], *, whole_phrases: bool = False) -> list[Word]:
    """Words of glyphs that share a direction. With `whole_phrases`, only wide gaps part them."""
    uprights = [rule for rule in rules if not rule.horizontal]
    words = []
    for line in _lines(glyphs):
        middle = line[0].baseline - 0.3 * line[0].size
        walls = sorted(rule.position for rule in uprights if rule.start < middle < rule.end)
        found: list[Word] = []
        for run in _runs(line, walls):
            word = _word(run)
            if whole_phrases and found and word.box.left - found[-1].box.right < PHRASE_GAP * word.box.height:
                word = _joined(found.pop(), word)
            found.append(word)
        words += found
    return words


def with_drawn_minus(words: list[Word], rules: Sequence[Rule]) -> list[Word]:
    """Give a number the minus sign that is drawn before it as a short stroke of its own."""
    flats = sorted((rule for rule in rules if rule.horizontal), key=lambda rule: rule.position)
    levels = [rule.position for rule in flats]
    signed = []
    for word in words:
        box, em = word.box, word.box.height
        level = flats[bisect_left(levels, box.y - 0.15 * em) : bisect_right(levels, box.y + 0.2 * em)]
        near = [rule for rule in level if rule.end > box.left - 2 * em and rule.start < box.right]
        if len(near) == 1 and re.match(r"\.?\d", word.text):
            start, end = near[0].start, near[0].end
            if 0.25 * em < end - start < 0.8 * em and -0.1 * em < box.left - end < 0.3 * em:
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


def _lines(glyphs: Sequence[Glyph]) -> list[list[Glyph]]:
    """Glyphs by baseline, each line from the left, with raised and lowered glyphs in the line they lean on."""
    levels: list[list[Glyph]] = []
    for glyph in sorted(glyphs, key=lambda glyph: glyph.baseline):
        if not levels or glyph.baseline - levels[-1][0].baseline > 0.12 * glyph.size:
            levels.append([])
        levels[-1].append(glyph)
    baselines = [level[0].baseline for level in levels]
    pieces = [_pieces(level) for level in levels]
    lines: list[list[Glyph]] = [[] for _ in levels]
    # The largest first, so that a mark after a subscript can follow the subscript to its line.
    order = [(index, piece) for index, level in enumerate(pieces) for piece in level]
    for index, piece in sorted(order, key=lambda item: (-round(item[1][0].size), item[1][0].left)):
        baseline, size = baselines[index], piece[0].size
        near = range(bisect_left(baselines, baseline - 0.7 * size), bisect_right(baselines, baseline + 1.1 * size))
        hosts = [n for n in near if n != index and any(_leans_on(piece, other) for other in pieces[n])]
        home = min(hosts, key=lambda n: abs(baselines[n] - baseline), default=index)
        lines[home] += piece
        if home != index:
            stretched = piece[-1]._replace(baseline=baselines[home], size=max(p[0].size for p in pieces[home]))
            pieces[home].append([stretched])
    return [sorted(line, key=lambda glyph: glyph.left) for line in lines if line]


def _pieces(level: list[Glyph]) -> list[list[Glyph]]:
    pieces: list[list[Glyph]] = []
    for glyph in sorted(level, key=lambda glyph: glyph.left):
        last = pieces[-1][-1] if pieces else None
        if last is None or glyph.left - last.right > 0.3 * glyph.size or abs(glyph.size - last.size) > 0.1 * last.size:
            pieces.append([])
        pieces[-1].append(glyph)
    return pieces


def _leans_on(piece: list[Glyph], host: list[Glyph]) -> bool:
    size = host[0].size
    rise = (host[0].baseline - piece[0].baseline) / size
    after, before = (piece[0].left - host[-1].right) / size, (host[0].left - piece[-1].right) / size
    if not -0.4 <= rise <= 0.65 or all(glyph.text == " " for glyph in host):
        return False
    if piece[0].size < 0.92 * size:
        return max(after, before) < 0.45
    # A typewriter raises an exponent without making it smaller.
    return (
        piece[0].size < 1.08 * size
        and len(piece) <= 4
        and -0.1 < after < 0.1
        and (rise > 0 or len(piece) < len(host) + 2)
    )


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
    if gap > 0.04 and bisect_left(walls, last.right - 0.1 * size) != bisect_left(walls, glyph.left + 0.1 * size):
        return True
    if glyph.size < 0.92 * last.size and last.baseline - glyph.baseline > RAISED * size:
        return gap > 0.7  # a mark set off by a space is still a mark
    return gap > (0.04 if spaced else WORD_GAP)


def _without_leaders(run: list[Glyph]) -> list[list[Glyph]]:
    """Part a row of dots from the words that it touches."""
    parts: list[list[Glyph]] = [[]]
    for dotted, group in groupby(run, key=lambda glyph: glyph.text in ".…"):
        glyphs = list(group)
        if dotted and len(glyphs) >= 4:
            parts += [glyphs, []]
        else:
            parts[-1] += glyphs
    return [part for part in parts if part]


def _word(run: list[Glyph]) -> Word:
    largest = max(glyph.size for glyph in run)
    main = next(glyph for glyph in run if glyph.size >= 0.92 * largest)
    text, marks, problem = "", [], None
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
