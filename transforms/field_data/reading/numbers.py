"""A cell of a field sheet that holds one number."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import NamedTuple

from transforms.field_data.model import Value
from transforms.field_data.reading.labels import read_label
from transforms.reading.labels.cells import NUMBER, is_when
from transforms.vocabulary.numbers import parse_number

_WITH_UNIT = re.compile(rf"(<? ?{NUMBER}) ?([^\d\s.,-].{{0,40}})")


class Number(NamedTuple):
    text: str
    value: Value
    is_nondetect: bool = False
    after: str = ""  # a unit in the same cell


@lru_cache(maxsize=50_000)
def number_in(text: str) -> Number | None:
    """None for words, dates, times and marks for no value. A non-detect with no limit has the value NaN."""
    text = text.lstrip("=: ")
    if not text or len(text) > 60 or is_when(text):
        return None
    after, reading = "", parse_number(text)
    if reading.kind == "unreadable" or reading.percent or len(reading.flag) > 1:
        found = _WITH_UNIT.fullmatch(text)
        after = re.split(r" ?@| at |\(", found[2])[0].strip() if found else ""
        label = read_label(f"diameter temperature {after}")
        if found and label.kind and len(label.words.split()) <= 5 and not re.match(r"[A-CKR]\b", after):
            text, reading = found[1], parse_number(found[1])
        else:
            after = ""
    if reading.kind not in ("number", "below", "nondetect"):
        return None
    error = 0.0 if math.isnan(reading.rounding) else reading.rounding
    return Number(text, Value(reading.value, error), reading.kind != "number", after)
