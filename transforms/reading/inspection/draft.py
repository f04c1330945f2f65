"""A first layout for tables that no layout file claims, for the user to edit."""

from __future__ import annotations

import json
from collections.abc import Sequence

from transforms.reading.labels.cells import is_data
from transforms.reading.layouts.meaning import IGNORE, UNKNOWN, VALUE, meaning_of
from transforms.reading.layouts.spec import FORMAT_VERSION
from transforms.reading.read import Recognition
from transforms.reading.source import cell_place
from transforms.vocabulary.headers import RESULT, Headers, key
from transforms.vocabulary.runs import AVERAGE
from transforms.vocabulary.values import unit_with_basis

_PREAMBLE = """\
# A draft. Say what each ignored column is, save it as {name}.toml in your layouts folder, and pass that
# folder with --layouts. Some things a column can be:
#   "test_id", "run", "pollutant", "unit", "flag", "limit", "facility", "fuel", "test_date"
#   {{ field = "result", pollutant = "NOx", unit = "ppmvd" }}
#   {{ field = "o2_percent", unit = "%" }}    {{ field = "gas_flow_cfm", unit = "dscfm" }}
format = {version}
name = {quoted}

# What the file leaves unsaid.
[constants]
# source_type = "Boiler"
# fuel = "Natural gas"
"""
_MOST_TABLES, _ROWS_SEARCHED = 8, 30


def draft_layout(stem: str, found: Recognition, headers: Headers) -> str:
    """Empty if there is no table to draft for."""
    claimed = {table.block.table for table in found.by_layouts.tables}
    outlined = {table.grid for table in found.document.tables}
    tables = [at for at in range(len(found.source.grids)) if at not in claimed and (at in outlined or not claimed)]
    sections: dict[tuple[str, ...], str] = {}
    for table in tables:
        labels, start = _header(table, found)
        if sum(map(bool, labels)) > 1 and labels not in sections and len(sections) < _MOST_TABLES:
            samples = [found.source.pool.distinct(column, 3) for column in found.source.codes[table][start:].T]
            sections[labels] = _section(labels, samples, headers, is_optional=bool(sections))
    name = key(stem).replace(" ", "-") or "my-layout"
    preamble = _PREAMBLE.format(name=name, quoted=quoted(name), version=FORMAT_VERSION)
    return "\n".join([preamble, *sections.values()]) if sections else ""


def _header(table: int, found: Recognition) -> tuple[tuple[str, ...], int]:
    """The header that the outline found, else the first of the fullest rows of words; and the row after it."""
    grid = found.source.grids[table]
    for each in found.document.tables:
        if each.grid == table and len(each.header) == 1 and not each.is_form:
            _, row, left = cell_place(int(each.cells(0, 0)))
            return ("",) * left + tuple(each.header[0]), row
    lines = [found.source.line(table, row, slice(None)) for row in range(min(grid.height - 1, _ROWS_SEARCHED))]
    if not grid.is_table or not lines:
        return (), 0
    row = max(range(len(lines)), key=lambda row: sum(bool(text) and not is_data(text) for text in lines[row]))
    return tuple(lines[row]), row + 1


def _section(labels: Sequence[str], samples: Sequence[list[str]], headers: Headers, is_optional: bool) -> str:
    named = {key(label): (label, texts) for label, texts in zip(labels, samples, strict=False) if key(label)}
    marks = ", ".join(quoted(label) for label, _ in list(named.values())[:4])
    lines = [
        "[[tables]]",
        f"headers = [{marks}]",
        *(["optional = true"] if is_optional else []),
        "",
        "[tables.columns]",
    ]
    for label, texts in named.values():
        such_as = f"  # {', '.join(quoted(text[:24]) for text in texts)}" if texts else ""
        lines.append(f"{quoted(label)} = {_guess(label, headers)}{such_as}")
    return "\n".join(lines) + "\n"


def _guess(label: str, headers: Headers) -> str:
    meaning = meaning_of(label, headers)
    if meaning.field != VALUE:
        return quoted(IGNORE if meaning.field == UNKNOWN else meaning.field)
    quantity = headers.quantity(meaning.name, meaning.unit)
    if quantity.field in ("rated_hp", "power_hp") and headers.words["electrical"].search(label):
        return quoted(IGNORE)
    keys = {
        "field": quantity.field,
        "pollutant": quantity.name if quantity.field == RESULT else "",
        "unit": quantity.unit if unit_with_basis(quantity.unit) else "",
        "run": "Average" if meaning.run == AVERAGE else meaning.run,
        "location": quantity.location,
    }
    return "{ " + ", ".join(f"{name} = {quoted(value)}" for name, value in keys.items() if value) + " }"


def quoted(text: str) -> str:
    """JSON's escapes are TOML's too."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
