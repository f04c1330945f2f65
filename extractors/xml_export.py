"""Access's XML exports: a `dataroot` whose children are rows, each tagged with its table's name."""

from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element

from extractors.detect import unsupported
from extractors.options import ReadOptions
from extractors.safe_xml import events, local, unescape
from extractors.sheets.cells import Cells
from warehouse.grid import Grid

SCHEMA = "{http://www.w3.org/2001/XMLSchema}schema"


@dataclass
class _Table:
    cells: Cells
    columns: dict[tuple[str, int], int] = field(default_factory=dict)
    rows: int = 0


def read_xml_export(path: Path, options: ReadOptions) -> list[Grid]:
    """One grid a table. Tags that differ only in case are one table or column, under the first spelling."""
    tables: dict[str, _Table] = {}
    parents: list[Element] = []
    is_export = False
    with path.open("rb") as file:
        for event, element in events(file, ("start", "end")):
            if event == "start":
                is_export = is_export or _is_root(element)
                parents.append(element)
                continue
            parents.pop()
            if parents and _is_root(parents[-1]) and element.tag != SCHEMA:
                _add_row(tables, element, options)
            if len(parents) == 1 or (parents and _is_root(parents[-1])):
                element.clear()
    if not is_export:
        raise unsupported(path, "XML other than an Access export")
    return [table.cells.grid() for table in tables.values()]


def _is_root(element: Element) -> bool:
    return local(element.tag).lower() == "dataroot"


def _add_row(tables: dict[str, _Table], row: Element, options: ReadOptions) -> None:
    name = unescape(local(row.tag))
    if name.lower() not in tables:
        tables[name.lower()] = _Table(Cells(name, options.limits, "database"))
    table = tables[name.lower()]
    table.rows += 1
    index = table.rows
    seen: dict[str, int] = {}
    for child in row:
        if len(child):  # a row of a related table
            _add_row(tables, child, options)
            continue
        column = unescape(local(child.tag))
        # Twice in one row, as CO and Co may be, is two columns.
        seen[column.lower()] = repeat = seen.get(column.lower(), 0) + 1
        key = (column.lower(), repeat)
        if key not in table.columns:
            table.columns[key] = len(table.columns)
            table.cells.put(0, table.columns[key], column)
        table.cells.put(index, table.columns[key], child.text or "")
