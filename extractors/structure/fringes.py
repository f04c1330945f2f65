"""The lone phrases just over and under a block of rows: parts of its cells, or its caption and notes."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from extractors.structure import wording
from extractors.structure.lines import Line, has_figures, ruled_across, states_facts
from extractors.structure.model import Box, Rule
from extractors.structure.rows import TIGHTER, hangs
from extractors.structure.stacked import crossings

# The most phrases in a running head.
RUNNING_HEAD_PHRASES = 3
# The most lone lines over a block that can be the top of its header.
MOST_LINES_ABOVE = 5
# A table's top rule covers this share of its width, and lies within about this many ems over its first line.
TOP_RULE_SHARE, TOP_RULE_REACH = 0.95, 3
# In ems: how far a header's line may pass the block's sides.
OVERHANG = 3
# In ems: the widest white band under a header's line, and the widest that needs no rule to prove it one.
HEADER_GAP, CLOSE_HEADER_GAP = 1.5, 0.7
# In ems. A line that bridges columns this near the middle of the block, or of the page, is a title.
CENTRED_ON_BLOCK, CENTRED_ON_PAGE = 1.5, 0.2
# In ems: the widest white band over the rest of the last row, and the overlap that makes a line part of it for sure.
LAST_ROW_GAP, LAST_ROW_OVERLAP = 0.5, 0.2


def is_stop(line: Line) -> bool:
    """Whether the line is a running head, a caption or a note, any of which ends a block."""
    running_head = len(line.phrases) <= RUNNING_HEAD_PHRASES and any(
        wording.is_page_label(phrase.text) for phrase in line.phrases
    )
    return running_head or wording.is_caption(line.text) or wording.is_note(line.text)


def lines_above(above: Sequence[Line], block: Sequence[Line], rules: Sequence[Rule], middle: float) -> int:
    """How many of the lone phrases over a block are the top of its header."""
    box = Box.around(line.box for line in block)
    label_end = max(block, key=lambda line: len(line.phrases)).phrases[0].box.right
    count, sure, below = 0, True, block[0]
    for number, line in enumerate(reversed(above[-MOST_LINES_ABOVE:])):
        em = line.words[0].box.height
        gap = (below.box.top - line.box.bottom) / em
        if ruled_across(line.box, below.box, rules, box, TOP_RULE_SHARE):
            return number
        outside = line.box.left < box.left - OVERHANG * em or line.box.right > box.right + OVERHANG * em
        if gap > HEADER_GAP or outside or is_stop(line) or states_facts([p.text for p in line.phrases]):
            break
        if wording.is_title(line.text) or (line.box.left < label_end and crossings(line, block)):
            break
        titled = (
            abs(line.box.x - box.x) < CENTRED_ON_BLOCK * em or abs(line.box.x - middle) < CENTRED_ON_PAGE * em
        ) and crossings(line, block)
        underlined = ruled_across(line.box, below.box, rules, line.box)
        sure = sure and (
            gap < 0 or (line.box.left > label_end and not titled and (gap < CLOSE_HEADER_GAP or underlined))
        )
        count, below = count + sure, line
    else:
        return count
    top = Box(0, below.box.top - TOP_RULE_REACH * below.box.height, 0, below.box.top)
    return number if ruled_across(top, below.box, rules, box, TOP_RULE_SHARE) else count


def lines_below(below: Sequence[Line], block: Sequence[Line], rules: Sequence[Rule]) -> int:
    """How many of the lone phrases under a block are the rest of its last row."""
    box = Box.around(line.box for line in block)
    before = block[-1]
    for number, line in enumerate(below):
        close = line.box.top - before.box.bottom < LAST_ROW_GAP * line.box.height
        if not close or len(line.phrases) > 1 or is_stop(line) or ruled_across(before.box, line.box, rules, box):
            return number
        over = [phrase for phrase in before.phrases if phrase.box.shared_width(line.box) > 0]
        if crossings(line, block) or len(over) > 1:
            return number
        gap = (line.box.top - before.box.bottom) / line.box.height
        tight = gap < -LAST_ROW_OVERLAP or (over and not line.phrases[0].is_value and gap < _row_gap(block) - TIGHTER)
        hanging = over == before.phrases[:1] and hangs(over[0], line.phrases[0]) and wording.is_heading(line.text)
        if not tight and not (over and (wording.runs_on(over[0].text, line.text) or hanging)):
            return number
        before = line
    return len(below)


def _row_gap(block: Sequence[Line]) -> float:
    """In ems, the least white band between two rows of figures, or else the band over the last; 0 if none."""
    rows = [(a.box, b.box) for a, b in pairwise(block) if has_figures(a) and has_figures(b)]
    rows = rows or [(a.box, b.box) for a, b in pairwise(block[-2:]) if has_figures(b)]
    return min(((below.top - above.bottom) / below.height for above, below in rows), default=0)
