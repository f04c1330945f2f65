"""A column of results beside columns of other figures for the same thing, under whatever header."""

from __future__ import annotations

from dataclasses import replace

from transforms.reading.cues import plain_words, word
from transforms.reading.labels.measures import condition_of
from transforms.reading.labels.tags import tag
from transforms.reading.model import VALUE, Column, Shape, Table
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers

ORDER = 45


def refine(table: Table, shape: Shape, source: Source, headers: Headers) -> str | None:
    columns = [shape.columns[at] for at in shape.all(VALUE)]
    measured = [each for each in columns if not each.tags.role and word("measured").search(plain_words(each.header))]
    others = [
        each for each in columns if each not in measured and any(_is_rival(each, one, headers) for one in measured)
    ]
    for column in others:
        column.tags = replace(column.tags, role="unmeasured")
    return "one column holds what was measured, so the like figures beside it are something else" if others else None


def _is_rival(column: Column, measured: Column, headers: Headers) -> bool:
    """It would give the measured column's figure a second time, and only unknown words set it apart."""
    ours, theirs = column.tags, measured.tags
    if (
        ours.role
        or ours.run
        or ours.sort != theirs.sort
        or ours.basis != theirs.basis
        or condition_of(ours, ours.unit, headers)
    ):
        return False
    if any(word(kind).search(column.header) for kind in ("preferred", "demoted", "reference", "chemical")):
        return False
    lowest = tag(column.lowest, headers)
    same = (ours.pollutant, ours.fraction, ours.unit, ours.location, ours.facets) == (
        theirs.pollutant,
        theirs.fraction,
        theirs.unit,
        theirs.location,
        theirs.facets,
    )
    return same and not (lowest.says_result or (ours.says_result and not ours.rest and not theirs.pollutant))
