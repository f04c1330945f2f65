"""A first guess at each column, from its header and a sample of its cells."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from transforms.reading.cues import plain_words, word
from transforms.reading.labels.cells import figure_of, is_blank, is_figure, is_words
from transforms.reading.labels.tags import NO_RESULT, Tags, key_of, location_of, spell_out_places, tag, unit_tags
from transforms.reading.model import FACTS, KEYS, UNUSED, VALUE, Column, Shape, Table
from transforms.reading.shapes._words import most, settle_words
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.numbers import flag_meaning
from transforms.vocabulary.values import unit_with_basis

SAMPLED_ROWS, SAMPLED_TEXTS = 300, 60
_FEWEST_NUMBERED_LINES = 3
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
        if at == 0 and column.role == VALUE and _numbers_the_lines(column, len(body)):
            column.role = UNUSED
        columns.append(column)
    for column in columns if any(each.tags.location == "inlet" for each in columns) else ():
        if (
            word("stack").search(column.header)
            and not column.tags.location
            and not (column.tags.unit or column.tags.run)
        ):
            says_more = not word("stack").fullmatch(column.header)
            column.tags = replace(column.tags if says_more else Tags(column.header), location="outlet")
    _find_values_headed_test(columns)
    shape = Shape(columns)
    settle_words(shape, headers)
    _find_fact_rows(table, shape, source, headers)
    return shape


def _find_values_headed_test(columns: list[Column]) -> None:
    """Where nothing else could be set against the limits, "Test" heads the results and not the tests' IDs."""
    has_values = any(each.role == VALUE and not each.tags.role for each in columns)
    for column in columns[1:] if not has_values and any(each.tags.role == "limit" for each in columns) else ():
        if column.role == "test_id" and column.tags.says_result and most(column.sample, is_figure):
            column.role = VALUE


def _numbers_the_lines(column: Column, height: int) -> bool:
    """Whole numbers that go up by one, under a header that names nothing measured, are a form's line numbers."""
    tags, texts = column.tags, [text.rstrip(".)") for text in column.sample]
    if tags.unit or tags.pollutant or tags.run or not column.header or len(texts) < min(height, SAMPLED_TEXTS):
        return False
    numbers = sorted(int(text) for text in texts if re.fullmatch(r"[0-9]{1,3}", text))
    return len(numbers) == len(texts) >= _FEWEST_NUMBERED_LINES and numbers[-1] - numbers[0] == len(numbers) - 1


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
        ) and (len(upper.rest.split()) > 1 or upper.pollutant or lower.pollutant):
            return replace(lower.over(replace(upper, name="", rest="", aside="")), variant=upper.rest)
    return whole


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
        or (tags.pollutant and len(text) > 1 and len(tags.rest.split()) < 2)
        or key_of(text, headers) in ("test_date", "ignore")
        or headers.condition(tags.name, "", True)
    )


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
