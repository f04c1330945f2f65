"""Find the tables of each page in turn."""

from __future__ import annotations

from dataclasses import replace

from extractors.structure.aligned import read_aligned
from extractors.structure.blocks import find_blocks
from extractors.structure.columns import fits
from extractors.structure.framed import read_framed
from extractors.structure.grids import page_grids
from extractors.structure.header import starts_with_data
from extractors.structure.labels import span_labels
from extractors.structure.lines import Line
from extractors.structure.model import Box, Page, Rule, Table, Word, type_size
from extractors.structure.offset_headers import under_their_headers
from extractors.structure.overflow import overflows
from extractors.structure.plausible import is_aligned_table, is_chart, is_ruled_table
from extractors.structure.regions import regions
from extractors.structure.rules import frames, mend
from extractors.structure.typed_rules import without_typed_lines
from warehouse.grid import Grid, Origin

# A table that starts within this share of the page's height may continue the previous page's.
PAGE_TOP = 0.25
# A frame of one or two rows that continues no table needs this many cells.
FEWEST_CELLS = 4
# A lone row continues the previous page's table if it has this many phrases, or one for each column.
FEWEST_CONTINUING = 3
# A table that shares this part of its height with another stands beside it.
BESIDE_SHARE = 0.5


class PageReader:
    """Reads the pages of one document in order, so that a continued table keeps its columns."""

    def __init__(self) -> None:
        self._page = 0
        self._edges: list[float] = []  # of that page's last table, as shares of the page's width

    def read(self, page: Page, origin: Origin) -> list[Grid]:
        """Take the next page's words and rules, and return its tables and loose text as Grids, in reading order."""
        page = without_typed_lines(page)
        earlier = [share * page.width for share in self._edges] if page.number == self._page + 1 else []
        tables = _find_tables(page, earlier)
        self._page = page.number
        self._edges = [edge / page.width for edge in tables[-1].edges] if tables else []
        return page_grids(page, tables, origin)


def _find_tables(page: Page, earlier: list[float]) -> list[Table]:
    """A page's tables in reading order. `earlier` are the column edges of the previous page's last table."""
    em = type_size(page.words)
    rules = mend(page.rules, em)
    tables, fallbacks = _framed_tables(page, rules, earlier, em)
    tables += _aligned_tables(page, rules, earlier, tables, em)
    for table in fallbacks:
        own = set(table.words)
        touched = [other for other in tables if own.intersection(other.words)]
        if all(own.issuperset(other.words) for other in touched):
            tables = [*(other for other in tables if other not in touched), table]
    return _in_reading_order(tables)


def _framed_tables(page: Page, rules: list[Rule], earlier: list[float], em: float) -> tuple[list[Table], list[Table]]:
    """The tables that are drawn whole, and those that stand only if no larger aligned table takes them in."""
    words = page.words
    found, fallbacks = [], []
    for frame in sorted(frames(rules, em), key=_area):
        box = Box.around(rule.box for rule in frame)
        table = read_framed(frame, [word for word in words if box.holds(word.box)], em)
        if not table or is_chart(box, page.drawings, em):
            continue
        continues = table.width == len(earlier) - 1 and table.box.top < PAGE_TOP * page.height
        if is_ruled_table(table):
            found.append(table)
            words = _without(words, [table])
        elif table.height <= 2 and (continues or len(table.cells) >= FEWEST_CELLS):
            fallbacks.append(table)
    partial = [table for table in found if overflows(table, words, em)]
    return [table for table in found if table not in partial], partial + fallbacks


def _aligned_tables(page: Page, rules: list[Rule], earlier: list[float], framed: list[Table], em: float) -> list[Table]:
    """The tables that alignment alone holds together, among the words that the `framed` tables leave."""
    words = _without(page.words, framed)
    stand_ins = _stand_ins([word for word in words if word.turned])
    obstacles = [table.box for table in framed]
    groups = regions([*(word for word in words if not word.turned), *stand_ins], rules, em)
    tables: list[Table] = []
    for block in (block for group in groups for block in find_blocks(group, rules, obstacles, page.width / 2)):
        ceiling = min([PAGE_TOP * page.height, *(table.box.top for table in framed + tables)])
        inherited = _inherited(block, earlier) if block[0].box.top < ceiling else None
        table = under_their_headers(read_aligned(block, rules, inherited))
        if inherited or (is_aligned_table(table, rules, em) and not is_chart(table.box, page.drawings, em)):
            # Rows that go on from the page before may open with no label for that reason alone.
            if not (block[0].box.top < ceiling and len(earlier) == len(table.edges)):
                span_labels(table)
            for cell in table.cells:
                cell.words = [stand_ins.get(word, word) for word in cell.words]
            tables.append(table)
    return tables


def _stand_ins(turned: list[Word]) -> dict[Word, Word]:
    """Turned headers that stand side by side, each as a small upright word on their common foot."""
    stand_ins = {}
    for word in turned:
        level = [other.box for other in turned if other.box.shared_height(word.box) > 0]
        if len(level) > 1:
            foot = max(box.bottom for box in level)
            stand_ins[replace(word, box=word.box._replace(top=foot - word.box.width, bottom=foot))] = word
    return stand_ins


def _area(frame: list[Rule]) -> float:
    box = Box.around(rule.box for rule in frame)
    return box.width * box.height


def _without(words: list[Word], tables: list[Table]) -> list[Word]:
    taken = {word for table in tables for word in table.words}
    return [word for word in words if word not in taken]


def _inherited(block: list[Line], earlier: list[float]) -> list[float] | None:
    """The previous page's column edges, if the block has no header and keeps to them, allowing for another margin."""
    rows = [line for line in block if len(line.phrases) > 1]
    if not earlier or not rows or not starts_with_data(rows[0]):
        return None
    if len(rows) == 1 and len(rows[0].phrases) < min(FEWEST_CONTINUING, len(earlier) - 1):
        return None
    for shift in (0, min(line.box.left for line in block) - earlier[0]):
        edges = [edge + shift for edge in earlier]
        if all(fits(line, edges) for line in rows):
            return edges
    return None


def _in_reading_order(tables: list[Table]) -> list[Table]:
    """From the top, and from the left where tables stand side by side."""
    bands: list[list[Table]] = []
    for table in sorted(tables, key=lambda table: table.box.top):
        if not bands or table.box.shared_height(bands[-1][0].box) < BESIDE_SHARE * table.box.height:
            bands.append([])
        bands[-1].append(table)
    return [table for band in bands for table in sorted(band, key=lambda table: table.box.left)]
