"""The blocks that layouts claim, as tables whose columns have their meanings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from transforms.reading.layouts.claims import Block
from transforms.reading.layouts.companions import link_companions
from transforms.reading.layouts.inlets import pair_inlets
from transforms.reading.layouts.joins import joined_tables
from transforms.reading.layouts.patterns import matches
from transforms.reading.layouts.privacy import private_layouts
from transforms.reading.layouts.run_order import number_runs
from transforms.reading.layouts.settle import settle
from transforms.reading.layouts.spec import Layout
from transforms.reading.layouts.table import Table, add_constants, table_of
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers
from warehouse.grid import Grid


@dataclass
class Applied:
    tables: list[Table]
    notes: list[str]


def apply_layouts(blocks: Sequence[Block], source: Source, headers: Headers) -> Applied:
    # A layout's tables go in its own order, which decides which of two repeats is kept.
    ordered = sorted(
        (block for block in blocks if block.stop > block.start),
        key=lambda block: (
            block.header.layout.tables.index(block.header.spec),
            -(block.stop - block.start) * (source.grids[block.table].origin == "database"),
        ),
    )
    tables = [table_of(block, source, headers) for block in ordered]
    for table in tables:
        settle(table, source, headers)
        add_constants(table, source, headers)
        link_companions(table, source, headers)
    number_runs([table for table in tables if table.block.header.spec.runs != "labelled"], source, headers)
    return Applied(
        tables, pair_inlets([table for table in tables if table.block.header.layout.pair_inlets], source, headers)
    )


def lookup_grids(blocks: Sequence[Block], grids: Sequence[Grid], layouts: Sequence[Layout]) -> set[int]:
    """The tables that a layout joins. They are not read a second time by their own headers."""
    used = {block.header.layout for block in blocks} | set(private_layouts(grids, layouts))
    names = {name for layout in used for spec in layout.tables for name in joined_tables(spec.all_joins)}
    return {at for at, grid in enumerate(grids) if any(matches(name, grid.name) for name in names)}
