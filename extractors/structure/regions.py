"""Set apart a table that has other text beside it, by the rules that bracket it."""

from __future__ import annotations

from collections.abc import Sequence

from extractors.structure.lines import find_lines
from extractors.structure.model import Box, Rule, Word
from extractors.structure.prose import is_wordy

# In ems. A shorter rule brackets no table.
SHORTEST_RULE = 10
# In ems. A word that reaches this far to both sides of the rules' end ties the table to the text beside it.
CROSSING = 0.3
# Text beside the rules is separate if this share of its lines are more than this many ems off the table's lines.
ASTRAY_SHARE, OFF_LINE = 0.3, 0.2


def regions(words: Sequence[Word], rules: Sequence[Rule], em: float) -> list[list[Word]]:
    """The words, in groups that are searched for tables separately."""
    stacks: list[list[Rule]] = []
    for rule in (rule for rule in rules if rule.horizontal and rule.end - rule.start > SHORTEST_RULE * em):
        for stack in stacks:
            if abs(stack[0].start - rule.start) < em and abs(stack[0].end - rule.end) < em:
                stack.append(rule)
                break
        else:
            stacks.append([rule])
    groups = []
    rest = list(words)
    for stack in stacks:
        box = Box.around(rule.box for rule in stack)
        level = [word for word in rest if box.top < word.box.y < box.bottom]
        inside = {word for word in level if box.holds(word.box)}
        beside = find_lines(word for word in level if word not in inside)
        crossed = any(
            w.box.left + CROSSING * em < x < w.box.right - CROSSING * em for w in level for x in (box.left, box.right)
        )
        wordy = sum(any(is_wordy(phrase) for phrase in line.phrases) for line in beside)
        # Row labels often stand to the left of the rules, and they keep to the rows' own lines.
        levels = [line.box.y for line in find_lines(inside)]
        astray = sum(all(abs(line.box.y - y) > OFF_LINE * em for y in levels) for line in beside)
        if inside and not crossed and wordy >= 2 and astray >= ASTRAY_SHARE * len(beside):
            groups.append([word for word in level if word in inside])
            rest = [word for word in rest if word not in inside]
    return [*groups, rest]
