"""A page's tables and loose text as Grids, in reading order."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from itertools import chain, repeat

from extractors.structure.facts import join_wrapped_values
from extractors.structure.lines import Line, find_lines, in_order, spelled, text_of
from extractors.structure.model import Box, Cell, Page, Table, Word
from warehouse.grid import CellDetail, Grid, Origin, Span

MOST_ALTERNATIVES = 20
# The decimals to which a cell's box is kept, as shares of the page.
BOX_DECIMALS = 5


def page_grids(page: Page, tables: Sequence[Table], origin: Origin) -> list[Grid]:
    """Take a page and its tables, and return a Grid for each table and each stretch of text between them.

    Every word of the page is in exactly one Grid. Text beside a table comes before it.
    """
    taken = {word for table in tables for word in table.words}
    bottoms = sorted(table.box.bottom for table in tables)
    blocks: list[list[Line]] = [[] for _ in range(len(tables) + 1)]
    for line in find_lines(word for word in page.words if word not in taken):
        blocks[bisect(bottoms, line.box.y)].append(line)
    grids = []
    texts = 0
    for index, block in enumerate(map(join_wrapped_values, blocks)):
        if block:
            texts += 1
            cells = [
                Cell(row, column, row, column, phrase.words)
                for row, line in enumerate(block)
                for column, phrase in enumerate(line.phrases)
            ]
            width = max(len(line.phrases) for line in block)
            grids.append(_grid(f"text {texts}", cells, width, page, origin, is_table=False))
        if index < len(tables):
            table = tables[index]
            grids.append(_grid(f"table {index + 1}", table.cells, table.width, page, origin, is_table=True))
    return grids


def _grid(name: str, cells: list[Cell], width: int, page: Page, origin: Origin, *, is_table: bool) -> Grid:
    rows = [[""] * width for _ in range(max(cell.bottom for cell in cells) + 1)]
    for cell in cells:
        rows[cell.top][cell.left] = text_of(cell.words)
    spans = [Span(c.top, c.left, c.bottom, c.right) for c in cells if (c.top, c.left) != (c.bottom, c.right)]
    details = {(cell.top, cell.left): _detail(cell.words, page) for cell in cells}
    name = f"page {page.number} {name}"
    return Grid.from_rows(name, origin, rows, page=page.number, is_table=is_table, spans=sorted(spans), details=details)


def _detail(words: list[Word], page: Page) -> CellDetail:
    words = in_order(words)
    box = Box.around(word.box for word in words)
    shares = (box.left / page.width, box.top / page.height, box.right / page.width, box.bottom / page.height)
    left, top, right, bottom = [
        round(0.0 if share < 0 else 1.0 if share > 1 else share, BOX_DECIMALS) for share in shares
    ]
    if not any(word.footnote or word.problem or word.alternatives or word.confidence is not None for word in words):
        return CellDetail(box=(left, top, right, bottom))
    confidence = min((word.confidence for word in words if word.confidence is not None), default=None)
    # Each word's odds against its rivals, on the scale of the cell's confidence.
    others = [
        (
            float(f"{chance * (confidence or 0) / (word.confidence or 1):.3g}"),
            spelled(words, [other if each is word else each.text for each in words]),
        )
        for word in words
        for other, chance in zip(word.alternatives, chain(word.chances, repeat(0.0)), strict=False)
    ]
    others = sorted(others, key=lambda other: -other[0])[:MOST_ALTERNATIVES]
    return CellDetail(
        box=(left, top, right, bottom),
        confidence=confidence,
        alternatives=tuple(text for _, text in others),
        chances=tuple(chance for chance, _ in others),
        footnote=",".join(word.footnote for word in words if word.footnote) or None,
        problem="; ".join(dict.fromkeys(word.problem for word in words if word.problem)) or None,
    )
