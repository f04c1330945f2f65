"""Which test and run each row of a table belongs to."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from transforms.columns import Array, group, last_marked
from transforms.reading.assembly.dittos import MOST_ROWS_IN_TURN
from transforms.reading.assembly.row_labels import RowLabels
from transforms.reading.assembly.row_runs import is_few, runs, with_one_average, with_rows_over_all
from transforms.reading.cues import word
from transforms.reading.facts.legends import legend_for
from transforms.reading.facts.phrases import without_devices
from transforms.reading.identity import first_spelling
from transforms.reading.labels.cells import DATE, is_when
from transforms.reading.labels.facets import named
from transforms.reading.labels.measures import condition_of
from transforms.reading.labels.runs import tidy_run
from transforms.reading.labels.tags import Tags, tag
from transforms.reading.model import KEYS, UNUSED, VALUE, Shape, Table
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.runs import AVERAGE, SUMMARY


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
    run, location = runs(table, shape, labels, source, headers), empty
    if (at := shape.one("location")) is not None:
        location = pool.map(
            lambda text: tag(text, headers).location or headers.location_of_cell(text), labels.codes[at]
        )
        if (
            sources := pool.map(lambda text: named(tag(without_devices(text), headers).facets, True), labels.codes[at])
        ).any():
            keys.setdefault("source_id", sources)
    run = with_rows_over_all(keys, run, table, shape, source, headers)
    for role in ("source_id", "mode", "test_id"):
        if role in keys and len(shape.columns[shape.one(role) or 0].sample) and is_few(keys[role]):
            places = pool.map(lambda text: tag(text, headers).location, keys[role])
            if (places == pool.id("inlet")).any():
                keys[role], location = (
                    pool.map(lambda text: place_free(text, headers), keys[role]),
                    np.where(places > 0, places, location),
                )
    if table.height <= MOST_ROWS_IN_TURN:
        location = _add_labelled_facets(keys, location, shape, labels, source, headers)
        run = with_one_average(keys, run, source, headers)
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


def place_free(text: str, headers: Headers) -> str:
    """ "Boiler 1 ESP inlet" and "Boiler 1 stack" are both "Boiler 1"."""
    if not tag(text, headers).location and not word("stack").search(text):
        return text
    for pattern in (word("inlet"), word("outlet"), word("stack")):
        text = pattern.sub(" ", text)
    return " ".join(re.sub(r"(?i)\bduct\b|[()]", " ", without_devices(text)).split()).strip(" ,-/")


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
    subjects = source.pool.ids(_subject_of(own, above) for own, above in labels.tags)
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


def _subject_of(own: Tags, above: Tags) -> str:
    """A text that is equal for rows which give the same figure."""
    lent = above.pollutant or ("" if own.pollutant or own.rest else above.name)
    return "|".join([own.text, lent, above.unit, above.location, above.fraction, own.role or above.role])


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
                f'The column "{shape.columns[at].header}" was not used, but sorts the runs into groups, and they '
                "were averaged "
                "together. If it tells tests apart, name it as `mode` in a layout."
            )
    return ""
