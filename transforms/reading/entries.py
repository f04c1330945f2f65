"""What reading a file gives: its results, conditions and facts as columns of numbers.

Text columns point into the file's pool, and columns that end in `cell` hold cell IDs.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from transforms.columns import MANY_ROWS, Array
from transforms.reading.layouts.spec import Layout
from transforms.reading.model import KEYS
from transforms.reading.source import NO_CELL, Marks

Entries = dict[str, Array]

# `set` numbers the rows that share their conditions. `layout` indexes the reading's layouts.
# `pollutant` is the reader's verdict on `name`, if it has one. `words` are those that a fact was read from.
# A test's `doubt` becomes a warning, and its `remark` an info.
TEXT_COLUMNS = {
    "results": (
        "run",
        "location",
        "name",
        "pollutant",
        "label",
        "method",
        "cas",
        "text",
        "unit",
        "flag",
        "limit",
        "limit_unit",
        "skip",
    ),
    "conditions": ("run", "location", "field", "label", "text", "unit"),
    "facts": ("field", "text", "words"),
    "tests": (*KEYS, "stray_basis", "stray_multiplier", "doubt", "remark"),
}
OTHER_COLUMNS = {
    "results": ("test", "set", "layout", "cell", "name_cell", "unit_cell", "flag_cell", "limit_cell"),
    "conditions": ("test", "set", "in_row", "shared", "cell", "unit_cell"),
    "facts": ("test", "cell", "is_amended"),
    "tests": ("part", "layout", "is_listed", "has_no_id", "cell"),
}


def entries(kind: str, size: int, **columns: Any) -> Entries:
    """Entries of that kind; a scalar fills its column, and a column not given is empty."""
    result = {}
    for name in (*TEXT_COLUMNS[kind], *OTHER_COLUMNS[kind]):
        is_cell = name.endswith("cell")
        value, dtype = columns.get(name, NO_CELL if is_cell else 0), np.int64 if is_cell else np.int32
        if isinstance(value, np.ndarray):
            result[name] = value.astype(dtype, copy=False)
        elif is_cell and size > MANY_ROWS:
            # Stored once. Nothing writes to a column of cells.
            result[name] = np.broadcast_to(dtype(value), size)
        else:
            # Zeros take no memory until they are written to.
            result[name] = np.full(size, value, dtype) if value else np.zeros(size, dtype)
    return result


def concatenate(kind: str, parts: Sequence[Entries]) -> Entries:
    if len(parts) <= 1:
        return parts[0] if parts else entries(kind, 0)
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def select(rows: Mapping[str, Array], at: Array) -> Entries:
    return {name: column[at] for name, column in rows.items()}


@dataclass
class FileReading:
    texts: list[str]
    results: Entries
    conditions: Entries
    facts: Entries
    tests: Entries
    layouts: list[Layout]
    # Each grid's name and page.
    tables: list[tuple[str, int | None]]
    marks: Marks
    # Per grid, "." or ","; or "either" where typed numbers stand beside text with decimal commas;
    # or "spaced" for a point, with spaces between the thousands.
    decimals: list[str] = field(default_factory=list)
    day_first: bool | None = None
    notes: list[str] = field(default_factory=list)
    # What a document that holds no test seems to be, such as "a test protocol".
    seems: str = ""
    # The audit of its field data: rows of "steps", "checks" and "findings".
    audit: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    # By test, the numbers of the runs that a user voided. They may have field data and no printed result.
    voided_runs: dict[int, set[str]] = field(default_factory=dict)
    # For a piece of a file: the position of each result in the whole, and how many the earlier pieces hold.
    positions: Array | None = None
    results_before: int = 0

    @property
    def size(self) -> int:
        return len(self.results["text"])
