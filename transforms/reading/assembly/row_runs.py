"""Each row's run, and the rows that are no run: averages, totals and limits."""

from __future__ import annotations

import re

import numpy as np

from transforms.columns import Array, group, last_marked
from transforms.reading.assembly.dittos import MOST_ROWS_IN_TURN
from transforms.reading.assembly.row_labels import RowLabels
from transforms.reading.cues import word
from transforms.reading.labels.cells import is_when
from transforms.reading.labels.runs import is_bare_run, tidy_run, without_asides
from transforms.reading.labels.tags import tag
from transforms.reading.model import UNUSED, VALUE, Shape, Table
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.runs import AVERAGE, SUMMARY

# A column with more distinct texts than this holds IDs, whose words are not read.
_MOST_TEXTS_TAGGED = 2000


_STATISTIC = re.compile(r"(?i)(?:avg|average|mean|std dev|count|rsd)\b[^=]*=")


def with_one_average(keys: dict[str, Array], run: Array, source: Source, headers: Headers) -> Array:
    """One average under several conditions is none's. A run with soot blowing is part of its test."""
    pool = source.pool
    is_average = run == pool.id(AVERAGE)
    if (
        "mode" not in keys
        or is_average.sum() != 1
        or not is_average[run > 0][-1]
        or len(group(*(codes[(run > 0) & ~is_average] for codes in keys.values()))[1]) < 2
    ):
        return run
    facets = [facet for text in pool.distinct(keys["mode"]) for facet in tag(text, headers).facets]
    if any(facet.value == "sootblowing" for facet in facets) and all(facet.kind == "operation" for facet in facets):
        del keys["mode"]
        return run
    return np.where(is_average, pool.id(SUMMARY), run)


def is_few(codes: Array) -> bool:
    return int(np.count_nonzero(np.bincount(codes))) <= _MOST_TEXTS_TAGGED


def runs(table: Table, shape: Shape, labels: RowLabels, source: Source, headers: Headers) -> Array:
    pool = source.pool
    run = pool.ids(
        own.run if own.run != AVERAGE or not (own.pollutant or own.rest or own.sort) else "" for own, _ in labels.tags
    )[labels.kinds]
    run = np.where(
        run > 0, run, pool.ids(above.run if above.run != AVERAGE else "" for _, above in labels.tags)[labels.kinds]
    )
    if (at := shape.one("run")) is None:
        return _number_unlabelled(run, table, shape, source) if table.height <= MOST_ROWS_IN_TURN else run
    stated = pool.map(lambda text: _run_of(text, headers), labels.codes[at])
    # Among numbered runs, a word such as "Guarantee" is some other figure.
    if any(label[-1:].isdigit() for label in pool.distinct(stated)):
        stated = np.where(
            pool.test(lambda label: re.fullmatch(r"(?!\(\*)\D{3,}", label), stated), pool.id(SUMMARY), stated
        )
    stated = np.where(stated > 0, stated, run)
    if table.height <= MOST_ROWS_IN_TURN and not stated.all():
        # "Average" may stand in any column of labels.
        for other in shape.all("ignore", UNUSED, "test_date", "method"):
            is_average = pool.test(word("average").match, table.codes[:, other])
            stated = np.where((stated == 0) & is_average, pool.id(AVERAGE), stated)
    return stated


def _number_unlabelled(run: Array, table: Table, shape: Shape, source: Source) -> Array:
    """Rows of figures with no label of their own, between a labelled row and their average, are its runs."""
    labels = [at for at in range(shape.one(VALUE) or 0) if shape.columns[at].role not in ("ignore", "test_date")]
    is_bare = ~table.codes[:, labels].any(axis=1) & table.codes.any(axis=1) & (run == 0)
    run = run.copy()
    for end in np.flatnonzero(run == source.pool.id(AVERAGE)).tolist() if labels else ():
        start = int(last_marked(~is_bare[:end])[-1]) if end else -1
        if 0 <= start < end - 1 and not run[start]:
            run[start:end] = source.pool.ids(str(number + 1) for number in range(end - start))
    return run


def _run_of(text: str, headers: Headers) -> str:
    if text.isdigit() or not text or is_when(text):
        return tidy_run(text)
    tags = tag(text, headers)
    if (
        tags.role == "published"
        or word("limit").match(text)
        or (tags.role and not is_bare_run(text))
        or (headers.words["all_tests"].fullmatch(text) and tags.run != AVERAGE)
    ):
        return SUMMARY
    if (
        is_bare_run(text)
        and not re.match(r"(?i)run|test|r-?\d", text)
        and not tags.location
        and " " not in without_asides(text)
    ):
        return tidy_run(without_asides(text))
    numbers = re.findall(r"(?<![\w/:.-])\d{1,2}[A-Z]?(?![\w/:.%-])", tags.name)
    return tags.run or (
        numbers[-1] if numbers and (tags.location or not tags.facets) else tidy_run(without_asides(text))
    )


def with_rows_over_all(
    keys: dict[str, Array], run: Array, table: Table, shape: Shape, source: Source, headers: Headers
) -> Array:
    """A total, a limit or an average in place of a test's name belongs to the rows above, or to no test."""
    pool = source.pool
    for role, codes in keys.items():
        is_over = pool.test(
            lambda text: (
                text[:1].isalpha() and (headers.words["all_tests"].fullmatch(text) or _STATISTIC.fullmatch(text))
            ),
            codes,
        )
        if is_few(codes) and len(codes) <= MOST_ROWS_IN_TURN:
            # A name may hold a word such as "Standard" by chance, but then its row is as full as the others.
            is_role = pool.test(lambda text: _is_no_test(text, headers), codes)
            is_plain = pool.test(
                lambda text: len(tag(text, headers).rest.split()) < 2 or word("limit").match(text), codes
            ) & (role != "facility")
            is_named = pool.test(lambda text: tag(text, headers).facets, codes)
            is_plain |= ~is_named & (role == "source_id") & (2 * is_named.sum() >= len(codes) - is_role.sum())
            is_over |= is_role & (is_plain | _is_sparse(table, shape))
        if is_over.any():
            above = np.maximum(last_marked(~is_over), 0)
            is_average = pool.test(word("average").search, codes) & is_over
            tests = len(group(codes[~is_over])[1])
            is_own = is_average & (is_average.sum() >= tests) & (shape.one("run") is not None)
            run = np.where(is_own, pool.id(AVERAGE), np.where(is_over, pool.id(SUMMARY), run))
            keys[role] = codes[above]
    for at in (
        shape.all("test_date", "testing_firm", "ignore", "method", "fuel", "description", UNUSED)
        if len(run) <= MOST_ROWS_IN_TURN
        else ()
    ):
        if not table.codes[:, :at].any() or shape.columns[at].role == "test_date":
            is_other = pool.test(
                lambda text: not is_when(text) and _is_no_test(text, headers) and not word("average").search(text),
                table.codes[:, at],
            )
            run = np.where(
                is_other & (_is_sparse(table, shape) | (shape.columns[at].role == "test_date")), pool.id(SUMMARY), run
            )
    if keys and (first := shape.one(VALUE)) is not None and len(run) <= MOST_ROWS_IN_TURN:
        is_nameless = ~np.any([codes > 0 for codes in keys.values()], axis=0)
        is_below = np.arange(len(run)) > np.flatnonzero(~is_nameless).max(initial=len(run))
        has_no_label = (shape.one("run", "pollutant", "parameter") is None and first > 0 and "test_id" not in keys) or (
            shape.one("run", "pollutant", "parameter") is None and not table.codes[is_below, 0].any()
        )
        run = np.where(is_below & has_no_label, pool.id(SUMMARY), run)
    return run


def _is_no_test(text: str, headers: Headers) -> bool:
    tags = tag(text, headers)
    return (
        bool(re.search(r"(?i)\b(?:standards?|std\.?)$", text))
        or (
            tags.role in ("limit", "published", "expected", "earlier", "statistic")
            and (tags.role != "statistic" or not re.search(r"(?i)\b(?:min|max|peak)", text))
        )
        or (tags.run == AVERAGE and not tags.facets)
    )


def _is_sparse(table: Table, shape: Shape) -> Array:
    """Rows that leave empty a column which most rows fill."""
    usual = [at for at in range(table.width) if 2 * np.count_nonzero(table.codes[:, at]) > table.height]
    return ~np.asarray(table.codes[:, usual].all(axis=1))
