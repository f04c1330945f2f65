"""Files that hold personal details: only the columns that a layout names are read or stored."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from transforms.formulas import HEADER
from transforms.reading.layouts.descriptions import digest
from transforms.reading.layouts.join_spec import FACT_IN, Join
from transforms.reading.layouts.patterns import matches, tight
from transforms.reading.layouts.spec import Layout, TableSpec
from transforms.reading.layouts.stated_units import stated_unit
from warehouse.grid import Grid
from warehouse.lookups import stored_columns

WITHHELD = "Only the columns that its layout names were kept, as the others may hold contact details."


def private_layouts(grids: Sequence[Grid], layouts: Sequence[Layout]) -> list[Layout]:
    """The layouts whose `private_if` names a column of this file."""
    names = [f"{grid.name}.{label}" for grid in grids if grid.page is None for label in _header(grid)[1] if label]
    return [layout for layout in layouts if any(matches(mark, name) for mark in layout.private_if for name in names)]


def is_withheld(grids: Sequence[Grid]) -> bool:
    return any(WITHHELD in grid.notes for grid in grids)


def withhold(grids: Sequence[Grid], layouts: Sequence[Layout]) -> list[Grid]:
    """The grids with every other column emptied under its header, so that each cell keeps its place."""
    if not private_layouts(grids, layouts):
        return list(grids)
    specs = [spec for layout in layouts for spec in layout.tables]
    return [_with_named_columns(grid, specs) for grid in grids]


def _header(grid: Grid) -> tuple[int, list[str]]:
    row = next((row for row in range(min(grid.height, 50)) if grid.codes[row].any()), None)
    return (-1, []) if row is None else (row, [text or "" for text in grid.row(row)])


def _with_named_columns(grid: Grid, specs: Sequence[TableSpec]) -> Grid:
    row, labels = _header(grid) if grid.is_table else (-1, [])
    named = {index for spec in specs for index in _named(spec, grid.name, labels)}
    # A lookup's text comes from another table, and may be a person's name.
    stored = stored_columns(labels)
    named = {stored.get(index, index) for index in named}
    # Outside a database, the first row of a table that no layout knows may be anything.
    header_rows = row + 1 if named or grid.origin == "database" else 0
    codes = grid.codes[: grid.height if named else header_rows].copy(order="F")
    texts = list(grid.texts)
    # Of free text, only the unit or the facts that it states are kept.
    reducers = {index: reduce for spec in specs for index, reduce in _free_text(spec, grid.name, labels)}
    for index in reducers.keys() - named:
        distinct, at = np.unique(codes[header_rows:, index], return_inverse=True)
        kept = [reducers[index](grid.texts[code]) for code in distinct.tolist()]
        texts += [text for text in dict.fromkeys(kept) if text not in texts]
        codes[header_rows:, index] = np.array([texts.index(text) for text in kept], np.int32)[at]
    codes[header_rows:, [index for index in range(grid.width) if index not in named and index not in reducers]] = 0
    present = np.union1d([0], codes)
    return replace(
        grid,
        codes=np.asfortranarray(np.searchsorted(present, codes), np.int32),
        texts=[texts[code] for code in present.tolist()],
        spans=grid.spans if named else [],
        details={place: detail for place, detail in grid.details.items() if place[1] in named},
        notes=list(dict.fromkeys([*grid.notes, WITHHELD])),
    )


def _free_text(spec: TableSpec, table: str, labels: Sequence[str]) -> Iterator[tuple[int, Callable[[str], str]]]:
    """The columns in which a layout's table looks for a unit or a fact, each with what cuts its text down to that."""
    for kinds, reduce in ((("unit_in",), stated_unit), (FACT_IN, digest)):
        headers = [header for entry in spec.derived if entry.kind in kinds for header in entry.inputs]
        for index in _fitting(spec, table, labels, headers) if headers else ():
            yield index, reduce


def _named(spec: TableSpec, table: str, labels: Sequence[str]) -> Iterator[int]:
    """The columns of this table that a layout's table uses, as its own or through a join."""
    patterns = [*spec.headers, *spec.skip_rows, *(header for entry in spec.derived for header in entry.headers)]
    patterns += [header for figures in spec.figures for header in figures.headers]
    for pattern, meaning in spec.columns.items():
        if meaning.field != "ignore":
            patterns += filter(None, (pattern, meaning.unit_column, meaning.flag_column, meaning.limit_column))
            patterns += filter(None, (meaning.zero_if, meaning.zero_held_if))
    return _fitting(spec, table, labels, patterns)


def _fitting(spec: TableSpec, table: str, labels: Sequence[str], patterns: list[str]) -> Iterator[int]:
    """The columns that these patterns name, and the keys and filters of the joins."""
    for name, prefix, wanted in _uses(spec.name if spec.fits(table, labels) else "", "", patterns, spec.all_joins):
        if name and not spec.rows and matches(name, table):
            exact, loose = set(map(tight, wanted)), [each for each in wanted if "*" in each or "{" in each]
            for index, label in enumerate(labels):
                if tight(prefix + label) in exact or any(matches(each, prefix + label) for each in loose):
                    yield index


def _uses(table: str, prefix: str, patterns: list[str], joins: Sequence[Join]) -> Iterator[tuple[str, str, list[str]]]:
    """Each table, the prefix that its headers take, and the patterns that may name them."""
    patterns = patterns + [prefix + header for join in joins for header in join.on]
    yield table, prefix, patterns
    for join in joins:
        inner = f"{prefix}{join.alias}."
        own = [*join.on.values(), *join.only_rows, *join.skip_rows, *HEADER.findall(" ".join(join.totals.values()))]
        yield from _uses(join.table, inner, patterns + [inner + header for header in own], join.joins)
