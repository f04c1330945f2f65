"""Which unit, flag and detection limit columns belong to which values."""

from __future__ import annotations

from transforms.reading.layouts.meaning import FLAGS
from transforms.reading.layouts.spec import matches
from transforms.reading.layouts.table import Column, Table
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers


def link_companions(table: Table, source: Source, headers: Headers) -> None:
    values = [value for value in table.values(headers) if not value.is_constant]
    results = [value for value in values if value.meaning.is_result]
    for value in values:
        meaning = value.meaning
        value.unit = _named(table, meaning.unit_column) or _by_family(value, table.all("unit"))
        value.limit = _named(table, meaning.limit_column) or _by_family(value, table.all("limit"))
        value.flag = value.flag or _named(table, meaning.flag_column) or _by_family(value, table.all(*FLAGS))
    _link_units(table, [value for value in values if not value.meaning.unit and not value.unit])
    for limit in table.all("limit"):
        limit.unit = next((unit for unit in table.all("unit") if unit.meaning.family == "limit"), None)
        for value in _served(limit, table, results, on_the_left=False) if _is_bare(limit) else ():
            # A limit is in the unit of the first sort of result, and says nothing of a rate beside it.
            if value.meaning.family == results[0].meaning.family or value.meaning.is_known:
                value.limit = value.limit or limit
    flags = [flag for flag in table.all(*FLAGS) if _is_bare(flag)]
    leads = bool(flags and results) and table.columns.index(flags[0]) < table.columns.index(results[0])
    for flag in flags:
        on_the_left = leads or set(source.pool.distinct(flag.codes, 50)) == {"<"}
        for value in _served(flag, table, results, on_the_left):
            value.flag = value.flag or flag


def _named(table: Table, pattern: str) -> Column | None:
    return next((column for column in table.columns if matches(pattern, column.label)), None) if pattern else None


def _is_bare(column: Column) -> bool:
    return column.meaning.family in ("", column.field) and not column.meaning.run


def _by_family(value: Column, companions: list[Column]) -> Column | None:
    for companion in companions:
        theirs, mine = companion.meaning, value.meaning
        is_mine = theirs.family == mine.family if theirs.family else mine.is_result
        if (
            not _is_bare(companion)
            and is_mine
            and theirs.run in ("", mine.run)
            and theirs.location in ("", mine.location)
        ):
            return companion
    return None


def _link_units(table: Table, lacking: list[Column]) -> None:
    """A plain "Unit" column serves the values just before it, else the results that are left without one."""
    spare = []
    for unit in filter(_is_bare, table.all("unit")):
        before = [
            value for value in lacking if not value.unit and table.columns.index(value) < table.columns.index(unit)
        ]
        served = (
            [] if unit.is_constant else [value for value in before if value.meaning.family == before[-1].meaning.family]
        )
        for value in served:
            value.unit = unit
        if not served or (served[0].meaning.is_result and served[0].meaning.is_known):
            spare.append(unit)
    for value in lacking:
        if spare and not value.unit and value.meaning.is_result:
            earlier = [unit for unit in spare if table.columns.index(unit) < table.columns.index(value)]
            value.unit = earlier[-1] if earlier else spare[0]


def _served(companion: Column, table: Table, results: list[Column], on_the_left: bool) -> list[Column]:
    """A lone companion serves every result of the row's pollutant; one of several serves its neighbour."""
    is_alone = sum(_is_bare(other) for other in table.all(companion.field)) == 1 and bool(companion.label)
    of_the_row = [value for value in results if not value.meaning.is_known]
    if is_alone and of_the_row:
        return of_the_row
    position = table.columns.index(companion)
    before = [value for value in results if table.columns.index(value) < position]
    after = results[len(before) :]
    return (after[:1] or before[-1:]) if on_the_left else (before[-1:] or after[:1])
