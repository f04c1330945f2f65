"""Writes Access 2.0 files, as docs/internals/access2.md describes them. With no indexes, Access cannot open them."""

import struct
from dataclasses import dataclass
from datetime import datetime, timedelta

from tests.builders.access import _type

PAGE = 2048
MEMOS, OBJECTS, COLUMNS = 2, 3, 4
DELETED, IN_PLACE, MOVED_AWAY, MOVED_HERE = range(4)
TYPES = [
    "Boolean",
    "Byte",
    "Integer",
    "Long",
    "Currency",
    "Single",
    "Double",
    "DateTime",
    "Binary",
    "Text",
    "OLE",
    "Memo",
]
FORMATS = {
    "Byte": "<B",
    "Integer": "<h",
    "Long": "<i",
    "Currency": "<q",
    "Single": "<f",
    "Double": "<d",
    "DateTime": "<d",
}
OBJECT_FIELDS = {"Id": "Long", "Type": "Integer", "Flags": "Long", "Name": "Text", "Database": "Memo"}
COLUMN_FIELDS = {
    **{"ObjectId": "Long", "Name": "Text", "Hcolumn": "Long", "Coltyp": "Byte"},
    **dict.fromkeys(["FAutoincrement", "FDisallowNull", "FVersion"], "Boolean"),
    **dict.fromkeys(["CodePage", "LanguageId", "Country"], "Integer"),
    **{"FRestricted": "Boolean", "PresentationOrder": "Integer"},
}


@dataclass
class Field:
    name: str
    kind: str
    number: int
    offset: int | None
    size: int

    @property
    def handle(self):
        place = (2000 - self.number, 255 - self.number) if self.offset is None else (2001 + self.offset, self.number)
        return int.from_bytes(struct.pack("<HBB", *place, self.size), "little", signed=True)


def lay_out(kinds, variable=()):
    """`{name: type}` as fields. "Text(8)" is text of fixed length, and `variable` names numbers that are not fixed."""
    fields, offset = [], 4
    for name, spelled in kinds.items():
        kind, _, width = spelled.rstrip(")").partition("(")
        size = struct.calcsize(FORMATS[kind]) if kind in FORMATS else 0 if kind == "Boolean" else int(width or 255)
        is_fixed = name not in variable and bool(width or kind in FORMATS or kind == "Boolean")
        number = sum((field.offset is not None) == is_fixed for field in fields)
        fields.append(Field(name, kind, number, offset if is_fixed else None, size))
        offset += size * is_fixed
    return fields


def pack_row(fields, stored):
    """`stored` has bytes or None for each field; it is shorter for a row written before the last were added."""
    pairs = list(zip(fields, stored, strict=False))
    fixed = [(field, data) for field, data in pairs if field.offset is not None]
    variable = [data or b"" for field, data in pairs if field.offset is None]
    while variable and not variable[-1]:
        variable.pop()
    # Access leaves whatever was in memory in a null field.
    body = b"".join(b"\xa5" * field.size if data is None else data.ljust(field.size) for field, data in fixed)
    mask = sum(1 << field.number for field, data in fixed if data is not None).to_bytes((len(fixed) + 7) // 8, "big")
    offsets = [4 + len(body)]
    for data in variable:
        offsets.append(offsets[-1] + len(data))
    body += b"".join(variable) + bytes(offset % 256 for offset in reversed(offsets)) + bytes([len(variable)])
    jumps = range((4 + len(body) + len(mask)) // 256, 0, -1)
    body += bytes(sum(offset < 256 * jump for offset in offsets[:-1]) for jump in jumps) + mask
    return struct.pack("<HBB", 4 + len(body), len(fixed), len(variable)) + body


class Jet2Builder:
    def __init__(self, version=9, code_page=1252):
        self.encoding = f"cp{code_page}"
        self.pages = [bytearray(PAGE), bytearray(b"\7".ljust(PAGE, b"\0"))]
        self.pages[0][0] = 1
        struct.pack_into(
            "<4sB7xHH2x3I", self.pages[0], 1030, b"Rich", version, 1033, code_page, MEMOS, OBJECTS, COLUMNS
        )
        self.chains = {}  # each table's data pages
        for _ in (MEMOS, OBJECTS, COLUMNS):
            self._new_table()
        self._describe(OBJECTS, "MSysObjects", lay_out(OBJECT_FIELDS), -(2**31))
        self._describe(COLUMNS, "MSysColumns", lay_out(COLUMN_FIELDS), -(2**31))

    def table(self, name, kinds, rows, *, variable=(), deleted=(), moved=(), dropped=(), order=None, flags=0):
        """Add a table and return its page. `deleted` and `moved` are places in `rows`; `dropped` names columns."""
        page, fields = self._new_table(), lay_out(kinds, variable)
        self._describe(page, name, [field for field in fields if field.name not in dropped], flags, order)
        pointers = {}
        for index, row in enumerate(rows):
            if index in deleted:
                self._append(page, DELETED, b"")
            elif index in moved:
                pointers[index] = self._append(page, MOVED_AWAY, bytes(4))
            else:
                self._insert(page, fields, row)
        for index, home in pointers.items():
            struct.pack_into("<I", *self._place(home), self._insert(page, fields, rows[index], MOVED_HERE))
        return page

    def link(self, name, target):
        self._insert(OBJECTS, lay_out(OBJECT_FIELDS), [0x10000000 + len(name), 6, None, name, target])

    def save(self, path):
        path.write_bytes(b"".join(self.pages))
        return path

    def _new_table(self):
        page = len(self.pages)
        self.pages.append(bytearray(struct.pack("<II", 5, page).ljust(PAGE, b"\0")))
        self.chains[page] = []
        return page

    def _describe(self, page, name, fields, flags, order=None):
        self._insert(OBJECTS, lay_out(OBJECT_FIELDS), [page, 1, flags, name, None])
        layout = lay_out(COLUMN_FIELDS)
        for index, field in enumerate(fields):
            place = order.index(field.name) if order else index
            row = [page, field.name, field.handle, TYPES.index(field.kind) + 1, *[None] * 7, place]
            self._insert(COLUMNS, layout, row)

    def _insert(self, table, fields, row, state=IN_PLACE):
        stored = [self._stored(field.kind, value) for field, value in zip(fields, row, strict=False)]
        header = self.pages[table]
        struct.pack_into("<I", header, 36, struct.unpack_from("<I", header, 36)[0] + 1)
        return self._append(table, state, pack_row(fields, stored))

    def _stored(self, kind, value):
        if value is None or kind == "Boolean":
            return b"" if value else None
        if kind == "DateTime" and isinstance(value, datetime):
            value = (value - datetime(1899, 12, 30)) / timedelta(1)
        if kind in FORMATS:
            return struct.pack(FORMATS[kind], int(value * 10_000) if kind == "Currency" else value)
        data = value if isinstance(value, bytes) else value.encode(self.encoding)
        if kind not in ("Memo", "OLE"):
            return data
        if len(data) < 200:
            return b"\0\0\0\x80" + data
        pointer = 0
        for start in reversed(range(0, len(data), 1990)):
            piece = data[start : start + 1990]
            pointer = self._append(MEMOS, IN_PLACE, struct.pack("<HII", 10 + len(piece), pointer, 77) + piece)
        return struct.pack("<IIIH", len(data), pointer, 77, len(data) <= 1990)

    def _append(self, table, state, row):
        """Returns the row's pointer."""
        assert len(row) <= 2000
        chain = self.chains[table]
        count, top = struct.unpack_from("<HH", self.pages[chain[-1]], 8) if chain else (0, 0)
        if top - len(row) < 22 + 2 * count or count == 255:
            number, count, top = len(self.pages), 0, PAGE
            header = struct.pack("<IIHHII", 6, table, 0, PAGE, 0, chain[-1] if chain else 0)
            self.pages.append(bytearray(header.ljust(PAGE, b"\xa5")))
            struct.pack_into("<I", self.pages[chain[-1] if chain else table], 12, number)
            struct.pack_into("<I", self.pages[table], 16, number)
            chain.append(number)
        page, start = self.pages[chain[-1]], top - len(row)
        page[start:top] = row
        struct.pack_into("<HH", page, 8, count + 1, start)
        struct.pack_into("<H", page, 20 + 2 * count, state << 12 | start)
        return chain[-1] << 8 | count

    def _place(self, pointer):
        page = self.pages[pointer >> 8]
        return page, struct.unpack_from("<H", page, 20 + 2 * (pointer & 255))[0] & 0xFFF


def write_jet2(path, tables, types=None):
    """Write `{table: [column names, row, row, ...]}`, with the types that `write_access` would give."""
    builder = Jet2Builder()
    for name, (header, *rows) in tables.items():
        kinds = {c: (types or {}).get(c) or _type([row[i] for row in rows]) for i, c in enumerate(header)}
        builder.table(name, kinds, rows)
    return builder.save(path)
