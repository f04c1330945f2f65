"""Legends under a table that say what the codes of a column stand for."""

from __future__ import annotations

import re
from collections.abc import Sequence

from transforms.reading.labels.runs import tidy_run
from transforms.reading.model import Column, Line

_ENTRY = re.compile(
    r"(?:^|[;,.] +|: )(?:([A-Za-z]+) )?([\w/]{1,6}) ?= ?([A-Za-z](?:(?![;,.] +(?:[A-Za-z]+ )?\S+ ?=).)*)"
)


def legend_for(column: Column, notes: Sequence[Line]) -> dict[str, str]:
    """The words for each code, from lines such as "Type 1 = no control". Empty unless most of its codes are there."""
    header = column.header.strip("*: ").casefold()
    entries = {
        tidy_run(found[2]): found[3].rstrip(". ")
        for line in notes
        for found in _ENTRY.finditer(line.text)
        if not found[1] or found[1].casefold() in header
    }
    known = sum(tidy_run(text) in entries for text in column.sample)
    return entries if entries and 2 * known > len(column.sample) else {}
