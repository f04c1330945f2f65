"""Runs side by side, under any label: "Run 1", 1, A, M5-1 or a date."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

from transforms.reading.labels.cells import is_when
from transforms.reading.labels.runs import COUNTED, is_bare_run, run_number, split_marks, tidy_run, without_asides
from transforms.reading.labels.tags import Tags, key_of, tag
from transforms.reading.model import VALUE, Column, Shape, Table
from transforms.reading.proof.means import is_mean_of
from transforms.reading.shapes._columns import SAMPLED_ROWS, header_tags
from transforms.reading.source import Source
from transforms.vocabulary.dates import parse_date
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.runs import AVERAGE

ORDER = 20
# Dates further apart than this are separate tests.
_MOST_DAYS = 7


def refine(table: Table, shape: Shape, source: Source, headers: Headers) -> str | None:
    values = [at for at in shape.all(VALUE) if not shape.columns[at].tags.role]
    if "run" in shape.fact_rows:
        for at in values:
            column, text = shape.columns[at], source.pool.texts[table.codes[shape.fact_rows["run"], at]]
            run = tag(text, headers).run or tidy_run(text)
            column.tags = replace(column.tags, run=column.tags.run or run)
    unnamed = [at for at in values if not shape.columns[at].tags.run and _may_be_run(table, at, shape, headers)]
    # "O-2" between "O-1" and "O-3" is no gas.
    stems = Counter(_stem(_label_of(table, at, headers)) for at in unnamed)
    unnamed = [
        at
        for at in values
        if at in unnamed or (not shape.columns[at].tags.run and stems[_stem(_label_of(table, at, headers))] > 1)
    ]
    if not unnamed or (len(unnamed) < 2 and not any(shape.columns[at].tags.run for at in values)):
        is_named = any(shape.columns[at].tags.run not in ("", AVERAGE) for at in values)
        return "the columns are headed as runs" if is_named else None
    if not (reason := _evidence(table, shape, unnamed, source, headers)):
        return None
    seen: list[str] = []
    for at in unnamed:
        column = shape.columns[at]
        label = _label_of(table, at, headers)
        upper = header_tags(
            [line[at] for line in table.header if line[at] not in ("", label) and not is_when(line[at])], headers
        )
        run = tidy_run(without_asides(label)) if label and not is_when(label) else ""
        run = tidy_run(counted[1]) if (counted := COUNTED.fullmatch(label)) and not is_when(label) else run
        seen.append(upper.text)
        marks = split_marks(label)[1]
        run = run or (
            label
            if sum(_label_of(table, each, headers) == label for each in unnamed) == len(set(seen)) and label
            else str(seen.count(upper.text))
        )
        upper = Tags() if key_of(upper.text, headers) else upper
        own = column.tags
        column.tags = replace(
            upper, text=column.header, run=run, date=own.date, marks=marks, location=upper.location or own.location
        )
    return reason


def _stem(label: str) -> str:
    return re.sub(r"\d+$", "#", label)


def _label_of(table: Table, at: int, headers: Headers) -> str:
    """The header line that may name a run."""
    lines = [line[at] for line in reversed(table.header) if line[at]]
    return next(
        (text for text in lines if is_bare_run(text) and not _says_more(text, headers)), lines[0] if lines else ""
    )


def _says_more(text: str, headers: Headers) -> bool:
    """ "PM10", "SO2" and "Unit 1" have the form of a run's label."""
    tags = tag(text, headers)
    is_subject = (
        (tags.pollutant and "-" not in text and len(text) > 1)
        or (tags.unit and "-" not in text and len(text) > 1)
        or (len(text) > 1 and "-" not in text and headers.condition(text, "", True))
    )
    return bool(is_subject or (tags.facets and re.match(r"[A-Za-z]{4,}[ -]|.*\s", without_asides(text))))


def _may_be_run(table: Table, at: int, shape: Shape, headers: Headers) -> bool:
    label = _label_of(table, at, headers)
    return (
        not table.header
        or is_when(label)
        or (is_bare_run(label) and not _says_more(label, headers))
        or _is_counted(label, shape, headers)
    )


def _is_counted(label: str, shape: Shape, headers: Headers) -> bool:
    """Any word with a number, such as "Cycle 2", where there is also a column of averages."""
    tags = tag(label, headers)
    has_average = any(column.tags.run == AVERAGE and not column.tags.rest for column in shape.columns)
    return (
        has_average
        and bool(COUNTED.fullmatch(label))
        and not (
            any(not facet.words.lower().startswith("case") for facet in tags.facets)
            or tags.pollutant
            or tags.unit
            or tags.method
        )
    )


def _evidence(table: Table, shape: Shape, unnamed: list[int], source: Source, headers: Headers) -> str | None:
    labels = [_label_of(table, at, headers) for at in unnamed]
    corners = {key_of(line[at], headers) for line in table.header for at in range(unnamed[-1] + 1)}
    averages = [at for at in shape.all(VALUE) if shape.columns[at].tags.run == AVERAGE and at > unnamed[0]]
    if not table.header:
        if len(unnamed) > 2 and _closes(table, unnamed[:-1], unnamed[-1], source):
            _make_average(shape.columns[unnamed.pop()])
            return "the last column is the mean of the others, which are therefore runs"
        return None
    if "run" in corners:
        return "the header says that the columns are runs"
    if "source_id" in corners or "mode" in corners or any(re.fullmatch(r"(19|20)\d\d", label) for label in labels):
        return None
    if averages and _closes(table, [at for at in unnamed if at < averages[0]], averages[0], source):
        return "one column is the mean of its neighbours, which are therefore runs"
    if all(map(is_when, labels)):
        dates = [
            date
            for at in unnamed
            if (date := parse_date(shape.columns[at].tags.date, False) or parse_date(shape.columns[at].tags.date, True))
        ]
        return (
            "the columns are days or hours of one test"
            if not dates or (max(dates) - min(dates)).days <= _MOST_DAYS
            else None
        )
    numbers = [run_number(tidy_run(without_asides(label))) for label in labels]
    says_id = any(re.search(r"(?i)\bid\b", line[at]) for line in table.header for at in range(unnamed[0]))
    are_sources = any(tag(label, headers).facets for label in labels) and "test_id" not in corners
    counts_up = numbers[:2] in (["1", "2"], ["A", "B"], ["I", "II"]) or any(
        shape.columns[at].tags.run for at in shape.all(VALUE)
    )
    return (
        "the columns are numbered like runs" if counts_up and not ((says_id or are_sources) and not averages) else None
    )


def _closes(table: Table, runs: list[int], mean: int, source: Source) -> bool:
    texts = source.pool.texts
    verdicts = [
        is_mean_of(texts[row[mean]], [texts[row[at]] for at in runs]) for row in table.codes[:SAMPLED_ROWS].tolist()
    ]
    return verdicts.count(True) > 2 * verdicts.count(False)


def _make_average(column: Column) -> None:
    column.tags = replace(column.tags, text="Average", run=AVERAGE)
