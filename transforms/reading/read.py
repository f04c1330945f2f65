"""Reading one file's grids with the layouts that fit them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from transforms.knowledge import Knowledge
from transforms.reading import conventions
from transforms.reading.entries import Entries, FileReading, concatenate, entries
from transforms.reading.identity import identify_tests
from transforms.reading.layouts.column_tests import split_by_column
from transforms.reading.layouts.companions import link_companions
from transforms.reading.layouts.inlets import pair_inlets
from transforms.reading.layouts.joins import joined_tables
from transforms.reading.layouts.meaning import UNKNOWN
from transforms.reading.layouts.melt import Melter
from transforms.reading.layouts.patterns import matches
from transforms.reading.layouts.privacy import private_layouts, withhold
from transforms.reading.layouts.run_order import number_runs
from transforms.reading.layouts.scan import Scan, scan
from transforms.reading.layouts.settle import settle
from transforms.reading.layouts.spec import BY_SYNONYMS, Layout
from transforms.reading.layouts.table import Table, add_constants, table_of
from transforms.reading.source import Correction, Source
from transforms.vocabulary.headers import RESULT_KINDS, Headers
from transforms.vocabulary.values import unit_with_basis
from warehouse.grid import Grid


@dataclass
class Recognition:
    """The tables found in a file, each column with its meaning."""

    source: Source
    tables: list[Table]
    scan: Scan
    notes: list[str] = field(default_factory=list)


def recognize(grids: Sequence[Grid], knowledge: Knowledge, corrections: Sequence[Correction] = ()) -> Recognition:
    source, headers = Source(withhold(grids, knowledge.layouts), corrections), knowledge.headers
    found = _scan_with_whole_layouts(source, knowledge)
    _drop_lookups(found, grids, knowledge)
    # A layout's tables go in its own order, which decides which of two repeats is kept.
    blocks = sorted(
        (block for block in found.blocks if block.stop > block.start),
        key=lambda block: (
            block.header.layout.tables.index(block.header.spec),
            -(block.stop - block.start) * (grids[block.table].origin == "database"),
        ),
    )
    tables = [table_of(block, source, headers) for block in blocks]
    for table in tables:
        settle(table, source, headers)
        add_constants(table, source, headers)
        link_companions(table, source, headers)
    number_runs([table for table in tables if table.block.header.spec.runs != "labelled"], source, headers)
    notes = pair_inlets([table for table in tables if table.block.header.layout.pair_inlets], source, headers)
    return Recognition(source, tables, found, notes)


def read_file(
    grids: Sequence[Grid],
    knowledge: Knowledge,
    file_stem: str,
    corrections: Sequence[Correction] = (),
    decimal: str | None = None,
    date_order: str | None = None,
) -> FileReading:
    """The file's entries. It has no results if the file holds no source test."""
    found, headers = recognize(grids, knowledge, corrections), knowledge.headers
    source = found.source
    layouts = list(dict.fromkeys(table.block.header.layout for table in found.tables))
    melter, is_a_test = Melter(source, headers), False
    for whole in found.tables:
        for table in split_by_column(whole, source, headers):
            parts = melter.add(table, layouts.index(table.block.header.layout))
            is_a_test = is_a_test or _shows_a_source_test(table, parts, source, headers)
            melter.keep(parts)
    results, conditions, facts, tests = (
        concatenate(kind, melter.parts[kind]) for kind in ("results", "conditions", "facts", "tests")
    )
    part_names = {table.block.scope.part: grids[table.block.table].name for table in reversed(found.tables)}
    tests, numbers = identify_tests(tests, results, source.pool, file_stem, part_names)
    for part in (results, conditions, facts):
        part["test"] = numbers[part["test"]].astype(np.int32)
    reading = FileReading(
        source.pool.texts,
        results if is_a_test else entries("results", 0),
        conditions,
        facts,
        tests,
        layouts,
        [(grid.name, grid.page) for grid in grids],
        source.marks,
        notes=_notes(found),
    )
    if reading.size:
        reading.decimals = conventions.decimal_marks(reading, source, decimal)
        tests["stray_basis"][:] = source.pool.id(conventions.stray_basis(reading, source, headers))
        tests["stray_multiplier"][:] = source.pool.id(conventions.stray_multiplier(source))
        reading.day_first = conventions.day_first(reading, source, date_order)
    return reading


def _scan_with_whole_layouts(source: Source, knowledge: Knowledge) -> Scan:
    """A layout applies only if the file has all the tables that it requires."""
    layouts: list[Layout] = list(knowledge.layouts)
    while True:
        found = scan(source, layouts, knowledge.headers)
        seen = {block.header.spec for block in found.blocks}
        partial = [
            layout
            for layout in layouts
            if seen & set(layout.tables) and any(not spec.optional and spec not in seen for spec in layout.tables)
        ]
        if not partial:
            return found
        layouts = [layout for layout in layouts if layout not in partial]


def _drop_lookups(found: Scan, grids: Sequence[Grid], knowledge: Knowledge) -> None:
    """A table that a layout joins is neither read a second time by its headers, nor left over."""
    layouts = {block.header.layout for block in found.blocks} | set(private_layouts(grids, knowledge.layouts))
    names = {name for layout in layouts for spec in layout.tables for name in joined_tables(spec.joins)}
    joined = {at for at, grid in enumerate(grids) if any(matches(name, grid.name) for name in names)}
    found.blocks = [each for each in found.blocks if each.table not in joined or each.header.layout is not BY_SYNONYMS]
    found.unread = [rows for rows in found.unread if rows[0] not in joined]


def _shows_a_source_test(table: Table, parts: dict[str, list[Entries]], source: Source, headers: Headers) -> bool:
    """Laboratory sheets and tables of published factors also list pollutants and units, so ask for more than that."""
    results = concatenate("results", parts["results"])
    kept = results["skip"] == 0
    if not kept.any() or table.block.header.layout is not BY_SYNONYMS:
        return bool(kept.any())
    pool = source.pool
    pairs = pool.each(lambda name, unit: (name, unit_with_basis(unit)), results["name"][kept], results["unit"][kept])[0]
    units = [unit for _, unit in pairs if unit and unit.kind in RESULT_KINDS]
    is_of_a_stack = any(
        unit.kind in ("mass_rate", "per_heat", "per_work") or unit.gas_state or unit.basis or unit.reference_o2
        for unit in units
    )
    is_of_a_stack |= any(unit.per in ("ton", "MMscf") and unit.scale >= 0.1 for unit in units)
    is_of_a_stack |= bool(units) and "inlet" in pool.distinct(results["location"]) and table.one("run") is not None
    is_of_a_gas = any(unit.kind in ("fraction", "mass_concentration") and not unit.is_percent for unit in units)
    has_runs = any(not run.startswith("(*") for run in pool.distinct(results["run"][kept]))
    has_id = table.one("test_id") is not None
    fields = {pool.texts[code] for part in parts["conditions"] for code in set(part["field"].tolist())}
    has_stack_conditions = bool(fields & {"o2_percent", "gas_flow_cfm", "heat_input_mmbtu_per_hr", "fd_dscf_per_mmbtu"})
    names_a_gas = any(
        (match := headers.pollutants.match(headers.pollutant_name(name)).pollutant) and not match.particulate
        for name, _ in pairs
    )
    if has_stack_conditions:
        return True
    if is_of_a_stack:
        # With most columns unknown, what tells one test from another may be among them.
        is_mostly_known = 2 * sum(bool(column.codes.any()) for column in table.all(UNKNOWN)) < len(table.columns)
        return has_runs or has_id or (is_mostly_known and table.one("facility", "source_id", "test_date") is not None)
    # To a laboratory, a bare "Test" is a method.
    says_test_id = any(re.search(r"test.*\w", column.label, re.I) for column in table.all("test_id"))
    return (says_test_id and (has_runs or is_of_a_gas)) or (has_runs and is_of_a_gas and names_a_gas)


def _notes(found: Recognition) -> list[str]:
    """What was in the file and went unused."""
    grids = found.source.grids
    notes = list(dict.fromkeys(note for grid in grids for note in grid.notes)) + found.notes
    unused = [
        column.label or "one with no header"
        for table in found.tables
        for column in table.all(UNKNOWN)
        if not column.is_joined and table.block.header.spec.synonyms and column.codes.any()
    ]
    if unused:
        notes.append(f"Columns not used: {_some(list(dict.fromkeys(unused)))}.")
    if found.scan.unread and found.tables:
        places = [f"{grids[table].name} rows {first + 1}-{last + 1}" for table, first, last in found.scan.unread]
        notes.append(f"Rows under no known header: {_some(places)}.")
    return notes


def _some(names: list[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
