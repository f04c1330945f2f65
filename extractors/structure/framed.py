"""Make a table of what a frame holds: leave out its title and notes, and part the rows that have no rule."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby, pairwise

from extractors.structure import wording
from extractors.structure.boxed_forms import part_captions
from extractors.structure.columns import Entry, Placed
from extractors.structure.header import starts_with_data
from extractors.structure.lines import Line, Phrase, find_lines, states_facts, text_of, words_by_line
from extractors.structure.model import Box, Cell, Rule, Table, Word
from extractors.structure.rows import group_rows, line_box
from extractors.structure.ruled import drop_empty_rows, read_frame

# A ruled column hides others if its lines with two entries make up these shares of its lines and of the table's rows.
CROWDED_LINES, CROWDED_ROWS = 0.4, 0.25
# In a table of no more ruled bands than the first, a band with the second number of labelled lines holds several rows.
FEW_BANDS, MANY_LABELS = 3, 4
# In ems: the least white band that is a blank line, and the widest empty column that is only padding.
BLANK_LINE, WIDEST_SLIVER = 0.8, 1.5


def read_framed(frame: Sequence[Rule], words: Sequence[Word], em: float) -> Table | None:
    """Make a table of a frame's rules and the words within it, without its title and notes.

    None if the rules do not mark the columns, so that the text's alignment has to.
    """
    table = read_frame(frame, words, em)
    if table.width < 2 or not table.cells or _hides_columns(table := _without_margins(table)):
        return None
    if missing := _missing_rules(table):
        table = _without_margins(read_frame([*frame, *missing], words, em))
    table = drop_empty_rows(table)
    return part_captions(_without_slivers(table, em)) if table.cells else None


def _rows(table: Table) -> list[list[Cell]]:
    rows: dict[int, list[Cell]] = {}
    for cell in sorted(table.cells, key=lambda cell: (cell.top, cell.left)):
        rows.setdefault(cell.top, []).append(cell)
    return list(rows.values())


def _without_margins(table: Table) -> Table:
    """Titles, facts and notes are often drawn inside the table's own border."""
    rows = _rows(table)
    first = min((cell.left for cell in table.cells), default=0)
    last = max((cell.left for cell in table.cells), default=0)

    def is_margin(row: list[Cell]) -> bool:
        return len(row) == 1 and row[0].left <= first and row[0].right >= last > first

    def is_facts(row: list[Cell]) -> bool:
        return states_facts([text_of(cell.words) for cell in row]) and all(
            len(words_by_line(cell.words)) == 1 or text_of(cell.words).count(":") > 1 for cell in row
        )

    def is_heading(row: list[Cell], data: list[Cell]) -> bool:
        """A section's heading comes first or last where a page break falls beside it."""
        line = Line([Phrase(cell.words) for cell in data])
        return len(row) == 1 and len(data) > 2 and starts_with_data(line) and wording.is_heading(text_of(row[0].words))

    while rows and (is_margin(rows[0]) or is_facts(rows[0])) and not (rows[1:] and is_heading(*rows[:2])):
        del rows[0]
    while rows and is_margin(rows[-1]) and not (rows[1:] and is_heading(rows[-1], rows[-2])):
        del rows[-1]
    cells = [cell for row in rows for cell in row]
    if not cells:
        return Table([], table.edges, table.box)
    inked = Box.around(word.box for cell in cells for word in cell.words)
    return Table(cells, table.edges, table.box._replace(top=inked.top, bottom=inked.bottom))


def _hides_columns(table: Table) -> bool:
    """Whether the cells of some column keep holding values side by side, or a label beside values."""
    columns: dict[tuple[int, int], list[Line]] = {}
    for cell in table.cells:
        columns.setdefault((cell.left, cell.right), []).extend(find_lines(cell.words))
    height = len(_rows(table))
    for lines in columns.values():
        crowded = sum(map(_holds_two, lines))
        if crowded >= max(2, CROWDED_LINES * len(lines), CROWDED_ROWS * height):
            return True
    return False


def _holds_two(line: Line) -> bool:
    if len(line.phrases) == 1:
        return False
    texts = [phrase.text for phrase in line.phrases]
    solid = [t for t in texts if not (wording.is_flag(t) or wording.is_prefix(t) or wording.is_list_marker(t))]
    return any(wording.is_value(text) and not text.startswith("(") for text in solid[1:])


def _missing_rules(table: Table) -> list[Rule]:
    """Rules to draw between the rows of data that share one ruled band."""
    rules = []
    bands = _rows(table)
    for number, band in enumerate(bands):
        cells = [cell for cell in band if cell.top == cell.bottom]
        # A label that stands once for the whole band spans its rows.
        if cells and cells[0].left == 0 and len(cells) > 2 and len(words_by_line(cells[0].words)) == 1:
            cells = cells[1:]
        lines = _placed(cells)
        if len(lines) < 2:
            continue
        groups = group_rows(lines, []) if _is_crowded(lines, number, len(bands)) else _paragraph_rows(lines)
        rows = [Box.around(map(line_box, group)) for group in groups]
        if len(rows) < 2:
            continue
        tall = [cell for cell in table.cells if cell.top <= band[0].top <= cell.bottom and cell not in cells]
        for column in range(table.width):
            if not any(cell.left <= column <= cell.right for cell in tall):
                start, end = table.edges[column : column + 2]
                rules += [Rule(True, (above.bottom + below.top) / 2, start, end) for above, below in pairwise(rows)]
    return rules


def _placed(cells: list[Cell]) -> list[Placed]:
    owners = {word: index for index, cell in enumerate(cells) for word in cell.words}
    return [
        [
            Entry(cells[index].left, cells[index].right, Phrase(list(words)))
            for index, words in groupby(sorted(line, key=owners.__getitem__), key=owners.__getitem__)
        ]
        for line in words_by_line(owners)
    ]


def _is_crowded(lines: list[Placed], number: int, bands: int) -> bool:
    """Whether a band holds several rows, rather than one row of wrapped cells."""
    values = [
        {e.left for e in line if e.left > 0 and e.phrase.is_value and not e.phrase.text.startswith("(")}
        for line in lines
    ]
    data = [(line, columns) for line, columns in zip(lines, values, strict=True) if columns and len(line) > 1]
    stacked = [(a, b, above & below) for (a, above), (b, below) in pairwise(data) if above & below]
    if number == 0 and bands > 1:
        return len(stacked) >= 2
    if len(stacked) >= 2 or any(len(columns) >= 2 for _, _, columns in stacked):
        return True
    if any(b[0].left == 0 and not wording.runs_on(a[0].phrase.text, b[0].phrase.text) for a, b, _ in stacked):
        return True
    starts = [line for line in lines if len(line) > 1 and line[0].left == 0 and not line[0].phrase.text[0].islower()]
    return bands <= FEW_BANDS and len(starts) >= MANY_LABELS


def _paragraph_rows(lines: list[Placed]) -> list[list[Placed]]:
    """Rows of wrapped text that a blank line parts in every column at once, each with a label of its own."""
    groups = [lines[:1]]
    for above, below in pairwise(lines):
        if line_box(below).top - line_box(above).bottom > BLANK_LINE * line_box(below).height:
            groups.append([])
        groups[-1].append(below)
    columns = [{entry.left for line in group for entry in line} for group in groups]
    return groups if all(0 in found for found in columns) and sum(len(found) > 1 for found in columns) > 1 else []


def _without_slivers(table: Table, em: float) -> Table:
    """Drop the empty columns that are only padding or a double border. Wider ones are kept, empty or not."""
    starts = {cell.left for cell in table.cells}
    kept = [i for i, (a, b) in enumerate(pairwise(table.edges)) if i in starts or b - a > WIDEST_SLIVER * em]
    cells = [
        Cell(cell.top, kept.index(cell.left), cell.bottom, sum(i <= cell.right for i in kept) - 1, cell.words)
        for cell in table.cells
    ]
    return Table(cells, [*(table.edges[i] for i in kept), table.edges[-1]], table.box)
