"""A column's bytes as text."""

import numpy as np

from extractors.access.grids import Cells
from extractors.access.pages import unsigned
from extractors.access.values import BOOLEAN, LEFT_OUT, MEMO, SIZES, number_texts
from extractors.jet2.pages import POINTER_SIZE, damaged
from extractors.jet2.rows import Column, Rows

INLINE = 0x80000000
MEMO_HEADER_SIZE = 4
NEXT_PIECE_AT, PIECE_HEADER_SIZE = 2, 10


def read_cells(rows: Rows, column: Column) -> Cells:
    database = rows.database
    database.check_time()
    if column.type in LEFT_OUT:
        return Cells(np.empty(0, int), [], np.empty(0, int))
    if column.type == BOOLEAN:
        return Cells(np.arange(rows.count), ["0", "1"], rows.bits(column))
    filled, starts, ends = rows.fields(column)
    if size := SIZES.get(column.type):
        rows.require(filled, ends - starts == size, column)
        stored = np.lib.stride_tricks.sliding_window_view(database.bytes, size)[starts]
        values, which = np.unique(stored.view(f"<i{size}").ravel(), return_inverse=True)
        return Cells(filled, number_texts(column.type, values), which)
    known: dict[bytes, int] = {}
    places = zip(starts.tolist(), ends.tolist(), strict=True)
    which = np.array([known.setdefault(database.data[start:end], len(known)) for start, end in places], int)
    fields = list(known)
    if column.type == MEMO:
        rows.require(filled, ends - starts >= MEMO_HEADER_SIZE, column)
        fields = _memos(rows, column, fields)
    # Programs pad text with zero bytes, at which Access and mdbtools stop.
    return Cells(filled, [field.decode(database.encoding, "replace").partition("\0")[0] for field in fields], which)


def _memos(rows: Rows, column: Column, fields: list[bytes]) -> list[bytes]:
    """A short memo follows its header in the row. A long one is a chain of pieces, kept as rows of a hidden table."""
    database = rows.database
    broken = damaged(f"a memo in the column {column.name!r} of the table {rows.name!r} is incomplete")
    memos, used, total = [], set(), 0
    for field in fields:
        length = unsigned(field, 0, MEMO_HEADER_SIZE)
        if length & INLINE:
            memos.append(field[MEMO_HEADER_SIZE:])
            continue
        pieces, pointer = [], unsigned(field, MEMO_HEADER_SIZE, POINTER_SIZE)
        while pointer:
            # No piece belongs to two memos, which also rules out a loop.
            if pointer in used:
                raise broken
            used.add(pointer)
            slot = database.follow(pointer, database.memos_page, rows.name)
            _, start, end = database.resolve(slot, database.memos_page, rows.name)
            pieces.append(database.data[start + PIECE_HEADER_SIZE : end])
            pointer = unsigned(database.data, start + NEXT_PIECE_AT, POINTER_SIZE)
        memos.append(b"".join(pieces))
        if len(memos[-1]) != length:
            raise broken
        total += length
        database.limits.check("unpacked_megabytes", total / 1e6, "one of its tables gives too much text")
        database.check_time()
    return memos
