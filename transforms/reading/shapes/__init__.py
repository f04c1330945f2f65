"""Step 3, shape: which axis of a table holds runs, tests, pollutants or units.

Each shape is a module here with an `ORDER` and a function `refine(table, shape, source, headers)`. It changes the roles
and tags of `shape.columns` where the table has that shape, and returns its evidence in a sentence, or else None.
"""

from __future__ import annotations

import pkgutil
from functools import cache
from importlib import import_module
from types import ModuleType

from transforms.reading.model import Shape, Table
from transforms.reading.shapes._columns import first_guess
from transforms.reading.shapes._companions import link_companions
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers


def shape_of(table: Table, source: Source, headers: Headers) -> Shape:
    shape = first_guess(table, source, headers)
    for module in _shapes():
        if reason := module.refine(table, shape, source, headers):
            shape.reasons.append(reason)
    link_companions(shape, headers)
    return shape


@cache
def _shapes() -> list[ModuleType]:
    names = [found.name for found in pkgutil.iter_modules(__path__) if not found.name.startswith("_")]
    return sorted((import_module(f"{__name__}.{name}") for name in names), key=lambda module: module.ORDER)
