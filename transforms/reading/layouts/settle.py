"""What headers leave open and a column's content settles: unlabelled columns, double meanings, ditto cells."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from transforms.columns import last_marked
from transforms.reading.layouts.meaning import NAMES, UNKNOWN, VALUE, Meaning
from transforms.reading.layouts.table import Column, Table
from transforms.reading.model import FACTS, KEYS
from transforms.reading.source import Source, cell_place
from transforms.vocabulary.headers import Headers, key
from transforms.vocabulary.numbers import flag_meaning, parse_number
from transforms.vocabulary.runs import AVERAGE, run_label
from transforms.vocabulary.units import strip_basis
from transforms.vocabulary.values import unit_with_basis

_LETTER = re.compile("[A-Ea-e]")
_LABELS = (*KEYS, *NAMES, "run", "location", "method")


def settle(table: Table, source: Source, headers: Headers) -> None:
    own = [column for column in table.columns if not column.is_constant]
    texts = {column: source.pool.distinct(column.codes, 300) for column in own}
    listed = {column for column in own if table.block.header.spec.listed(column.label, headers)}
    if table.block.header.spec.synonyms:
        _part_flags_from_values(own, texts, listed)
        for column in own:
            if column not in listed and not column.is_joined:
                _settle_column(column, texts[column], table, source, headers)
        _drop_rivals([column for column in own if column not in listed])
    for column in table.all(*_LABELS, *FACTS, "unit"):
        if not column.is_constant and not column.is_joined:
            _spread_merged(column, table, source)
    if source.grids[table.block.table].origin != "database":
        for column in table.all(*_LABELS):
            if not column.is_constant:
                _fill_dittos(column, table, source, headers)


def _most(texts: list[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


def _has_number(text: str) -> bool:
    return any(character.isdigit() for character in text)


def _is_flag(text: str) -> bool:
    return not _has_number(text) and (len(text) <= 3 or flag_meaning(text) is not None)


def _part_flags_from_values(columns: list[Column], texts: dict[Column, list[str]], listed: set[Column]) -> None:
    """Under one header, merged or followed by a blank, one column may hold flags and the other the values."""
    for left, right in pairwise(columns):
        if left.field != VALUE or left in listed or right.label not in ("", left.label):
            continue
        if texts[right] and _most(texts[right], _has_number) and all(map(_is_flag, texts[left])):
            flags, values = left, right
        elif right.label and all(map(_is_flag, texts[right])):
            flags, values = right, left
        else:
            continue
        values.label, values.meaning, values.flag = left.label, left.meaning, flags
        flags.meaning = Meaning("flag", family="taken")


def _settle_column(column: Column, texts: list[str], table: Table, source: Source, headers: Headers) -> None:
    if not texts:
        return
    values = table.values(headers)
    if column.field == UNKNOWN:
        column.meaning = Meaning(_unlabelled(column, texts, table, headers))
    elif column.field == "location" and not any(map(headers.location_of_cell, texts)):
        parts_results = (
            len(texts) > 1 and any(value.meaning.is_result for value in values) and not table.one("source_id")
        )
        column.becomes("source_id" if parts_results and not table.one("test_id") else "site")
    elif column.field == "unit" and not column.meaning.family and not any(map(unit_with_basis, texts)):
        before = table.columns[: table.columns.index(column)]
        if all(value.meaning.unit for value in values) or (
            len(table.all("unit")) > 1 and not set(before) & set(values)
        ):
            column.becomes("source_id")
    elif column.field == "test_id" and "test_id" in table.block.scope.facts and not table.one("run"):
        is_numbered = all(run_label(text, headers) == AVERAGE or run_label(text, headers).isdigit() for text in texts)
        if is_numbered and not any(value.meaning.run for value in values):
            column.becomes("run")
    elif column.meaning.family == "rated_hp" and not column.meaning.unit and any(map(_LETTER.fullmatch, texts)):
        column.meaning = Meaning("reported_rating")
    elif column.meaning.family == "molecular_weight" and not _is_pollutant_weight(column, table, source, headers):
        column.meaning = Meaning(UNKNOWN)


def _unlabelled(column: Column, texts: list[str], table: Table, headers: Headers) -> str:
    unnamed = [value for value in table.values(headers) if value.meaning.is_result and not value.meaning.is_known]
    is_first = not any(other.codes.any() for other in table.columns[: table.columns.index(column)])
    if (
        is_first
        and unnamed
        and not table.one(*NAMES)
        and not _most(texts, lambda text: parse_number(text).kind == "number")
    ):
        return "parameter"
    if column.label:
        return UNKNOWN
    if is_first and not table.one("run") and _most(texts, lambda text: run_label(text, headers)[:1] in "0123456789("):
        return "run"
    if unnamed and not table.one("unit") and _most(texts, unit_with_basis):
        return "unit"
    if all(not strip_basis(text)[0] for text in texts):
        return "basis"
    return "flag" if all(map(_is_flag, texts)) and any(map(flag_meaning, texts)) else UNKNOWN


def _is_pollutant_weight(column: Column, table: Table, source: Source, headers: Headers) -> bool:
    """ "MW" may be megawatts, and "molecular weight" the stack gas's: it counts if the known pollutants bear it out."""
    names = table.one(*NAMES)
    if names is None:
        return False

    def agrees(name: str, text: str) -> bool | None:
        pollutant, reading = headers.pollutants.match(name).pollutant, parse_number(text)
        if pollutant is None or pollutant.molecular_weight is None or reading.kind != "number":
            return None
        return abs(reading.value / pollutant.molecular_weight - 1) < 0.02

    verdicts = [verdict for verdict in source.pool.each(agrees, names.codes, column.codes)[0] if verdict is not None]
    return 2 * sum(verdicts) >= len(verdicts) and bool(verdicts or key(column.label) != "mw")


def _drop_rivals(columns: list[Column]) -> None:
    """Of "ID" and "Test ID", the fuller name is the one meant."""
    for field in _LABELS:
        rivals = sorted((column for column in columns if column.field == field), key=lambda column: -len(column.label))
        for column in rivals[1:]:
            column.meaning = Meaning(UNKNOWN)


def _spread_merged(column: Column, table: Table, source: Source) -> None:
    """A merged label holds for each of its rows. A merged measurement is never spread."""
    index, start = cell_place(column.first_cell)[2], table.block.start
    for span in source.grids[table.block.table].spans:
        if span.left == index and start <= span.top < min(span.bottom, table.block.stop) and column.rows is not None:
            inside = (column.rows >= span.top) & (column.rows <= span.bottom)
            column.codes = np.where(inside, source.codes[table.block.table][span.top, index], column.codes)
            column.rows = np.where(inside, span.top, column.rows)


def _fill_dittos(column: Column, table: Table, source: Source, headers: Headers) -> None:
    """Fill a label down where the column never repeats it and blanks are the rule; one stray blank stays blank."""
    if column.codes.all() or column.rows is None:
        return
    values = [value for value in table.values(headers) if not value.is_constant]
    has_values = np.any([value.codes > 0 for value in values], axis=0) if values else np.zeros(table.size, bool)
    codes = column.codes[has_values]
    never_repeats = not ((codes[1:] == codes[:-1]) & (codes[1:] > 0)).any()
    is_ditto = np.full(
        table.size, never_repeats and (codes == 0).sum() >= max(2, 0.4 * len(codes)) and column.field != "parameter"
    )
    if (runs := table.one("run")) and column is not runs:
        is_ditto |= source.pool.test(lambda text: run_label(text, headers).startswith("(*"), runs.codes)
    above = last_marked(column.codes > 0)
    at = np.where(is_ditto & (above >= 0), above, np.arange(table.size))
    column.codes, column.rows = column.codes[at], column.rows[at]
