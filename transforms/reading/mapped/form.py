"""What tells a table's form from any other: its header, the lines above it, its row labels and where it ends."""

from __future__ import annotations

import hashlib
import json
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from transforms.reading.labels.cells import DATE, TIME
from transforms.reading.labels.tags import location_of
from transforms.reading.mapped.spec import Choice
from transforms.reading.source import Source
from transforms.vocabulary.headers import RESULT_KINDS, Headers
from transforms.vocabulary.units import parse_unit
from warehouse.grid import Grid

# A caption is seldom longer than this many lines, nor a pollutant's name than this many words.
_CAPTION_LINES, _NAME_WORDS = 3, 3
# This many rows tell one grid from another.
_HASHED_ROWS = 200


@lru_cache(maxsize=20_000)
def wording(text: str) -> str:
    """A label without what differs between two copies of a form: case, spacing, brackets, dates and times."""
    undated = TIME.sub("", DATE.sub("", unicodedata.normalize("NFKC", text)))
    return re.sub(r"[\s,.:;()\[\]_]+", "", undated.casefold())


def title_wording(text: str) -> str:
    """A title also drops its bare numbers, as those of a table or a year."""
    return wording(re.sub(r"(?<![\w.])\d[\d.-]*(?!\w)", "", text))


def lines_above(source: Source, grid: int, row: int) -> list[str]:
    """The caption of a table that starts at this row, nearest line first, and then its sheet's name."""
    grids = source.grids
    places = [(grid, at) for at in np.flatnonzero(source.codes[grid][:row].any(axis=1))[-_CAPTION_LINES:].tolist()]
    if not places and grid and not grids[grid - 1].is_table and grids[grid - 1].page == grids[grid].page:
        places = [(grid - 1, at) for at in range(grids[grid - 1].height)[-_CAPTION_LINES:]]
    lines = [[text for text in source.line(table, at, slice(None)) if text] for table, at in reversed(places)]
    sheet = [grids[grid].name] if grids[grid].origin in ("sheet", "database") else []
    return [" ".join(line) for line in lines if line] + sheet


def subjects_of(lines: Sequence[str], headers: Headers) -> tuple[str, ...]:
    """The pollutants, units and sampling places that a caption names. Tables alike in all else differ in these."""
    found = {location_of(line) for line in lines} - {""}
    for words in (re.findall(r"[^\s,;:()\[\]]+", line) for line in lines):
        words = [each.rstrip(".") for each in words]
        named_until = 0
        for start, first in enumerate(words):
            if (unit := parse_unit(first)) and unit.kind in RESULT_KINDS:
                found.add(first.casefold())
            # The longest name counts, and none within it: "Carbon monoxide" names no carbon.
            for stop in range(min(start + _NAME_WORDS, len(words)), max(start, named_until), -1):
                name = " ".join(words[start:stop])
                # "No", "Co" and "As" are likelier words than pollutants.
                is_word = len(name) <= len("No") and not name.isupper() and name != "Hg"
                if not is_word and len(name) > 1 and (pollutant := headers.pollutants.named(name)):
                    found.add(pollutant.name)
                    named_until = stop
                    break
    return tuple(sorted(found))


def cells_hash(grid: Grid) -> str:
    """Of the texts as first read, so that the repair of a scan does not change it."""
    rows = [grid.row(at) for at in range(min(grid.height, _HASHED_ROWS))]
    for (row, column), detail in grid.details.items():
        if detail.first_reading is not None and row < len(rows):
            rows[row][column] = detail.first_reading
    return hashlib.sha256(json.dumps([grid.name, grid.height, rows]).encode()).hexdigest()[:16]


def row_labels(source: Source, grid: int, rows: Sequence[int], left: int, columns: Sequence[Choice]) -> list[str]:
    """Each row's texts to the left of the first column of figures, and its unit wherever that stands."""
    count = next((at for at, choice in enumerate(columns) if choice.has_figures), len(columns))
    own = [left + at for at, choice in enumerate(columns) if at < count or choice.holds == "unit"]
    codes = source.codes[grid][np.asarray(rows, np.int64)][:, own]
    if not codes.size:
        return [""] * len(rows)
    labels, inverse = source.pool.each(lambda *texts: " ".join(filter(None, texts)), *codes.T)
    return [labels[at] for at in inverse.tolist()]


def filled_rows(source: Source, grid: int, start: int, stop: int, columns: slice, over_gaps: bool) -> list[int]:
    """The rows from `start` that hold anything, up to the first blank one after them unless `over_gaps`."""
    rows = np.flatnonzero(source.codes[grid][start:stop, columns].any(axis=1)) + start
    gaps = np.flatnonzero(np.diff(rows) > 1)
    return (rows if over_gaps or not len(gaps) else rows[: gaps[0] + 1]).tolist()
