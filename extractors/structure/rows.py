"""Which lines of a table's body make one row."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from statistics import median_low

from extractors.structure import wording
from extractors.structure.columns import Entry, Placed
from extractors.structure.lines import Phrase, ruled_across
from extractors.structure.model import SIDE_BY_SIDE, Box, Cell, Rule

# In ems: the lines of one cell are at least this much closer than rows are, where cells have any padding.
TIGHTER = 0.12
# In ems: the widest step between the lines of one cell that is told from a row's by distance alone.
WIDEST_LEADING = 1.42
# A rule parts two lines if it covers the first share of the table's width. If the second share of rows are ruled,
# lines with no rule between them are one row.
RULED_WIDTH, RULED_ROWS = 0.6, 0.7
# In ems from one line to the next. A step under the first is within a row, one over the second is a whole line, and one
# over the third starts a row.
PART_STEP, WHOLE_STEP, WIDEST_STEP = 0.7, 0.9, 1.75
# A step under this share of the rows' usual step is within a row. The usual step counts up to this many ems.
WRAPPED_SHARE, WIDEST_PITCH = 0.8, 1.6
# In ems. Labels whose left sides differ by less than the first are flush, and by more than the second are indented.
FLUSH, LEAST_INDENT = 0.2, 0.4
# In ems: the least that rows are indented from a heading between them, and the most that a label's second line is.
HEADING_OUTDENT, MOST_HANGING = 0.5, 2.5


def line_box(line: Placed) -> Box:
    return Box.around(entry.phrase.box for entry in line)


def group_rows(lines: Sequence[Placed], rules: Sequence[Rule]) -> list[list[Placed]]:
    """Take the lines of a table's body, placed in columns, and return the lines of each row.

    A line is a row of its own unless it is the overflow of a wrapped cell. Two values never share a cell.
    """
    if not lines:
        return []
    boxes = [line_box(line) for line in lines]
    whole = Box.around(boxes)
    ruled = [False, *(ruled_across(above, below, rules, whole, RULED_WIDTH) for above, below in pairwise(boxes))]
    full = [len(line) > 1 and line[0].left == 0 for line in lines]
    steps = [below.y - above.y for above, below in pairwise(boxes)]
    pitch = median_low([step for i, step in enumerate(steps) if full[i + 1] and len(lines[i]) > 1] or steps or [0])
    least = _least_pitch(lines, boxes)
    starts = sum(is_full and _starts_row(line) for is_full, line in zip(full, lines, strict=True))
    every_row_ruled = sum(ruled) >= max(2, RULED_ROWS * (starts - 1))
    rows = [[lines[0]]]
    for index, line in enumerate(lines[1:], 1):
        row, step = rows[-1], steps[index - 1]
        em = boxes[index].height
        following = lines[index + 1] if index + 1 < len(lines) else None
        if ruled[index] or _clash(row, line) or step > WIDEST_STEP * em:
            joins = False
        elif every_row_ruled or step < min(PART_STEP * em, WRAPPED_SHARE * max(pitch, least)):
            joins = True
        elif (
            least
            and following
            and step > WHOLE_STEP * em
            and _is_level(line, following)
            and not _clash([line], following)
        ):
            joins = False
        elif step < max(WRAPPED_SHARE * min(pitch, WIDEST_PITCH * em), min(least - TIGHTER * em, WIDEST_LEADING * em)):
            joins = _same_weight(row, line)
        elif (len(rows) > 1 and _is_outdented(row, rows[-2][0], line)) or (
            following and not ruled[index + 1] and _opens_next(row, line, following)
        ):
            joins = False
        else:
            joins = _continues(row, line, following)
        if joins:
            row.append(line)
        else:
            rows.append([line])
    return rows


def _least_pitch(lines: Sequence[Placed], boxes: Sequence[Box]) -> float:
    """The shortest step between two lines that cannot be one row; 0 on a scan, whose boxes are too rough for this."""
    if lines[0][0].phrase.words[0].confidence is not None:
        return 0
    pairs = zip(pairwise(lines), pairwise(boxes), strict=True)
    steps = [
        low.y - high.y
        for (above, below), (high, low) in pairs
        if _clash([above], below) or _both_labelled(above, below)
    ]
    if steps:
        return min(steps)
    # Where every row wraps, rows are parted by the steps that are wider than the closest.
    em = boxes[0].height
    steps = [low.y - high.y for high, low in pairwise(boxes) if low.y - high.y > WHOLE_STEP * em]
    return min((step for step in steps if step > min(steps) + TIGHTER * em), default=min(steps, default=em))


def _both_labelled(*lines: Placed) -> bool:
    return all(line[0].left == 0 and len(line) > 2 and line[0].phrase.text[0].isupper() for line in lines)


def _is_outdented(row: list[Placed], earlier: Placed, line: Placed) -> bool:
    """Whether the row is a heading that stands out to the left of the rows of figures on both sides of it."""
    heading, before, after = (each[0].phrase for each in (row[0], earlier, line))
    em = after.box.height
    lone = len(row) == len(row[0]) == 1 and not wording.is_unfinished(heading.text)
    level = len(earlier) > 1 and len(line) > 1 and abs(before.box.left - after.box.left) < FLUSH * em
    return lone and level and line[0].left == 0 and heading.box.left < after.box.left - LEAST_INDENT * em


def _is_level(line: Placed, other: Placed) -> bool:
    """Half a line apart, as a centred cell and a wrapped one are."""
    return line_box(line).shared_height(line_box(other)) > SIDE_BY_SIDE * line_box(line).height


def _opens_next(row: list[Placed], line: Placed, following: Placed) -> bool:
    """Whether the line reads as the top of a cell of the next row, and not as the rest of this one."""
    if not any(entry.left > 0 for earlier in row for entry in earlier) or _clash([line], following):
        return False
    above, below = _stacked(row, line), _stacked([line], following)
    return len(below) == len(line) and _all_run_on(below) and not (above and _all_run_on(above))


def _starts_row(line: Placed) -> bool:
    return any(entry.phrase.is_value for entry in line) or not any(entry.phrase.text[0].islower() for entry in line)


def _above(row: list[Placed], entry: Entry) -> Entry | None:
    overlapping = (e for line in reversed(row) for e in line if e.left <= entry.right and entry.left <= e.right)
    return next(overlapping, None)


def _clash(row: list[Placed], line: Placed) -> bool:
    """Whether the line cannot join the row, because it would put a second entry in a value's cell."""
    for entry in line:
        above = _above(row, entry)
        if above and _finishes(above.phrase, entry.phrase) and not _is_row_of_units(line):
            continue
        is_figure = entry.phrase.is_value or wording.is_quantity(entry.phrase.text)
        if above and is_figure and wording.is_quantity(above.phrase.text):
            return True
        if above and above.phrase.is_value and (entry.phrase.is_value or entry.left > 0):
            return True
        if above and entry.left > 0 and entry.phrase.is_value and len(line) > 1:
            return True
    return False


def _finishes(above: Phrase, below: Phrase) -> bool:
    """The end of a range, the unit of a figure, or the number that a name ends in."""
    if wording.is_unfinished(above.text):
        return not above.text.endswith(",") and not wording.is_unfinished(below.text)
    return above.is_value and wording.is_unit(below.text)


def _is_row_of_units(line: Placed) -> bool:
    return line[0].left == 0 and line[0].phrase.text.lower() in ("unit", "units")


def _stacked(row: list[Placed], line: Placed) -> list[tuple[Phrase, Phrase]]:
    """Each of the line's phrases that has one of the row's over it, after that one."""
    return [(above.phrase, entry.phrase) for entry in line if (above := _above(row, entry))]


def _same_weight(row: list[Placed], line: Placed) -> bool:
    return all(above.words[-1].bold == below.words[0].bold for above, below in _stacked(row, line))


def _continues(row: list[Placed], line: Placed, following: Placed | None) -> bool:
    """Whether the line's wording and indent make it the rest of the row, where its distance does not tell."""
    pairs = _stacked(row, line)
    if not _same_weight(row, line):
        return False
    label_only = all(entry.left == 0 for earlier in row for entry in earlier)
    if not pairs:
        # Values under a label of their own line.
        return label_only and (following is None or following[0].left == 0)
    if any(_finishes(above, below) for above, below in pairs):
        return True
    if label_only and wording.is_unit(pairs[0][1].text) and not wording.is_unfinished(pairs[0][0].text):
        return False  # a heading over a row that is labelled with a unit
    if all(entry.left > 0 and not entry.phrase.is_value for earlier in row for entry in earlier) and _all_run_on(pairs):
        return True  # cells that are set at the foot of their row
    if any(entry.phrase.is_value for entry in line[1:]):
        # A heading over rows that are labelled with units ("ppm", "lb/hr") must not join the first of them.
        siblings = following is not None and len(following) > 1 and following[0].phrase.text[:1].islower()
        return label_only and not siblings and wording.runs_on(pairs[0][0].text, pairs[0][1].text)
    above, below = pairs[0]
    if "/" in above.text[:-1] and "/" in below.text and above.length == below.length == 1:
        return False  # a row of another unit that has no values
    indent = below.box.left + HEADING_OUTDENT * below.box.height
    if line[0].left == 0 and following and min(above.box.left, following[0].phrase.box.left) > indent:
        return False  # a heading between indented rows
    if len(line) == 1 and line[0].left == 0 and not label_only and hangs(above, below, following):
        return True
    if line[0].left > 0:
        return (len(line) == 1 and line[0].left == line[0].right) or _all_run_on(pairs)
    return _all_run_on(pairs)


def hangs(above: Phrase, below: Phrase, following: Placed | None = None) -> bool:
    """Whether a label's second line is indented a little, between rows that are not."""
    em = below.box.height
    back = following is None or following[0].phrase.box.left < below.box.left - LEAST_INDENT * em
    return back and LEAST_INDENT * em < below.box.left - above.box.left < MOST_HANGING * em and above.length > 2


def _all_run_on(pairs: Sequence[tuple[Phrase, Phrase]]) -> bool:
    return all(wording.runs_on(above.text, below.text) for above, below in pairs)


def row_cells(row: list[Placed], number: int) -> list[Cell]:
    """Merge the lines of one row into its cells, from the left. `number` is the row's place in the table."""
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
