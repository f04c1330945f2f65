"""Rules and leaders that are made of characters."""

from __future__ import annotations

import re
from dataclasses import replace

from extractors.structure import wording
from extractors.structure.lines import words_by_line
from extractors.structure.model import Page, Rule, Word

# In ems: three dots of a leader, typed with a space between them, take less.
LEADER_REACH = 2.6
# In ems: how far a typed bar is lengthened up and down, so that the bars of a column join into one rule.
BAR_REACH = 0.7

_RULE = re.compile(r"[-_=+─═—┌┐└┘├┤┬┴┼]{5,}|[_=─═]{3,}")


def without_typed_lines(page: Page) -> Page:
    """Return the page with its rows of dashes and columns of bars as rules, and without its dot leaders."""
    words, rules = [], list(page.rules)
    dashes, dots = _short_underlines(page.words), _spaced_leaders(page.words)
    for word in page.words:
        box = word.box
        if word in dashes or _RULE.fullmatch(word.text):
            rules.append(Rule(True, box.y, box.left, box.right))
        elif word.text in ("|", "│", "║"):
            rules.append(Rule(False, box.x, box.top - BAR_REACH * box.height, box.bottom + BAR_REACH * box.height))
        elif word.text and word not in dots and not wording.is_filler(word.text):
            words.append(word)
    return replace(page, words=words, rules=rules)


def _short_underlines(words: list[Word]) -> set[Word]:
    """A few dashes stand for a missing figure, unless their line holds nothing but dashes and some are a rule."""
    if not any(_RULE.fullmatch(word.text) for word in words):
        return set()
    lines = [line for line in words_by_line(words) if all(re.fullmatch("[-=]+", word.text) for word in line)]
    return {word for line in lines if any(_RULE.fullmatch(word.text) for word in line) for word in line}


def _spaced_leaders(words: list[Word]) -> set[Word]:
    """A typewriter's ". . . .", down to the one dot after a long label. They are wide enough to hide a gutter."""
    lines = words_by_line(word for word in words if word.text == "." and 0 < word.box.height < 2 * word.box.width)
    leaders = {
        dot
        for line in lines
        for trio in zip(line, line[1:], line[2:], strict=False)
        if trio[2].box.left - trio[0].box.left < LEADER_REACH * trio[0].box.height
        for dot in trio
    }
    places = {round(dot.box.x / dot.box.height) for dot in leaders}
    return {dot for line in lines for dot in line if round(dot.box.x / dot.box.height) in places}
