"""Pop-up comments, each given to the cell that it is on or next to."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from extractors.structure import Box
from warehouse.grid import Grid

# In points: a note's icon is about this wide, and is often put beside its figure so as not to hide it.
FARTHEST = 24


def attach_comments(grids: Sequence[Grid], comments: Sequence[tuple[Box, str]], width: float, height: float) -> None:
    """`comments` are in points on the upright page, which has that width and height."""
    if not comments:
        return
    cells = [
        (Box(box[0] * width, box[1] * height, box[2] * width, box[3] * height), grid, place)
        for grid in grids
        for place, detail in grid.details.items()
        if (box := detail.box)
    ]
    for note, text in comments if cells else ():
        cell, grid, place = min(cells, key=lambda each: _distance(note, each[0]))
        if _distance(note, cell) <= FARTHEST:
            detail = grid.details[place]
            grid.details[place] = replace(detail, comment=f"{detail.comment or ''}\n{text}".strip())


def _distance(note: Box, cell: Box) -> float:
    """From the middle of the note."""
    x = (note.left + note.right) / 2
    return math.hypot(max(cell.left - x, 0, x - cell.right), max(cell.top - note.y, 0, note.y - cell.bottom))
