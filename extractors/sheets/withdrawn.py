"""Takes hidden and struck cells out of a sheet's grid, with a note that names them."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from extractors.sheets.fonts import STRUCK
from warehouse.grid import CellDetail, Grid

UNDER_STRUCK_LABEL = CellDetail(problem="the label of its row or column is struck through in the workbook")
FIGURE = re.compile(r"[\s<>≤(\[]*(?:[-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?|ND|BDL)[\s)\]%*]*")
# Enough places for a person to find the trouble, in a note of one line.
MOST_NAMED = 6

Stretch = tuple[int, int]  # the first row or column, and the one after the last


def leave_out_hidden(grid: Grid, rows: Sequence[Stretch], columns: Sequence[Stretch]) -> None:
    """Empty the cells of these rows and columns, but for merged cells that reach into view."""
    if not rows and not columns:
        return
    in_row, in_column = _mask(rows, grid.height), _mask(columns, grid.width)
    unseen = (in_row[:, None] | in_column) & (grid.codes != 0)
    for top, left, bottom, right in grid.spans:
        if not in_row[top : bottom + 1].all() and not in_column[left : right + 1].all():
            unseen[top, left] = False
    grid.codes[unseen] = 0
    for kind, names in (
        ("rows", [str(row + 1) for row in np.flatnonzero(in_row & unseen.any(axis=1))]),
        ("columns", [_letters(int(column)) for column in np.flatnonzero(in_column & unseen.any(axis=0))]),
    ):
        if names:
            grid.notes.append(f"Hidden {kind} of {grid.name!r} are left out: {_some(names)}. Unhide them to read them.")


def leave_out_struck(grid: Grid) -> None:
    """Empty the struck cells. A struck label whose figures are not struck stays, and they are marked."""
    struck = sorted(place for place, detail in grid.details.items() if detail is STRUCK and grid.codes[place])
    if not struck:
        return
    is_figure = np.array([bool(FIGURE.fullmatch(text)) for text in grid.texts])[grid.codes]
    standing = is_figure.copy()
    standing[tuple(np.array(struck).T)] = False
    table_ends = np.append(np.flatnonzero(~grid.codes.any(axis=1)), grid.height)
    last_columns = {(span.top, span.left): span.right for span in grid.spans}
    gone = []
    for row, column in struck:
        labelled = []
        if not is_figure[row, column]:
            labelled = [(row, column + int(step)) for step in np.flatnonzero(standing[row, column:])]
            # Text with figures above it is an entry in their column, and no heading.
            end, start = table_ends[at := np.searchsorted(table_ends, row)], table_ends[at - 1] if at else 0
            if not is_figure[start:row, column].any():
                below = standing[row:end, column : last_columns.get((row, column), column) + 1]
                labelled += [(row + down, column + across) for down, across in np.argwhere(below).tolist()]
        grid.details.update(dict.fromkeys(labelled, UNDER_STRUCK_LABEL))
        if not labelled:
            gone.append((row, column))
    for place in gone:
        grid.codes[place] = 0
    if gone:
        names = [f"{_letters(column)}{row + 1}" for row, column in gone]
        grid.notes.append(f"Struck-through cells of {grid.name!r} are left out: {_some(names)}.")


def _mask(stretches: Sequence[Stretch], size: int) -> NDArray[np.bool_]:
    mask = np.zeros(size, np.bool_)
    for first, beyond in stretches:
        mask[max(first, 0) : beyond] = True
    return mask


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _some(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
