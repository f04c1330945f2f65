"""A source and its run in one header, as in "Unit 4 C-1" beside "Unit 4 Average"."""

from __future__ import annotations

from dataclasses import replace

from transforms.reading.labels.runs import is_bare_run, tidy_run
from transforms.reading.labels.tags import tag
from transforms.reading.model import VALUE, Shape, Table
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.runs import AVERAGE

ORDER = 18


def refine(table: Table, shape: Shape, source: Source, headers: Headers) -> str | None:
    columns = [shape.columns[at] for at in shape.all(VALUE)]
    averaged = {column.tags.facets for column in columns if column.tags.run == AVERAGE and column.tags.facets}
    found = False
    for column in (each for each in columns if averaged and not each.tags.run):
        name, _, label = column.header.rpartition(" ")
        if is_bare_run(label) and not tag(label, headers).pollutant and tag(name, headers).facets in averaged:
            column.tags, found = replace(tag(name, headers), text=column.header, run=tidy_run(label)), True
    return "each source has its runs and their average" if found else None
