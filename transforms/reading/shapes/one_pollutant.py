"""A table of one pollutant that names it over some columns only, as in "VOC, kg" beside "Outlet, mg/L"."""

from __future__ import annotations

from dataclasses import replace

from transforms.reading.labels.measures import condition_of
from transforms.reading.model import VALUE, Shape, Table
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers

ORDER = 15


def refine(table: Table, shape: Shape, source: Source, headers: Headers) -> str | None:
    columns = [shape.columns[at] for at in shape.all(VALUE)]
    named = {column.tags.pollutant for column in columns} - {"", "CO2"}
    if len(named) != 1 or shape.one("pollutant", "parameter") is not None:
        return None
    (pollutant,) = named
    nameless = [
        each
        for each in columns
        if (each.tags.location or each.tags.sort)
        and each.tags.unit
        and not (
            each.tags.pollutant
            or each.tags.rest
            or each.tags.fraction
            or condition_of(each.tags, each.tags.unit, headers)
        )
    ]
    for column in nameless:
        column.tags = replace(column.tags, pollutant=pollutant, name=pollutant)
    return f"{pollutant} is the only pollutant that the header names" if nameless else None
