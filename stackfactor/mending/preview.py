"""What a mapping would load, through the same reader and gate as an ingest. Nothing is stored."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stackfactor.mending.choices import AVERAGE_RUN, CONDITIONS
from stackfactor.mending.mapping import Mapping, layout_text, section_of
from stackfactor.mending.stored import StoredDocument, open_document
from stackfactor.pipeline.fingerprints import digest, saved_layouts_folder
from stackfactor.pipeline.gating import transform_and_gate
from transforms.columns import group
from transforms.reading.amending.typed_values import ids_of_tests
from transforms.reading.entries import FileReading
from transforms.reading.layouts.spec import Layout, parse_layout
from transforms.reading.mapped.cells import MappedCells
from transforms.reading.mapped.find import MappedTable
from transforms.reading.mapped.spec import IGNORE, MappedSpec
from transforms.reading.model import KEYS
from transforms.reading.source import cell_place
from transforms.vocabulary.headers import RESULT
from transforms.vocabulary.runs import AVERAGE, SUMMARY
from warehouse.errors import FileError, UsageError

_MOST_ROWS, _LONGEST_NAME = 500, 60
_FACTOR_COLUMNS = ["test_id", "pollutant", "location", "unit", "value", "qualifier", "n_runs"]


@dataclass
class Preview:
    # What is still to be said. A mapping with any is not saved.
    problems: list[str] = field(default_factory=list)
    values: list[dict[str, Any]] = field(default_factory=list)
    factors: list[dict[str, Any]] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    reach: str = ""
    layout: str = ""
    name: str = ""
    # The saved layouts that read this table until now.
    replaces: list[str] = field(default_factory=list)


def preview_mapping(warehouse: Path, file: str, mapping: Mapping, name: str = "", description: str = "") -> Preview:
    document = open_document(warehouse, file)
    headers, preview = document.knowledge.headers, Preview()
    try:
        section = section_of(mapping, document.found.source, headers)
        preview.replaces = _replaced(document, mapping)
        preview.name = _name(document, name, section, preview.replaces)
        preview.layout = layout_text(preview.name, description, mapping.facts, section)
        layout = parse_layout(preview.layout, preview.name, headers)
    except (UsageError, ValueError) as error:
        message = re.sub(r"^mapped table 1: (?:(?:columns|rows): )?", "", str(error))
        return Preview([message[0].upper() + message[1:]])
    preview.reach = _reach(layout, mapping)
    try:
        _read(document, mapping, layout, preview)
    except FileError as error:
        preview.problems.append(str(error))
    return preview


def _replaced(document: StoredDocument, mapping: Mapping) -> list[str]:
    """A mapping for this file alone outranks the form's layout, and leaves it to the other files."""
    saved, grids = saved_layouts_folder(document.warehouse), document.found.source.grids
    return [
        table.block.header.layout.name
        for table in document.found.mapped
        if grids[table.block.table].name == mapping.grid
        and max(table.block.top + 1, mapping.first_row) <= min(table.block.stop, mapping.last_row)
        and any(column - 1 in range(table.block.columns.start, table.block.columns.stop) for column in mapping.columns)
        and (mapping.reuse or table.spec.only_in)
        and (saved / f"{table.block.header.layout.name}.toml").is_file()
    ]


def _name(document: StoredDocument, wanted: str, section: dict[str, Any], replaces: list[str]) -> str:
    """Safe as a file's name on any system, and no other layout's."""
    name = "-".join(re.findall(r"[a-z0-9]+", (wanted or document.stem).lower()))[:_LONGEST_NAME] or "table"
    if replaces and not wanted:
        return replaces[0]
    taken = {layout.name for layout in document.knowledge.layouts} - set(replaces)
    is_reserved = re.fullmatch(r"headers|categories|criteria|stackfactor|con|prn|aux|nul|(?:com|lpt)\d", name)
    return f"{name}-{digest(section, sorted(taken))[:6]}" if name in taken or is_reserved else name


def _reach(layout: Layout, mapping: Mapping) -> str:
    spec: MappedSpec = layout.mapped[0]
    if spec.only_in:
        why = ": its header has no words that tell it from other tables" if mapping.reuse else ""
        return f"It will read this table only{why}."
    marks = [
        "exactly this header",
        *(["these row labels"] if any(each.holds != IGNORE for _, each in spec.rows) else []),
    ]
    marks += [f'the title "{spec.title}"'] if spec.title else []
    marks += [f"a caption that names {', '.join(spec.about)}"] if spec.about else []
    supplied = ", ".join(filter(None, (spec.pollutant, spec.unit, *layout.constants.values())))
    assumed = f" Where such a table does not say, it will take {supplied}." if supplied else ""
    return f"It will read any table, in any file, that has {' and '.join(marks)}.{assumed}"


def _read(document: StoredDocument, mapping: Mapping, layout: Layout, preview: Preview) -> None:
    others = [each for each in document.knowledge.layouts if each.name not in preview.replaces]
    knowledge = replace(document.knowledge, layouts=(layout, *others))
    found = document.recognized(knowledge)
    place = (layout, mapping.grid, mapping.first_row - 1)
    own = [
        each
        for each in found.mapped
        if (each.block.header.layout, found.source.grids[each.block.table].name, each.block.top) == place
    ]
    if not own:
        preview.problems.append("These rows cannot be read as one table. Check its first and last row.")
        return
    preview.problems += _unsaid(own[0], MappedCells(own[0], found.source, knowledge.headers))
    reading = document.entries(found, knowledge)
    preview.values = _values(reading, own[0])
    if preview.problems or not reading.size:
        return
    tables = transform_and_gate([document.file], [reading], knowledge, document.settings).tables
    factors = tables["test_factors"]
    if "test_id" not in factors:
        factors = factors.merge(tables["tests"][["test_key", "test_id"]], on="test_key")
    factors = factors[_FACTOR_COLUMNS].head(_MOST_ROWS).astype(object)
    preview.factors = [
        {str(name): each for name, each in row.items()}
        for row in factors.where(factors.notna(), None).to_dict("records")
    ]
    alarms = tables["findings"][tables["findings"]["severity"] != "info"]
    messages = pd.concat([tables["quarantine"]["message"].astype(str), alarms["message"].astype(str)])
    preview.findings = messages.drop_duplicates().head(_MOST_ROWS).tolist()


def _unsaid(table: MappedTable, cells: MappedCells) -> list[str]:
    if cells.is_left_out.all():
        return ["Say which rows or columns hold results or run conditions."]
    pool, problems = cells.pool, []
    is_read = ~cells.is_left_out & (cells.run != pool.id(SUMMARY))
    is_result = is_read & (cells.field == pool.id(RESULT))

    def figure(at: int) -> str:
        _, row, column = cell_place(int(cells.cell[at]))
        return f'"{pool.texts[cells.text[at]]}" in row {row + 1}, column {column + 1}'

    for lacks, what in ((is_result & (cells.name.text == 0), "pollutant"), (is_read & (cells.unit.text == 0), "unit")):
        if lacks.any():
            problems.append(f"Say the {what} of {figure(int(lacks.argmax()))}, or ignore its row or column.")
    at = np.flatnonzero(is_result)
    whose = [cells.chosen("test").text, *(cells.labelled(name).text for name in KEYS), cells.run, cells.location]
    slots, firsts = group(*(each[at] for each in (*whose, cells.name.text, cells.unit.text)))
    if not problems and len(firsts) < len(at):
        again = int(np.setdiff1d(np.arange(len(at)), firsts)[0])
        pair = f"{figure(int(at[firsts[slots[again]]]))} from {figure(int(at[again]))}"
        problems.append(f"Nothing tells {pair}. Say which run, test or location each is of, or ignore one.")
    is_run = cells.is_left_out & pool.test(lambda run: run[-1:].isdigit(), cells.labelled("run").text)
    if is_run.any() and not table.spec.only_in and "run" in [choice.holds for choice in table.spec.columns]:
        row = table.rows[cells.row[is_run.argmax()]] + 1
        problems.append(
            f"Row {row} is a run, which the layout would leave out of every file of this form. "
            "Keep it and void the run afterwards, or map this file only."
        )
    return problems


def _values(reading: FileReading, table: MappedTable) -> list[dict[str, Any]]:
    """The table's figures in its own order."""
    names, texts, block, values = ids_of_tests(reading), reading.texts, table.block, []
    for rows, what in ((reading.results, "name"), (reading.conditions, "field")):
        grid, row, column = cell_place(rows["cell"])
        is_own = (grid == block.table) & (row >= block.start) & (row < block.stop) & (rows.get("skip", 0) == 0)
        for at in np.flatnonzero(is_own)[:_MOST_ROWS].tolist():
            run, name, location, text, unit = (
                texts[rows[each][at]] for each in ("run", what, "location", "text", "unit")
            )
            values.append(
                {
                    "test_id": names[rows["test"][at]],
                    "run": AVERAGE_RUN if run == AVERAGE else run,
                    "pollutant": CONDITIONS.get(name, name),
                    "location": location or "outlet",
                    **{"text": text, "unit": unit, "row": int(row[at]) + 1, "column": int(column[at]) + 1},
                }
            )
    return sorted(values, key=lambda value: (value["row"], value["column"]))[:_MOST_ROWS]
