"""The header of a table whose cells are not drawn: where it ends, and which lines make one cell."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from extractors.structure import wording
from extractors.structure.columns import Placed
from extractors.structure.facts import are_keyed
from extractors.structure.lines import Line, ruled_across
from extractors.structure.model import Box, Cell, Rule
from extractors.structure.spanning_headers import widen

MOST_LINES = 9
# A phrase is underlined if rules cover the first share of it. A header ends where the second share of columns are.
UNDERLINED_WIDTH, UNDERLINED_COLUMNS = 0.7, 0.7
# In ems. A line this much nearer to the next line than to the one above may be the top of a wrapped cell.
NEARER = 0.15
# A line with no label is data if it has this many values.
FEWEST_UNLABELLED_VALUES = 3
# Whole numbers between these are years, which head columns.
YEARS_AFTER, YEARS_BEFORE = 1900, 2100


def header_length(lines: Sequence[Line], placed: Sequence[Placed], rules: Sequence[Rule]) -> int:
    """How many of the lines are the header."""
    box = Box.around(line.box for line in lines)
    first_data = next((i for i, row in enumerate(placed) if _is_data(row, placed[:i])), len(lines))
    while 1 < first_data < len(lines) and _opens_row(lines[first_data - 2 : first_data + 1]):
        first_data -= 1
    ruled = [
        index
        for index in range(1, min(MOST_LINES + 1, len(lines)))
        if ruled_across(lines[index - 1].box, lines[index].box, rules, box)
        and any(len(row) > 1 for row in placed[:index])
        # A rule under the spanning headers alone leaves the columns' own headers still to come.
        and not (index < first_data < len(lines) and 2 * max(map(len, placed[:index])) <= len(placed[index]))
    ]
    if not ruled and (underlined := _underlined(lines, rules, first_data)):
        return underlined
    if ruled and ruled[0] <= first_data:
        # A second rule before the data closes a second tier, unless a section heading stands between them.
        tiers = [i for i in ruled if i == first_data and all(row[-1].left > 0 for row in placed[ruled[0] : i])]
        return tiers[0] if tiers and first_data < len(lines) else ruled[0]
    if are_keyed(lines):
        return 0
    if first_data > MOST_LINES or first_data == len(lines):
        return 1
    while first_data > 1 and len(placed[first_data - 1]) == 1 and _is_heading(placed[:first_data]):
        first_data -= 1
    # Rows of words alone, such as "Fuel  Gas  Gas  Gas", may come between the header and the first numbers.
    labelled = [i for i in range(first_data) if placed[i][0].left == 0 and len(placed[i]) > 1]
    for before, index in pairwise(labelled):
        texts = [entry.phrase.text for entry in placed[index][1:]]
        if _names_runs(placed[before]) and not any(wording.is_unit(text.lstrip("(")) for text in texts):
            return index
        if len(texts) > 2 and len(set(texts)) < len(texts) and not any(re.search(r"[(/%]", text) for text in texts):
            return index
    return first_data


def _names_runs(row: Placed) -> bool:
    """Whether a line reads "Run 1  Run 2", which needs no second line."""
    numbers = [found[1] for entry in row if (found := re.fullmatch(r"[A-Za-z. ]+ #?(\d\d?)", entry.phrase.text))]
    return len(numbers) > 1 and _counts_up(numbers)


def _underlined(lines: Sequence[Line], rules: Sequence[Rule], first_data: int) -> int:
    """Where a header ends whose columns are each underlined, as a typist does; or 0."""
    widest = max(len(line.phrases) for line in lines)
    for index in reversed(range(min(first_data + 1, MOST_LINES, len(lines) - 2))):
        phrases, below = lines[index].phrases, lines[index + 1].box
        count = sum(ruled_across(phrase.box, below, rules, phrase.box, UNDERLINED_WIDTH) for phrase in phrases)
        is_wording = index < first_data or 2 * sum(phrase.is_value for phrase in phrases) < len(phrases)
        if count >= max(2, UNDERLINED_COLUMNS * widest) and is_wording:
            return index + 1
    return 0


def _opens_row(lines: Sequence[Line]) -> bool:
    """Whether the middle one of three lines is the top of a wrapped cell of the third, and so no header."""
    above, line, below = (each.box for each in lines)
    dangling = all(re.search(r"\d ?[-–]$", phrase.text) for phrase in lines[1].phrases)
    nearer = below.top - line.bottom < line.top - above.bottom - NEARER * line.height
    return dangling or (nearer and len(lines[1].phrases) < len(lines[0].phrases) and below.top < line.bottom)


def _is_heading(rows: Sequence[Placed]) -> bool:
    last = rows[-1][0]
    return (last.left == 0 or last.right > last.left) and not last.phrase.text.startswith("(")


def _is_data(row: Placed, above: Sequence[Placed]) -> bool:
    values = [entry.phrase.text for entry in row if entry.left > 0 and entry.phrase.is_value]
    if above and _holds_measurements(row):
        return True
    if not values or (row[0].left > 0 and (not above or len(values) < FEWEST_UNLABELLED_VALUES)):
        return False
    if any(earlier[0].left == 0 and len(earlier) > 1 for earlier in above) and row[0].left == 0:
        return True
    return row[0].left == 0 and not _counts_up(values) and (bool(above) or 2 * len(values) >= len(row) - 1)


def _holds_measurements(row: Placed) -> bool:
    """Figures that no header holds, whether or not their row has a label: "0.25", "1,200" or "3.1 lb/hr"."""
    texts = [entry.phrase.text for entry in row if entry.left > 0]
    figures = [text for text in texts if wording.is_value(text) and not text.startswith("(")]
    quantities = [text for text in texts if wording.is_quantity(text)]
    measured = [text for text in figures + quantities if re.search(r"\d[.,]\d", text)]
    after_unit = bool(texts) and wording.is_unit(texts[0])
    labelled = row[0].left == 0 and 0 < len(quantities) < len(texts)
    return len(measured) >= 2 or (after_unit and len(figures) >= 2) or labelled


def _counts_up(values: list[str]) -> bool:
    """Run numbers or years, which head columns."""
    numbers = [int(found[1]) for value in values if (found := re.fullmatch(r"(\d{1,4})(?:[-–/]\d\d)?", value))]
    if len(numbers) < max(2, len(values)):
        return False
    return all(YEARS_AFTER < number < YEARS_BEFORE for number in numbers) or all(
        b == a + 1 for a, b in pairwise(numbers)
    )


def header_cells(placed: Sequence[Placed], extents: Sequence[Box], rules: Sequence[Rule]) -> list[Cell]:
    """Take the header's lines, placed in columns, and return its cells.

    Stacked lines over the same columns are one cell; a line over several columns is a tier of its own.
    """
    cells: list[Cell] = []
    lowest: dict[int, tuple[Cell, Box]] = {}
    for index, row in enumerate(placed):
        if index + 1 < len(placed):
            widen(row, placed[index + 1 :], extents, rules)
        for entry in row:
            box = entry.phrase.box
            over = [lowest[column] for column in range(entry.left, entry.right + 1) if column in lowest]
            cell = over[0][0] if over else None
            if (
                cell
                and all(other is cell for other, _ in over)
                and (cell.left, cell.right) == (entry.left, entry.right)
                and not (entry.right > entry.left and ruled_across(over[0][1], box, rules, box))
            ):
                cell.words += entry.phrase.words
            else:
                tier = max((other.top + 1 for other, _ in over), default=0)
                cell = Cell(tier, entry.left, tier, entry.right, list(entry.phrase.words))
                cells.append(cell)
            lowest.update(dict.fromkeys(range(entry.left, entry.right + 1), (cell, box)))
    last = max((cell.top for cell in cells), default=0)
    for cell in cells:
        if all(lowest[column][0] is cell for column in range(cell.left, cell.right + 1)):
            cell.bottom = last
    _lower_stubs(cells, last)
    return cells


def _lower_stubs(cells: list[Cell], last: int) -> None:
    """On a scan, a header to the left of all the spanning ones keeps to the row that it is typed in."""
    spanning = min((cell for cell in cells if cell.bottom < last), key=lambda cell: cell.left, default=None)
    if spanning is None or spanning.words[0].confidence is None:
        return
    for cell in cells:
        if cell.right < spanning.left and cell.words[0].box.y > spanning.words[0].box.bottom:
            cell.top = last


def starts_with_data(line: Line) -> bool:
    """Whether a block's first row holds measurements, so that the block has no header."""
    values = [phrase.text for phrase in line.phrases[1:] if phrase.is_value]
    return bool(values) and not _counts_up(values)
