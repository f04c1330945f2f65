"""A table's rows as they are stored, in the order in which mdb-export prints them.

They tell which printed rows are deleted ones, and give numbers exactly and a whole column at a time.
"""

import numpy as np

from extractors.access.mdbtools import damaged
from extractors.access.pages import Column, Database, Table, unsigned

DATA_PAGE = 1
# A deleted row has both flags. A moved row has the first in its new place, and leaves a pointer with the second.
HIDDEN, NOT_A_ROW, OFFSET_MASK = 0x8000, 0x4000, 0x1FFF
INLINE_MAP = 0
MAP_PAGE_HEADER_BYTES = 4


def row_at(database: Database, pointer: int) -> bytes:
    page, slot_at = database.page(pointer >> 8), database.offsets.slot_count + 2 + 2 * (pointer & 0xFF)
    end = unsigned(page, slot_at - 2, 2) & OFFSET_MASK if pointer & 0xFF else len(page)
    return page[unsigned(page, slot_at, 2) & OFFSET_MASK : end]


def _mapped_pages(database: Database, table: Table) -> list[int]:
    """Pages that a table has given up still name it as their owner, so only its map of pages tells which count."""
    page_map = row_at(database, table.page_map)
    if not page_map:
        raise damaged("a table's map of pages is missing")
    if page_map[0] == INLINE_MAP:
        bitmaps = {unsigned(page_map, 1, 4): page_map[5:]}
    else:
        span = 8 * (database.offsets.page_size - MAP_PAGE_HEADER_BYTES)
        holders = [unsigned(page_map, at, 4) for at in range(1, len(page_map) - 3, 4)]
        bitmaps = {i * span: database.page(page)[MAP_PAGE_HEADER_BYTES:] for i, page in enumerate(holders) if page}
    return [
        first + bit
        for first, bitmap in bitmaps.items()
        for bit in np.flatnonzero(np.unpackbits(np.frombuffer(bitmap, np.uint8), bitorder="little")).tolist()
    ]


class StoredRows:
    def __init__(self, database: Database, table: Table) -> None:
        at, data = database.offsets, bytearray()
        starts: list[int] = []
        ends = []
        hidden: dict[int, int] = {}  # from a row's pointer to its place in the lists
        pointed_to = set()
        for number in _mapped_pages(database, table):
            page = database.page(number)
            if page[0] != DATA_PAGE or unsigned(page, 4, 4) != table.pages[0]:
                continue
            count = min(unsigned(page, at.slot_count, 2), (len(page) - at.slot_count) // 2 - 1)
            end = len(page)
            for slot, word in enumerate(np.frombuffer(page, "<u2", count, at.slot_count + 2).tolist()):
                start = word & OFFSET_MASK
                if word & NOT_A_ROW:
                    if not word & HIDDEN:
                        pointed_to.add(unsigned(page, start, 4))
                elif start < end <= len(page):
                    if word & HIDDEN:
                        hidden[number << 8 | slot] = len(starts)
                    starts.append(len(data) + start)
                    ends.append(len(data) + end)
                end = start
            data += page
        self.printed_count = len(starts)
        # Among the printed rows, those that are not deleted.
        self.live = np.delete(np.arange(len(starts)), [i for row, i in hidden.items() if row not in pointed_to])
        self.lost_count = len(pointed_to - hidden.keys())
        self.bytes = np.frombuffer(data, np.uint8)
        self.starts, self.ends = np.array(starts, np.int64)[self.live], np.array(ends, np.int64)[self.live]
        # A row starts with its number of columns, and ends with a bit for each that is not null.
        self._fields_at = self.starts + at.count_size
        self._column_counts = self._numbers(self.starts, at.count_size).view(f"<u{at.count_size}").astype(np.int64)
        self._masks_at = self.ends - (self._column_counts + 7) // 8

    def _numbers(self, places: np.ndarray, size: int) -> np.ndarray:
        if not len(places):
            return np.empty(0, f"<i{size}")
        return np.lib.stride_tricks.sliding_window_view(self.bytes, size)[places].view(f"<i{size}").ravel()

    def each(self) -> list[bytes]:
        return [self.bytes[start:end].tobytes() for start, end in zip(self.starts, self.ends, strict=True)]

    def fixed(self, column: Column, size: int) -> tuple[np.ndarray, np.ndarray]:
        """The live rows in which a column of fixed length is not null, and its bytes there as signed integers."""
        bits = self.bytes.take(self._masks_at + column.number // 8, mode="clip") >> column.number % 8 & 1
        rows = np.flatnonzero(bits & (column.number < self._column_counts))
        places = self._fields_at[rows] + (column.fixed_place or 0)
        if (places + size > self._masks_at[rows]).any():
            raise damaged(f"a row is too short for its column {column.name!r}")
        return rows, self._numbers(places, size)
