"""A person's account of a table, and the layout file that says the same."""

from __future__ import annotations

import json
import re
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from stackfactor.mending.choices import needs
from transforms.reading.inspection.draft import quoted
from transforms.reading.labels.tags import key_of, tag
from transforms.reading.layouts.spec import FORMAT_VERSION
from transforms.reading.mapped.form import cells_hash, filled_rows, lines_above, row_labels, subjects_of, wording
from transforms.reading.mapped.spec import IGNORE, Choice
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers
from warehouse.errors import UsageError

# Words that head a column in any table at all.
_COMMON_WORDS = re.compile(r"(?i)\b(?:values?|data|amounts?|readings?|columns?|items?|names?|no|number|[a-z])\b")


@dataclass(frozen=True)
class Mapping:
    """Rows and columns are the grid's own, from 1. A column that is not listed is ignored."""

    grid: str
    first_row: int  # the header's first
    header_rows: int
    last_row: int
    columns: dict[int, Choice]
    rows: dict[int, Choice] = field(default_factory=dict)
    # What the table does not state.
    pollutant: str = ""
    unit: str = ""
    facts: dict[str, str] = field(default_factory=dict)
    # Whether other files of this form are to be read the same way.
    reuse: bool = True


def grid_number(mapping: Mapping, source: Source) -> int:
    """Raises UsageError unless the mapping lies within one of the grids."""
    at = next((at for at, grid in enumerate(source.grids) if grid.name == mapping.grid), None)
    if at is None:
        raise UsageError(f'The document has no table "{mapping.grid}". Open it again, and choose one.')
    grid = source.grids[at]
    if not 1 <= mapping.first_row <= mapping.first_row + mapping.header_rows <= mapping.last_row <= grid.height:
        raise UsageError(f"Choose rows from 1 to {grid.height}, and leave at least one under the header.")
    if not mapping.columns or not all(1 <= column <= grid.width for column in mapping.columns):
        raise UsageError(f"Choose columns from 1 to {grid.width}.")
    return at


def section_of(mapping: Mapping, source: Source, headers: Headers) -> dict[str, Any]:
    """The keys of its `[[mapped]]` section."""
    at = grid_number(mapping, source)
    top, start = mapping.first_row - 1, mapping.first_row - 1 + mapping.header_rows
    span = _span(mapping, source, at)
    columns = [_tidy(mapping.columns.get(column + 1, Choice(IGNORE))) for column in range(span.start, span.stop)]
    header = [source.line(at, row, span) for row in range(top, start)]
    rows = filled_rows(source, at, start, mapping.last_row, span, True)
    labels = row_labels(source, at, rows, span.start, columns)
    section: dict[str, Any] = {"header": header, "pollutant": mapping.pollutant.strip(), "unit": mapping.unit.strip()}
    section["over_gaps"] = rows != filled_rows(source, at, start, mapping.last_row, span, False)
    section |= _rows(labels, [_tidy(mapping.rows.get(row + 1, Choice())) for row in rows])
    caption = lines_above(source, at, top)
    own_labels = [*(text for row in header for text in row), *(row["label"] for row in section["rows"])]
    is_common = not any(_is_telling(label, headers) for label in own_labels)
    has_words = any(letter.isalpha() for row in header for text in row for letter in wording(text))
    has_title = bool(caption) and _is_telling(caption[0], headers)
    if not mapping.reuse or not has_words or (is_common and not has_title):
        pin = {"cells": cells_hash(source.grids[at]), "row": mapping.first_row, "column": span.start + 1}
        section |= {"only_in": pin, "height": mapping.last_row - top}
    else:
        section |= {"about": list(subjects_of(caption, headers)), "title": caption[0] if is_common else ""}
        whole = filled_rows(source, at, start, source.grids[at].height, span, section["over_gaps"])
        if beyond := whole[len(rows) :]:
            section["ends_before"] = next(filter(None, source.line(at, beyond[0], span)))
    section["columns"] = [_entry(choice) for choice in columns]
    return {name: value for name, value in section.items() if value or name == "other_rows"}


def _span(mapping: Mapping, source: Source, at: int) -> slice:
    """The mapped columns, and those beside them that the header also has."""
    header = source.codes[at][mapping.first_row - 1 : mapping.first_row - 1 + mapping.header_rows]
    has_header = [bool(column.any()) for column in header.T]
    left, right = min(mapping.columns) - 1, max(mapping.columns)
    while left and has_header[left - 1]:
        left -= 1
    while right < len(has_header) and has_header[right]:
        right += 1
    return slice(left, right)


def _rows(labels: list[str], choices: list[Choice]) -> dict[str, Any]:
    """Rows are known by their labels where those tell them apart, and else by their order."""
    meanings: dict[str, list[Choice]] = {}
    for label, choice in zip(labels, choices, strict=True):
        meanings.setdefault(wording(label), []).append(choice)
    in_order = any(
        (len(alike) > 1 or not label) and set(alike) not in ({Choice()}, {Choice(IGNORE)} if label else set())
        for label, alike in meanings.items()
    )
    listed = [(label, each) for label, each in zip(labels, choices, strict=True) if in_order or each != Choice()]
    return {
        "in_order": in_order,
        "other_rows": Choice() in choices,
        "rows": [{"label": label, **_entry(choice)} for label, choice in listed],
    }


def _is_telling(label: str, headers: Headers) -> bool:
    """Whether it has a word of its own, unlike "Run 1", "Result" or "lb/hr", which any table may have."""
    tags = tag(label, headers)
    if key_of(label, headers) or re.fullmatch(r"(?i)(?:sheet|table)\s*[\d.-]*", label):
        return False
    return bool(tags.pollutant) or any(map(str.isalpha, _COMMON_WORDS.sub("", tags.rest)))


def _tidy(choice: Choice) -> Choice:
    """Without what was chosen for it while it held something else."""
    return replace(Choice(choice.holds), **{name: getattr(choice, name).strip() for name in needs(choice.holds)})


def _entry(choice: Choice) -> dict[str, str]:
    return {name: text for name, text in asdict(choice).items() if text}


def layout_text(name: str, description: str, facts: dict[str, str], section: dict[str, Any]) -> str:
    lines = [f"format = {FORMAT_VERSION}", f"name = {_toml(name)}", f"description = {_toml(description)}"]
    if stated := {fact: text.strip() for fact, text in facts.items() if text.strip()}:
        lines.append(f"constants = {_toml(stated)}")
    lines += ["", "[[mapped]]"]
    for key, value in section.items():
        is_long = key in ("header", "columns", "rows")
        text = "".join(["[\n", *(f"    {_toml(each)},\n" for each in value), "]"]) if is_long else _toml(value)
        lines.append(f"{key} = {text}")
    return "\n".join(lines) + "\n"


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{key if key.isidentifier() else quoted(key)} = {_toml(each)}" for key, each in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return quoted(value) if isinstance(value, str) else json.dumps(value)
