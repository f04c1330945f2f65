"""Where one table ends and the next begins, when no numbered caption stands between them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from extractors.structure import wording
from extractors.structure.columns import lines_up
from extractors.structure.facts import are_keyed
from extractors.structure.header import starts_with_data
from extractors.structure.lines import Line, has_values

# How many rows on either side of a break show where the columns are.
SAMPLE_ROWS = 6
# In ems: how far a phrase may be out of line with its column.
IN_LINE = 0.4
# Rows are a table's body, which a line of words ends, if this share of them hold values.
DATA_SHARE = 0.6
# How many rows after a block of facts are compared with it.
ROWS_AFTER_FACTS = 3
# A header has phrases for this share of its columns. Over unchanged columns, it needs this many different names.
NAMED_SHARE, FEWEST_NAMES = 0.6, 3


def keeps_columns(line: Line, rows: Sequence[Line]) -> bool:
    boxes = [phrase.box for row in rows[-SAMPLE_ROWS:] for phrase in row.phrases[1:]]
    return all(any(lines_up(phrase.box, box, IN_LINE * box.height) for box in boxes) for phrase in line.phrases[1:])


def crossings(line: Line, rows: Sequence[Line]) -> int:
    """How many of the line's phrases bridge a gap of the fullest recent row."""
    model = max(rows[-SAMPLE_ROWS:], key=lambda row: len(row.phrases))
    return sum(
        any(phrase.box.left < a.box.right and b.box.left < phrase.box.right for a, b in pairwise(model.phrases))
        for phrase in line.phrases
    )


def starts_another(coming: Sequence[Line], rows: Sequence[Line]) -> bool:
    """Whether the coming rows, which a gap or a loose line sets off from the rows before, belong to something else."""
    line = coming[0]
    data = [row for row in rows if _is_data(row)]
    if are_keyed(rows):
        paired = len(line.phrases) % 2 == 0 and line.box.left < rows[-1].phrases[0].box.right
        if paired and are_keyed([*rows, line]) and not _is_heavier(line, rows[-1]):
            return False
        if _leaves_facts(coming, rows):
            return True
    if len(rows) == 1 and _is_lone_fact(rows[0], line):
        return True
    if (data[1:] or _is_data(rows[-1])) and _brings_header(coming, data):
        return True
    data = [row for row in rows[1:] if has_values(row)]
    if len(data) < 2:
        return False
    if line.phrases[0].text == rows[0].phrases[0].text and not has_values(rows[0]):
        return True
    if not has_values(line) and len(line.phrases) > 2 and len(data) > DATA_SHARE * len(rows):
        sparse = len(line.phrases) < max(len(row.phrases) for row in data) and keeps_columns(line, rows)
        return not sparse and len({phrase.text for phrase in line.phrases}) == len(line.phrases)
    return crossings(line, rows) >= max(2, len(line.phrases) / 2)


def _is_data(line: Line) -> bool:
    return starts_with_data(line) or any(wording.is_quantity(phrase.text) for phrase in line.phrases[1:])


def _leaves_facts(coming: Sequence[Line], facts: Sequence[Line]) -> bool:
    """Whether what follows a block of keys and values is wider than it, or stands in other columns."""
    sample = coming[:ROWS_AFTER_FACTS]
    width = max(len(row.phrases) for row in facts)
    if any(len(row.phrases) > width for row in sample):
        return not _is_data(coming[0]) or not keeps_columns(facts[-1], sample)
    if all(len(row.phrases) == 2 < width for row in sample) and not are_keyed([*facts, *sample]):
        return True
    return not any(keeps_columns(row, facts) for row in sample)


def _is_lone_fact(line: Line, header: Line) -> bool:
    """Whether a line of keys and values stands over a header, rather than being the top of it."""
    labelled = abs(line.box.left - header.box.left) < line.box.height and not _is_data(header)
    paired = len(line.phrases) % 2 == 0 and not keeps_columns(line, [header])
    return labelled and len(header.phrases) > 2 and (paired or ": " in line.text)


def _is_heavier(line: Line, other: Line) -> bool:
    return line.words[-1].bold and not other.words[-1].bold


def _brings_header(coming: Sequence[Line], data: Sequence[Line]) -> bool:
    """Whether the coming rows are a header, of any depth, over figures in columns of their own."""
    first = next((index for index, row in enumerate(coming) if _is_data(row)), 0)
    if not first:
        return False
    figures = coming[first : first + 2]
    header = max(coming[:first], key=lambda row: len(row.phrases))
    if len(header.phrases) < NAMED_SHARE * len(figures[0].phrases):
        return False
    if not any(keeps_columns(row, data) for row in figures):
        return True
    # In the same columns, as on a printed spreadsheet, only a header that names them all will do.
    names = [phrase.text for phrase in header.phrases[1:]]
    whole = first > 1 or len(header.phrases) >= len(figures[0].phrases)
    return whole and len(set(names)) >= FEWEST_NAMES and not wording.is_unit(names[0])
