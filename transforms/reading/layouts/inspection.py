"""An account of how a file is read: its layouts, what each column and row became, and what was left over."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from transforms.columns import group
from transforms.knowledge import Knowledge
from transforms.reading.entries import FileReading
from transforms.reading.layouts.draft import draft_layout
from transforms.reading.layouts.meaning import FLAGS, IGNORE, UNKNOWN, VALUE
from transforms.reading.layouts.spec import BY_SYNONYMS
from transforms.reading.layouts.table import Column, Table
from transforms.reading.read import read_file, recognize
from transforms.reading.source import cell_place
from transforms.vocabulary.headers import RESULT, Headers
from transforms.vocabulary.runs import AVERAGE
from warehouse.grid import Grid


def inspect_grids(grids: Sequence[Grid], knowledge: Knowledge, stem: str, decimal: str | None = None) -> dict[str, Any]:
    found = recognize(grids, knowledge)
    reading = read_file(grids, knowledge, stem, decimal=decimal)
    tables = [_table(table, grids, found.source.pool.texts, knowledge.headers) for table in found.tables]
    claimed = {table.block.table for table in found.tables if table.block.header.layout is not BY_SYNONYMS}
    left_over = {at for at, _, _ in found.scan.unread} | {table.block.table for table in found.tables}
    unclaimed = [at for at in range(len(grids)) if at not in claimed and (at in left_over or not claimed)]
    return {
        "recognized": bool(reading.size),
        "tables": tables,
        "quantities": _quantities(reading, knowledge),
        "left_over": [
            {"table": grids[at].name, "rows": [first + 1, last + 1]} for at, first, last in found.scan.unread
        ],
        "notes": list(dict.fromkeys(note for grid in grids for note in grid.notes)),
        "draft": draft_layout(stem, unclaimed, found, knowledge.headers),
    }


def _table(table: Table, grids: Sequence[Grid], texts: list[str], headers: Headers) -> dict[str, Any]:
    block = table.block
    columns = [column for column in table.columns if not column.is_constant and column.first_cell >= 0]
    return {
        "table": grids[block.table].name,
        "rows": [block.start + 1, block.stop],
        "layout": block.header.layout.name,
        "facts": {column.field: texts[column.codes[0]] for column in table.columns if column.is_constant},
        "columns": [
            {
                "column": cell_place(column.first_cell)[2] + 1,
                "header": column.label,
                "became": _became(column, table, headers),
            }
            for column in columns
            if column.field != UNKNOWN or (column.codes.any() and not column.is_joined)
        ],
    }


def _became(column: Column, table: Table, headers: Headers) -> str:
    meaning = column.meaning
    if column.field == UNKNOWN and any(column in (value.unit, value.flag, value.limit) for value in table.columns):
        return "unit, flag or limit of a value"
    if column.field == UNKNOWN and column.is_input:
        return "input of a join, filter or derived column"
    if column.field in (UNKNOWN, IGNORE):
        return "left over" if column.field == UNKNOWN else "ignored"
    if column not in table.values(headers):
        is_used = any(column in (value.unit, value.flag, value.limit) for value in table.columns)
        return (
            column.field if is_used or column.field not in ("unit", "limit", *FLAGS) else f"{column.field}, of no value"
        )
    field, name = (
        (column.field, meaning.name) if column.field != VALUE else headers.quantity(meaning.name, meaning.unit)[:2]
    )
    parts = [f"{RESULT} of {name}" if field == RESULT and name else field]
    parts += [f"in {meaning.unit}"] if meaning.unit else []
    parts += ["test average" if meaning.run == AVERAGE else f"run {meaning.run}"] if meaning.run else []
    parts += [f"test {meaning.test}"] if meaning.test else []
    parts += [f"at {point.name}"] if (point := table.load_over(column)) else []
    parts += [meaning.location] if meaning.location else []
    for role in ("unit", "flag", "limit"):
        if (companion := getattr(column, role)) and not companion.is_constant:
            parts.append(f"{role} in column {cell_place(companion.first_cell)[2] + 1}")
    return ", ".join(parts)


def _quantities(reading: FileReading, knowledge: Knowledge) -> list[dict[str, str]]:
    """Each distinct name and unit among the values, and what it was taken for."""
    texts, rows = reading.texts, []
    if not reading.size:
        return []
    for entries, name in ((reading.conditions, "label"), (reading.results, "name")):
        role = entries["field"] if name == "label" else entries["skip"]
        for at in group(entries[name], entries["unit"], role)[1].tolist():
            label, became = texts[entries[name][at]], texts[role[at]]
            if name == "name":
                match = knowledge.pollutants.match(knowledge.headers.pollutant_name(label))
                known = "" if match.pollutant else ", outside the vocabulary"
                became = f"skipped: {became}" if became else f"pollutant {match.name}{known}"
            rows.append({"name": label, "unit": texts[entries["unit"][at]], "became": became})
    return rows
