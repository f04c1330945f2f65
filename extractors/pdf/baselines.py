"""Glyphs into lines, each with its subscripts, exponents and footnote marks."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from extractors.pdf.glyphs import Glyph

# In ems. Any glyph may lean on a line from this far below it, and a subscript from half a line below.
LOW = 0.4
LOWEST = 0.62
# In ems: how far above its line a glyph may be raised, and how far baselines may differ and be one level.
HIGHEST, SAME_LEVEL = 0.65, 0.12
# The widest gap between a raised or lowered glyph and what it leans on: a space and a little more.
LEANING_GAP = 0.45

_SUBSCRIPT = re.compile(r"[A-Za-z)]\|(?:[\d.]{1,3}|[xX])")


def glyph_lines(glyphs: Sequence[Glyph]) -> list[list[Glyph]]:
    """Glyphs by baseline, each line from the left, with raised and lowered glyphs in the line they lean on."""
    levels: list[list[Glyph]] = []
    for glyph in sorted(glyphs, key=lambda glyph: glyph.baseline):
        if not levels or glyph.baseline - levels[-1][0].baseline > SAME_LEVEL * glyph.size:
            levels.append([])
        levels[-1].append(glyph)
    baselines = [level[0].baseline for level in levels]
    pieces = [_pieces(level) for level in levels]
    lines: list[list[Glyph]] = [[] for _ in levels]
    # The largest first, so that a mark after a subscript can follow the subscript to its line.
    order = [(index, piece) for index, level in enumerate(pieces) for piece in level]
    for index, piece in sorted(order, key=lambda item: (-round(item[1][0].size), item[1][0].left)):
        baseline, size = baselines[index], piece[0].size
        near = range(bisect_left(baselines, baseline - size), bisect_right(baselines, baseline + 1.1 * size))
        # Halfway between two lines, a glyph belongs to the one that it follows without a gap.
        hosts = [
            (abs(piece[0].left - other[-1].right) > 0.1 * size, abs(baselines[n] - baseline), n)
            for n in near
            for other in pieces[n]
            if n != index and _leans_on(piece, other)
        ]
        home = min(hosts)[2] if hosts else index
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
    if not -LOWEST <= rise <= HIGHEST or all(glyph.text == " " for glyph in host):
        return False
    if rise < -LOW:
        return _is_deep_subscript(piece, host)
    if piece[0].size < 0.92 * size:
        return max(after, before) < LEANING_GAP
    # A typewriter raises an exponent without making it smaller.
    return (
        piece[0].size < 1.08 * size
        and len(piece) <= 4
        and -0.1 < after < 0.1
        and (rise > 0 or len(piece) < len(host) + 2)
    )


def _is_deep_subscript(piece: list[Glyph], host: list[Glyph]) -> bool:
    """Half a line down is also where a centred cell's text lies, so the piece has to follow a letter closely."""
    size = host[0].size
    before = [glyph for glyph in host if glyph.left < piece[0].left and glyph.text != " "]
    if not before:
        return False
    gap = (piece[0].left - before[-1].right) / size
    is_index = bool(_SUBSCRIPT.fullmatch(f"{before[-1].text}|{''.join(glyph.text for glyph in piece).strip()}"))
    if piece[0].size < 0.92 * size:
        return -0.15 < gap < (LEANING_GAP if is_index else 0.15)
    return is_index and abs(gap) < 0.1
