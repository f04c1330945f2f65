"""One source or operating condition to a row, where the columns say what is measured."""

from __future__ import annotations

from transforms.reading.labels.cells import is_words, reading_of
from transforms.reading.labels.tags import tag
from transforms.reading.model import UNUSED, VALUE, Shape, Table
from transforms.reading.shapes._words import most, names_a_subject
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers

ORDER = 40


def refine(table: Table, shape: Shape, source: Source, headers: Headers) -> str | None:
    first_value = shape.one(VALUE)
    if first_value is None or table.is_form:
        return None
    found = []
    for at in (each for each in shape.all(UNUSED, "parameter", VALUE) if each <= first_value):
        column = shape.columns[at]
        if column.role == VALUE and all(
            reading_of(text).kind == "number" and "%" not in text for text in column.sample
        ):
            continue
        facets = [facet for text in column.sample for facet in tag(text, headers).facets]
        is_named = bool(column.sample) and most(
            column.sample, lambda text: tag(text, headers).facets and not names_a_subject(text, headers)
        )
        is_only_label = (
            column.role == UNUSED
            and not any(each.sample for each in shape.columns[:at])
            and most(column.sample, is_words)
        )
        is_repeated = shape.one("parameter", "pollutant") is None or len(column.sample) <= 0.6 * table.height
        if is_named or (is_only_label and is_repeated and _is_described_elsewhere(shape)):
            role = "mode" if facets and not facets[0].is_source else "source_id"
            if shape.one(role) is None:
                column.role = role
                found.append(f'the column "{column.header or at + 1}" tells tests apart')
        elif is_only_label and shape.one("parameter", "pollutant") is None:
            column.role = "parameter"
    return "; ".join(found) or None


def _is_described_elsewhere(shape: Shape) -> bool:
    """The columns or another label say what is measured, and nothing yet says which test."""
    values = [shape.columns[at].tags for at in shape.all(VALUE)]
    is_described = any(tags.pollutant for tags in values) or shape.one("parameter", "pollutant") is not None
    return is_described and shape.one("test_id", "facility", "source_id", "mode") is None
