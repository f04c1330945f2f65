"""Columns from the white gutters that run down a block of lines."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from extractors.structure import wording
from extractors.structure.lines import Line, Phrase, has_values
from extractors.structure.model import SIDE_BY_SIDE, Box, Rule

# A gutter may be crossed, by spanning headers and long labels, this often for each entry of the columns beside it.
MOST_CROSSING = 0.34
# In ems: words this close are parted by an ordinary space, however well they line up with two columns.
WORD_SPACE = 0.3
# An upright rule parts columns if it runs down this share of the block, within this many ems of their gutter.
WALL_SHARE, WALL_REACH = 0.5, 0.2
# In a block of fewer phrases, one may cross the gutter between columns of only two entries.
FEW_PHRASES = 25
# In ems. Flags further from their values are a column of their own.
FLAG_GAP = 2.5
# A phrase is in each column that it overlaps by this share of the narrower of the two.
LEAST_OVERLAP = 0.15
# In characters. A shorter value is in one column only.
SHORT_VALUE = 4
# In ems: how far a part of a phrase may be out of line with its column, and how far in a header's last line.
IN_LINE, HEADER_IN_LINE = 0.12, 0.6
# In ems: how far a gap may lie outside a gutter and still part a phrase, and the gap in a row that does so by itself.
GUTTER_SLACK, PARTING_GAP = 0.3, 0.42
# In ems. A gap this near to a character's width is a typewriter's one space.
TYPED_SPACE_SLACK, SCANNED_SPACE_SLACK = 0.02, 0.2
# In ems: how far a line's phrase may cross a column's edge. It may pass the table's sides by this many times that.
EDGE_SLACK, SIDE_SLACKS = 0.5, 6


@dataclass(eq=False)
class Entry:
    """What one line holds in a column, or across several."""

    left: int
    right: int
    phrase: Phrase


# A line's entries, from the left.
Placed = list[Entry]


def find_edges(lines: Sequence[Line], rules: Sequence[Rule], em: float) -> list[float]:
    """Take a block's lines and the page's rules. Returns the x of the columns' sides, from the left."""
    box = Box.around(line.box for line in lines)
    rows = _rows(lines)
    walls = [r.position for r in rules if not r.horizontal and r.box.shared_height(box) > WALL_SHARE * box.height]
    cuts = _valleys([phrase.box for line in rows for phrase in line.phrases])
    while (spare := _spare_cut(rows, cuts, walls, em)) is not None:
        del cuts[spare]
    return [box.left, *sorted(cuts + _cuts_between_figures(rows, cuts)), box.right]


def _rows(lines: Sequence[Line]) -> list[Line]:
    """The lines that show columns: those of several phrases, and the wrapped cells that are centred on them."""
    return [
        line
        for index, line in enumerate(lines)
        if len(line.phrases) > 1
        or any(
            len(other.phrases) > 1 and _side_by_side(line.phrases, other.phrases)
            for other in lines[max(0, index - 1) : index + 2]
        )
    ]


def _cuts_between_figures(rows: list[Line], cuts: list[float]) -> list[float]:
    """The gutters that only the data show, because a deep header bridges them. Two figures never share a cell."""
    data = [line for line in rows if has_values(line)]
    gaps = [
        (a.box, b.box)
        for line in data
        for a, b in pairwise(line.phrases)
        if wording.is_number(a.text.split()[-1]) and b.is_value and re.match(r"[^A-Za-z(\[±]*\d", b.text)
        if bisect(cuts, a.box.x) == bisect(cuts, b.box.x)
    ]
    gutters = _valleys([phrase.box for line in data for phrase in line.phrases]) if gaps else []
    return [x for x in gutters if sum(a.right <= x <= b.left for a, b in gaps) >= max(2, len(data) / 2)]


def _valleys(boxes: list[Box]) -> list[float]:
    """The middles of the stretches that far fewer boxes cover than on either side."""
    steps = sorted([(box.left, 1) for box in boxes] + [(box.right, -1) for box in boxes])
    stretches, depth = [], 0
    for (start, step), (end, _) in pairwise(steps):
        depth += step
        if end > start:
            stretches.append((depth, start, end))

    def search(part: list[tuple[int, float, float]]) -> list[float]:
        depths = [depth for depth, _, _ in part]
        for index in sorted(range(1, len(part) - 1), key=lambda i: (depths[i], part[i][1] - part[i][2])):
            depth, start, end = part[index]
            peak = min(max(depths[:index]), max(depths[index + 1 :]))
            if depth <= MOST_CROSSING * peak or (depth == 1 and peak == 2 and len(boxes) < FEW_PHRASES):
                return [*search(part[:index]), (start + end) / 2, *search(part[index + 1 :])]
        return []

    return search(stretches)


def _spare_cut(rows: list[Line], cuts: list[float], walls: list[float], em: float) -> int | None:
    """A cut that parts a column from its own header, or values from their flags."""
    columns: list[dict[int, Phrase]] = [{} for _ in range(len(cuts) + 1)]
    for number, line in enumerate(rows):
        for phrase in line.phrases:
            first = bisect(cuts, phrase.box.left)
            if first == bisect(cuts, phrase.box.right):
                columns[first][number] = phrase
    data = {number for number, line in enumerate(rows) if has_values(line)}
    spare = []
    for index, (left, right) in enumerate(pairwise(columns)):
        if not left or not right:
            return index
        end = max(phrase.box.right for phrase in left.values())
        start = min(phrase.box.left for phrase in right.values())
        if any(end - WALL_REACH * em <= wall <= start + WALL_REACH * em for wall in walls):
            continue
        both = left.keys() & right.keys()
        if not both and _side_by_side(left.values(), right.values()):
            continue
        after_values = all(left[n].is_value and wording.is_flag(right[n].text) and n in data for n in both)
        before_values = all(right[n].is_value and _leads_value(left[n].text) for n in both)
        if (
            (not both and (start - end < 2 * em or not (left.keys() & data and right.keys() & data)))
            or (both and both >= left.keys() & data and before_values and (index or start - end < 2 * em))
            or (
                both
                and both == right.keys()
                and after_values
                and start - end < FLAG_GAP * em
                and not _all_values(right)
            )
        ):
            spare.append((start - end, index))
    return min(spare)[1] if spare else None


def _side_by_side(left: Iterable[Phrase], right: Collection[Phrase]) -> bool:
    """Whether some two are level though on different lines, as a centred cell is with a wrapped one."""
    return any(a.box.shared_height(b.box) > SIDE_BY_SIDE * a.box.height for a in left for b in right)


def _leads_value(text: str) -> bool:
    return wording.is_prefix(text) or text in ("ND", "ND <", "ND<")


def _all_values(column: dict[int, Phrase]) -> bool:
    return all(phrase.is_value for phrase in column.values())


def column_extents(lines: Sequence[Line], edges: Sequence[float]) -> list[Box]:
    """The room that each column's own entries take."""
    held: list[list[Box]] = [[] for _ in edges[1:]]
    cuts = edges[1:-1]
    for line in lines:
        for phrase in line.phrases:
            first = bisect(cuts, phrase.box.left)
            if first == bisect(cuts, phrase.box.right) and len(line.phrases) > 1:
                held[first].append(phrase.box)
    return [Box.around(boxes or [Box(a, 0, b, 0)]) for boxes, (a, b) in zip(held, pairwise(edges), strict=True)]


def place(line: Line, extents: Sequence[Box], *, split_text: bool = False) -> Placed:
    """Give each phrase its columns. Values that ran together are parted, and with `split_text` so are words."""
    entries: Placed = []
    for whole in line.phrases:
        for phrase in _split_at_gutters(whole, extents, split_text, len(line.phrases) > 1):
            left, right = _column_range(phrase, extents)
            if entries and left <= entries[-1].right:
                last = entries[-1]
                if last.left < left:
                    last.right = left - 1
                elif right > last.right:
                    left = last.right + 1
                else:
                    last.phrase = Phrase(last.phrase.words + phrase.words)
                    continue
            entries.append(Entry(left, right, phrase))
    return entries


def _column_range(phrase: Phrase, extents: Sequence[Box]) -> tuple[int, int]:
    """The first and last column that a phrase stands in."""
    shared = [phrase.box.shared_width(extent) for extent in extents]
    touched = [i for i, width in enumerate(shared) if width > LEAST_OVERLAP * min(extents[i].width, phrase.box.width)]
    if not touched or (phrase.is_value and len(phrase.text) < SHORT_VALUE):
        touched = [shared.index(max(shared))]
    return touched[0], touched[-1]


def _split_at_gutters(phrase: Phrase, extents: Sequence[Box], split_text: bool, in_row: bool) -> list[Phrase]:
    """The phrase in parts, where it runs across columns and its gaps show that it is several cells; else whole."""
    left, right = _column_range(phrase, extents)
    if left == right:
        return [phrase]
    own, following = extents[left], extents[left + 1]
    em = phrase.words[0].box.height
    gaps = {index: b.box.left - a.box.right for index, (a, b) in enumerate(pairwise(phrase.words), 1)}
    best, best_score = [phrase], 0.0
    for index, gap in gaps.items():
        before, after = phrase.words[index - 1 : index + 1]
        # A long label may run into the next column, up to a short figure that keeps to that column's right side.
        flush = after is phrase.words[-1] and wording.is_number(after.text) and in_row and left == 0
        flush = flush and abs(after.box.right - following.right) < IN_LINE * em
        if not flush and (
            after.box.left < own.right - GUTTER_SLACK * em or before.box.right > following.left + GUTTER_SLACK * em
        ):
            continue
        if wording.one_number(before.text, after.text):
            continue
        head, rest = (
            Phrase(phrase.words[:index]),
            _split_at_gutters(Phrase(phrase.words[index:]), extents, split_text, in_row),
        )
        reach = (HEADER_IN_LINE if split_text else IN_LINE) * em
        slack = TYPED_SPACE_SLACK if before.confidence is None else SCANNED_SPACE_SLACK  # a scan's boxes are rougher
        typed_space = abs(gap - before.box.width / len(before.text)) < slack * em
        spans = len(set(_column_range(rest[0], extents))) > 1
        spaced = (gap < WORD_SPACE * em or (typed_space and spans)) and not split_text and before.confidence is None
        aligned = not spaced and lines_up(head.box, own, reach) and lines_up(rest[0].box, following, reach)
        score = (
            (rest[0].is_value and (in_row or head.is_value))
            + (in_row and gap > PARTING_GAP * em and not typed_space)
            + ((in_row or len(rest) > 1) and aligned)
        )
        if score and score + gap / em > best_score:
            best, best_score = [head, *rest], score + gap / em
    return best


def lines_up(box: Box, column: Box, reach: float) -> bool:
    """Whether the two are aligned left, right or centre."""
    return min(abs(box.left - column.left), abs(box.x - column.x), abs(box.right - column.right)) < reach


def fits(line: Line, edges: Sequence[float]) -> bool:
    """Whether a line's phrases keep to these columns, with at most one value in each."""
    cuts = edges[1:-1]
    slack = EDGE_SLACK * line.box.height
    taken = [bisect(cuts, phrase.box.x) for phrase in line.phrases if wording.is_number(phrase.text)]
    crossing = any(
        phrase.box.left + slack < cut < phrase.box.right - slack for phrase in line.phrases[1:] for cut in cuts
    )
    inside = line.box.left > edges[0] - SIDE_SLACKS * slack and line.box.right < edges[-1] + SIDE_SLACKS * slack
    return inside and not crossing and len(taken) == len(set(taken))
