"""A first guess at each column, from its header and a sample of its cells."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from transforms.reading.cues import plain_words, word
from transforms.reading.facts.phrases import fact_word, names_in
from transforms.reading.labels.cells import DATE, figure_of, is_blank, is_figure, is_when, is_words
from transforms.reading.labels.measures import condition_of
from transforms.reading.labels.tags import NO_RESULT, Tags, key_of, location_of, spell_out_places, tag, unit_tags
from transforms.reading.model import FACTS, KEYS, UNUSED, VALUE, Column, Shape, Table
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.numbers import flag_meaning
from transforms.vocabulary.units import strip_basis
from transforms.vocabulary.values import unit_with_basis

SAMPLED_ROWS, SAMPLED_TEXTS = 300, 60
# Under one of these headers, figures are still labels.
_MAY_BE_NUMBERS = (
    *KEYS,
    "run",
    "method",
    "cas",
    "scc",
    "model",
    "test_date",
    "limit",
    "ignore",
    "reference_o2",
    "reported_rating",
    "comments",
    "flag",
    "is_detected",
    "is_nondetect",
    "verdict",
)
_FACT_ROWS = (*KEYS, *FACTS, "run", "method", "location", "verdict", "ignore", "description")


def first_guess(table: Table, source: Source, headers: Headers) -> Shape:
    body = table.codes[:SAMPLED_ROWS]
    body = body[np.count_nonzero(body, axis=1) > 1]
    columns = []
    stacked = spell_out_places(
        ["\n".join(dict.fromkeys(line[at] for line in table.header if line[at])) for at in range(table.width)]
    )
    for at in range(table.width):
        lines = stacked[at].splitlines()
        sample = [text for text in source.pool.distinct(body[:, at])[:SAMPLED_TEXTS] if not is_blank(text)]
        if not sample and table.height > SAMPLED_ROWS:
            sample = source.pool.distinct(table.codes[:, at], SAMPLED_TEXTS)
        column = Column(" ".join(lines), header_tags(lines, headers), UNUSED, sample, lowest=lines[-1] if lines else "")
        if (
            (aside := re.fullmatch(r"(.+)\(([^()]+)\)", column.header))
            and tag(aside[2], headers).role
            and most(sample, _has_second_figure)
        ):
            column.tags = replace(tag(aside[1], headers), second_unit=NO_RESULT)
        column.role = _role(column, headers)
        columns.append(column)
    for column in columns if any(each.tags.location == "inlet" for each in columns) else ():
        if (
            word("stack").search(column.header)
            and not column.tags.location
            and not (column.tags.unit or column.tags.run)
        ):
            column.tags = replace(column.tags, location="outlet")
    shape = Shape(columns)
    _settle_words(shape, headers)
    _find_fact_rows(table, shape, source, headers)
    return shape


def _has_second_figure(text: str) -> bool:
    return bool((figure := figure_of(text)) and figure.second)


def header_tags(lines: list[str], headers: Headers) -> Tags:
    """A heading over a group of columns lends them everything but its own name."""
    whole = tag(" ".join(lines), headers)
    if (
        len(lines) > 1
        and not whole.role
        and plain_words(lines[-1]) in ("standard", "std")
        and not re.search(r"(?i)flow|volume|temp|press", lines[-2])
    ):
        return replace(tag(" ".join(lines[:-1]), headers), text=whole.text, role="limit")
    for split in range(1, len(lines)):
        upper, lower = tag(" ".join(lines[:split]), headers), tag(" ".join(lines[split:]), headers)
        is_named = (lower.pollutant and lower.pollutant != "PM" and not lower.rest) or headers.condition(
            lower.name, lower.unit, True
        )
        if (
            is_named
            and lower.name
            and (upper.rest or upper.pollutant)
            and (whole.rest or upper.pollutant)
            and not word("not_emission").search(
                upper.rest if lower.pollutant else re.sub("(?i)flow|process", "", upper.rest)
            )
        ):
            if len(upper.rest.split()) > 1 or upper.pollutant or lower.pollutant:
                return replace(lower.over(replace(upper, name="", rest="", aside="")), variant=upper.rest)
    return whole


def most(texts: list[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


def names_a_subject(text: str, headers: Headers) -> bool:
    """Whether a label says what is measured."""
    tags = tag(text, headers)
    return bool(tags.pollutant or tags.unit or tags.sort or tags.fraction or condition_of(tags, "", headers))


def _role(column: Column, headers: Headers) -> str:
    sample, tags = column.sample, column.tags
    key = key_of(column.header, headers) or (key_of(column.lowest, headers) if not tags.run else "")
    figures, words = sum(map(is_figure, sample)), sum(map(is_words, sample))
    is_numeric = figures > 0 and (figures >= words or bool(tags.run))
    if re.search(r"(?i)(?:units?|uom)$", plain_words(column.header)) and sample and most(sample, unit_with_basis):
        return UNUSED if key == "limit_unit" or tags.role == "limit" else "unit"
    are_flags = bool(sample) and all(flag_meaning(text) for text in sample) and not column.header
    if are_flags or re.fullmatch(r".+ (flag|qualifier|qual)", plain_words(column.header)):
        return "flag"
    if key == "run_count":
        column.tags = tag("number of runs", headers)
        return VALUE
    if plain_words(column.header) == "rating" and any(re.fullmatch("[A-Ea-e]", text) for text in sample):
        return "reported_rating"
    if tags.role == "detection_limit" and not tags.pollutant:
        return "limit"
    has_decimals = any(re.fullmatch(r"[\d,]+\.\d+", text) for text in sample)
    if (
        not key
        and not has_decimals
        and not tags.unit
        and not tags.run
        and not tags.pollutant
        and word("identifier").search(plain_words(column.header))
    ):
        return UNUSED
    key = "" if key == "method" and has_decimals and word("reference").search(column.header) else key
    is_measured = key not in _MAY_BE_NUMBERS or (key in ("source_id", "mode") and has_decimals and figures > words)
    if key and not (is_numeric and is_measured and key != "unit"):
        return _checked(key, column, headers)
    return VALUE if is_numeric or (not sample and tags.run) else UNUSED


def _checked(key: str, column: Column, headers: Headers) -> str:
    """A header's usual meaning, unless the cells under it gainsay that."""
    sample = column.sample
    if key == "unit" and sample and not any(unit_with_basis(unit_tags(text, headers).unit) for text in sample):
        if plain_words(column.header) == "unit" and not any(re.search(r"[A-Z\d]", text) for text in sample):
            return key
        return "source_id" if not any("/" in text for text in sample) and plain_words(column.header) == "unit" else key
    if key == "location" and not any(location_of(text) or headers.location_of_cell(text) for text in sample):
        return "place"
    if (
        plain_words(column.header) == "test id"
        and not any(key_of(text, headers) for text in sample)
        and len(sample) > 1
        and all(" " not in text for text in sample)
    ):
        return key
    if (
        key in (*KEYS, "run", "description", "test_date", "ignore", "location", "method")
        and sample
        and most(sample, lambda text: is_words(text) and _is_measure(text, headers))
    ):
        return "parameter"
    is_misnamed = key == "test_date" and sample and not any(re.search(r"\d", text) for text in sample)
    return UNUSED if key == "limit_unit" or is_misnamed else key


def _is_measure(text: str, headers: Headers) -> bool:
    tags = tag(text, headers)
    return bool(
        (tags.unit and not tags.facets)
        or (tags.pollutant and len(text) > 1)
        or key_of(text, headers) in ("test_date", "ignore")
        or headers.condition(tags.name, "", True)
    )


def _settle_words(shape: Shape, headers: Headers) -> None:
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
        is_named = most(
            column.sample,
            lambda text, field=field: names_in(field, text) and len(text.split()) < 5 and not tag(text, headers).facets,
        )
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


def _find_fact_rows(table: Table, shape: Shape, source: Source, headers: Headers) -> None:
    labels = shape.one("parameter", "pollutant")
    if labels is None or table.is_form or table.height > SAMPLED_ROWS:
        return
    units = shape.one("unit")
    for row, code in enumerate(table.codes[:, labels].tolist()):
        role = key_of(source.pool.texts[code], headers)
        texts = [source.pool.texts[each] for each in table.codes[row, shape.all(VALUE)].tolist() if each]
        role = "source_id" if role == "unit" and not any(map(unit_with_basis, texts)) else role
        has_unit = units is not None and unit_with_basis(source.pool.texts[table.codes[row, units]])
        is_measured = role in ("fuel", "source_id", "mode") and any(
            re.fullmatch(r"[\d,]+\.\d+", text) for text in texts
        )
        if role in _FACT_ROWS and texts and not has_unit and not is_measured:
            shape.fact_rows[role if role not in shape.fact_rows else f"ignore {row}"] = row
