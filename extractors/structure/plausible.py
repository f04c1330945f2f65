"""Tell tables from charts, lists and other text that happens to line up."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from extractors.structure import wording
from extractors.structure.lines import ruled_across, text_of
from extractors.structure.model import Box, Rule, Table


def is_chart(box: Box, drawings: Sequence[Box], em: float) -> bool:
    """Whether curves, slopes or bars are drawn within the box. A border or backdrop around it does not count."""
    large = []
    for drawing in drawings:
        width, height = box.shared_width(drawing), box.shared_height(drawing)
        around = width > 0.95 * box.width and height > 0.95 * box.height
        if min(width, height) > 0.5 * em and max(width, height) > 2 * em and not around:
            large.append((width / box.width, height / box.height))
    return len(large) >= 6 or any(min(shares) > 0.3 for shares in large)


def is_ruled_table(table: Table) -> bool:
    full_rows = sum(count > 1 for count in Counter(cell.top for cell in table.cells).values())
    covered = sum((cell.bottom - cell.top + 1) * (cell.right - cell.left + 1) for cell in table.cells)
    shared_columns = sum(count > 1 for count in Counter(cell.left for cell in table.cells).values())
    return full_rows >= 2 and shared_columns >= 2 and covered >= 0.25 * table.width * table.height


def is_aligned_table(table: Table, rules: Sequence[Rule], em: float) -> bool:
    rows: dict[int, list[str]] = {}
    for cell in sorted(table.cells, key=lambda cell: cell.left):
        rows.setdefault(cell.top, []).append(text_of(cell.words))
    full = [row for row in rows.values() if len(row) > 1]
    data = [row for row in full if any(wording.is_value(text) or wording.is_quantity(text) for text in row[1:])]
    if len(full) < 2 or sum(map(len, full)) < 0.4 * table.width * len(full):
        return False
    if sum(wording.is_list_marker(row[0]) and len(row) == 2 for row in full) > 0.6 * len(full):
        return False
    if not any(letter.isalpha() for row in full for text in row for letter in text) and len(data) < 4:
        return False
    if len(full) == 2:
        return bool(data) and min(map(len, full)) >= 3
    if len(data) >= max(2, 0.4 * len(full)):
        return True
    box = table.box
    top = ruled_across(box._replace(top=box.top - 3 * em, bottom=box.top), box, rules, box)
    bottom = ruled_across(box, box._replace(top=box.bottom, bottom=box.bottom + 3 * em), rules, box)
    short = [row for row in full if len(row) > 2 and sum(text.count(" ") + 1 for text in row) < 4 * len(row)]
    return (top and bottom) or len(short) >= max(3, 0.7 * len(full))
