"""A frame may hold only part of its table, with the header, the labels or more rows outside."""

from __future__ import annotations

from collections.abc import Sequence

from extractors.structure import wording
from extractors.structure.columns import fits
from extractors.structure.header import starts_with_data
from extractors.structure.lines import Line, Phrase, find_lines, has_values, states_facts, text_of
from extractors.structure.model import Table, Word
from extractors.structure.prose import is_wordy

# In ems: how far over and under a frame more of its table is sought.
REACH = 2.2
# A line outside is a row if it has phrases for this share of the columns.
FILLED_SHARE = 0.6
# In words. Running text of this length beside a frame is no label.
SHORTEST_PROSE = 6
# In ems. A label and a value whose middles differ by less are in one row.
SAME_ROW = 0.3
# The labels are outside if these shares of the first column's values, and of all rows, have one there.
LABELLED_VALUES, LABELLED_ROWS = 0.8, 0.5


def overflows(table: Table, others: Sequence[Word], em: float) -> bool:
    """Whether a framed table has its header, labels or more rows among `others`, the page's words in no frame."""
    box = table.box
    near = find_lines(word for word in others if box.top - REACH * em < word.box.y < box.bottom + REACH * em)
    rows = [line for line in near if _could_be_row(line, table)]
    first = Line([Phrase(cell.words) for cell in table.cells if cell.top == 0])
    if starts_with_data(first) and any(line.box.y < box.top for line in rows):
        return True
    if any(line.box.y > box.bottom and has_values(line) for line in rows):
        return True
    values = [cell.words[0].box for cell in table.cells if cell.left == 0 and wording.is_value(text_of(cell.words))]
    labels = [
        line.phrases[0].box
        for line in near
        if line.box.right < box.left + em and len(line.phrases) <= 2 and not is_wordy(line.phrases[0], SHORTEST_PROSE)
    ]
    labelled = sum(any(abs(label.y - value.y) < SAME_ROW * em for label in labels) for value in values)
    return labelled >= max(2, LABELLED_VALUES * len(values), LABELLED_ROWS * table.height)


def _could_be_row(line: Line, table: Table) -> bool:
    texts = [phrase.text for phrase in line.phrases]
    if len(texts) < max(2, FILLED_SHARE * table.width) or states_facts(texts) or wording.is_list_marker(texts[0]):
        return False
    return not (wording.is_caption(line.text) or wording.is_note(line.text)) and fits(line, table.edges)
