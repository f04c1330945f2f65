"""Ruling lines: mending broken ones, and finding those that touch to form a frame."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from extractors.structure.model import Rule

# In ems: how far the pieces of one rule may be out of line, and apart.
IN_LINE, WIDEST_BREAK = 0.35, 0.25
# In ems: the shortest rule, and how far one may stop short of another that it meets.
SHORTEST, MEETING_REACH = 0.8, 0.35


def clusters(values: Iterable[float], reach: float) -> list[list[float]]:
    """Sorted values, in groups that are each no wider than `reach`."""
    groups: list[list[float]] = []
    for value in sorted(values):
        if not groups or value - groups[-1][0] > reach:
            groups.append([])
        groups[-1].append(value)
    return groups


def mend(rules: Sequence[Rule], em: float) -> list[Rule]:
    """Join pieces, dashes and double lines into single rules, and drop what is still too short to be one."""
    mended: list[Rule] = []
    for horizontal in (True, False):
        alike = [rule for rule in rules if rule.horizontal == horizontal]
        groups = clusters({rule.position for rule in alike}, IN_LINE * em)
        snapped = {value: (group[0] + group[-1]) / 2 for group in groups for value in group}
        joined: list[list[float]] = []
        for position, start, end in sorted([(snapped[position], start, end) for _, position, start, end in alike]):
            if not joined or joined[-1][0] != position or start - joined[-1][2] > WIDEST_BREAK * em:
                joined.append([position, start, end])
            elif end > joined[-1][2]:
                joined[-1][2] = end
        mended += [
            Rule(horizontal, position, start, end) for position, start, end in joined if end - start >= SHORTEST * em
        ]
    return mended


def frames(rules: Sequence[Rule], em: float) -> list[list[Rule]]:
    """The sets of rules that meet one another."""
    flats = [rule for rule in rules if rule.horizontal]
    uprights = [rule for rule in rules if not rule.horizontal]
    if not flats or not uprights:
        return []
    reach = MEETING_REACH * em
    y, left, right = np.array([rule[1:] for rule in flats]).T
    meetings = (
        (len(flats) + index, int(flat))
        for index, (_, x, top, bottom) in enumerate(uprights)
        for flat in np.flatnonzero(
            (left - reach <= x) & (x <= right + reach) & (top - reach <= y) & (y <= bottom + reach)
        )
    )
    both = flats + uprights
    return [[both[index] for index in group] for group in connected(len(both), meetings) if len(group) > 2]


def connected(count: int, links: Iterable[tuple[int, int]]) -> list[list[int]]:
    """The numbers below `count`, grouped by the links between them."""
    parents = list(range(count))

    def root(item: int) -> int:
        while parents[item] != item:
            parents[item] = parents[parents[item]]
            item = parents[item]
        return item

    for first, second in links:
        parents[root(first)] = root(second)
    groups: dict[int, list[int]] = {}
    for item in range(count):
        groups.setdefault(root(item), []).append(item)
    return list(groups.values())
