"""Runs one under another, in a column that need not be headed "Run"."""

from __future__ import annotations

import re

import numpy as np

from transforms.reading.cues import plain_words, word
from transforms.reading.labels.cells import PERIOD, is_when
from transforms.reading.labels.runs import COUNTED, is_bare_run, run_number, tidy_run, without_asides
from transforms.reading.labels.tags import tag
from transforms.reading.model import UNUSED, VALUE, Column, Shape, Table
from transforms.reading.shapes._columns import SAMPLED_ROWS
from transforms.reading.shapes._words import most
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.runs import AVERAGE

ORDER = 30
# More rows of times than this are a logger's readings.
_MOST_PERIODS = 4
_MOST_TIMED_RUNS = 6


def refine(table: Table, shape: Shape, source: Source, headers: Headers) -> str | None:
    if shape.one("run") is not None:
        return "a column names the runs"
    if table.is_form or any(shape.columns[at].tags.run not in ("", AVERAGE) for at in shape.all(VALUE)):
        return None
    first = next((at for at, column in enumerate(shape.columns) if column.sample), 0)
    labels = table.codes[:SAMPLED_ROWS, : max(shape.one(VALUE) or 0, first + 1)]
    has_average = any(word("average").match(text) for text in source.pool.distinct(np.asarray(labels).ravel()))
    for at in shape.all(UNUSED, "ignore", "test_id", "test_date", "parameter", VALUE):
        column = shape.columns[at]
        if (column.role != VALUE or at == first) and (reason := _evidence(column, shape, table, has_average, headers)):
            column.role = "run"
            return reason
    return None


def _evidence(column: Column, shape: Shape, table: Table, has_average: bool, headers: Headers) -> str | None:
    texts = [text for text in column.sample if tag(text, headers).run != AVERAGE and not tag(text, headers).role]
    if not texts and column.role == UNUSED and any(tag(text, headers).run == AVERAGE for text in column.sample):
        return "the rows are an average and its limits"
    if not texts or (column.role == VALUE and (column.tags.unit or column.tags.pollutant)):
        return None
    if column.role == "parameter":
        is_runs = most(
            texts, lambda text: (tags := tag(text, headers)).run and not (tags.pollutant or tags.unit or tags.rest)
        )
        return "the rows are labelled as runs" if is_runs else None
    if (
        most(texts, lambda text: tag(text, headers).run) and "id" not in plain_words(column.header).split()[:2][-1:]
    ) or most(texts, lambda text: re.search(r"(?i)run|-R\d", text) and tag(text, headers).run):
        return "the rows are labelled as runs"
    if all(map(is_when, texts)):
        is_alone = shape.one("source_id", "facility", "test_id", "mode", "pollutant", "parameter") is None
        years = (
            {found[0] for text in texts if (found := re.search(r"\d\d$", text))}
            if column.role == "test_date"
            else set()
        )
        if is_alone and 1 < table.height <= _MOST_PERIODS and all(PERIOD.fullmatch(text) for text in texts):
            return "each row is a period of sampling"
        return (
            "rows of dates or times end in their average"
            if has_average and is_alone and table.height <= _MOST_TIMED_RUNS and len(years) < 2
            else None
        )
    is_counted = (
        all(COUNTED.fullmatch(text) and not tag(text, headers).facets for text in texts)
        and len({text[:3] for text in texts}) == 1
    )
    if is_counted and has_average and column.role == UNUSED:
        return "rows that count up end in their average"
    if not most(texts, is_bare_run) or re.search(
        r"(?i)point|port|\bs[rl]\b|serial|item|line|\blab|log|year", column.header
    ):
        return None
    counts_up = [run_number(tidy_run(without_asides(text))) for text in texts][:2] in (
        ["1", "2"],
        ["A", "B"],
        ["I", "II"],
        ["1"],
    )
    if column.role == "test_id":
        is_plain = (
            bool(re.fullmatch(r"test( no| number| #)?", plain_words(column.header))) and shape.one("facility") is None
        )
        is_runs = (
            "test_id" in table.scope.facts
            or (has_average and shape.one("facility") is None and counts_up)
            or (is_plain and counts_up and not _names_tests(shape, table))
        )
        return "what the header calls tests are the runs of one" if is_runs else None
    if any(tag(text, headers).facets for text in texts) and not has_average:
        return None
    is_unheaded = (
        not column.header or word("average").search(" ".join(column.sample)) or re.search(r"(?i)sample", column.header)
    )
    return "the rows are numbered like runs" if is_unheaded and (counts_up or has_average) else None


def _names_tests(shape: Shape, table: Table) -> bool:
    """Each numbered test has a source or a condition of its own."""
    ids = shape.columns[shape.all("test_id")[0]].sample
    return any(len(shape.columns[at].sample) == len(ids) > 1 for at in shape.all("source_id", "mode"))
