"""The file's header, its pages, and the slots that say where on a page each row lies."""

import struct
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from extractors.access.grids import miscount
from extractors.access.pages import code_page_name, unsigned
from extractors.detect import ENCRYPTED_ACCESS_2, cut_off
from extractors.encodings import codec_name
from extractors.options import ReadOptions
from warehouse.errors import FileError

PAGE_SIZE = 2048
VERSION_AT, CODE_PAGE_AT, SYSTEM_TABLES_AT = 1034, 1044, 1048
VERSIONS = (7, 8, 9)  # Access 1.0, 1.1 and 2.0
TABLE_PAGE, DATA_PAGE = 5, 6
OWNER_AT = 4
FIRST_PAGE_AT, LAST_PAGE_AT, ROW_COUNT_AT = 12, 16, 36  # of a table page
SLOT_COUNT_AT, NEXT_PAGE_AT, SLOTS_AT = 8, 12, 20  # of a data page
DELETED, IN_PLACE, MOVED_AWAY, MOVED_HERE = range(4)
POINTER_SIZE = 4


class Slot(NamedTuple):
    state: int
    start: int  # in the file
    end: int


def damaged(cause: str) -> FileError:
    return FileError(
        f"it is cut off or damaged: {cause}. Copy it again, or repair it in Access 2003 or older and save a new copy."
    )


class Database:
    def __init__(self, data: bytes, options: ReadOptions) -> None:
        if data.startswith(ENCRYPTED_ACCESS_2):
            raise FileError(
                "it is an encrypted Access 2.0 or 1.x database. Save a decrypted copy with Encrypt/Decrypt Database "
                "in the Access that made it, or convert it with Access 97 to 2003."
            )
        self.page_count, rest = divmod(len(data), PAGE_SIZE)
        if rest or self.page_count < 3:
            raise cut_off("the database ends in the middle of a page" if rest else "only its header is there")
        if data[VERSION_AT] not in VERSIONS:
            raise damaged(f"its header gives the version {data[VERSION_AT]}, which is not Access 1.0, 1.1 or 2.0")
        self.data, self.bytes = data, np.frombuffer(data, np.uint8)
        self.encoding = (
            codec_name(options.encoding) if options.encoding else code_page_name(unsigned(data, CODE_PAGE_AT, 2))
        )
        self.memos_page, self.objects_page, self.columns_page = struct.unpack_from("<3I", data, SYSTEM_TABLES_AT)
        self.limits, self._started = options.limits, time.monotonic()
        self._followed: tuple[int, int, list[Slot]] = (-1, -1, [])

    def check_time(self) -> None:
        self.limits.check("seconds_per_file", time.monotonic() - self._started, "it was still being read")

    def holds_rows(self, table: int) -> bool:
        start = table * PAGE_SIZE
        is_table = 0 < table < self.page_count and self.data[start] == TABLE_PAGE
        return is_table and unsigned(self.data, start + ROW_COUNT_AT, 4) > 0

    def _page_start(self, number: int, kind: int, owner: int, name: str) -> int:
        if number >= self.page_count:
            raise cut_off(f"the table {name!r} refers to page {number:,}, but there are only {self.page_count:,}")
        start = number * PAGE_SIZE
        if number <= 0 or self.data[start] != kind or unsigned(self.data, start + OWNER_AT, 4) != owner:
            raise damaged(f"page {number:,} should belong to the table {name!r}, but does not")
        return start

    def _slots(self, number: int, owner: int, name: str) -> list[Slot]:
        """Rows fill a page from its end without gaps, so each ends where the one before it starts."""
        page = self._page_start(number, DATA_PAGE, owner, name)
        count = unsigned(self.data, page + SLOT_COUNT_AT, 2)
        floor, end = page + SLOTS_AT + 2 * count, page + PAGE_SIZE
        slots: list[Slot] = []
        if floor > end:
            raise damaged(f"page {number:,} of the table {name!r} lists more rows than fit")
        for word in struct.unpack_from(f"<{count}H", self.data, page + SLOTS_AT):
            state, start = word >> 12, page + (word & 0xFFF)
            size = end - start
            if state in (IN_PLACE, MOVED_HERE):
                is_sound = size >= 4 and size == unsigned(self.data, start, 2)
            else:
                is_sound = size >= POINTER_SIZE if state == MOVED_AWAY else state == DELETED and size >= 0
            if start < floor or not is_sound:
                raise damaged(
                    f"row {len(slots) + 1} on page {number:,} of the table {name!r} is not where it is listed"
                )
            slots.append(Slot(state, start, end))
            end = start
        return slots

    def follow(self, pointer: int, owner: int, name: str) -> Slot:
        number, index = divmod(pointer, 256)
        # Pointers that come one after another mostly lead to the same page.
        if self._followed[:2] != (number, owner):
            self._followed = number, owner, self._slots(number, owner, name)
        slots = self._followed[2]
        if index >= len(slots) or slots[index].state == DELETED:
            raise damaged(f"the table {name!r} refers to a row that page {number:,} does not have")
        return slots[index]

    def resolve(self, slot: Slot, owner: int, name: str) -> Slot:
        """A row that outgrew its page leaves a pointer to its new place."""
        if slot.state != MOVED_AWAY:
            return slot
        target = self.follow(unsigned(self.data, slot.start, POINTER_SIZE), owner, name)
        if target.state != MOVED_HERE:
            raise damaged(f"a moved row of the table {name!r} is missing")
        return target

    def _data_pages(self, header: int, owner: int, name: str) -> Iterator[int]:
        number, seen = unsigned(self.data, header + FIRST_PAGE_AT, 4), set()
        while number:
            if number in seen:
                raise damaged(f"the pages of the table {name!r} form a loop")
            seen.add(number)
            self.check_time()
            yield number
            number = unsigned(self.data, number * PAGE_SIZE + NEXT_PAGE_AT, 4)

    def row_places(self, table: int, name: str) -> tuple[np.ndarray, np.ndarray, int]:
        """Where in the file each live row starts and ends, and how many rows the table is recorded as having."""
        header = self._page_start(table, TABLE_PAGE, table, name)
        starts, ends, number = [], [], 0
        for number in self._data_pages(header, table, name):
            for slot in self._slots(number, table, name):
                if slot.state in (IN_PLACE, MOVED_AWAY):
                    _, start, end = self.resolve(slot, table, name)
                    starts.append(start)
                    ends.append(end)
        recorded = unsigned(self.data, header + ROW_COUNT_AT, 4)
        # A count that is too low proves nothing, so then the last page must show that none was missed.
        reached_end = number == unsigned(self.data, header + LAST_PAGE_AT, 4)
        if len(starts) < recorded or (len(starts) > recorded and not reached_end):
            raise damaged(miscount(name, recorded, len(starts)))
        if len(set(starts)) < len(starts):
            raise damaged(f"two moved rows of the table {name!r} are in one place")
        return np.array(starts, np.int64), np.array(ends, np.int64), recorded
