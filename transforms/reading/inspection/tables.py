"""One table's entry in the account: its place, its purpose and what each column became."""

from __future__ import annotations

from typing import Any

import numpy as np

from transforms.reading.assembly.assemble import ReadTable
from transforms.reading.assembly.figures import Figures
from transforms.reading.layouts import meaning as layout_roles
from transforms.reading.layouts.claims import Block
from transforms.reading.layouts.spec import BY_READER
from transforms.reading.layouts.table import Column, Table
from transforms.reading.mapped.find import MappedTable
from transforms.reading.mapped.spec import Choice
from transforms.reading.model import RESULTS, UNUSED, VALUE
from transforms.reading.source import Source, cell_place
from transforms.vocabulary.headers import RESULT, Headers
from transforms.vocabulary.runs import AVERAGE


def of_reader(read: ReadTable, source: Source) -> dict[str, Any]:
    figures, table = read.figures, read.figures.table
    (grid, first, _), (last_grid, last, _) = (cell_place(int(table.cells(row, 0))) for row in (0, -1))
    return {
        "table": source.grids[grid].name,
        "page": source.grids[grid].page,
        "last_page": source.grids[last_grid].page,
        "rows": [first + 1, last + 1],
        "layout": BY_READER.name,
        "caption": "Sentences" if read.is_prose else table.title,
        "purpose": read.purpose.name,
        "reason": read.purpose.reason,
        "shape": "; ".join(figures.shape.reasons),
        "facts": {name: fact.text for name, fact in table.scope.facts.items()},
        "columns": [
            {"column": int(table.shifts[0, at]) + 1, "header": column.header, "became": _read_as(figures, at)}
            for at, column in enumerate(figures.shape.columns)
            if (column.sample or column.header) and not table.is_form
        ],
    }


def _read_as(figures: Figures, at: int) -> str:
    column = figures.shape.columns[at]
    if column.role != VALUE:
        return (
            "legend codes"
            if at in figures.keys.legends
            else {UNUSED: "left over", "ignore": "ignored", "taken": "flag"}.get(column.role, column.role)
        )
    measures = [figures.measures[each] for each in np.unique(figures["measure"][figures["column"] == at]).tolist()]
    if len(reasons := {each.skip for each in measures}) == 1 and "" not in reasons:
        return f"not used: {reasons.pop()}"
    names, units = (
        {each.pollutant if each.field == RESULT else each.field for each in measures},
        {each.unit for each in measures},
    )
    parts = [
        (f"{RESULT} of {names.pop()}" if measures[0].field == RESULT else names.pop()) if len(names) == 1 else "values"
    ]
    parts += [f"in {units.pop()}"] if len(units) == 1 and "" not in units else []
    parts += _run(column.tags.run) + [f"test {text}" for text, _ in column.keys.values()]
    parts += [column.tags.location] if column.tags.location else []
    return ", ".join(parts + [f"{role} in column {other + 1}" for role, other in column.companions.items()])


def _run(run: str) -> list[str]:
    return ["test average" if run == AVERAGE else f"run {run}"] if run else []


def _of_block(block: Block, source: Source) -> dict[str, Any]:
    grid = source.grids[block.table]
    return {
        "table": grid.name,
        "page": grid.page,
        "last_page": grid.page,
        "rows": [block.start + 1, block.stop],
        "layout": block.header.layout.name,
        "caption": "",
        "purpose": RESULTS,
        "reason": f"the layout {block.header.layout.name} names it",
        "shape": "",
    }


def of_mapped(table: MappedTable, source: Source) -> dict[str, Any]:
    block = table.block
    columns = enumerate(zip(block.header.labels, table.spec.columns, strict=False), block.columns.start + 1)
    return _of_block(block, source) | {
        "facts": dict(block.header.layout.constants),
        "columns": [{"column": at, "header": label, "became": _mapped_as(each)} for at, (label, each) in columns],
    }


def _mapped_as(choice: Choice) -> str:
    what = f"{RESULT} of {choice.pollutant}" if choice.pollutant else choice.holds
    parts = [what, choice.unit and f"in {choice.unit}", *_run(choice.run), choice.test and f"test {choice.test}"]
    return ", ".join(filter(None, [*parts, choice.location]))


def of_layout(table: Table, source: Source, headers: Headers) -> dict[str, Any]:
    columns = [column for column in table.columns if not column.is_constant and column.first_cell >= 0]
    return _of_block(table.block, source) | {
        "facts": {column.field: source.pool.texts[column.codes[0]] for column in table.columns if column.is_constant},
        "columns": [
            {
                "column": cell_place(column.first_cell)[2] + 1,
                "header": column.label,
                "became": _laid_out_as(column, table, headers),
            }
            for column in columns
            if column.field != layout_roles.UNKNOWN or (column.codes.any() and not column.is_joined)
        ],
    }


def _laid_out_as(column: Column, table: Table, headers: Headers) -> str:
    meaning = column.meaning
    is_companion = any(column in (value.unit, value.flag, value.limit) for value in table.columns)
    if column.field == layout_roles.UNKNOWN:
        return (
            "unit, flag or limit of a value"
            if is_companion
            else "input of a join, filter or derived column"
            if column.is_input
            else "left over"
        )
    if column.field == layout_roles.IGNORE:
        return "ignored"
    if column not in table.values(headers):
        return (
            column.field
            if is_companion or column.field not in layout_roles.COMPANIONS
            else f"{column.field}, of no value"
        )
    field, name = (
        (column.field, meaning.name) if column.field != VALUE else headers.quantity(meaning.name, meaning.unit)[:2]
    )
    parts = [f"{RESULT} of {name}" if field == RESULT and name else field]
    parts += [f"in {meaning.unit}"] if meaning.unit else []
    parts += _run(meaning.run)
    parts += [f"test {meaning.test}"] if meaning.test else []
    parts += [f"at {point.name}"] if (point := table.load_over(column)) else []
    parts += [meaning.location] if meaning.location else []
    for role in ("unit", "flag", "limit"):
        if (companion := getattr(column, role)) and not companion.is_constant:
            parts.append(f"{role} in column {cell_place(companion.first_cell)[2] + 1}")
    return ", ".join(parts)
