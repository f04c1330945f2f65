"""The outline of a whole file: its tables, each with caption, notes, section and the facts stated around it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from transforms.reading.cues import cues, word
from transforms.reading.facts.citations import CITATION, is_citation
from transforms.reading.facts.keyed import Scopes, facts_of, run_of_page
from transforms.reading.labels.cells import is_figure
from transforms.reading.labels.runs import run_that_opens
from transforms.reading.labels.tags import key_of, tag
from transforms.reading.layouts.claims import Block
from transforms.reading.model import Fact, Line, Table
from transforms.reading.outline.boxes import pairs_of_boxes
from transforms.reading.outline.captions import (
    caption_among,
    is_heading,
    is_sentence,
    lead_among,
    notes_among,
    opens_caption,
)
from transforms.reading.outline.forms import Form
from transforms.reading.outline.pairs import Pair, Pairs, read_pairs
from transforms.reading.outline.rows import rows_of, split_running_heads
from transforms.reading.outline.tables import Item, SheetStart, find_tables
from transforms.reading.source import Source, cell_place
from transforms.vocabulary.headers import Headers

# A page's title stands within its first lines.
_TITLE_LINES = 2


@dataclass
class Document:
    tables: list[Table] = field(default_factory=list)
    # Every line outside the tables, in order, and how many of them stand before the first table.
    lines: list[Line] = field(default_factory=list)
    opening: int = 0
    running_heads: list[Line] = field(default_factory=list)
    # Every fact given as a key and its value, and the lines that hold such pairs.
    facts: list[Fact] = field(default_factory=list)
    keyed_lines: set[Line] = field(default_factory=set)
    # The lines under tables that only say where their figures come from.
    citations: set[Line] = field(default_factory=set)
    # Where the appendices begin, among the lines.
    appendix: int | None = None


def outline(source: Source, blocks: Sequence[Block], lookups: set[int], headers: Headers) -> Document:
    """Outline what the layouts' `blocks` and `lookups` leave, and give each block the facts around it."""
    claimed = defaultdict(list)
    for block in blocks:
        claimed[block.table].append((block.top, block.stop, block.columns))
    rows, heads = split_running_heads(rows_of(source, headers, claimed, lookups), source, headers)
    items = _with_blocks(find_tables(rows, source, headers), blocks, source)
    walker = _Walker(source, headers)
    for at, item in enumerate(items):
        if isinstance(item, SheetStart):
            walker.start_sheet(item.grid)
        elif isinstance(item, Line):
            walker.read_line(item, items[max(at - 1, 0) : at + 2])
        elif isinstance(item, Block):
            walker.end_form()
            item.scope = walker.scopes.for_table()
            walker.is_under_table = True
        elif pairs := pairs_of_boxes(
            item, [each for each in items[max(at - 1, 0) : at + 2] if isinstance(each, Table)], source, headers
        ):
            walker.state(facts_of(pairs, headers))
            walker.end_form()
            walker.add_pairs([pair for pair in pairs if is_figure(pair.text)], item.grid)
        else:
            walker.end_form()
            item.scope = walker.scopes.for_table()
            walker.add_table(item)
    walker.finish()
    walker.document.running_heads = heads
    return walker.document


def _with_blocks(items: list[Item], blocks: Sequence[Block], source: Source) -> list[Item | Block]:
    """Each block goes before the first item that starts after it."""
    merged: list[Item | Block] = []
    left = sorted(blocks, key=lambda block: (block.table, block.columns.start, block.top))
    started = {item.grid for item in items if isinstance(item, SheetStart)}
    for item in [*items, None]:
        place = (len(source.grids), 0) if item is None else _start_of(item)
        while left and (left[0].table, left[0].top) < place:
            block = left.pop(0)
            if source.grids[block.table].page is None and block.table not in started:
                started.add(block.table)
                merged.append(SheetStart(block.table))
            merged.append(block)
        merged += [] if item is None else [item]
    return merged


def _start_of(item: Item) -> tuple[int, int]:
    if isinstance(item, Table):
        return cell_place(int(item.row_cells[0]))[:2]
    return item.grid, item.row if isinstance(item, Line) else -1


def _grid_of(item: object, otherwise: Line) -> int:
    if isinstance(item, Block):
        return item.table
    return item.grid if isinstance(item, Table | Line) else otherwise.grid


class _Walker:
    def __init__(self, source: Source, headers: Headers) -> None:
        self.source, self.headers = source, headers
        self.document, self.scopes = Document(), Scopes()
        self.since_table: list[Line] = []
        self.last_table: Table | None = None
        self.section, self.open_key = "", ""
        self.form: Form | None = None
        self.page: int | None = None
        self.page_start = 0
        self.is_under_run_title = False
        # Nothing but notes has come since a table ended.
        self.is_under_table = False

    def start_sheet(self, grid: int) -> None:
        self.end_form()
        self._give_notes([])
        self.scopes.start_sheet()
        self.last_table, self.since_table, self.is_under_table = None, [], False
        self.section = self.source.grids[grid].name if self.source.grids[grid].origin != "delimited" else ""

    def state(self, facts: list[Fact]) -> None:
        facts = [fact for fact in facts if fact.field != CITATION]
        self.scopes.add(facts)
        self.document.facts += facts
        self.is_under_table &= not facts

    def _cites_under_table(self, fact: Fact) -> bool:
        """A key that has named a source before goes on doing so, as where each table has its own above it."""
        if not self.is_under_table:
            return False
        return fact.field == CITATION or (
            fact.field == "source_id"
            and is_citation(fact.label, fact.text, is_table_note=True)
            and not any(earlier.label == fact.label for earlier in self.document.facts)
        )

    def read_line(self, line: Line, neighbours: Sequence[object]) -> None:
        page = self.source.grids[line.grid].page
        if page != self.page:
            self.end_form()
            self.scopes.end_page()
            self.is_under_table &= bool(self.source.grids[_grid_of(neighbours[0], line)].page == page)
            self.page, self.page_start = page, len(self.document.lines)
        self.document.lines.append(line)
        is_title = opens_caption(line.text) or (
            is_heading(line.text) and len(line.texts) < 3 and not is_figure(line.texts[-1])
        )
        # "3. Fuel: coal" is numbered like a heading.
        is_title &= (
            opens_caption(line.text) or not key_of(line.text.partition(":")[0], self.headers) or ":" not in line.text
        )
        found = Pairs([], False, False) if is_title else read_pairs(line.texts, line.cells, self.headers)
        pairs = found.pairs
        if (
            self.open_key
            and not is_sentence(line.texts[0])
            and ":" not in line.texts[0]
            and not any(pair.label == line.texts[0] for pair in pairs)
        ):
            pairs = [Pair(self.open_key, line.texts[0], "", line.cells[0]), *pairs]
        is_key = (
            len(line.texts) == 1 and key_of(line.text, self.headers) in ("company", "testing_firm") and " " in line.text
        )
        # In a form's first column, a value may stand under its key.
        first = (
            line.texts[0].removesuffix(":")
            if len(line.texts) > 1 and line.texts[0].endswith(":") and ":" in line.texts[1]
            else ""
        )
        self.open_key = found.open_key or (line.text if is_key else first if key_of(first, self.headers) else "")
        facts = facts_of(pairs, self.headers)
        figures = [pair for pair in pairs if is_figure(pair.text) and not key_of(pair.label, self.headers)]
        self.is_under_table &= not is_title
        self._follow_run_titles(line)
        if len(facts) == 1 and self._cites_under_table(facts[0]):
            self.document.citations.add(line)
        else:
            self.state(facts)
        is_keyed = (
            any(key_of(pair.label, self.headers) or len(pair.label.split()) < 3 for pair in pairs) or len(pairs) > 1
        )
        if facts or figures or (is_keyed and not is_sentence(line.text)):
            self.document.keyed_lines.add(line)
        if (
            len(pairs) == 1
            and not (facts or figures or key_of(pairs[0].label, self.headers))
            and (
                any(word(kind).search(pairs[0].label) for kind in ("result", "caption", "inlet", "outlet"))
                or self._heads_a_pollutants_table(pairs[0], neighbours[-1])
            )
        ):
            self.document.keyed_lines.discard(line)  # a title with a colon
        if figures:
            self.add_pairs(figures, line.grid)
        elif self.form and (is_title or is_sentence(line.text)):
            self.end_form()
        elif self.form and line not in self.document.keyed_lines:
            self.form.add_heading(line)
        if is_heading(line.text) and (not facts or is_title):
            self._enter_section(line, neighbours)
        if page is not None and len(self.document.lines) - self.page_start <= _TITLE_LINES and not figures:
            self.scopes.add(run_of_page(line))
        self.since_table.append(line)

    def _heads_a_pollutants_table(self, pair: Pair, following: object) -> bool:
        """Taken for a note of the table above, "Ammonia: details" would give that one the wrong pollutant."""
        return isinstance(following, Table) and any(
            tag(text, self.headers).pollutant for text in (pair.label, pair.text)
        )

    def _follow_run_titles(self, line: Line) -> None:
        """A run's title holds until the next, or until the averages."""
        run = run_that_opens(line.texts)
        if run or (self.is_under_run_title and word("average").search(line.texts[0])):
            self.end_form()
            self.scopes.end_run()
            self.scopes.add([Fact("run", "", run, "", line.cells[0])] if run else [])
            self.is_under_run_title = bool(run)

    def _enter_section(self, line: Line, neighbours: Sequence[object]) -> None:
        appendix = cues("evidence")["appendix"]
        listed = [
            each
            for each in neighbours
            if isinstance(each, Line) and each.grid == line.grid and appendix.match(each.text)
        ]
        if len(listed) > 1:
            return  # a table of contents
        if appendix.match(line.text) and self.document.appendix is None and self.document.tables:
            self.document.appendix = len(self.document.lines) - 1
        self.section = line.text
        self.scopes.end_section()

    def add_pairs(self, pairs: list[Pair], grid: int) -> None:
        if not pairs:
            return
        scope = self.scopes.for_table()
        if self.form and not self.form.is_about(scope, self.headers):
            self.end_form()
        if not self.form:
            self.form = Form(grid, scope, self._caption(), self.section)
        self.form.add(pairs)

    def end_form(self) -> None:
        if self.form:
            table = self.form.finish(self.source)
            table.is_in_appendix = self.document.appendix is not None
            self.document.tables.append(table)
        self.form = None

    def _caption(self) -> list[Line]:
        return caption_among(self.since_table, self.document.keyed_lines.__contains__)

    def add_table(self, table: Table) -> None:
        table.caption, table.section = self._caption(), self.section
        table.is_in_appendix = self.document.appendix is not None
        if self.last_table and not table.caption and (table.header is self.last_table.header or not self.since_table):
            table.caption = self.last_table.caption if table.header is self.last_table.header else []
        table.lead = lead_among(self.since_table, table.caption)
        self._give_notes(table.caption)
        if not self.last_table and not self.document.opening:
            self.document.opening = len(self.document.lines)
        self.document.tables.append(table)
        self.last_table, self.since_table, self.is_under_table = table, [], True

    def _give_notes(self, next_caption: list[Line]) -> None:
        if self.last_table:
            self.last_table.notes = notes_among(self.since_table, next_caption)

    def finish(self) -> None:
        self.end_form()
        self._give_notes([])
        self.scopes.finish()
        if not any(not table.is_form for table in self.document.tables):
            self.document.opening = len(self.document.lines)
