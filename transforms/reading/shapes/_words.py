"""Roles for columns of words, by their cells, where their headers give none."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from transforms.reading.cues import plain_words, word
from transforms.reading.facts.phrases import fact_word, names_in
from transforms.reading.labels.cells import DATE, is_when, is_words
from transforms.reading.labels.measures import condition_of
from transforms.reading.labels.tags import location_of, tag
from transforms.reading.model import KEYS, UNUSED, VALUE, Column, Shape
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.numbers import flag_meaning
from transforms.vocabulary.units import strip_basis
from transforms.vocabulary.values import unit_with_basis


def most(texts: list[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


def names_a_subject(text: str, headers: Headers) -> bool:
    """Whether a label says what is measured."""
    tags = tag(text, headers)
    return bool(tags.pollutant or tags.unit or tags.sort or tags.fraction or condition_of(tags, "", headers))


def settle_words(shape: Shape, headers: Headers) -> None:
    """Give a role to the columns of words whose headers gave them none."""
    columns = shape.columns
    unsettled = [at for at in shape.all(UNUSED) if columns[at].sample and not most(columns[at].sample, is_when)]
    first_value = shape.one(VALUE) or 0
    for at in list(unsettled):
        column = columns[at]
        if (
            most(column.sample, lambda text: unit_with_basis(text) or _is_unit_alone(text, headers))
            and not column.tags.role
        ):
            is_first = not any(other.sample for other in columns[:at])
            column.role = "parameter" if is_first else "unit"
        elif (
            all(len(text) <= 4 for text in column.sample)
            and any(map(flag_meaning, column.sample))
            and at
            and (not column.header or column.tags.run)
        ):
            column.role = "flag"
        elif all(not strip_basis(text)[0].strip("()") for text in column.sample):
            column.role = "basis"
        elif all(location_of(text) or word("stack").fullmatch(text) for text in column.sample) and not most(
            column.sample, lambda text: names_a_subject(text, headers)
        ):
            column.role = "location"
    for at in (each for each in unsettled if columns[each].role == UNUSED):
        columns[at].role = _fact_of_cells(columns[at], shape, headers)
    _find_dates_and_names(shape)
    # Where each column of values names its own subject, a row's "Y" or "Carbon" names none.
    values = [columns[at].tags for at in shape.all(VALUE) if not columns[at].tags.role]
    are_named = any(tags.pollutant for tags in values) and all(
        tags.pollutant or condition_of(tags, tags.unit, headers) for tags in values
    )
    shares = {
        at: np.mean(
            [
                names_a_subject(text, headers) and not (are_named and _is_element(text, headers))
                for text in columns[at].sample
            ]
        )
        for at in unsettled
        if columns[at].role == UNUSED
        and (at < first_value or (not shape.one("parameter", "pollutant") and not first_value))
    }
    best = max(shares, key=lambda at: (shares[at], -at), default=None)
    for at, share in shares.items():
        is_sole = at == best and shape.one("parameter", "pollutant") is None
        is_symbols = all(" " not in text and len(text) <= 6 for text in columns[at].sample) and share < 0.6
        if (is_sole and share > 0) or (share >= 0.4 and not is_symbols):
            columns[at].role = "parameter"
    for at in shape.all("facility") if shape.one("company") is not None else ():
        columns[at].role = "facility" if most(columns[at].sample, is_words) else UNUSED
    for role in ("company", "description", "place"):
        _stand_in(shape, role)
    for role in (*KEYS, "run", "method", "test_date"):
        for at in sorted(shape.all(role), key=lambda at: (-bool(columns[at].sample), -_fullness(columns[at], role)))[
            1:
        ]:
            columns[at].role = "description" if role == "source_id" else UNUSED


def _fact_of_cells(column: Column, shape: Shape, headers: Headers) -> str:
    """A column of nothing but control devices or fuels holds those, whatever its header."""
    for field in ("control_device", "fuel"):
        is_named = most(column.sample, partial(_names_only, field, headers))
        is_plain = not any(tag(text, headers).unit or tag(text, headers).location for text in column.sample)
        if (
            is_named
            and is_plain
            and shape.one(field) is None
            and shape.one("facility", "company", "source_id", "test_id") is not None
        ):
            return field
    is_described = most(column.sample, lambda text: names_in("source_type", text) and not tag(text, headers).unit)
    return (
        "description"
        if is_described
        and shape.one("source_type", "description") is None
        and shape.one("facility", "company") is not None
        else UNUSED
    )


def _names_only(field: str, headers: Headers, text: str) -> bool:
    return bool(names_in(field, text)) and len(text.split()) < 5 and not tag(text, headers).facets


def _find_dates_and_names(shape: Shape) -> None:
    """In a list of tests whose headers do not say so, the one column of dates, and that of firms' or sites' names."""
    if shape.one("pollutant", "parameter", "source_id", "facility", "company", "description") is None:
        return
    unused = [shape.columns[at] for at in shape.all(UNUSED) if shape.columns[at].sample]
    dates = [
        each
        for each in unused
        if most(each.sample, DATE.fullmatch) and not word("report_date").search(plain_words(each.header))
    ]
    if len(dates) == 1 and shape.one("test_date") is None:
        dates[0].role = "test_date"
    names = [
        each
        for each in unused
        if len(each.sample) > 1
        and most(
            each.sample,
            lambda text: " " in text and any(fact_word(kind).search(text) for kind in ("site", "company", "trade")),
        )
    ]
    if names and shape.one("facility", "company") is None:
        names[0].role = "facility"


def _is_element(text: str, headers: Headers) -> bool:
    tags = tag(text, headers)
    return bool(tags.pollutant) and not (tags.unit or tags.fraction) and (len(text) <= 2 or bool(tags.rest))


def _is_unit_alone(text: str, headers: Headers) -> bool:
    tags = tag(text, headers)
    return bool(tags.unit) and not (tags.pollutant or tags.rest or tags.sort or tags.role or tags.fraction)


def _fullness(column: Column, role: str) -> int:
    """Of "ID" and "Test ID", the fuller name is the one meant; of a facility's number and name, its name."""
    return len(column.header) if role == "test_id" else int(role == "facility" and most(column.sample, is_words))


def _stand_in(shape: Shape, role: str) -> None:
    """A company, a description or a sampling place names the facility or the source if no other column does."""
    wanted = "facility" if role == "company" else "source_id"
    for at in shape.all(role):
        if shape.one(wanted) is None and (
            role != "place" or (len(shape.columns[at].sample) > 1 and shape.one("test_id") is None)
        ):
            shape.columns[at].role = wanted
        elif role != "description":
            shape.columns[at].role = "site" if role == "place" else UNUSED
