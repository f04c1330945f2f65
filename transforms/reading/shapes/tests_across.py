"""Sources, loads, fuels or occasions side by side, over one column each or over their runs."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from transforms.reading.cues import plain_words, word
from transforms.reading.labels.cells import is_figure
from transforms.reading.labels.facets import named, split_facets
from transforms.reading.labels.measures import condition_of
from transforms.reading.labels.tags import Tags, key_of, tag
from transforms.reading.model import KEYS, UNUSED, VALUE, Column, Shape, Table
from transforms.reading.shapes._columns import SAMPLED_ROWS
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.runs import AVERAGE

ORDER = 50
_SHARE = re.compile(r"\d{1,3}(?:\.\d)? ?%")


def refine(table: Table, shape: Shape, source: Source, headers: Headers) -> str | None:
    columns = {at: shape.columns[at] for at in shape.all(VALUE) if not shape.columns[at].tags.role}
    for at, column in columns.items():
        _keys_of_header(column, table.header_cells[at], table, headers)
    _keys_by_corner(table, shape, columns, headers)
    _keys_of_rows(table, shape, columns, source, headers)
    for name_of in (
        _by_words(table, headers),
        _by_date,
        _by_load_row(table, shape, source, headers),
        _by_block(columns),
    ):
        _tell_apart(columns, name_of, table, headers)
    _settle_averages(columns)
    _drop_strangers(columns, shape, headers)
    for column in columns.values():
        tags = column.tags
        is_subject = (
            tags.pollutant
            or tags.unit
            or tags.fraction
            or condition_of(tags, "", headers)
            or word("chemical").search(tags.rest)
        )
        if tags.run and not is_subject and shape.one("parameter", "pollutant") is not None:
            column.tags = replace(tags, name="", rest="", variant="")
    tests = {tuple(text for text, _ in column.keys.values()) for column in columns.values() if column.keys}
    return f"the columns belong to {len(tests)} tests" if len(tests) > 1 else None


def _keys_of_header(column: Column, cell: int, table: Table, headers: Headers) -> None:
    if _SHARE.fullmatch(column.lowest) or _SHARE.match(column.header):
        share = _SHARE.match(column.lowest) or _SHARE.match(column.header)
        if share and not column.tags.facets and not column.tags.pollutant and "O2" not in column.header:
            rest = tag(column.header.replace(share[0], " "), headers)
            column.tags = replace(
                rest, text=column.header, rest="", run=column.tags.run, facets=split_facets(f"load {share[0]}")[0]
            )
    if (
        column.tags.facets
        and column.tags.pollutant
        and not column.tags.unit
        and not tag(re.sub(r"\(.*?\)", "", column.header), headers).pollutant
    ):
        # In "GT-1 (Propane)" the bracket describes the source.
        column.tags = replace(column.tags, pollutant="", name="", rest="")
    is_subject = column.tags.unit and condition_of(column.tags, column.tags.unit, headers) and not column.tags.run
    for role, is_source in (("source_id", True), ("mode", False)):
        if (text := named(column.tags.facets, is_source)) and not (is_subject and is_source and column.tags.rest):
            column.keys[role] = (text, cell)


def _keys_by_corner(table: Table, shape: Shape, columns: dict[int, Column], headers: Headers) -> None:
    """Under "Test ID" or "Source" in the corner, each header names a test."""
    role = next((key_of(shape.columns[at].header, headers) for at in shape.all("parameter")), "")
    is_plain = not any(
        each.tags.run not in ("", AVERAGE) or each.tags.unit or each.tags.pollutant for each in columns.values()
    )
    for at, column in (
        columns.items()
        if role in ("test_id", "source_id", "facility", "mode") and is_plain and len(columns) > 1
        else ()
    ):
        if (not column.keys or role == "test_id") and not column.tags.run:
            column.keys = {role: (column.header, table.header_cells[at])}
            column.tags = replace(column.tags, name="", rest="", facets=())


def _keys_of_rows(table: Table, shape: Shape, columns: dict[int, Column], source: Source, headers: Headers) -> None:
    """A row such as "Test ID" or "Fuel" says which test each column belongs to."""
    for role, row in shape.fact_rows.items():
        texts = {at: source.pool.texts[table.codes[row, at]] for at in columns}
        distinct = set(filter(None, texts.values()))
        runs = [at for at in columns if columns[at].tags.run not in ("", AVERAGE)]
        names_each_run = role == "test_id" and len(runs) > 1 and len({texts[at] for at in runs} - {""}) == len(runs)
        if (role in KEYS and not names_each_run) or (
            role == "fuel" and len(distinct) > 1 and not any("test_id" in each.keys for each in columns.values())
        ):
            latest = None
            for at, column in columns.items():
                latest = (texts[at], int(table.cells(row, at))) if texts[at] else latest
                if latest:
                    column.keys.setdefault("mode" if role == "fuel" else role, latest)


def _signature(column: Column, headers: Headers) -> tuple[object, ...]:
    tags = column.tags
    subject = (
        tags.name
        if not tags.pollutant
        and tags.rest
        and (
            condition_of(tags, tags.unit, headers)
            or (tags.unit and not tags.run and word("not_emission").search(tags.rest))
        )
        else ""
    )
    keys = tuple(text for text, _ in column.keys.values())
    return (
        tags.pollutant,
        tags.fraction,
        tags.unit,
        tags.basis,
        tags.sort,
        tags.run,
        tags.location,
        subject,
        column.companions.get("unit"),
        keys,
    )


def _tell_apart(
    columns: dict[int, Column], name_of: Callable[[int, Column], tuple[str, str]], table: Table, headers: Headers
) -> None:
    """Where columns would hold the same figure twice, name their tests in this way if that parts them."""
    counts = Counter(_signature(column, headers) for column in columns.values() if column.sample)
    twins = {at: column for at, column in columns.items() if counts[_signature(column, headers)] > 1}
    names = {at: name_of(at, column) for at, column in columns.items()}
    parted = {(_signature(column, headers), names[at]) for at, column in twins.items()}
    if not twins or len(parted) <= len({signature for signature, _ in parted}) or not all(names[at][1] for at in twins):
        return
    for at, column in columns.items():
        role, text = names[at]
        if text and names[at] in {names[twin] for twin in twins}:
            earlier = column.keys.get(role, ("", 0))[0]
            column.keys[role] = (f"{earlier}, {text}" if earlier else text, table.header_cells[at])
            column.tags = replace(
                column.tags, rest="", aside="", name=column.tags.name if column.tags.pollutant else ""
            )


def _by_words(table: Table, headers: Headers) -> Callable[[int, Column], tuple[str, str]]:
    corners = {key_of(text, headers) for line in table.header for text in line[:2]}
    role = next((each for each in ("test_id", "source_id", "facility") if each in corners), "mode")

    def name_of(at: int, column: Column) -> tuple[str, str]:
        tags = column.tags
        is_version = any(word(kind).search(tags.text) for kind in ("preferred", "demoted", "monitor", "reference"))
        is_analyte = (
            tags.unit
            and not tags.pollutant
            and not tags.run
            and not any(line[at] == line[at - 1] != "" for line in table.header)
            and len(table.header) == 1
            and role == "mode"
            and word("chemical").search(tags.rest)
        )
        if is_version or is_analyte:
            return role, ""
        left = set(tags.rest.split() or tags.variant.split())
        lines = [
            line[at] for line in table.header if left & set(plain_words(line[at]).split()) and line[at] != tags.run
        ]
        text = " ".join(
            each
            for each in " ".join(dict.fromkeys(lines)).split()
            if left & set(plain_words(each).split()) or not (tags.unit or tags.run)
        )
        return role, text.strip(" ,;:()") or (column.header if role != "mode" else "")

    return name_of


def _by_date(at: int, column: Column) -> tuple[str, str]:
    return "mode", column.tags.date


def _by_load_row(
    table: Table, shape: Shape, source: Source, headers: Headers
) -> Callable[[int, Column], tuple[str, str]]:
    labels, texts = shape.one("parameter", "pollutant"), source.pool.texts
    rows = [] if labels is None else table.codes[:SAMPLED_ROWS].tolist()
    units = shape.one("unit")
    found = {}
    for row in reversed(rows):
        tags = tag(texts[row[labels or 0]], headers)
        unit = tags.unit or (texts[row[units]] if units is not None else "")
        if condition := condition_of(tags, unit, headers):
            is_share = condition[0] == "load_percent" or (
                any(texts[code].endswith("%") for code in row) and "load" in tags.text.lower()
            )
            found["load_percent" if is_share else condition[0]] = row
    row = found.get("load_percent") or found.get("power_hp")

    def name_of(at: int, column: Column) -> tuple[str, str]:
        return "mode", f"load {texts[row[at]]}" if row and not column.tags.run and is_figure(texts[row[at]]) else ""

    return name_of


def _by_block(columns: dict[int, Column]) -> Callable[[int, Column], tuple[str, str]]:
    """Runs that each end in their own average, or whose labels start over."""
    blocks: list[list[int]] = [[]]
    for at, column in columns.items():
        if column.tags.run:
            runs = [columns[each].tags.run for each in blocks[-1]]
            blocks += [[]] if AVERAGE in runs or column.tags.run in runs else []
            blocks[-1].append(at)
    names = {at: f"group {number}" for number, block in enumerate(blocks, 1) for at in block if len(block) > 1}
    return lambda at, column: ("mode", names.get(at, ""))


def _settle_averages(columns: dict[int, Column]) -> None:
    """Runs before an average that names no test share it, and an average over several tests is none's."""
    ordered = list(columns.values())
    for at, column in enumerate(ordered):
        if column.tags.run != AVERAGE:
            continue
        start = next((each + 1 for each in reversed(range(at)) if ordered[each].tags.run == AVERAGE), 0)
        before = [each for each in ordered[start:at] if each.tags.unit == column.tags.unit or not column.tags.unit]
        tests = {tuple(text for text, _ in each.keys.values()) for each in before} - {()}
        if column.keys and not tests:
            for each in before:
                each.keys = dict(column.keys) if each.tags.run else each.keys
        elif not column.keys and len(tests) == 1:
            column.keys = next(dict(each.keys) for each in before if each.keys)
        elif (len(tests) > 1 and (not column.keys or (before[-1].keys == column.keys and not before[-1].tags.run))) or (
            not column.keys and not before and any(each.keys for each in ordered)
        ):
            column.tags = replace(column.tags, role="statistic")


def _drop_strangers(columns: dict[int, Column], shape: Shape, headers: Headers) -> None:
    """Beside columns that are plainly results, one whose header says nothing known holds something else."""

    def is_plain(tags: Tags) -> bool:
        return bool(
            tags.run
            or tags.pollutant
            or tags.unit
            or tags.sort
            or tags.location
            or tags.facets
            or tags.method
            or (tags.says_result and len(tags.rest.split()) < 3)
            or word("reference").search(tags.text)
        )

    if any(is_plain(column.tags) or column.keys for column in columns.values()):
        for column in columns.values():
            if not (is_plain(column.tags) or column.keys or condition_of(column.tags, "", headers)):
                column.role = UNUSED
