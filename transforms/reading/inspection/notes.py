"""What a file's status should say of the parts of it that went unused."""

from __future__ import annotations

from collections.abc import Sequence

from transforms.reading.assembly.assemble import ReadTable
from transforms.reading.layouts.apply import Applied
from transforms.reading.layouts.meaning import UNKNOWN
from transforms.reading.model import RESULTS, SUMMARY, UNCLEAR, UNUSED
from transforms.reading.source import Source

_MOST_NAMED = 8


def notes_on(tables: Sequence[ReadTable], by_layouts: Applied, source: Source) -> list[str]:
    notes = list(dict.fromkeys(note for grid in source.grids for note in grid.notes)) + by_layouts.notes
    unused = [
        column.label
        for table in by_layouts.tables
        for column in table.all(UNKNOWN)
        if not column.is_joined and table.block.header.spec.synonyms and column.codes.any()
    ]
    unused += [
        column.header
        for table in tables
        for at, column in enumerate(table.figures.shape.columns)
        if table.purpose.name in (RESULTS, SUMMARY)
        and column.role == UNUSED
        and column.sample
        and at not in table.figures.keys.legends
    ]
    if unused:
        notes.append(f"Columns not used: {_some([name or 'one with no header' for name in dict.fromkeys(unused)])}.")
    doubts = [
        f"{source.grids[table.figures.table.grid].name} ({table.purpose.reason})"
        for table in tables
        if table.purpose.name == UNCLEAR and not table.is_prose
    ]
    if doubts:
        notes.append(f"Tables in doubt, and not used: {_some(doubts)}.")
    return notes


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
