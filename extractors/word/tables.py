"""A document's tables as grids."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise

from extractors.flow import Flow
from extractors.sheets.superscripts import Content
from extractors.structure import wording
from extractors.word.model import Block, Cell, Paragraph, Table, content_of
from extractors.word.paragraphs import add_paragraphs
from warehouse.grid import CellDetail, Grid, Span

# In twips. Rows that were sized by hand miss each other's borders by less than this, and no column of text is narrower.
SLIVER = 150


@dataclass
class _Placed:
    top: int
    left: int
    bottom: int
    right: int
    lines: list[Content]


def add_blocks(flow: Flow, blocks: Sequence[Block]) -> None:
    """A table within a table follows it. One that is only a frame gives way to what it holds."""
    for is_table, group in groupby(blocks, lambda block: isinstance(block, Table)):
        own = list(group)
        if not is_table:
            add_paragraphs(flow, [block for block in own if isinstance(block, Paragraph)])
        for table in (block for block in own if isinstance(block, Table)):
            inner = [block for row in table.rows for cell in row for block in cell.blocks]
            if _is_frame(table):
                add_blocks(flow, inner)
            else:
                flow.add_grids(_grid(table, flow))
                add_blocks(flow, [block for block in inner if isinstance(block, Table)])


def _is_frame(table: Table) -> bool:
    """Whether no row has two cells, other than a row that sets tables side by side."""
    return all(
        len(row) < 2 or any(isinstance(block, Table) for cell in row for block in cell.blocks) for row in table.rows
    )


def _grid(table: Table, flow: Flow) -> Iterator[Grid]:
    cells = _unstacked(_place(table))
    if not any(text for cell in cells for text, _ in cell.lines):
        return
    height, width = max(cell.bottom for cell in cells) + 1, max(cell.right for cell in cells) + 1
    flow.check_size(height, width)
    rows = [[""] * width for _ in range(height)]
    details = {}
    for cell in cells:
        rows[cell.top][cell.left], detail = _joined(cell.lines)
        if detail and rows[cell.top][cell.left]:
            details[cell.top, cell.left] = detail
    spans = [Span(c.top, c.left, c.bottom, c.right) for c in cells if (c.top, c.left) != (c.bottom, c.right)]
    yield Grid.from_rows("table", "document", rows, spans=sorted(spans), details=details)


def _place(table: Table) -> list[_Placed]:
    columns = _columns(table)
    placed: list[_Placed] = []
    above: dict[tuple[int, int], _Placed] = {}
    for index, row in enumerate(table.rows):
        current = {}
        for cell in row:
            sides = columns[cell.left], columns[cell.right] - 1
            if cell.continues_above and sides in above:
                # Word shows nothing of what a merged cell's lower parts hold.
                current[sides] = above[sides]
                current[sides].bottom = index
            else:
                current[sides] = _Placed(index, sides[0], index, sides[1], _lines(cell))
                placed.append(current[sides])
        above = current
    return placed


def _columns(table: Table) -> dict[float, int]:
    """The column that starts at each border. Borders that nearly meet are one, unless a cell lies between them."""
    sides = {(cell.left, cell.right) for row in table.rows for cell in row}
    columns: dict[float, int] = {}
    group: list[float] = []
    column = -1
    for border in sorted({border for pair in sides for border in pair}):
        if not group or border - group[0] > SLIVER or any((left, border) in sides for left in group):
            group, column = [], column + 1
        group.append(border)
        columns[border] = column
    return columns


def _lines(cell: Cell) -> list[Content]:
    paragraphs = [block for block in cell.blocks if isinstance(block, Paragraph)]
    lines = [content_of(line.runs) for paragraph in paragraphs for line in paragraph.lines()]
    while lines and not lines[-1][0]:
        lines.pop()
    return lines


def _unstacked(cells: list[_Placed]) -> list[_Placed]:
    """Rows that were typed as the lines of one row's cells, such as "ppm" over "lb/hr" beside two figures."""
    heights = [1] * (max((cell.bottom for cell in cells), default=0) + 1)
    for top, group in groupby(cells, lambda cell: cell.top):
        heights[top] = _stack_height([cell.lines for cell in group if cell.bottom == top])
    starts = [0, *accumulate(heights)]
    result = []
    for cell in cells:
        top, bottom = starts[cell.top], starts[cell.bottom + 1] - 1
        if cell.top == cell.bottom and heights[cell.top] > 1 and len(cell.lines) > 1:
            result += [_Placed(at, cell.left, at, cell.right, [line]) for at, line in enumerate(cell.lines, top)]
        else:
            is_figure = cell.top == cell.bottom and _figures(cell.lines)
            result.append(_Placed(top, cell.left, top if is_figure else bottom, cell.right, cell.lines))
    return result


def _figures(lines: list[Content]) -> int:
    """How many values a cell holds, if it holds nothing else."""
    texts = [text for text, _ in lines if text]
    return len(texts) if all(map(wording.is_value, texts)) else 0


def _stack_height(row: list[list[Content]]) -> int:
    stacked = [lines for lines in row if len(lines) > 1]
    if len(stacked) < 2 or len({len(lines) for lines in stacked}) > 1 or max(map(_figures, stacked)) < 2:
        return 1
    is_labelled = len(row[0]) > 1 or not all(map(_figures, stacked))
    return len(stacked[0]) if is_labelled else 1


def _joined(lines: list[Content]) -> Content:
    """Lines run on, but two figures are kept on their own lines, so that they cannot be read as one."""
    texts = [text for text, _ in lines if text]
    text = "".join(texts[:1]) + "".join(
        ("\n" if wording.is_value(above) and wording.is_value(below) else " ") + below
        for above, below in pairwise(texts)
    )
    details = [detail for _, detail in lines if detail]
    if not details:
        return text, None
    footnote = ",".join(detail.footnote for detail in details if detail.footnote)
    comment = "\n".join(detail.comment for detail in details if detail.comment)
    problem = next((detail.problem for detail in details if detail.problem), None)
    return text, CellDetail(footnote=footnote or None, problem=problem, comment=comment or None)
