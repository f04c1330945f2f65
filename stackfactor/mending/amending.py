"""Amending a document's tables and values. Each function returns the file's new row of `files`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from stackfactor.amendments import Amendment, apply_amendments
from stackfactor.mending.kinds import TypedValue, area_grid
from stackfactor.mending.stored import open_document, row_of
from transforms.reading.amending.areas import AREA
from transforms.reading.amending.purposes import PURPOSE
from transforms.reading.amending.typed_values import TYPED_VALUE
from warehouse.errors import UsageError

Row = dict[str, Any]


def set_purpose(
    warehouse: Path, file: str, table_key: str, purpose: str, *, author: str | None = None, reason: str
) -> Row:
    """Use a table that the reader passed over, or leave one out."""
    apply_amendments(warehouse, [Amendment(PURPOSE, {"table": table_key, "purpose": purpose}, file)], reason, author)
    return row_of(warehouse, file)


def type_values(
    warehouse: Path, file: str, values: Sequence[TypedValue], *, author: str | None = None, reason: str
) -> Row:
    """Each takes the place of the document's own figure for the same thing, if it has one."""
    if not values:
        raise UsageError("Type at least one value.")
    apply_amendments(warehouse, [Amendment(TYPED_VALUE, asdict(value), file) for value in values], reason, author)
    return row_of(warehouse, file)


def preview_area(warehouse: Path, file: str, page: int, box: Sequence[float]) -> list[list[str]]:
    """The cells that `mark_area` would give. `box` is left, top, right and bottom, as shares of the upright page."""
    return [[text or "" for text in row] for row in area_grid(open_document(warehouse, file), page, box).rows()]


def mark_area(
    warehouse: Path, file: str, page: int, box: Sequence[float], *, author: str | None = None, reason: str
) -> Row:
    """Read this part of the page as one table, in place of whatever was made of its words."""
    apply_amendments(warehouse, [Amendment(AREA, {"page": page, "box": list(box)}, file)], reason, author)
    return row_of(warehouse, file)
