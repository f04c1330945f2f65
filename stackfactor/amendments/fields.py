"""The columns of `tests` that can be set, and the values that each takes."""

from __future__ import annotations

import math
import re
from contextlib import suppress

from stackfactor.factors.selection import RATINGS
from stackfactor.pipeline.corrections import tidy
from transforms.vocabulary.dates import parse_date
from transforms.vocabulary.numbers import parse_number
from warehouse.errors import UsageError
from warehouse.fields import Field, fields, tables

# These say which test it is and where it was read.
_NOT_DESCRIPTIVE = ("file", "test_key", "test_id", "source_table", "page", "source_row")
_TRUTHS = {"true": "true", "yes": "true", "false": "false", "no": "false"}
_HIGHEST_ITR = 100


def settable_fields() -> list[str]:
    return [column.name for column in tables()["tests"].columns if column.name not in _NOT_DESCRIPTIVE]


def checked_value(name: str, value: object) -> str:
    """The value as the text to store. Empty text clears the field."""
    if name not in settable_fields():
        raise UsageError(f'"{name}" is not a field that can be set. Choose from: {", ".join(settable_fields())}.')
    field, text = fields()[name], tidy("" if value is None else str(value))
    if field.type == "boolean":
        if text.lower() not in _TRUTHS:
            raise UsageError(f'{name} is true or false, not "{text}".')
        return _TRUTHS[text.lower()]
    if not text:
        return ""
    if field.type == "number":
        return _number(field, text)
    if field.type == "date":
        if not (date := parse_date(text)):
            raise UsageError(f'"{text}" is not one date beyond doubt. Write {name} as year-month-day, like 2024-03-01.')
        return date.isoformat()
    if name == "reported_rating" and not _is_rating(text):
        raise UsageError(f'{name} is one of {", ".join(RATINGS)} or an ITR from 0 to {_HIGHEST_ITR}, not "{text}".')
    if name == "scc" and not re.fullmatch(r"[0-9]{8}|[0-9]{10}", re.sub(r"[-\s]", "", text)):
        raise UsageError(f'An SCC has 8 or 10 digits, like 2-02-002-54, and "{text}" has not.')
    if name != "control_device" and parse_number(text).kind == "absent":
        return ""  # as "n/a" in a file
    return text


def _number(field: Field, text: str) -> str:
    with suppress(ValueError):
        number = float(text)
        if math.isfinite(number) and 0 < number <= (field.max or math.inf):
            return f"{number:.15g}"
    most = f" and at most {field.max:g}" if field.max else ""
    raise UsageError(f'{field.name} is a plain number above 0{most}, in {field.unit}, not "{text}".')


def _is_rating(text: str) -> bool:
    return text.upper() in RATINGS or bool(re.fullmatch(r"[0-9]{1,3}", text) and int(text) <= _HIGHEST_ITR)
