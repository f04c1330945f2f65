"""Labels that hold for several rows: dittos, merged cells and labels set at the middle of their rows."""

from __future__ import annotations

import numpy as np

from transforms.columns import Array, last_marked
from transforms.reading.cues import word
from transforms.reading.model import FACTS, KEYS, UNUSED, VALUE, Shape, Table
from transforms.reading.source import Source, cell_place

# Rows of a longer table are independent of each other, and are worked on as whole columns.
MOST_ROWS_IN_TURN = 20_000


_DITTOS = ('"', "''", "″", "do", "do.", "ditto", "〃")


_LABELS = (*KEYS, "pollutant", "parameter", "location", "method", "run")
_NAME_A_SOURCE = ("test_id", "source_id", "facility", "source_type")
_OF_ONE_SOURCE = ("fuel", "control_device", "engine_family", "source_type")


def dittos(table: Table, shape: Shape, at: int, is_heading: Array, source: Source) -> Array | None:
    """For each row, the row whose label holds for it. None where each has its own."""
    role, codes = shape.columns[at].role, table.codes[:, at]
    is_ditto = (
        np.isin(codes, source.pool.ids(_DITTOS))
        if set(_DITTOS) & set(shape.columns[at].sample)
        else np.zeros(len(codes), bool)
    )
    is_empty = ((codes == 0) | is_ditto) & ~is_heading
    if not is_empty.any() or is_empty.all() or source.grids[table.grid].origin == "database" or table.is_form:
        return None
    own, body = np.arange(table.height), np.flatnonzero(~is_heading)
    is_stated = ~is_empty & ~is_heading
    filled = codes[body]
    never_repeats = not ((filled[1:] == filled[:-1]) & (filled[1:] > 0)).any()
    is_the_rule = never_repeats and is_empty.sum() >= max(2, 0.3 * len(body))
    is_merged = _under_spans(table, at, source)
    is_filled = is_ditto | is_merged
    if role in _OF_ONE_SOURCE:
        is_empty = is_empty & ~_starts_a_source(table, shape, at)
    if role in (*_LABELS, *FACTS, "description") and role != "comments" and (is_the_rule or role == "parameter"):
        is_filled |= is_empty if role != "run" or shape.one("pollutant", "parameter", "location") is not None else False
    elif role in _LABELS and role != "run" and (runs := shape.one("run")) is not None:
        is_filled |= is_empty & source.pool.test(word("average").search, table.codes[:, runs])
    elif (role == "pollutant" and shape.one("test_id") is None and never_repeats) or (
        role == UNUSED and is_the_rule and at < (shape.one(VALUE) or 0)
    ):
        is_filled |= is_empty
    above = last_marked(is_stated)
    above = np.where(last_marked(is_heading) > above, -1, above) if role in ("parameter", "pollutant") else above
    if (
        is_the_rule
        and is_empty[body[0]]
        and not is_merged.any()
        and (role != "parameter" or shape.one("unit") is not None)
    ):
        above = _centred(table, shape, at, is_stated, body, above)
    return np.where(is_filled & (above >= 0), above, own)


def _starts_a_source(table: Table, shape: Shape, at: int) -> Array:
    """The rows that name another test or source to the left of this column. Their empty cells are unstated."""
    starts = np.zeros(table.height, bool)
    for codes in (table.codes[:, each] for each in shape.all(*_NAME_A_SOURCE) if each < at):
        earlier = np.append(0, codes[np.maximum(last_marked(codes > 0), 0)][:-1])
        starts |= (codes > 0) & (codes != earlier)
    return starts


def _under_spans(table: Table, at: int, source: Source) -> Array:
    """The rows that a merged label covers. A merged measurement is never spread."""
    covered = np.zeros(table.height, bool)
    if table.height <= MOST_ROWS_IN_TURN:
        grids, rows, columns = cell_place(table.cells(np.arange(table.height), at))
        for grid in set(grids.tolist()):
            for span in source.grids[grid].spans:
                covered |= (grids == grid) & (columns == span.left) & (rows > span.top) & (rows <= span.bottom)
    return covered


def _centred(table: Table, shape: Shape, at: int, is_stated: Array, body: Array, above: Array) -> Array:
    """Labels set at the middle of their rows. The groups show where the next column starts over."""
    labelled = np.flatnonzero(is_stated)
    if not len(labelled):
        return above
    for other in range(at + 1, table.width):
        starts = body[table.codes[body, other] == table.codes[body[0], other]]
        if (
            len(starts) == len(labelled)
            and (np.searchsorted(starts, labelled, "right") - 1 == np.arange(len(starts))).all()
        ):
            return labelled[np.maximum(np.searchsorted(starts, np.arange(table.height), "right") - 1, 0)]
    found, start = above.copy(), int(body[0])
    for row, following in zip(labelled.tolist(), [*labelled[1:].tolist(), table.height], strict=True):
        stop = min(max(2 * row - start + 1, row + 1), following)
        found[start:following], start = row, stop
    return found
