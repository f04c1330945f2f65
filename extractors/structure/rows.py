"""Which lines of a table's body make one row."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from statistics import median_low

from extractors.structure import wording
from extractors.structure.columns import Entry, Placed
from extractors.structure.lines import Phrase, ruled_across
from extractors.structure.model import Box, Cell, Rule


def line_box(line: Placed) -> Box:
    return Box.around(entry.phrase.box for entry in line)


def group_rows(lines: Sequence[Placed], rules: Sequence[Rule]) -> list[list[Placed]]:
    """A line is a row of its own unless it is the overflow of a wrapped cell. Two values never share a cell."""
    if not lines:
        return []
    boxes = [line_box(line) for line in lines]
    whole = Box.around(boxes)
    ruled = [False, *(ruled_across(above, below, rules, whole, 0.6) for above, below in pairwise(boxes))]
    full = [len(line) > 1 and line[0].left == 0 for line in lines]
    steps = [below.y - above.y for above, below in pairwise(boxes)]
    pitch = median_low([step for i, step in enumerate(steps) if full[i + 1] and len(lines[i]) > 1] or steps or [0])
    starts = sum(is_full and _starts_row(line) for is_full, line in zip(full, lines, strict=True))
    every_row_ruled = sum(ruled) >= max(2, 0.7 * (starts - 1))
    rows = [[lines[0]]]
    for index, line in enumerate(lines[1:], 1):
        row, step = rows[-1], steps[index - 1]
        if ruled[index] or _clash(row, line) or step > 1.75 * boxes[index].height:
            joins = False
        elif every_row_ruled:
            joins = True
        elif step < 0.8 * min(pitch, 1.6 * boxes[index].height):
            joins = step < 0.7 * boxes[index].height or _same_weight(row, line)
        else:
            following = lines[index + 1] if index + 1 < len(lines) else None
            joins = _continues(row, line, following)
        if joins:
            row.append(line)
        else:
            rows.append([line])
    return rows


def _starts_row(line: Placed) -> bool:
    return any(entry.phrase.is_value for entry in line) or not any(entry.phrase.text[0].islower() for entry in line)


def _above(row: list[Placed], entry: Entry) -> Entry | None:
    overlapping = (e for line in reversed(row) for e in line if e.left <= entry.right and entry.left <= e.right)
    return next(overlapping, None)


def _clash(row: list[Placed], line: Placed) -> bool:
    for entry in line:
        above = _above(row, entry)
        if above and above.phrase.is_value and (entry.phrase.is_value or entry.left > 0):
            return True
        if above and entry.left > 0 and entry.phrase.is_value and len(line) > 1:
            return True
    return False


def _stacked(row: list[Placed], line: Placed) -> list[tuple[Phrase, Phrase]]:
    """Each of the line's phrases that has one of the row's over it, after that one."""
    return [(above.phrase, entry.phrase) for entry in line if (above := _above(row, entry))]


def _same_weight(row: list[Placed], line: Placed) -> bool:
    return all(above.words[-1].bold == below.words[0].bold for above, below in _stacked(row, line))


def _continues(row: list[Placed], line: Placed, following: Placed | None) -> bool:
    pairs = _stacked(row, line)
    if not _same_weight(row, line):
        return False
    label_only = all(entry.left == 0 for earlier in row for entry in earlier)
    if not pairs:
        # Values under a label of their own line.
        return label_only and (following is None or following[0].left == 0)
    if any(entry.phrase.is_value for entry in line[1:]):
        # A heading over rows that are labelled with units ("ppm", "lb/hr") must not join the first of them.
        siblings = following is not None and len(following) > 1 and following[0].phrase.text[:1].islower()
        return label_only and not siblings and wording.runs_on(pairs[0][0].text, pairs[0][1].text)
    above, below = pairs[0]
    if "/" in above.text[:-1] and "/" in below.text and above.length == below.length == 1:
        return False  # a row of another unit that has no values
    indent = below.box.left + 0.5 * below.box.height
    if line[0].left == 0 and following and min(above.box.left, following[0].phrase.box.left) > indent:
        return False  # a heading between indented rows
    if line[0].left > 0:
        return (len(line) == 1 and line[0].left == line[0].right) or _all_run_on(pairs)
    return _all_run_on(pairs)


def _all_run_on(pairs: Sequence[tuple[Phrase, Phrase]]) -> bool:
    return all(wording.runs_on(above.text, below.text) for above, below in pairs)


def row_cells(row: list[Placed], number: int) -> list[Cell]:
    cells: list[Cell] = []
    for entry in sorted((entry for line in row for entry in line), key=lambda entry: entry.left):
        if cells and entry.left == cells[-1].left:
            cells[-1].words += entry.phrase.words
            cells[-1].right = max(cells[-1].right, entry.right)
            continue
        if cells:
            cells[-1].right = min(cells[-1].right, entry.left - 1)
        cells.append(Cell(number, entry.left, number, entry.right, list(entry.phrase.words)))
    return cells
