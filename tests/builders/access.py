"""Writes real Access files for tests."""

from datetime import datetime
from decimal import Decimal
from importlib.resources import files

from pyopenvba.access._schema import ColumnSpec
from pyopenvba.access.database import AccessDatabase

TYPES = {bool: "Boolean", int: "Long", float: "Double", Decimal: "Currency", datetime: "DateTime", bytes: "OLE"}


def write_access(path, tables, types=None, links=None):
    """Write `{table: [column names, row, row, ...]}` as an .accdb or, by the suffix, a Jet 4 .mdb. Returns the path.

    A column's type follows its values, unless `types` gives it by column name: "Single", "Memo", "BigInt"...
    `links` is `{table: the file it is linked to}`. pyOpenVBA stores dates before 1899-12-30 a day or so late.
    """
    database = _blank(path)
    for name, (header, *rows) in tables.items():
        kinds = [(types or {}).get(column) or _type([row[i] for row in rows]) for i, column in enumerate(header)]
        columns = [ColumnSpec(c, kind, 255 if kind == "Text" else None) for c, kind in zip(header, kinds, strict=True)]
        table = database.create_table(name, columns)
        for row in rows:
            table.insert_row(dict(zip(header, row, strict=True)))
    for name, target in (links or {}).items():
        database.link_table(name, target, name)
    database.save(path)
    return path


def _blank(path):
    if path.suffix != ".mdb":
        return AccessDatabase.create_new(path)
    path.write_bytes((files("pyopenvba._templates") / "blank_files" / "engine_skeleton.mdb").read_bytes())
    database = AccessDatabase(path)
    database._default_aces = list  # the skeleton has no default permissions to copy
    return database


def _type(values):
    kinds = {type(value) for value in values if value is not None}
    if kinds == {int, float}:
        return "Double"
    if len(kinds) == 1 and kinds <= TYPES.keys():
        return TYPES[kinds.pop()]
    return "Memo" if any(len(value or "") > 255 for value in values) else "Text"
