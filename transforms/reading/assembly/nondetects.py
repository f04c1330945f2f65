"""Non-detects that are marked aside: by a footnote on the figure, or in a column of remarks."""

from __future__ import annotations

import numpy as np

from transforms.reading.assembly.figures import Figures
from transforms.reading.assembly.row_labels import marks_of
from transforms.reading.assembly.voids import marked_notes
from transforms.reading.cues import word
from transforms.reading.labels.cells import reading_of
from transforms.reading.model import UNUSED
from transforms.reading.source import Source


def nondetects_aside(figures: Figures, at: np.ndarray, source: Source) -> dict[int, int]:
    """For those of the figures `at` that are so marked, their place in `at` and the cell that says so."""
    table, texts = figures.table, source.pool.texts
    rows, columns = figures["row"][at], figures["column"][at]
    found: dict[int, int] = {}
    if notes := {mark: line for mark, (_, line) in marked_notes(table.notes, word("nondetect")).items()}:
        for place, cell in enumerate(table.cells(rows, columns).tolist()):
            marks = marks_of(texts[table.codes[rows[place], columns[place]]], cell, source)
            if note := next((notes[mark] for mark in marks if mark in notes), None):
                found[place] = note.cells[0]
    # A remark is about its row's one result. Beside several pollutants or runs it could be about any of them.
    if figures.shape.one("pollutant", "parameter") is not None and not any(
        each.tags.run for each in figures.shape.columns
    ):
        for column in figures.shape.all("comments", "ignore", "verdict", UNUSED):
            if any(map(word("nondetect").match, figures.shape.columns[column].sample)):
                said = np.flatnonzero(source.pool.test(word("nondetect").match, table.codes[rows, column]))
                found |= dict(zip(said.tolist(), table.cells(rows[said], column).tolist(), strict=True))
    return {
        place: cell for place, cell in found.items() if reading_of(texts[figures["text"][at[place]]]).kind == "number"
    }
