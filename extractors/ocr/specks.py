"""Tell punctuation from the specks and dot leaders that lie in a line of type."""

from __future__ import annotations

from itertools import groupby, pairwise

from extractors.ocr.glyphs import Glyph, TypeLine

LEADING_DOTS, LEADING_DASHES = 3, 5
# A dot of this many squared stroke widths is too solid for a speck. It is a full stop or a comma if it stands on the
# line within this many capital heights of a character, as it does in any typewriter face.
SOLID_DOT, SOLID_DOT_REACH = 0.9, 0.85
# In squared stroke widths. A smaller mark neither belongs to a leader nor breaks one.
LEAST_LEADER_AREA = 0.3
# In capital heights: the largest dot of a leader, how far off the baseline it may be, and the thickest dash.
LEADER_DOT, ON_BASELINE, LEADER_DASH = 0.5, 0.15, 0.35
# In capital heights: the shortest leader, and the widest gap after one of its dots and after one of its dashes.
SHORTEST_LEADER, LEADER_DOT_GAP, LEADER_DASH_GAP = 0.8, 2, 0.7
# Width over height. A dash is flatter than the first, and a dot no flatter than the second.
DASH_ASPECT, DOT_ASPECT = 1.5, 1.3
# In capital heights. A larger mark is no dot.
LARGEST_DOT = 0.4
# In capital heights: a mark this near a letter is part of it. The dot of an i may be this many times as far above.
LETTER_REACH, I_DOT_REACHES = 0.1, 3
# In squared stroke widths: the least dot of an i or mark such as a hyphen, and a mark that is print at any height.
LEAST_MARK_AREA, SOLID_MARK_AREA = 0.4, 1.5
# In squared stroke widths: the least dot between characters or in a colon, at a word's end, and raised.
LEAST_INNER_DOT, LEAST_OUTER_DOT, LEAST_RAISED_DOT = 0.25, 0.55, 2
# In capital heights above the baseline, to the middle of a mark. A full stop or a comma lies between the first two.
LOWEST_MARK, HIGHEST_STOP, HIGHEST_MIDDLE_DOT, HIGHEST_SMALL_MARK = -0.15, 0.22, 0.6, 0.75
# In capital heights: the widest gap from a dot to its word, typed and typeset, and what a dot within a word may add.
TYPED_DOT_GAP, DOT_GAP, INNER_DOT_SLACK = 0.6, 0.36, 0.1
# In capital heights. It stands for the gap on a side that has no character, and is beyond every limit here.
NO_NEIGHBOUR = 9
# In capital heights: how far a colon's dots may be out of line, and the lower one off the baseline.
COLON_LEAN, COLON_FOOT = 0.15, 0.3
# In capital heights: the step from one dot of a colon down to the other.
LEAST_COLON_STEP, MOST_COLON_STEP = 0.25, 0.8


def printed_glyphs(line: TypeLine, stroke: float, is_typed: bool) -> list[Glyph]:
    """Take a line and the page's stroke width in pixels. Returns its glyphs from the left, less specks and leaders."""
    size = line.size
    marks = [mark for mark in line.marks if mark.area > LEAST_LEADER_AREA * stroke**2]

    def fewest_to_lead(glyph: Glyph) -> int:
        if (
            max(glyph.width, glyph.height) < LEADER_DOT * size
            and abs(glyph.bottom - line.baseline) < ON_BASELINE * size
        ):
            return LEADING_DOTS
        return LEADING_DASHES if glyph.height < LEADER_DASH * size and glyph.width > DASH_ASPECT * glyph.height else 0

    runs = [(fewest, list(run)) for fewest, run in groupby(sorted(line.letters + marks), fewest_to_lead)]
    leaders = {
        glyph
        for fewest, run in runs
        if 0 < fewest <= len(run)
        and run[-1].right - run[0].left > SHORTEST_LEADER * size
        and _is_unbroken(run[:fewest], size)
        for glyph in run
    }
    printed = [mark for mark in line.marks if _is_print(mark, line, stroke, is_typed)]
    return sorted(glyph for glyph in line.letters + printed if glyph not in leaders)


def _is_unbroken(run: list[Glyph], size: float) -> bool:
    """Whether dots or dashes follow each other closely, unlike the dashes of several empty cells."""
    return all(
        b.left - a.right < (LEADER_DOT_GAP if a.width < DASH_ASPECT * a.height else LEADER_DASH_GAP) * size
        for a, b in pairwise(run)
    )


def _is_dot(glyph: Glyph, size: float) -> bool:
    return max(glyph.width, glyph.height) < LARGEST_DOT * size and glyph.width <= DOT_ASPECT * glyph.height


def _is_print(mark: Glyph, line: TypeLine, stroke: float, is_typed: bool) -> bool:
    """Whether a mark of the line is punctuation or part of a letter, by its size, height and neighbours."""
    size, area = line.size, mark.area / stroke**2
    reach = LETTER_REACH * size
    over = I_DOT_REACHES * reach if area > LEAST_MARK_AREA else reach  # the dot of an i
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
        return area >= SOLID_MARK_AREA or (LOWEST_MARK < rise < HIGHEST_SMALL_MARK and area >= LEAST_MARK_AREA)
    # A dot is print only where print has dots, and close to other characters.
    others = [g for g in (*line.letters, *line.marks) if not _is_dot(g, size)]
    before = min((mark.left - g.right for g in others if g.left < mark.left), default=NO_NEIGHBOUR * size) / size
    after = min((g.left - mark.right for g in others if g.left > mark.left), default=NO_NEIGHBOUR * size) / size
    near = TYPED_DOT_GAP if is_typed else DOT_GAP
    is_inside = max(before, after) < near + INNER_DOT_SLACK
    is_colon = any(
        abs(g.left - mark.left) < COLON_LEAN * size
        and LEAST_COLON_STEP * size < abs(g.top - mark.top) < MOST_COLON_STEP * size
        and abs(max(g.bottom, mark.bottom) - line.baseline) < COLON_FOOT * size
        for g in line.marks
    )
    if is_colon and area >= LEAST_INNER_DOT and before < 2 * near:
        return True
    if area >= SOLID_DOT and before < SOLID_DOT_REACH and LOWEST_MARK < rise < HIGHEST_STOP:
        return True
    if area < (LEAST_INNER_DOT if is_inside else LEAST_OUTER_DOT) or not (is_inside or min(before, after) < near):
        return False
    if LOWEST_MARK < rise < HIGHEST_STOP:
        return True
    return (is_inside and 0 < rise < HIGHEST_MIDDLE_DOT) or (rise > HIGHEST_MIDDLE_DOT and area >= LEAST_RAISED_DOT)
