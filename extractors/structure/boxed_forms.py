"""A form whose boxes each hold a caption in small type and an answer under it."""

from __future__ import annotations

from itertools import pairwise

from extractors.structure.lines import words_by_line
from extractors.structure.model import Cell, Table, Word, type_size

# The most that a caption's type size may be, as a share of its answer's.
SMALLER, SMALLER_IN_A_SCAN = 0.9, 0.96
# The share of a frame's boxes that must be answered for it to be such a form.
MOST_BOXES = 0.6


def part_captions(table: Table) -> Table:
    """Each column of such a form as two, of keys and of values. Any other table is returned as it is."""
    parts = [_caption_and_answer(cell.words) for cell in table.cells]
    if sum(bool(answer) for _, answer in parts) < max(2, MOST_BOXES * len(parts)):
        return table
    if table.words[0].confidence is not None:
        # Once a scan is known to be such a form, a box of two lines is answered even if its sizes do not show it.
        lines = [words_by_line(cell.words) for cell in table.cells]
        parts = [(own[0], own[1]) if len(own) == 2 else part for own, part in zip(lines, parts, strict=True)]
    cells = []
    for cell, (caption, answer) in zip(table.cells, parts, strict=True):
        cells.append(Cell(cell.top, 2 * cell.left, cell.bottom, 2 * cell.left, caption))
        if answer:
            cells.append(Cell(cell.top, 2 * cell.left + 1, cell.bottom, 2 * cell.right + 1, answer))
    edges = [edge for left, right in pairwise(table.edges) for edge in (left, (left + right) / 2)]
    return Table(cells, [*edges, table.edges[-1]], table.box)


def _caption_and_answer(words: list[Word]) -> tuple[list[Word], list[Word]]:
    lines = words_by_line(words)
    if len(lines) == 1:
        return words, []
    size = type_size(lines[-1])
    # In a scan, size comes from the capitals, which a typewriter makes low. So a slight difference counts.
    is_scanned = words[0].confidence is not None
    smaller = SMALLER_IN_A_SCAN if is_scanned else SMALLER
    caption = [
        word for line in lines[: 1 if is_scanned else None] if type_size(line) <= smaller * size for word in line
    ]
    if lines[0][0] not in caption:
        return words, []
    return caption, [word for word in words if word not in caption]
