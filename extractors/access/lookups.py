"""Columns that store a row's number in another table, where Access shows that row's text."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from extractors.access.mdbtools import run
from extractors.options import Limits
from warehouse.grid import CellDetail, Grid
from warehouse.lookups import STORED_KEY

Properties = Mapping[str, str]
# Each stored number, with the text that stands for it.
Choices = dict[str, str]

LIST_AND_COMBO_BOX = ("110", "111")
WHOLE_NUMBER = re.compile(r"-?\d+")
NAME = r"(?:\[[^\]]+\]|\w+)"
SELECT = re.compile(rf"SELECT (?:DISTINCT(?:ROW)? )?(.+?) FROM ({NAME})(?: (?:ORDER BY|WHERE) .*)? ?;?", re.IGNORECASE)


def column_properties(database: Path, table: str, limits: Limits) -> dict[str, dict[str, str]]:
    """By column, the properties set in the table's design."""
    columns: dict[str, dict[str, str]] = {}
    current: dict[str, str] = {}
    for line in run(["mdb-prop"], database, table, limits).decode(errors="replace").splitlines():
        name, _, value = line.partition(": ")
        if name == "name":
            current = columns.setdefault(value, {})
        elif name.startswith("\t"):
            current[name.strip()] = value.strip()
    return columns


def show_lookups(grids: list[Grid], designs: Mapping[str, Mapping[str, Properties]]) -> None:
    """Put each lookup's text in its column, and its stored numbers in a new last column. `designs` is by table."""
    tables = {grid.name.casefold(): grid for grid in grids if grid.is_table}
    found = [
        (grid, index, choices)
        for grid in tables.values()
        for index, label in enumerate(grid.row(0))
        if (
            choices := _declared(designs.get(grid.name, {}).get(label or "", {}), tables)
            or _by_name(label or "", grid, tables)
        )
    ]
    for grid, index, choices in found:
        _show(grid, index, choices)


def _declared(design: Properties, tables: Mapping[str, Grid]) -> Choices:
    """The choices of a list or combo box that shows another column than it stores."""
    source, bound = " ".join(design.get("RowSource", "").split()), design.get("BoundColumn", "1")
    if design.get("DisplayControl") not in LIST_AND_COMBO_BOX or not bound.isdecimal():
        return {}
    widths = design.get("ColumnWidths", "").split(";")
    key, shown = int(bound) - 1, next((at for at, width in enumerate(widths) if width.strip() != "0"), len(widths))
    count = design.get("ColumnCount", "1")
    if key == shown or not count.isdecimal() or not 0 <= key < int(count) or shown >= int(count):
        return {}
    if design.get("RowSourceType") == "Value List":
        items = [item.strip().strip('"') for item in re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', source)]
        return dict(zip(items[key :: int(count)], items[shown :: int(count)], strict=False))
    query = SELECT.fullmatch(source)
    table = tables.get((query[2] if query else source).strip("[]").casefold())
    if table is None:
        return {}
    labels = [(label or "").casefold() for label in table.row(0)]
    names = [re.sub(rf"^{NAME}\.", "", each.strip()).strip("[]") for each in query[1].split(",")] if query else ["*"]
    names = labels if names == ["*"] else [name.casefold() for name in names]
    if max(key, shown) >= len(names) or not {names[key], names[shown]} <= set(labels):
        return {}
    return _choices(table, labels.index(names[key]), labels.index(names[shown]))


def _by_name(label: str, grid: Grid, tables: Mapping[str, Grid]) -> Choices:
    """For `Pollutant`, the choices of a table `Pollutants` that has only an ID and a `Pollutant` or a `Name`."""
    name = label.casefold()
    for title in (prefix + name + plural for prefix in ("", "tbl", "tlkp", "lkp") for plural in ("", "s", "es")):
        table = tables.get(title)
        if table is not None and table is not grid and table.width == 2:
            key, text = (re.sub(r"[\W_]", "", (each or "").casefold().removeprefix(name)) for each in table.row(0))
            if key == "id" and text in ("", "name"):
                choices = _choices(table, 0, 1)
                # Were the texts numbers too, the column might hold them and not the IDs.
                return {} if any(map(WHOLE_NUMBER.fullmatch, choices.values())) else choices
    return {}


def _choices(table: Grid, key: int, shown: int) -> Choices:
    choices = {table.text(row, key) or "": table.text(row, shown) or "" for row in range(1, table.height)}
    return choices if len(choices) == table.height - 1 else {}


def _show(grid: Grid, index: int, choices: Choices) -> None:
    stored = grid.codes[:, index].copy()
    distinct, at = np.unique(stored[1:], return_inverse=True)
    keys = [grid.texts[code] for code in distinct.tolist()]
    if not any(keys) or not all(map(WHOLE_NUMBER.fullmatch, filter(None, keys))):
        return
    known = {text: code for code, text in enumerate(grid.texts)}
    label = grid.text(0, index)
    shown = [known.setdefault(key and (choices.get(key) or key), len(known)) for key in keys]
    grid.codes[1:, index] = np.array(shown, np.int32)[at]
    stored[0] = known.setdefault(f"{label}{STORED_KEY}", len(known))
    grid.codes, grid.texts = np.asfortranarray(np.column_stack([grid.codes, stored])), list(known)
    grid.notes.append(f"The column {label!r} is a lookup, and is read as the text that its numbers stand for.")
    orphan = CellDetail(problem="its number is not in the column's lookup list")
    is_orphan = np.array([bool(key) and not choices.get(key) for key in keys])[at]
    grid.details.update({(row + 1, index): orphan for row in np.flatnonzero(is_orphan).tolist()})
