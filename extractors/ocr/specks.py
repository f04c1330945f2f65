"""Tell punctuation from the specks and dot leaders that lie in a line of type."""

from __future__ import annotations

from itertools import groupby, pairwise

from extractors.ocr.glyphs import Glyph, TypeLine

LEADING_DOTS, LEADING_DASHES = 3, 5
# A dot of this many squared stroke widths is too solid for a speck. It is a full stop or a comma if it stands on the
# line within this many capital heights of a character, as it does in any typewriter face.
SOLID_DOT, SOLID_DOT_REACH = 0.9, 0.85


def printed_glyphs(line: TypeLine, stroke: float, is_typed: bool) -> list[Glyph]:
    """From the left."""
    size = line.size
    marks = [mark for mark in line.marks if mark.area > 0.3 * stroke**2]

    def fewest_to_lead(glyph: Glyph) -> int:
        if max(glyph.width, glyph.height) < 0.5 * size and abs(glyph.bottom - line.baseline) < 0.15 * size:
            return LEADING_DOTS
        return LEADING_DASHES if glyph.height < 0.35 * size and glyph.width > 1.5 * glyph.height else 0

    runs = [(fewest, list(run)) for fewest, run in groupby(sorted(line.letters + marks), fewest_to_lead)]
    leaders = {
        glyph
        for fewest, run in runs
        if 0 < fewest <= len(run) and run[-1].right - run[0].left > 0.8 * size and _is_unbroken(run[:fewest], size)
        for glyph in run
    }
    printed = [mark for mark in line.marks if _is_print(mark, line, stroke, is_typed)]
    return sorted(glyph for glyph in line.letters + printed if glyph not in leaders)


def _is_unbroken(run: list[Glyph], size: float) -> bool:
    """Unlike the dashes of several empty cells."""
    return all(b.left - a.right < (2 if a.width < 1.5 * a.height else 0.7) * size for a, b in pairwise(run))


def _is_dot(glyph: Glyph, size: float) -> bool:
    return max(glyph.width, glyph.height) < 0.4 * size and glyph.width <= 1.3 * glyph.height


def _is_print(mark: Glyph, line: TypeLine, stroke: float, is_typed: bool) -> bool:
    size, area = line.size, mark.area / stroke**2
    reach = 0.1 * size
    over = 3 * reach if area > 0.4 else reach  # the dot of an i
    if any(
        g.left - reach / 2 < mark.right
        and mark.left < g.right + reach / 2
        and g.top - over < mark.bottom
        and mark.top < g.bottom + reach
        for g in line.letters
    ):
        return True
    rise = (line.baseline - (mark.top + mark.bottom) / 2) / size
    if not _is_dot(mark, size):
        return area >= 1.5 or (-0.15 < rise < 0.75 and area >= 0.4)
    # A dot is print only where print has dots, and close to other characters.
    others = [g for g in (*line.letters, *line.marks) if not _is_dot(g, size)]
    before = min((mark.left - g.right for g in others if g.left < mark.left), default=9 * size) / size
    after = min((g.left - mark.right for g in others if g.left > mark.left), default=9 * size) / size
    near = 0.6 if is_typed else 0.36
    is_inside = max(before, after) < near + 0.1
    is_colon = any(
        abs(g.left - mark.left) < 0.15 * size
        and 0.25 * size < abs(g.top - mark.top) < 0.8 * size
        and abs(max(g.bottom, mark.bottom) - line.baseline) < 0.3 * size
        for g in line.marks
    )
    if is_colon and area >= 0.25 and before < 2 * near:
        return True
    if area >= SOLID_DOT and before < SOLID_DOT_REACH and -0.15 < rise < 0.22:
        return True
    if area < (0.25 if is_inside else 0.55) or not (is_inside or min(before, after) < near):
        return False
    if -0.15 < rise < 0.22:
        return True
    return (is_inside and 0 < rise < 0.6) or (rise > 0.6 and area >= 2)
