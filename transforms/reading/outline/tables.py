"""Parting a file's rows into tables and lines of text. A table goes on past page breaks and headings."""

from __future__ import annotations

from collections.abc import Sequence

from transforms.reading.cues import cues
from transforms.reading.labels.cells import is_words
from transforms.reading.labels.runs import run_that_opens
from transforms.reading.labels.tags import key_of, tag
from transforms.reading.model import Line, Table
from transforms.reading.outline.captions import is_heading, is_sentence, opens_caption
from transforms.reading.outline.drafts import ColumnMap, Draft, draft_under, moved_over
from transforms.reading.outline.headers import (
    MOST_HEADER_ROWS,
    header_at,
    is_line_of_pairs,
    is_strong_header,
    merged_header_height,
)
from transforms.reading.outline.rows import Row
from transforms.reading.outline.spreading import spread_header
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers

# After more lines of text than this, figures no longer belong to the table above.
_MOST_LINES_BETWEEN = 6
_ROWS_TO_ALIGN = 30


class SheetStart:
    """Marks where a sheet begins among the items of an outline."""

    def __init__(self, grid: int) -> None:
        self.grid = grid


Item = Line | Table | SheetStart


def find_tables(rows: Sequence[Row], source: Source, headers: Headers) -> list[Item]:
    finder = _Finder(rows, source, headers)
    at = 0
    while at < len(rows):
        at += finder.take(at)
    finder.close()
    return finder.items


class _Finder:
    def __init__(self, rows: Sequence[Row], source: Source, headers: Headers) -> None:
        self.rows, self.source, self.headers = rows, source, headers
        self.items: list[Item] = []
        self.draft: Draft | None = None
        self.header_rows: Sequence[Row] = ()
        # Rows since the table's last: headings if it goes on, else its notes.
        self.waiting: list[Row] = []

    def take(self, at: int) -> int:
        """Place the row at this position. Returns how many rows were used."""
        row = self.rows[at]
        if row.starts_sheet:
            self.close()
            self.items.append(SheetStart(row.grid))
        if row.is_rule:
            return 1
        is_database = self.source.grids[row.grid].origin == "database"
        if height := int(row.row == 0) if is_database else self._header_height(at):
            self._open(self.rows[at : at + height])
            return height
        if self._starts_over(row):
            self.close()
        if self.draft and (columns := self.draft.columns if is_database else self._columns_for(at)):
            self._add(row, columns)
        elif len(row.figures) > 1 and is_words(row.texts[row.filled[0]]) and self._is_row_of_figures(row):
            self.close()
            self.draft, self.header_rows = draft_under([], [], row), ()
            self._add(row, self.draft.columns)
        else:
            self.waiting.append(row)
            text = row.line().text
            is_new_subject = opens_caption(text) and not cues("evidence")["continued"].search(text)
            if not self.draft or is_new_subject or len(self.waiting) > _MOST_LINES_BETWEEN:
                self.close()
        return 1

    def close(self) -> None:
        if self.draft and self.draft.pieces:
            self.items.append(self.draft.finish(self.source))
        elif self.draft:
            self.items += [row.line() for row in self.header_rows]
        self.items += [row.line() for row in self.waiting]
        self.draft, self.header_rows, self.waiting = None, (), []

    def _starts_over(self, row: Row) -> bool:
        """A table with no header starts again where its first row's label comes back under a title."""
        if not (self.draft and self.draft.pieces and self.waiting) or self.draft.header:
            return False
        grid, first = self.draft.pieces[0][:2]
        return row.texts[row.filled[0]] == next(filter(None, self.source.line(grid, first, slice(None))))

    def _is_row_of_figures(self, row: Row) -> bool:
        """Figures side by side after a label, and not several labels each with its figure."""
        texts = [row.texts[at] for at in row.filled if at > row.figures[0]]
        has_units = any(tag(text, self.headers).unit for text in texts)
        return not has_units and not any(map(is_words, texts[:1])) and not is_line_of_pairs(row, self.headers)

    def _header_height(self, at: int) -> int:
        row, draft = self.rows[at], self.draft
        is_inside = bool(draft and (draft.pieces or draft.header))
        if not row.figures and run_that_opens(row.texts) and any("=" in text for text in row.texts):
            return 0
        if height := merged_header_height(self.rows[at : at + MOST_HEADER_ROWS + 1], self.source.grids[row.grid]):
            return max(height, header_at(self.rows, at, self.headers, False))
        if draft and is_inside and draft.last_grid == row.grid and not self.waiting:
            first = key_of(row.texts[row.filled[0]], self.headers)
            has_words = [
                column
                for column in row.filled
                if draft.figures[column] > draft.words[column] and is_words(row.texts[column])
            ]
            if draft.pieces and row.after_gap and is_strong_header(row, self.headers):
                return header_at(self.rows, at, self.headers, True)
            if not draft.rows_with_figures or (
                first not in ("", "run", "parameter", "pollutant")
                and not row.after_gap
                and not is_strong_header(row, self.headers)
            ):
                return 0
            if not is_strong_header(row, self.headers) and not (row.after_gap and len(has_words) > 1):
                return 0
            if not has_words and not row.figures:
                return 0
        return header_at(
            self.rows, at, self.headers, is_inside and not any(opens_caption(each.line().text) for each in self.waiting)
        )

    def _open(self, header_rows: Sequence[Row]) -> None:
        first, grid = header_rows[0], self.source.grids[header_rows[0].grid]
        # A lone text over some of the columns is the header's top row.
        above = self.waiting[-1] if self.waiting else self._last_line_as_row(first)
        if above and above.grid == first.grid and grid.is_table and self._spans_columns(above, first):
            (self.waiting or self.items).pop()
            header_rows = [above, *header_rows]
        header = spread_header(header_rows, grid, self.headers)
        if self.draft and self.draft.pieces and self._repeats_header(header, first):
            self.waiting = []
            return
        self.close()
        self.draft, self.header_rows = draft_under(header_rows, header, first), header_rows

    def _last_line_as_row(self, first: Row) -> Row | None:
        last = self.items[-1] if self.items and not self.draft else None
        if (
            not isinstance(last, Line)
            or last.grid != first.grid
            or last.cells[0] < first.cell(0) - (first.row - last.row << 16)
        ):
            return None
        return Row(
            last.grid,
            last.row,
            first.left,
            self.source.line(last.grid, last.row, slice(first.left, first.left + len(first.texts))),
            False,
        )

    def _spans_columns(self, above: Row, first: Row) -> bool:
        is_over_values = (
            bool(above.filled)
            and above.filled[0] > min(first.filled[0], 0)
            and above.filled[0] >= first.filled[0] + bool(first.texts[0] or first.filled[0] == above.filled[0] == 0)
        )
        is_near = first.row - above.row <= 2 and not first.after_gap
        return (
            is_over_values
            and is_near
            and not above.figures
            and not is_line_of_pairs(above, self.headers)
            and not opens_caption(above.line().text)
        )

    def _repeats_header(self, header: list[list[str]], first: Row) -> bool:
        """The same header at the top of the next page, with no new caption."""
        assert self.draft
        is_same = [list(filter(None, line)) for line in header] == [
            list(filter(None, line)) for line in self.draft.header
        ]
        pages = [self.source.grids[grid].page or 0 for grid in (self.draft.last_grid, first.grid)]
        is_continued = not self.waiting or any(
            cues("evidence")["continued"].search(row.line().text) for row in self.waiting
        )
        return is_same and pages[1] > pages[0] and is_continued

    def _columns_for(self, at: int) -> ColumnMap | None:
        """The row's columns in the open table, or None if it is no row of it."""
        row, draft = self.rows[at], self.draft
        assert draft
        grid = self.source.grids[row.grid]
        is_same_grid = row.grid == draft.last_grid and grid.is_table
        if row.count > 1 and is_same_grid:
            return draft.columns
        if len(row.filled) < 2 and not (row.figures and is_same_grid):
            return None
        if self._is_typed_between_tables(row):
            return None
        is_set_apart = row.after_gap or bool(self.waiting) or not is_same_grid
        if self._states_facts(row, is_set_apart):
            return None
        if (
            is_set_apart
            and len(row.figures) == 1
            and draft.usual_figures >= 3
            and row.figures[0] == 1
            and row.filled[0] == 0
        ):
            return None
        if any(is_sentence(each.line().text) for each in self.waiting) and not (is_same_grid and row.figures):
            return None
        if is_same_grid:
            return draft.columns if row.figures or not is_set_apart or not draft.rows_with_figures else None
        alike = (
            [each for each in self.rows[at : at + _ROWS_TO_ALIGN] if each.grid == row.grid] if grid.is_table else [row]
        )
        if not any(each.figures for each in alike):
            return None
        if not draft.rows_with_figures:
            moved = moved_over(
                draft,
                [each for each in self.header_rows if not each.is_rule],
                [each for each in alike if each.figures],
                self.source,
            )
            self.draft = moved or draft
            return moved.columns if moved else None
        is_near = (grid.page or 0) - (self.source.grids[draft.last_grid].page or 0) <= 1
        is_new_section = any(is_heading(each.line().text) for each in self.waiting)
        return draft.fit(alike, self.source) if is_near and not is_new_section else None

    def _is_typed_between_tables(self, row: Row) -> bool:
        """A printout's title of the next run, or its "rate = 8.17 lb/hr", may line up with a table's columns."""
        assert self.draft
        if not row.figures:
            return bool(run_that_opens(row.texts))
        is_equation = len(row.figures) == 1 and any(text.endswith("=") for text in row.texts)
        return is_equation and self.draft.usual_figures > 1

    def _states_facts(self, row: Row, is_set_apart: bool) -> bool:
        assert self.draft
        if not is_line_of_pairs(row, self.headers):
            return False
        first = row.texts[row.filled[0]]
        has_runs_across = sum(bool(text) for text in self.draft.header[-1]) > 3 if self.draft.header else False
        if first.endswith(":") or ":" in first:
            return not (row.figures and not key_of(first, self.headers) and not is_set_apart) and not (
                has_runs_across
                and len(row.filled) > 2
                and ":" not in row.texts[row.filled[2]][-1:]
                and first.endswith(":")
            )
        is_listing = any(
            key_of(text, self.headers) not in ("", "parameter", "run")
            for line in self.draft.header
            for text in line[row.filled[0] : row.filled[0] + 1]
        )
        return is_set_apart or (len(row.filled) == 2 and not is_listing and row.filled[1] == row.filled[0] + 1)

    def _add(self, row: Row, columns: ColumnMap) -> None:
        assert self.draft
        if any(is_line_of_pairs(each, self.headers) for each in self.waiting):
            # Facts among the rows may start another test, so what follows is a table of its own.
            resumed, header_rows = self.draft.resumed(), self.header_rows
            self.header_rows = ()
            self.close()
            self.draft, self.header_rows = resumed, header_rows
        for heading in self.waiting:
            if not cues("evidence")["continued"].search(heading.line().text):
                self.draft.add_heading(heading, self.source)
        self.waiting = []
        self.draft.add(row, columns, self.source)
