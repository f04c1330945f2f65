"""Tables whose purpose a user has stated."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from transforms.reading.amendments import Amendment, Amendments
from transforms.reading.assembly.assemble import ReadTable
from transforms.reading.layouts.claims import Block
from transforms.reading.model import PROCESS, RESULTS, Purpose, Table
from transforms.reading.source import Source, cell_place

PURPOSE = "purpose"
LEFT_OUT = "left out"
STATED_PURPOSES = (RESULTS, PROCESS, LEFT_OUT)
# A table is known again by this many characters of its first row.
_OPENING_LENGTH = 120


def corner_of(table: Table | Block) -> tuple[int, int, int]:
    """The grid, row and column of its first cell under the header, from 0."""
    if isinstance(table, Block):
        return table.table, table.start, table.columns.start
    return cell_place(int(table.cells(0, 0)))


def place_of(table: Table | Block, source: Source) -> dict[str, Any]:
    """Where a table is, as an amendment stores it. Its labels tell if a revised file has another table there."""
    grid, row, column = corner_of(table)
    labels = table.header.labels if isinstance(table, Block) else [text for line in table.header for text in line]
    opening = " | ".join(filter(None, labels))[:_OPENING_LENGTH]
    return {"table": source.grids[grid].name, "row": row + 1, "column": column + 1, "header": opening}


def restate_purposes(tables: Sequence[ReadTable], source: Source, amendments: Amendments) -> None:
    for table in tables if amendments.of_kind(PURPOSE) else ():
        if amendment := _about(table.figures.table, source, amendments):
            amendments.applied(amendment, f"{table.purpose.name}: {table.purpose.reason}")
            table.purpose = stated_purpose(amendment)
            if table.purpose.name == PROCESS:
                figures = table.figures
                is_result = np.array([each.is_result for each in figures.measures], bool)[figures["measure"]]
                figures["skip"][is_result] = source.pool.id("its table was amended to process data")


def left_out_blocks(blocks: Sequence[Block], source: Source, amendments: Amendments) -> dict[Block, Purpose]:
    """Those of the layouts' tables that are not to be read."""
    found = {}
    for block in blocks if amendments.of_kind(PURPOSE) else ():
        if (amendment := _about(block, source, amendments)) and amendment.details["purpose"] != PROCESS:
            amendments.applied(amendment, f"read by the layout {block.header.layout.name}")
            if amendment.details["purpose"] == LEFT_OUT:
                found[block] = stated_purpose(amendment)
    return found


def stated_purpose(amendment: Amendment) -> Purpose:
    return Purpose(amendment.details["purpose"], f"{amendment.author} said so: {amendment.reason}")


def _about(table: Table | Block, source: Source, amendments: Amendments) -> Amendment | None:
    place = place_of(table, source)
    for amendment in reversed(amendments.of_kind(PURPOSE)):
        # A layout and the reader may join a header's rows differently, which matters only in a revised file.
        names = place if amendment.earlier_text is not None else ("table", "row", "column")
        if all(amendment.details[name] == place[name] for name in names):
            return amendment
    return None
