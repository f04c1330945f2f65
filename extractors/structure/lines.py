"""Words into lines, and lines into phrases: the runs of words that no wide gap or rule parts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from operator import attrgetter
from statistics import median

from extractors.structure import wording
from extractors.structure.model import Box, Rule, Word, type_size

# In ems. A typewriter's one space is 0.6 and its two are 1.2.
WIDE_GAP = 0.85
# Between exact boxes, what two cells' padding comes to in a tight table.
EXACT_WIDE_GAP = 0.68
GAP_BETWEEN_NUMBERS = 0.4
# In ems: words whose middles differ by less are on one line. The em is at most this many times the word's own height.
SAME_LINE, LARGEST_EM = 0.42, 1.5
# In ems: the widest gap within a phrase after a bullet, and after a sentence.
BULLET_GAP, SENTENCE_GAP = 3, 1.7
# In words. A longer line may be one sentence with stretched spaces, and one longer than the second may hold two.
SHORT_LINE, ONE_SENTENCE = 4, 7
# In ems. Where the words' mean letter widths differ by less, the line is typewritten.
EVEN_WIDTH = 0.02
# A justified line has at least this many words, this share of them in small letters, and spaces under this many ems.
FEWEST_JUSTIFIED, LOWER_CASE_SHARE, WIDEST_JUSTIFIED = 5, 0.6, 1.5
# A gap must be this many times a justified line's usual space to part it.
BEYOND_JUSTIFIED = 1.35
# The share of a width that rules must cover to run across it.
RULED_SHARE = 0.85

_MIDDLE, _LEFT = attrgetter("box.y"), attrgetter("box.left")


@dataclass(eq=False)
class Phrase:
    words: list[Word]

    @cached_property
    def box(self) -> Box:
        return Box.around(word.box for word in self.words)

    @cached_property
    def text(self) -> str:
        return " ".join(word.text for word in self.words if word.text)

    @cached_property
    def is_value(self) -> bool:
        return wording.is_value(self.text)

    @property
    def length(self) -> int:
        """In words, however the recogniser grouped them."""
        return self.text.count(" ") + 1


@dataclass(eq=False)
class Line:
    phrases: list[Phrase]

    @cached_property
    def words(self) -> list[Word]:
        return [word for phrase in self.phrases for word in phrase.words]

    @cached_property
    def box(self) -> Box:
        return Box.around(phrase.box for phrase in self.phrases)

    @cached_property
    def text(self) -> str:
        return " ".join(phrase.text for phrase in self.phrases)


def words_by_line(words: Iterable[Word]) -> list[list[Word]]:
    """Lines from the top, each from the left."""
    words = list(words)
    if len(words) == 1:  # as in most cells
        return [words]
    lines: list[list[Word]] = []
    middle = height = 0.0
    for word in sorted(words, key=_MIDDLE):
        y, own = word.box.y, word.box.height
        if lines and y - middle <= SAME_LINE * min(max(height, own), LARGEST_EM * own):
            lines[-1].append(word)
            middle += (y - middle) / len(lines[-1])
            height += (own - height) / len(lines[-1])
        else:
            lines.append([word])
            middle, height = y, own
    return [sorted(line, key=_LEFT) for line in lines]


def in_order(words: Sequence[Word]) -> list[Word]:
    """A cell's words as they are read. Turned lines come in their own order, which their boxes do not show."""
    if len(words) == 1 or all(word.turned for word in words):
        return list(words)
    return [word for line in words_by_line(words) for word in line]


def text_of(words: Sequence[Word]) -> str:
    if len(words) == 1:
        return words[0].text
    ordered = in_order(words)
    return spelled(ordered, [word.text for word in ordered])


def spelled(ordered: Sequence[Word], texts: Sequence[str]) -> str:
    """One reading of each word, spaced, except where a line breaks a word: "g/bhp-" over "hr" is "g/bhp-hr"."""
    parts = list(texts[:1])
    for (before, word), (end, start) in zip(pairwise(ordered), pairwise(texts), strict=True):
        wraps = word.box.top > before.box.y and wording.is_broken(end, start)
        parts.append(start if wraps else f" {start}")
    return "".join(parts)


def find_lines(words: Iterable[Word], rules: Sequence[Rule] = ()) -> list[Line]:
    """Group words into lines, from the top, and part each into phrases at wide gaps and upright rules."""
    uprights = [rule for rule in rules if not rule.horizontal]
    return [_split(line, uprights) for line in words_by_line(words)]


def _split(words: list[Word], uprights: list[Rule]) -> Line:
    if len(words) == 1:
        return Line([Phrase(words)])
    em = type_size(words)
    walls = [rule.position for rule in uprights if rule.start < words[0].box.y < rule.end]
    if not walls and max(b.box.left - a.box.right for a, b in pairwise(words)) <= GAP_BETWEEN_NUMBERS * em:
        return Line([Phrase(words)])  # no rule below parts words as close as these
    is_running = 2 * sum(bool(re.search("[a-z]{2}", word.text)) for word in words) > len(words)
    wide = max(_wide_gap(words, em, is_running), BEYOND_JUSTIFIED * _justified_space(words, em))
    groups = [[words[0]]]
    for before, word in pairwise(words):
        gap = word.box.left - before.box.right
        if any(before.box.x < wall < word.box.x for wall in walls):
            apart = True
        elif wording.one_number(before.text, word.text):
            apart = gap > 2 * em
        elif wording.is_bullet(before.text) and len(groups[-1]) == 1 and word.text[:2].isalpha():
            apart = gap > BULLET_GAP * em
        elif is_running and before.text.endswith((".", ":")) and len(words) > ONE_SENTENCE and word.text[0].isalpha():
            apart = gap > SENTENCE_GAP * em  # a typist leaves two spaces after a sentence
        elif len(groups[-1]) == 1 and _two_numbers(before.text, word.text):
            apart = gap > GAP_BETWEEN_NUMBERS * em
        else:
            apart = gap > wide
        if apart:
            groups.append([])
        groups[-1].append(word)
    return Line([Phrase(group) for group in groups])


def _wide_gap(words: list[Word], em: float, is_running: bool) -> float:
    sentence = is_running and len(words) > SHORT_LINE and not any(wording.is_number(word.text) for word in words[-2:])
    stretched = sentence and min(b.box.left - a.box.right for a, b in pairwise(words)) > GAP_BETWEEN_NUMBERS * em
    letters = [word.box.width / len(word.text) for word in words if word.text]
    typewritten = max(letters, default=0) - min(letters, default=0) < EVEN_WIDTH * em
    return em * (WIDE_GAP if words[0].confidence is not None or stretched or typewritten else EXACT_WIDE_GAP)


def _two_numbers(first: str, second: str) -> bool:
    thousands = re.fullmatch(r"\W?\d{1,3} \d{3}(?:[.,]\d+)?", f"{first} {second}")
    return wording.is_number(first) and wording.is_number(second) and not thousands and first[-1] not in ",."


def _justified_space(words: list[Word], em: float) -> float:
    """The stretched space of a line of running text, or 0 for any other line."""
    if len(words) < FEWEST_JUSTIFIED or sum(
        word.text.isalpha() and word.text.islower() for word in words
    ) < LOWER_CASE_SHARE * len(words):
        return 0
    space = median(after.box.left - before.box.right for before, after in pairwise(words))
    return space if space < WIDEST_JUSTIFIED * em else 0


def has_values(line: Line) -> bool:
    """Whether a value stands to the right of something else, as in a row of data."""
    return any(phrase.is_value for phrase in line.phrases[1:])


def has_figures(line: Line) -> bool:
    """Like `has_values`, but a number may have its unit after it."""
    return has_values(line) or any(wording.is_quantity(phrase.text) for phrase in line.phrases[1:])


def states_facts(texts: Sequence[str]) -> bool:
    """Whether a line's pieces are all "Key: value", with or without a gap after each colon."""
    waiting = False
    stated = 0
    for text in texts:
        if text.endswith(":"):
            waiting = True
        elif waiting or re.search(r"[^\d\s]\s?:\s|[A-Za-z]{2}:\w|^:", text):
            waiting = False
            stated += 1
        elif not any(later.startswith(":") for later in texts):
            return False
    return stated > 0


def rules_between(above: Box, below: Box, rules: Iterable[Rule]) -> list[Rule]:
    return [rule for rule in rules if rule.horizontal and above.y < rule.position < below.y]


def ruled_across(above: Box, below: Box, rules: Iterable[Rule], extent: Box, share: float = RULED_SHARE) -> bool:
    """Whether the rules between two lines cover that share of the extent's width."""
    covered, reached = 0.0, extent.left
    for rule in sorted(rules_between(above, below, rules), key=lambda rule: rule.start):
        end = min(rule.end, extent.right)
        covered += max(0, end - max(rule.start, reached))
        reached = max(reached, end)
    return covered >= share * extent.width
