"""Which test and run each row of a table belongs to."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from transforms.columns import Array, group, last_marked
from transforms.reading.assembly.row_labels import MOST_ROWS_IN_TURN, RowLabels
from transforms.reading.cues import word
from transforms.reading.facts.legends import legend_for
from transforms.reading.facts.phrases import without_devices
from transforms.reading.identity import first_spelling
from transforms.reading.labels.cells import DATE, is_when
from transforms.reading.labels.facets import named
from transforms.reading.labels.measures import condition_of
from transforms.reading.labels.runs import is_bare_run, tidy_run, without_asides
from transforms.reading.labels.tags import tag
from transforms.reading.model import KEYS, UNUSED, VALUE, Shape, Table
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.runs import AVERAGE, SUMMARY

# A column with more distinct texts than this holds IDs, whose words are not read.
_MOST_TEXTS_TAGGED = 2000
_STATISTIC = re.compile(r"(?i)(?:avg|average|mean|std dev|count|rsd)\b[^=]*=")


@dataclass
class RowKeys:
    """Per row, as texts of the pool."""

    keys: dict[str, Array]
    run: Array
    location: Array
    # The number of each row's test among the table's.
    test: Array
    # Columns whose codes a legend explains: the words for each row.
    legends: dict[int, Array] = field(default_factory=dict)
    doubt: str = ""
    is_unidentified: bool = False


def read_row_keys(table: Table, shape: Shape, labels: RowLabels, source: Source, headers: Headers) -> RowKeys:
    pool, empty = source.pool, np.zeros(table.height, np.int32)
    keys = {role: first_spelling(labels.codes[at], pool) for role in KEYS if (at := shape.one(role)) is not None}
    run, location = _runs(table, shape, labels, source, headers), empty
    if (at := shape.one("location")) is not None:
        location = pool.map(
            lambda text: tag(text, headers).location or headers.location_of_cell(text), labels.codes[at]
        )
        if (
            sources := pool.map(lambda text: named(tag(without_devices(text), headers).facets, True), labels.codes[at])
        ).any():
            keys.setdefault("source_id", sources)
    run = _with_rows_over_all(keys, run, table, shape, source, headers)
    for role in ("source_id", "mode", "test_id"):
        if role in keys and len(shape.columns[shape.one(role) or 0].sample) and _is_few(keys[role]):
            places = pool.map(lambda text: tag(text, headers).location, keys[role])
            if (places == pool.id("inlet")).any():
                keys[role], location = (
                    pool.map(lambda text: place_free(text, headers), keys[role]),
                    np.where(places > 0, places, location),
                )
    if table.height <= MOST_ROWS_IN_TURN:
        location = _add_labelled_facets(keys, location, shape, labels, source, headers)
        run = _with_one_average(keys, run, source, headers)
    found = RowKeys(keys, run, location, empty)
    for at in shape.all(UNUSED, "source_type", "control_device", "mode", "fuel"):
        if legend := legend_for(shape.columns[at], table.notes):
            found.legends[at] = pool.map(lambda text, legend=legend: legend.get(tidy_run(text), ""), labels.codes[at])
            if shape.columns[at].role == UNUSED:
                _add_mode(keys, _coded(shape.columns[at].header, labels.codes[at], source), source)
    has_names = shape.one("facility", "source_id") is not None and "test_id" not in keys
    if (
        has_names
        and (dates := shape.one("test_date")) is not None
        and not run[run != pool.id(SUMMARY)].any()
        and not _is_one_campaign(labels.codes[dates], source)
    ):
        _add_mode(keys, labels.codes[dates], source)
    for at in shape.all("fuel", "control_device") if has_names else ():
        codes, tests = labels.codes[at], _numbered(keys, table.height)
        if codes[~labels.is_heading].all() and len(group(tests, codes)[1]) > tests.max() + 1 + labels.is_heading.any():
            _add_mode(keys, codes, source)
    found.test = _numbered(keys, table.height)
    _part_repeated_rows(found, table, shape, labels, source, headers)
    return found


def _with_one_average(keys: dict[str, Array], run: Array, source: Source, headers: Headers) -> Array:
    """One average under runs of several conditions is no one condition's. A run with soot blowing is part of its test."""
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


def place_free(text: str, headers: Headers) -> str:
    """ "Boiler 1 ESP inlet" and "Boiler 1 stack" are both "Boiler 1"."""
    if not tag(text, headers).location and not word("stack").search(text):
        return text
    for pattern in (word("inlet"), word("outlet"), word("stack")):
        text = pattern.sub(" ", text)
    return " ".join(re.sub(r"(?i)\bduct\b|[()]", " ", without_devices(text)).split()).strip(" ,-/")


def _is_few(codes: Array) -> bool:
    return np.count_nonzero(np.bincount(codes)) <= _MOST_TEXTS_TAGGED


def _numbered(keys: dict[str, Array], size: int) -> Array:
    return group(*keys.values())[0] if keys else np.zeros(size, np.int64)


def _add_mode(keys: dict[str, Array], texts: Array, source: Source, role: str = "mode") -> None:
    def joined(first: str, second: str) -> str:
        return first if second in first else f"{first}, {second}" if first else second

    keys[role] = source.pool.map(joined, keys[role], texts) if role in keys else texts


def _coded(header: str, codes: Array, source: Source) -> Array:
    return source.pool.map(lambda text: f"{header.strip('*: ')} {tidy_run(text)}".strip() if text else "", codes)


def _is_one_campaign(dates: Array, source: Source) -> bool:
    return len(source.pool.distinct(dates)) < 2


def _runs(table: Table, shape: Shape, labels: RowLabels, source: Source, headers: Headers) -> Array:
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


def _with_rows_over_all(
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
        if _is_few(codes) and len(codes) <= MOST_ROWS_IN_TURN:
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


def _add_labelled_facets(
    keys: dict[str, Array], location: Array, shape: Shape, labels: RowLabels, source: Source, headers: Headers
) -> Array:
    """Sources and conditions named in a row's label, its run or its heading."""
    pool = source.pool
    runs = shape.one("run")
    for role, is_source in (("source_id", True), ("mode", False)):
        own = [
            ""
            if not (tags.pollutant or tags.run)
            and (tags.rest or (is_source and tags.unit and condition_of(tags, tags.unit, headers)))
            else named(tags.facets, is_source)
            for tags, _ in labels.tags
        ]
        texts = pool.ids(
            text or named(above.facets, is_source) for text, (_, above) in zip(own, labels.tags, strict=True)
        )[labels.kinds]
        if runs is not None:
            of_run = pool.map(
                lambda text, is_source=is_source: named(tag(text, headers).facets, is_source) if " " in text else "",
                labels.codes[runs],
            )
            is_average = pool.test(word("average").search, labels.codes[runs])
            of_run = np.where((of_run == 0) & is_average, of_run[np.maximum(last_marked(~is_average), 0)], of_run)
            texts = np.where(of_run > 0, of_run, texts)
        if texts.any():
            _add_mode(keys, texts, source, role)
    if runs is not None:
        of_run = pool.map(lambda text: tag(text, headers).location, labels.codes[runs])
        is_average = pool.test(word("average").search, labels.codes[runs])
        of_run = np.where((of_run == 0) & is_average, of_run[np.maximum(last_marked(~is_average), 0)], of_run)
        location = np.where(of_run > 0, of_run, location)
    return location


def _part_repeated_rows(
    found: RowKeys, table: Table, shape: Shape, labels: RowLabels, source: Source, headers: Headers
) -> None:
    """Where rows would give one test the same figure twice, find the column or heading that parts them."""
    values = shape.all(VALUE)
    if not values or (table.is_form and not labels.is_heading.any()):
        return
    rows = np.flatnonzero(
        table.codes[:, values].any(axis=1) & ~labels.is_heading & (found.run != source.pool.id(SUMMARY))
    )
    subjects = source.pool.ids(
        f"{own.text}|{above.pollutant or (above.name and not own.pollutant and not own.rest and above.name)}|{above.unit}|{above.location}|{above.fraction}|{own.role or above.role}"
        for own, above in labels.tags
    )
    is_result = np.array(
        [
            not own.role
            and not condition_of(own, own.unit, headers)
            and not (own.rest and not own.pollutant and shape.one("pollutant") is None)
            for own, _ in labels.tags
        ],
        bool,
    )
    rows = rows[is_result[labels.kinds[rows]]] if is_result.any() else rows
    described = [labels.codes[at] for at in shape.all("unit", "method")]
    slot = [found.run, found.location, subjects[labels.kinds], *described]
    if len(rows) < 2:
        return

    def repeats(*more: Array) -> int:
        return len(rows) - len(group(*(column[rows] for column in (found.test, *slot, *more)))[1])

    left = repeats()
    while left:
        scored = []
        for order, texts in enumerate(_partings(found, table, shape, labels, source, headers)):
            groups = len(group(found.test[rows], texts[rows])[1])
            keeps_runs = not found.run[rows].any() or 2 * groups <= len(rows)
            if (after := repeats(texts)) <= left / 2 and keeps_runs:
                scored.append((after, groups, order, texts))
        if not scored:
            break
        left, _, _, texts = min(scored, key=lambda each: each[:3])
        _add_mode(found.keys, texts, source)
        found.test = _numbered(found.keys, table.height)
    found.is_unidentified = not found.keys and not found.run[rows].any() and left > max(3, len(rows) / 2)
    found.doubt = _unused_parting(found, table, shape, labels, rows, source)


def _partings(
    found: RowKeys, table: Table, shape: Shape, labels: RowLabels, source: Source, headers: Headers
) -> Iterator[Array]:
    """Each row's text in the columns and headings that could tell tests apart, likeliest first."""
    pool = source.pool
    for at in shape.all("fuel", "control_device", "description", "model", "site", "source_type"):
        yield labels.codes[at]
    if labels.is_heading.any():
        names = pool.ids(
            " ".join(filter(None, map(pool.texts.__getitem__, row))) for row in table.codes[labels.is_heading].tolist()
        )
        texts = np.zeros(table.height, np.int32)
        texts[labels.is_heading] = names
        is_single = np.bincount(texts)[texts] == 1
        is_name = (
            labels.is_heading
            & is_single
            & ~pool.test(lambda text: tag(text, headers).pollutant and not tag(text, headers).rest, texts)
        )
        yield np.where(last_marked(is_name) >= 0, texts[last_marked(is_name)], 0)
    for at in shape.all(VALUE):
        tags = shape.columns[at].tags
        if (condition := condition_of(tags, tags.unit, headers)) and condition[0] in ("load_percent", "power_hp"):
            unit = (
                "%"
                if condition[0] == "load_percent" or all("%" in text for text in shape.columns[at].sample)
                else f" {tags.unit}"
            )
            yield pool.map(
                lambda text, unit=unit: f"load {text.rstrip('% ')}{unit}".strip() if text else "", table.codes[:, at]
            )
    if found.run.any() and table.height <= MOST_ROWS_IN_TURN:
        yield _blocks(found, shape, labels, source)
    for at in shape.all("test_date"):
        yield pool.map(lambda text: date[0] if (date := DATE.search(text)) else text, labels.codes[at])
    for at in shape.all(UNUSED):
        column = shape.columns[at]
        if column.sample and not any("." in text and text[0].isdigit() for text in column.sample):
            is_coded = all(len(text) <= 4 for text in column.sample)
            yield _coded(column.header, labels.codes[at], source) if is_coded else labels.codes[at]


def _blocks(found: RowKeys, shape: Shape, labels: RowLabels, source: Source) -> Array:
    """Runs that end in their own average, or whose numbers start over on another date."""
    is_average = found.run == source.pool.id(AVERAGE)
    starts = np.append(False, is_average[:-1] & ~is_average[1:])
    if not starts.any():
        return np.zeros(len(starts), np.int32)
    numbers = np.cumsum(starts)
    return source.pool.ids(f"group {number + 1}" for number in range(numbers[-1] + 1))[numbers]


def _unused_parting(found: RowKeys, table: Table, shape: Shape, labels: RowLabels, rows: Array, source: Source) -> str:
    """A warning where an unused column sorts one test's runs into groups."""
    if shape.one("run") is None or table.height > MOST_ROWS_IN_TURN:
        return ""
    rows = rows[found.run[rows] != source.pool.id(AVERAGE)]
    for at in (each for each in shape.all(UNUSED) if each not in found.legends and each < shape.all(VALUE)[-1]):
        codes = labels.codes[at][rows]
        tests, groups, runs = (
            len(group(found.test[rows], *more)[1]) for more in ((), (codes,), (codes, found.run[rows]))
        )
        is_by_run = runs == len(group(found.test[rows], found.run[rows])[1])
        if codes.all() and tests < groups <= runs / 2 and is_by_run and not any(map(is_when, shape.columns[at].sample)):
            return (
                f'The column "{shape.columns[at].header}" was not used, but sorts the runs into groups, and they were averaged '
                "together. If it tells tests apart, name it as `mode` in a layout."
            )
    return ""
