"""Which unit, flag and detection limit columns belong to which values."""

from __future__ import annotations

from transforms.reading.cues import plain_words
from transforms.reading.labels.measures import condition_of
from transforms.reading.model import VALUE, Column, Shape
from transforms.vocabulary.headers import Headers

_FLAGS = ("flag", "is_detected", "is_nondetect")


def link_companions(shape: Shape, headers: Headers) -> None:
    columns, values = shape.columns, shape.all(VALUE)
    results = [at for at in values if not condition_of(columns[at].tags, columns[at].tags.unit, headers)]
    units = shape.all("unit")
    for unit in units:
        lacking = [at for at in values if not columns[at].tags.unit and "unit" not in columns[at].companions]
        if not (served := _named_by(columns[unit], lacking, shape)):
            before = [at for at in lacking if at < unit]
            is_shared = unit == units[-1] or not before
            served = [
                at
                for at in lacking
                if at in results and (is_shared or at < unit) and not any(unit < other < at for other in units)
            ]
            served = served if len(units) == 1 and served else [at for at in before[-1:] if at not in results] or served
        for at in served:
            columns[at].companions["unit"] = unit
    flags = shape.all(*_FLAGS)
    leads = bool(flags and results) and flags[0] < results[0]
    for flag in flags:
        for at in _served(flag, flags, results, shape, leads or columns[flag].sample == ["<"]):
            columns[at].companions.setdefault("flag", flag)
    limits = shape.all("limit")
    for limit in limits:
        served = _served(limit, limits, results, shape, False)
        # A limit is in the unit of the first sort of result, and says nothing of a rate beside it.
        for at in (each for each in served if columns[each].tags.sort == columns[served[0]].tags.sort):
            columns[at].companions.setdefault("limit", limit)


def _named_by(companion: Column, values: list[int], shape: Shape) -> list[int]:
    """The values that a header such as "Gas flow units" or "Run 1 flag" names."""
    stem = set(plain_words(companion.header).split()[:-1])
    return [at for at in values if stem and stem <= set(plain_words(shape.columns[at].header).split())]


def _served(companion: int, alike: list[int], results: list[int], shape: Shape, on_the_left: bool) -> list[int]:
    """A lone companion serves every result of the row's pollutant; one of several serves its neighbour."""
    column = shape.columns[companion]
    if column.tags.run and (same := [at for at in results if shape.columns[at].tags.run == column.tags.run]):
        return [min(same, key=lambda at: abs(at - companion))]
    if named := _named_by(column, results, shape):
        return named
    of_the_row = [at for at in results if not shape.columns[at].tags.pollutant]
    if len(alike) == 1 and column.header and of_the_row:
        return of_the_row
    before, after = [at for at in results if at < companion], [at for at in results if at > companion]
    return (after[:1] or before[-1:]) if on_the_left else (before[-1:] or after[:1])
