"""Which columns a header stands over, where no cell is drawn."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from extractors.structure import wording
from extractors.structure.columns import Entry, Placed
from extractors.structure.lines import ruled_across, rules_between
from extractors.structure.model import SIDE_BY_SIDE, Box, Rule

# A header's underline takes in each column of which it covers this share.
UNDERLINED_SHARE = 0.5
# A header with this share of its width over one column is that column's own.
OWN_SHARE = 0.7
# In ems: how far a header may stand from the middle of the columns that it spans.
OFF_CENTRE = 1.2


def widen(row: Placed, below: Sequence[Placed], extents: Sequence[Box], rules: Sequence[Rule]) -> None:
    """Stretch each spanning header of one line over its columns. `below` are the header's later lines."""
    grouped = _over_repeats(row, below, len(extents))
    for entry in row:
        if entry in grouped:
            entry.left, entry.right = grouped[entry]
    for entry in row:
        if entry not in grouped:
            _widen(entry, row, below, extents, rules)


def _over_repeats(row: Placed, below: Sequence[Placed], width: int) -> dict[Entry, tuple[int, int]]:
    """Headers that repeat, as "ppm, lb/hr, ppm, lb/hr" do, fall into groups, and one entry above names each."""
    names = [" ".join(e.phrase.text for line in below for e in line if e.left == column) for column in range(width)]
    for name in dict.fromkeys(filter(None, names)):
        starts = [column for column, other in enumerate(names) if other == name]
        if len(starts) < 2:
            continue
        end = starts[-1] + 1
        while end < width and names[end] and names[end] in names[starts[0] : starts[-1]]:
            end += 1
        groups = [(left, after - 1) for left, after in pairwise([*starts, end])]
        over = [[e for e in row if left <= (e.left + e.right) / 2 <= right] for left, right in groups]
        if all(len(entries) == 1 for entries in over) and all(left < right for left, right in groups):
            found = {entries[0]: group for entries, group in zip(over, groups, strict=True)}
            others = [entry for entry in row if entry not in found]
            clear = all(entry.right < starts[0] or entry.left >= end for entry in others)
            if clear and len({entry.phrase.text for entry in found}) > 1:
                return found
    return {}


def _widen(entry: Entry, row: Placed, below: Sequence[Placed], extents: Sequence[Box], rules: Sequence[Rule]) -> None:
    """Stretch a spanning header over the columns that its underline covers, or else that it is centred on."""
    box = entry.phrase.box
    first, last = _room(entry, row, len(extents))
    for rule in rules_between(box, below[0][0].phrase.box, rules):
        under = [
            i for i, extent in enumerate(extents) if rule.box.shared_width(extent) > UNDERLINED_SHARE * extent.width
        ]
        if rule.start < box.x < rule.end and len(under) > 1 and first <= under[0] and under[-1] <= last:
            entry.left, entry.right = under[0], under[-1]
            return
    own = extents[entry.left]
    lone = 2 * len(row) <= max(map(len, below)) - 1 and ruled_across(box, below[0][0].phrase.box, rules, box)
    wrapped = box.shared_width(own) > OWN_SHARE * box.width or wording.is_unfinished(entry.phrase.text)
    if entry.left == 0 or (entry.left == entry.right and wrapped and not lone):
        return
    # Headers that are centred in their cells stand half a line apart, and are still side by side.
    level = [e for line in below for e in line if e.phrase.box.shared_height(box) > SIDE_BY_SIDE * box.height]
    first, last = _room(entry, [*row, *level], len(extents))
    choices = [
        (left, right)
        for left in range(first, entry.left + 1)
        for right in range(entry.right, last + 1)
        if abs((extents[left].left + extents[right].right) / 2 - box.x) < OFF_CENTRE * box.height
        and not any(
            other is not entry and _nearer(other.phrase.box, box, extents[left], extents[right]) for other in row
        )
    ]
    entry.left, entry.right = max(choices, key=lambda pair: pair[1] - pair[0], default=(entry.left, entry.right))


def _room(entry: Entry, neighbours: Sequence[Entry], width: int) -> tuple[int, int]:
    """The first and last column that the entry's neighbours leave to it."""
    first = max((other.right + 1 for other in neighbours if other.right < entry.left), default=min(entry.left, 1))
    return first, min((other.left - 1 for other in neighbours if other.left > entry.right), default=width - 1)


def _nearer(rival: Box, box: Box, *columns: Box) -> bool:
    """Whether another spanning header has the better claim to one of the columns."""
    return any(abs(rival.x - column.x) < abs(box.x - column.x) and rival.width > column.width for column in columns)
