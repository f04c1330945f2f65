"""Parts typed text where no table goes on, which the lines' places alone would not show."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from extractors.structure.lines import states_facts
from extractors.typed.leaders import LEADER, without_leaders

# The finder's work grows faster than its page. So a long text is cut at two blank lines, failing that at one, and
# failing that anywhere.
LINES_BY_BLANKS = {2: 300, 1: 600, 0: 1000}
RUNNING_HEAD = re.compile(r"\S {2,}page(?: no\.?)?:? +\d+(?: +of +\d+)?\s*$", re.IGNORECASE)


def sections(lines: Sequence[str]) -> Iterator[tuple[int, int, bool]]:
    """The start and stop of each section, and whether it stands alone: it neither continues a table nor ends one."""
    alone = {index: index + 1 for index, line in enumerate(lines) if RUNNING_HEAD.search(line)} | dict(_lists(lines))
    cuts = sorted({0, len(lines), *alone, *alone.values(), *_ends_of_facts(lines)})
    for first, last in pairwise(cuts):
        for start, stop in pairwise([first, *_cuts_for_length(lines, first, last), last]):
            if any(lines[start:stop]):
                yield start, stop, first in alone


def _pieces(line: str) -> list[str]:
    return re.split(r" {2,}", without_leaders(line).strip())


def _ends_of_facts(lines: Sequence[str]) -> Iterator[int]:
    """After two or more lines of "Key: value"."""
    facts = 0
    for index, line in enumerate(lines):
        is_fact = (":" in line or ".." in line) and states_facts(_pieces(line))
        if facts > 1 and not is_fact:
            yield index
        facts = facts + 1 if is_fact else 0


def _lists(lines: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Lines of "Label.....value" between blank lines. Under a table, their values would pass for one run's."""
    blanks = [-1, *(index for index, line in enumerate(lines) if not line), len(lines)]
    for before, stop in pairwise(blanks):
        block = lines[before + 1 : stop]
        is_list = block and all(LEADER.search(line) and len(_pieces(line)) == 2 for line in block)
        if is_list and before > 0 and len(_pieces(lines[before - 1])) > 2:
            yield before + 1, stop


def _cuts_for_length(lines: Sequence[str], start: int, stop: int) -> Iterator[int]:
    for index in range(start, stop):
        blanks = 0 if lines[index] else 1 if lines[index - 1] else 2
        if index - start >= LINES_BY_BLANKS[blanks]:
            yield (start := index)
