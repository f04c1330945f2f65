"""What each row of a table says: its own labels, and what headings and earlier rows lend it."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from transforms.columns import Array, group, last_marked
from transforms.reading.assembly.dittos import MOST_ROWS_IN_TURN, dittos
from transforms.reading.assembly.lending import Lender
from transforms.reading.cues import word
from transforms.reading.labels.cells import is_blank, is_figure
from transforms.reading.labels.runs import split_marks
from transforms.reading.labels.tags import Tags, spell_out_places, tag
from transforms.reading.model import VALUE, Shape, Table
from transforms.reading.source import Source, cell_place
from transforms.vocabulary.headers import Headers

_MOST_LABELS_SEARCHED, _LEAST_SYMBOLS = 200, 3


@dataclass
class RowLabels:
    # The table's texts with dittos filled in, by column, and the row that each came from.
    codes: dict[int, Array]
    source_rows: dict[int, Array]
    is_heading: Array
    # Each row's entry in `tags`, which holds its own tags and those that it is lent.
    kinds: Array
    tags: list[tuple[Tags, Tags]]
    # The row of the heading in force, or -1.
    heading: Array


def read_row_labels(table: Table, shape: Shape, caption: Tags, source: Source, headers: Headers) -> RowLabels:
    is_heading = _heading_rows(table, shape, source)
    codes, source_rows = {}, {}
    for at, column in enumerate(shape.columns):
        if column.role not in (VALUE, "ignore", "taken"):
            source_rows[at] = dittos(table, shape, at, is_heading, source)
            codes[at] = table.codes[:, at] if source_rows[at] is None else table.codes[source_rows[at], at]
    named = [codes[at] for at in shape.all("pollutant", "parameter", "basis")]
    texts = source.pool.texts
    by_row = named + [
        codes[at] for at in shape.all("method")[:1] if any(text.endswith("202") for text in shape.columns[at].sample)
    ]
    own_ids, firsts = group(*by_row) if named else (np.zeros(table.height, np.int64), np.zeros(1, np.int64))
    labels = [[texts[column[row]] for column in named] for row in firsts.tolist()]
    if sum(
        bool(word("equation_symbol").search(" ".join(each))) for each in labels[:_MOST_LABELS_SEARCHED]
    ) >= _LEAST_SYMBOLS and not any(
        re.search(r"\b(?:Hg|Ni|Zn|Be|Se|Sb)\b(?<!in.Hg)(?<!in. Hg)(?<!mm Hg)(?<!\"Hg)", " ".join(each))
        for each in labels
    ):
        labels = [[word("element_too").sub("", text).strip() for text in each] for each in labels]
    if len(named) == 1 and len(labels) <= _MOST_LABELS_SEARCHED:
        labels = [[text] for text in spell_out_places([each[0] for each in labels])]
    own = [_joined(each, headers) for each in labels]
    if len(by_row) > len(named):
        own = [
            replace(tags, method=texts[by_row[-1][row]])
            if tags.pollutant == "PM" and texts[by_row[-1][row]].endswith("202")
            else tags
            for tags, row in zip(own, firsts.tolist(), strict=True)
        ]
    heading = last_marked(is_heading)
    rows = {
        at: np.arange(table.height, dtype=np.int32) if found is None else found
        for at, found in source_rows.items()
        if at in shape.all("pollutant", "parameter")
    }
    if table.height > MOST_ROWS_IN_TURN:
        kinds_of_rows, lent = own_ids.astype(np.int32), [(tags, caption) for tags in own]
        return RowLabels(codes, rows, is_heading, kinds_of_rows, lent, heading.astype(np.int32))
    lender, kinds, pairs = Lender(caption, headers), [], dict[tuple[Tags, Tags], int]()
    units, tests = shape.one("unit"), next((codes[at] for at in shape.all("test_id")), None)
    for row, own_id in enumerate(own_ids.tolist()):
        if is_heading[row]:
            lender.enter(tag(" ".join(texts[code] for code in table.codes[row].tolist() if code), headers))
        if tests is not None and row and tests[row] != tests[row - 1]:
            lender.subject = Tags()  # one test's pollutant is not the next one's
        tags = own[own_id] if is_heading[row] else lender.in_context(own[own_id])
        above = (
            lender.lend(tags, texts[codes[units][row]] if units is not None else "") if not is_heading[row] else caption
        )
        kinds.append(pairs.setdefault((tags, above), len(pairs)))
    return RowLabels(codes, rows, is_heading, np.array(kinds, np.int64), list(pairs), heading)


def _joined(texts: list[str], headers: Headers) -> Tags:
    tags = Tags()
    for text in dict.fromkeys(filter(None, texts)):
        more = tag(text, headers)
        # A group's name beside a pollutant, such as "Metals", is no part of its name.
        tags = (
            more.over(replace(tags, name="", rest=""))
            if more.pollutant and not tags.pollutant and not word("not_emission").search(tags.rest)
            else tags.over(more)
        )
    return tags


def _heading_rows(table: Table, shape: Shape, source: Source) -> Array:
    """Rows of words alone, with no value."""
    if table.height > MOST_ROWS_IN_TURN:
        return np.zeros(table.height, bool)
    counts = np.count_nonzero(table.codes, axis=1)
    has_values = table.codes[:, shape.all(VALUE, "flag")].any(axis=1)
    has_keys = table.codes[:, shape.all("test_id", "run", "facility")].any(axis=1)
    is_heading = (counts == 1) | (~has_values & ~has_keys & (counts <= 3) & (counts > 0) & bool(shape.all(VALUE)))
    for row in np.flatnonzero(is_heading).tolist():
        first = source.pool.texts[table.codes[row][table.codes[row] > 0][0]]
        is_heading[row] = not is_figure(first) and not is_blank(first)
    return is_heading


def marks_of(text: str, cell: int, source: Source) -> tuple[str, ...]:
    """A cell's footnote marks, typed or raised."""
    grid, row, column = cell_place(cell)
    detail = source.grids[grid].details.get((row, column)) if cell >= 0 else None
    return (*split_marks(text)[1], *(detail.footnote.split(",") if detail and detail.footnote else ()))
