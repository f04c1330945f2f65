"""Tell tables from charts, lists and other text that happens to line up."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from extractors.structure import wording
from extractors.structure.lines import ruled_across, text_of
from extractors.structure.model import Box, Rule, Table

# A drawing that covers this share of a box's width and height is its border or backdrop.
BACKDROP_SHARE = 0.95
# In ems. A thinner drawing is no part of a chart.
THINNEST_DRAWING = 0.5
# A box is a chart if it has this many drawings, or one that covers this share of its width and height.
CHART_DRAWINGS, CHART_SHARE = 6, 0.3
# The least share of its cells that a table fills, with rules and without.
RULED_FILL, ALIGNED_FILL = 0.25, 0.4
# Lines are a list if more than this share are a marker and its item.
LIST_SHARE = 0.6
# The fewest rows of data in a table that has no letters, and the fewest columns in a table of two rows.
FEWEST_BARE_ROWS, FEWEST_TWO_ROW_COLUMNS = 4, 3
# Lines are a table if this share of them hold data.
DATA_SHARE = 0.4
# In ems: about how far over and under a table of words its top and bottom rules may lie.
RULE_REACH = 3
# Without those, it needs this many rows, and this share of all, whose cells average fewer words than this.
FEWEST_TERSE_ROWS, TERSE_SHARE, TERSE_WORDS = 3, 0.7, 4


def is_chart(box: Box, drawings: Sequence[Box], em: float) -> bool:
    """Whether curves, slopes or bars are drawn within the box. A border or backdrop around it does not count."""
    large = []
    for drawing in drawings:
        width, height = box.shared_width(drawing), box.shared_height(drawing)
        around = width > BACKDROP_SHARE * box.width and height > BACKDROP_SHARE * box.height
        if min(width, height) > THINNEST_DRAWING * em and max(width, height) > 2 * em and not around:
            large.append((width / box.width, height / box.height))
    return len(large) >= CHART_DRAWINGS or any(min(shares) > CHART_SHARE for shares in large)


def is_ruled_table(table: Table) -> bool:
    """Whether a frame's cells fill enough rows and columns to be a table."""
    full_rows = sum(count > 1 for count in Counter(cell.top for cell in table.cells).values())
    covered = sum((cell.bottom - cell.top + 1) * (cell.right - cell.left + 1) for cell in table.cells)
    shared_columns = sum(count > 1 for count in Counter(cell.left for cell in table.cells).values())
    return full_rows >= 2 and shared_columns >= 2 and covered >= RULED_FILL * table.width * table.height


def is_aligned_table(table: Table, rules: Sequence[Rule], em: float) -> bool:
    """Whether aligned text is a table: it is well filled, is no list, and has data, rules or terse cells."""
    rows: dict[int, list[str]] = {}
    for cell in sorted(table.cells, key=lambda cell: cell.left):
        rows.setdefault(cell.top, []).append(text_of(cell.words))
    full = [row for row in rows.values() if len(row) > 1]
    data = [row for row in full if any(wording.is_value(text) or wording.is_quantity(text) for text in row[1:])]
    if len(full) < 2 or sum(map(len, full)) < ALIGNED_FILL * table.width * len(full):
        return False
    if sum(wording.is_list_marker(row[0]) and len(row) == 2 for row in full) > LIST_SHARE * len(full):
        return False
    if not any(letter.isalpha() for row in full for text in row for letter in text) and len(data) < FEWEST_BARE_ROWS:
        return False
    if len(full) == 2:
        return bool(data) and min(map(len, full)) >= FEWEST_TWO_ROW_COLUMNS
    if len(data) >= max(2, DATA_SHARE * len(full)):
        return True
    box = table.box
    top = ruled_across(box._replace(top=box.top - RULE_REACH * em, bottom=box.top), box, rules, box)
    bottom = ruled_across(box, box._replace(top=box.bottom, bottom=box.bottom + RULE_REACH * em), rules, box)
    short = [row for row in full if len(row) > 2 and sum(text.count(" ") + 1 for text in row) < TERSE_WORDS * len(row)]
    return (top and bottom) or len(short) >= max(FEWEST_TERSE_ROWS, TERSE_SHARE * len(full))
