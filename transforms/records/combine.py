"""Many files' entries as one set of frames, so that later steps run once per batch and not once per file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from transforms.columns import Array, categorical
from transforms.reading.entries import TEXT_COLUMNS, Entries, FileReading, concatenate
from transforms.reading.layouts.spec import Layout
from transforms.reading.source import Doubt, Marks, Pool, cell_id, cell_place


@dataclass
class Places:
    """Where each cell of the batch is, and what was said of it."""

    tables: list[tuple[str, int | None]]
    decimals: list[str]
    marks: Marks

    def columns(self, cells: Array) -> dict[str, object]:
        is_missing = cells < 0
        table, row, column = cell_place(np.where(is_missing, 0, cells))
        pages = np.array([page or 0 for _, page in self.tables], np.int32)[table]
        return {
            "source_table": categorical([*(name for name, _ in self.tables), ""], np.where(is_missing, -1, table)),
            "page": pd.arrays.IntegerArray(pages, is_missing | (pages == 0)),
            "source_row": pd.arrays.IntegerArray(row.astype(np.int32) + 1, is_missing),
            "source_column": pd.arrays.IntegerArray(column.astype(np.int32) + 1, is_missing),
        }

    def decimal_of(self, cells: Array) -> pd.Categorical:
        return categorical([*self.decimals, "."], np.where(cells < 0, -1, cell_place(cells)[0]))

    def lookup(self, cells: Array, texts: dict[int, str]) -> pd.Categorical:
        """The text given for each cell, or the empty text."""
        at = pd.Index(list(texts), dtype=np.int64).get_indexer(cells) if texts else np.full(len(cells), -1)
        return categorical([*texts.values(), ""], at)

    def first_readings(self, cells: Array) -> pd.Categorical:
        """What was read first in cells that a second reading repaired."""
        return self.lookup(cells, {cell: self.marks.originals[cell] or "nothing" for cell in self.marks.repaired})

    def is_confirmed(self, cells: Array) -> Array:
        return np.isin(cells, list(self.marks.confirmed))

    def is_scanned(self, cells: Array) -> Array:
        return np.isin(cells, list(self.marks.scanned))

    def first_doubtful(self, *cells: Array) -> Array:
        """Per row, the first of these cells that the extractor doubts, or -1."""
        found = np.full(len(cells[0]), -1, np.int64)
        for column in reversed(cells) if self.marks.doubts else ():
            found = np.where(np.isin(column, list(self.marks.doubts)), column, found)
        return found

    def doubts(self, cells: Array) -> dict[str, pd.Categorical]:
        """Columns `doubt_problem`, `doubt_text` and `doubt_suggestion`."""
        doubts = self.marks.doubts
        return {
            f"doubt_{name}": self.lookup(cells, {cell: getattr(doubt, name) for cell, doubt in doubts.items()})
            for name in Doubt._fields
        }


@dataclass
class Combined:
    results: pd.DataFrame
    conditions: pd.DataFrame
    facts: pd.DataFrame
    tests: pd.DataFrame
    layouts: list[Layout]
    places: Places


def combine(readings: Sequence[FileReading]) -> Combined:
    """The readings' entries as one frame of each kind, with tests, sets, layouts and cells numbered across files."""
    pool, places = Pool(), Places([], [], Marks())
    layouts: list[Layout] = []
    parts: dict[str, list[Entries]] = {kind: [] for kind in TEXT_COLUMNS}
    offsets = {"test": 0, "set": 0, "layout": 0}
    is_alone = len(readings) == 1  # its texts need no new numbers
    for file, reading in enumerate(readings):
        lookup = np.arange(len(reading.texts), dtype=np.int32) if is_alone else pool.ids(reading.texts)
        shift = cell_id(len(places.tables), 0, 0)
        for kind, text_columns in TEXT_COLUMNS.items():
            moved = dict(getattr(reading, kind))
            for name, column in moved.items():
                if name in text_columns:
                    moved[name] = lookup[column]
                elif name.endswith("cell") and shift:
                    moved[name] = np.where(column < 0, column, column + shift)
                elif name in offsets:
                    moved[name] = column + offsets[name]
            parts[kind].append(moved | {"file": np.full(len(moved["cell"]), file, np.int32)})
        places.tables += reading.tables
        places.decimals += reading.decimals
        places.marks.originals.update({cell + shift: text for cell, text in reading.marks.originals.items()})
        places.marks.doubts.update({cell + shift: doubt for cell, doubt in reading.marks.doubts.items()})
        places.marks.confirmed.update(cell + shift for cell in reading.marks.confirmed)
        places.marks.repaired.update(cell + shift for cell in reading.marks.repaired)
        places.marks.scanned.update(cell + shift for cell in reading.marks.scanned)
        layouts += reading.layouts
        offsets["test"] += len(reading.tests["cell"])
        offsets["set"] += int(max(reading.results["set"].max(initial=0), reading.conditions["set"].max(initial=0))) + 1
        offsets["layout"] = len(layouts)
    texts = readings[0].texts if is_alone else pool.texts
    frames = {kind: _frame(concatenate(kind, found), TEXT_COLUMNS[kind], texts) for kind, found in parts.items()}
    return Combined(**frames, layouts=layouts, places=places)


def _frame(columns: Entries, text_columns: Sequence[str], texts: Sequence[str]) -> pd.DataFrame:
    def as_text(codes: Array) -> pd.Categorical:
        present = np.flatnonzero(np.bincount(codes, minlength=1))
        position = np.zeros(len(texts), np.int32)
        position[present] = np.arange(len(present))
        return categorical([texts[code] for code in present.tolist()], position[codes])

    return pd.DataFrame(
        {name: as_text(codes) if name in text_columns else codes for name, codes in columns.items()}, copy=False
    )
