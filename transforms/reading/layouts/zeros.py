"""Where a layout reads zero as "not entered": the zeros that are results after all, or may be."""

from __future__ import annotations

import numpy as np

from transforms.reading.layouts.column import Column
from transforms.reading.layouts.derived import Columns
from transforms.reading.source import Doubt, Source, cell_place

_MAY_BE_UNFILLED = (
    "it is 0, which this kind of file also writes where nothing was entered. "
    "Accept the cell if the result was zero, or reject it."
)


def restore_zeros(column: Column, columns: Columns, source: Source) -> None:
    """Put back a result column's zeros in the rows of its `zero_if` and, held for review, of its `zero_held_if`."""
    meaning = column.meaning
    if column.is_joined or column.rows is None or not (meaning.zero_if or meaning.zero_held_if):
        return
    table, _, index = cell_place(column.first_cell)
    stored = source.codes[table][column.rows, index]
    is_zero = (column.codes == 0) & (stored > 0)
    is_result, is_unclear = (
        is_zero & columns.rows_with_any({header: ("*",)} if header else {})
        for header in (meaning.zero_if, meaning.zero_held_if)
    )
    # A zero that a person has typed in or accepted is a result.
    is_result |= is_zero & np.isin(column.cells(np.arange(columns.size)), list(source.marks.confirmed))
    column.codes = np.where(is_result | is_unclear, stored, column.codes)
    held = np.flatnonzero(is_unclear & ~is_result)
    for cell, code in zip(column.cells(held).tolist(), stored[held].tolist(), strict=True):
        source.marks.doubts[cell] = Doubt(_MAY_BE_UNFILLED, source.pool.texts[code], "")
