"""Finds the columns of lines that are laid out with tabs, whose places on the page can only be estimated."""

import re
from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

from extractors.structure import wording
from extractors.typed.layout import RULE_LINE, Piece

TAB_WIDTH = 8
GUTTER = 4  # characters between the columns as they are set anew
# Blank lines, rules and headings that may come between two rows, and the words of such a heading.
MOST_BETWEEN, MOST_HEADING_WORDS = 3, 6


class Field(NamedTuple):
    """Text between tabs or wide gaps, with its estimated sides in any one unit."""

    text: str
    left: float
    right: float
    tabs_before: int
    footnote: str | None = None
    problem: str | None = None
    stop: float | None = None  # the tab stop that it stands at, if the writer set one


Fields = Sequence[Field]


def lay_out_text(lines: Sequence[str]) -> list[list[Piece]]:
    """Lines of plain text, with tab stops every eight characters unless only tabs part a table's cells."""
    laid_out = [[Piece(0, line.expandtabs(TAB_WIDTH))] if line.strip() else [] for line in lines]
    if any("\t" in line for line in lines):
        fields = [_fields(line) for line in lines]
        for start, stop in tabbed_blocks(fields):
            if not any(re.search(r"\S {2,}\S", line) for line in lines[start:stop]):
                laid_out[start:stop] = align(fields[start:stop])
    return laid_out


def _fields(line: str) -> list[Field]:
    fields = []
    for found in re.finditer(r"\S(?:[^\t]*\S)?", line):
        left = len(line[: found.start()].expandtabs(TAB_WIDTH))
        fields.append(Field(found[0], left, left + len(found[0]), line.count("\t", 0, found.start())))
    return fields


def tabbed_blocks(lines: Sequence[Fields]) -> Iterator[tuple[int, int]]:
    """The start and stop of each run of two or more lines that may share their columns."""
    rows: list[int] = []
    for index, line in enumerate(lines):
        if not _is_row(line):
            continue
        if rows and not _continues([lines[row] for row in rows[-3:]], lines[rows[-1] + 1 : index], line):
            if len(rows) > 1:
                yield rows[0], rows[-1] + 1
            rows = []
        rows.append(index)
    if len(rows) > 1:
        yield rows[0], rows[-1] + 1


def _is_row(line: Fields) -> bool:
    return len(line) > 1 and not _is_rule(line) and not wording.is_caption(line[0].text)


def _is_rule(line: Fields) -> bool:
    return bool(line) and all(RULE_LINE.fullmatch(field.text) for field in line)


def _has_values(line: Fields) -> bool:
    return any(wording.is_value(field.text) for field in line[1:])


def _continues(rows: Sequence[Fields], between: Sequence[Fields], line: Fields) -> bool:
    texts = [each[0].text for each in between if each and not _is_rule(each)]
    if len(between) > MOST_BETWEEN or any(wording.is_caption(t) or len(t.split()) > MOST_HEADING_WORDS for t in texts):
        return False
    is_new_header = bool(between) and not _has_values(line) and _has_values(rows[-1]) and len(rows) > 1
    return not is_new_header


def align(lines: Sequence[Fields]) -> list[list[Piece]]:
    """The lines set anew, each column as wide as its longest text."""
    rows = [line for line in lines if _is_row(line)]
    places = iter(_columns(rows))
    columns = [next(places) if _is_row(line) else [] for line in lines]
    extents = _extents(rows)
    widths = [0] * max(len(extents), *(line[-1] + 1 for line in columns if line))
    for line, own in zip(lines, columns, strict=True):
        for field, column in zip(line, own, strict=False):
            widths[column] = max(widths[column], len(field.text) + GUTTER)
    laid_out = []
    for line, own in zip(lines, columns, strict=True):
        if _is_rule(line):
            laid_out.append([Piece(0, "-" * sum(widths))])
            continue
        # A lone field may be the top of a stacked header, or the rest of a wrapped cell.
        own = own or _nearest(line, extents)
        laid_out.append(
            [Piece(sum(widths[:at]), f.text, f.footnote, True, f.problem) for f, at in zip(line, own, strict=True)]
        )
    return laid_out


def _columns(rows: Sequence[Fields]) -> list[list[int]]:
    """Each field's column: by its tab stop, by counting tabs, or by where it stands among the fullest rows' fields."""
    most = max(map(len, rows))
    stops = [[field.stop or 0 for field in row] for row in rows]
    ruler = sorted({0, *stops[0]})
    if all(set(row) <= set(ruler) and len(set(row)) == len(row) for row in stops):
        return [[ruler.index(stop) for stop in row] for row in stops]
    tabs = [[field.tabs_before for field in row] for row in rows]
    if all(row[-1] == most - 1 and len(set(row)) == len(row) for row in tabs):
        return tabs
    extents = _extents(rows)
    return [_nearest(row, extents) for row in rows]


def _extents(rows: Sequence[Fields]) -> list[tuple[float, float]]:
    """The usual sides of each column, in the fullest rows. A header may have nothing over the labels."""
    margin = min(row[0].left for row in rows)
    label_end = max(row[0].right for row in rows if row[0].left == margin)
    label = Field("", margin, label_end, 0)
    rows = [[label, *row] if row[0].left > label_end else row for row in rows]
    most = max(map(len, rows))
    columns = zip(*(row for row in rows if len(row) == most), strict=True)
    return [(median(f.left for f in column), median(f.right for f in column)) for column in columns]


def _nearest(line: Fields, extents: Sequence[tuple[float, float]]) -> list[int]:
    """The columns, in order, that the fields stand nearest to in all."""
    best: list[tuple[float, list[int]]] = [(0.0, [])] * (len(extents) + 1)  # within the first so many columns
    for field in line:
        following: list[tuple[float, list[int]]] = [(float("inf"), [])]
        for column, (left, right) in enumerate(extents):
            cost, chosen = best[column]
            away = min(
                abs(field.left - left), abs(field.right - right), abs(field.left + field.right - left - right) / 2
            )
            following.append(min(following[-1], (cost + away, [*chosen, column]), key=lambda each: each[0]))
        best = following
    return best[-1][1] or list(range(len(line)))
