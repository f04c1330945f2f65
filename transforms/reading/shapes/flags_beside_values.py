"""Under one header, a column of flags and then the column of their values."""

from __future__ import annotations

from itertools import pairwise

from transforms.reading.model import UNUSED, VALUE, Shape, Table
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.numbers import flag_meaning

ORDER = 10


def refine(table: Table, shape: Shape, source: Source, headers: Headers) -> str | None:
    found = False
    for (at, left), (_, right) in pairwise(enumerate(shape.columns)):
        are_flags = all(flag_meaning(text) or (len(text) <= 3 and text.isalpha()) for text in left.sample)
        is_headed = bool(left.tags.run or left.tags.pollutant) and left.role in (UNUSED, VALUE, "flag")
        if is_headed and are_flags and right.role == VALUE and right.sample and right.header in ("", left.header):
            right.header, right.tags, right.lowest = left.header, left.tags, left.lowest
            left.role, right.companions["flag"], found = "taken", at, True
    return "flags stand before their values" if found else None
