"""Paragraphs, which must be set aside before columns of running text are mistaken for a table."""

from __future__ import annotations

from collections.abc import Sequence

from extractors.structure.lines import Line, Phrase, has_values
from extractors.structure.model import Box, Rule

# A phrase is running text if it has this many words, and this share of them start with a small letter.
FEWEST_WORDS, LOWER_CASE_SHARE = 4, 0.4
# A paragraph has this many lines, though two will do if they are wider than this many ems.
FEWEST_LINES, WIDE_PARAGRAPH = 4, 22
# The share of a paragraph's later lines that start with a small letter.
FLOWING_SHARE = 0.5
# The rules of a row are this many times as wide as a paragraph that is one of its cells.
ROW_WIDTH = 1.1
# In ems: how far those rules may cut into the paragraph, and how much taller than it the row may be.
RULE_SLACK, ROW_SLACK = 0.3, 10
# How many of the latest paragraphs a phrase may continue.
OPEN_PARAGRAPHS = 8
# In ems: the most that a paragraph's lines overlap, and the widest white band between them.
LINE_OVERLAP, LINE_GAP = 0.3, 1.2
# A paragraph's lines share this part of the wider one's width.
SAME_WIDTH = 0.75
# In ems: how far under a paragraph the middle of its short last line may be.
LAST_LINE_REACH = 1.4


def is_wordy(phrase: Phrase, least: int = FEWEST_WORDS) -> bool:
    words = phrase.text.split()
    return len(words) >= least and sum(word[0].islower() for word in words) >= LOWER_CASE_SHARE * len(words)


def find_prose(lines: Sequence[Line], rules: Sequence[Rule]) -> set[Phrase]:
    """The phrases that are lines of a paragraph."""
    prose: set[Phrase] = set()
    labels = {line.phrases[0] for line in lines if has_values(line)}
    for chain in _chains(lines):
        box = Box.around(phrase.box for phrase in chain)
        em = chain[0].box.height
        flowing = sum(phrase.text[0].islower() for phrase in chain[1:])
        long_enough = len(chain) >= FEWEST_LINES or (
            len(chain) >= 2 and box.width > WIDE_PARAGRAPH * em and not labels & set(chain)
        )
        if long_enough and flowing >= FLOWING_SHARE * (len(chain) - 1) and not _in_ruled_row(box, em, lines, rules):
            prose.update(chain)
            prose.update(_loose_ends(box, em, lines))
    return prose


def _in_ruled_row(paragraph: Box, em: float, lines: Sequence[Line], rules: Sequence[Rule]) -> bool:
    """Whether the paragraph is a cell: it lies between two close rules, with something brief beside it."""
    wide = [
        r for r in rules if r.horizontal and r.start < paragraph.x < r.end and r.box.width > ROW_WIDTH * paragraph.width
    ]
    above = max(
        (r for r in wide if r.position < paragraph.top + RULE_SLACK * em), key=lambda r: r.position, default=None
    )
    below = min(
        (r for r in wide if r.position > paragraph.bottom - RULE_SLACK * em), key=lambda r: r.position, default=None
    )
    if not above or not below or abs(above.start - below.start) + abs(above.end - below.end) > 2 * em:
        return False
    band = Box.around([above.box, below.box])
    phrases = [phrase for line in lines for phrase in line.phrases if band.holds(phrase.box)]
    beside = [phrase for phrase in phrases if phrase.box.shared_width(paragraph) < 0]
    return band.height < paragraph.height + ROW_SLACK * em and any(not is_wordy(phrase) for phrase in beside)


def _chains(lines: Sequence[Line]) -> list[list[Phrase]]:
    """Stacks of wordy phrases of much the same width."""
    chains: list[list[Phrase]] = []
    for phrase in (phrase for line in lines for phrase in line.phrases if is_wordy(phrase)):
        box, em = phrase.box, phrase.box.height
        for chain in reversed(chains[-OPEN_PARAGRAPHS:]):
            last = chain[-1].box
            if -LINE_OVERLAP * em < box.top - last.bottom < LINE_GAP * em and box.shared_width(last) > SAME_WIDTH * max(
                box.width, last.width
            ):
                chain.append(phrase)
                break
        else:
            chains.append([phrase])
    return chains


def _loose_ends(paragraph: Box, em: float, lines: Sequence[Line]) -> list[Phrase]:
    """Short lines in and just under a paragraph that have its column to themselves."""
    ends = []
    for line in lines:
        if paragraph.top < line.box.y < paragraph.bottom + LAST_LINE_REACH * em:
            inside = [phrase for phrase in line.phrases if phrase.box.shared_width(paragraph) > 0]
            if len(inside) == 1 and abs(inside[0].box.left - paragraph.left) < 2 * em:
                ends += inside
    return ends
