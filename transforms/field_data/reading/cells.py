"""Walk a document's rows, and give each number the labels of its row and column and the headings above it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from transforms.field_data.reading.headers import Header, is_header, read_header, run_in, runs_across
from transforms.field_data.reading.labels import read_label, word
from transforms.field_data.reading.numbers import Number, number_in
from transforms.field_data.reading.phrases import meter_factors_in, phrases_in
from transforms.reading.labels.cells import PERIOD, TIME, is_blank, is_when
from transforms.reading.labels.runs import split_named_run
from transforms.reading.labels.tags import METHOD, key_of, location_of
from transforms.reading.outline.captions import is_heading, is_sentence, opens_caption
from transforms.reading.source import Source, cell_id
from transforms.vocabulary.headers import Headers
from warehouse.grid import Grid

# A longer grid is a listing of tests or a logger's file, and no field sheet.
MOST_ROWS = 3000
_FOR_ALL_RUNS = re.compile(r"(?i)\b(?:averages?|summary|means?)\b|laborator|gravimetr|post-?test .*calibrat")
_OTHER_TRAIN = re.compile(r"(?i)\b(?:5[A-F]?|17|23|26A?|29|201A|202|8|12|13[AB]|0061|306)\b")


@dataclass(frozen=True)
class Context:
    """What the lines above a figure say of it."""

    titles: tuple[str, ...] = ()  # nearest first
    run: str = ""
    location: str = ""
    method: str = ""
    block: int = 0
    is_example: bool = False


@dataclass(frozen=True)
class Labelled:
    number: Number
    cell: int
    row: tuple[str, ...]  # the words of its row, or the key before it
    context: Context
    column: str = ""
    heading: str = ""  # the table's corner, and the last row of words alone
    symbol: str = ""
    run: str = ""
    # It stands in a table under a header, rather than after a key; or in a sentence.
    is_tabled: bool = False
    is_from_prose: bool = False
    is_point: bool = False


@dataclass(frozen=True)
class MeterFactors:
    """The meter factors that one sentence gives."""

    texts: list[str]
    is_after_the_test: bool
    cell: int
    context: Context


class Walker:
    def __init__(self, source: Source, headers: Headers) -> None:
        self.source, self.headers = source, headers
        self.context = Context()
        self.header: Header | None = None
        self.heading, self.above = "", dict[int, str]()
        self.follows_title, self.unfinished = False, ""
        self.traverse: Context | None = None
        self.points: set[str] = set()
        self.meter_factors: list[MeterFactors] = []

    def walk(self) -> Iterator[Labelled]:
        """Every number of the document that has a label, in reading order."""
        page: int | None = None
        for number, grid in enumerate(self.source.grids):
            if grid.height > MOST_ROWS:
                continue
            rows = [self.source.line(number, row, slice(None)) for row in range(grid.height)]
            if grid.page is None and grid.origin != "document":
                self._start_over()
                self._read_title(grid.name if grid.origin != "delimited" else "")
            elif grid.page != page and not grid.is_table:
                self.context = replace(self.context, run="")
            page = grid.page
            if self.header and grid.is_table and self.header.width != grid.width:
                self.header = None
            for row in range(grid.height):
                yield from self._read_row(number, grid, rows, row)

    def _start_over(self) -> None:
        self.context, self.header, self.heading = Context(block=self.context.block + 1), None, ""

    def _read_row(self, number: int, grid: Grid, rows: list[list[str]], row: int) -> Iterator[Labelled]:
        texts = rows[row]
        filled = [at for at, text in enumerate(texts) if text and not (is_blank(text) and len(text) < 4)]
        if not filled:
            self.heading = ""
            return
        cells = [cell_id(number, row, at) for at in range(len(texts))]
        figures = {at: found for at in filled if (found := number_in(texts[at]))}
        if is_header(texts, figures, rows[row + 1 : row + 4], self.header, grid.is_table, self.headers):
            self._open(number, grid, rows, row)
            yield from self._in_words([(texts[at], cells[at]) for at in filled if at not in figures])
        elif figures and self.header and self.header.covers(texts, figures, grid.is_table):
            self.header.is_open, self.follows_title = False, False
            yield from self._under_header(self.header, texts, figures, cells)
        elif (
            self.header
            and grid.is_table
            and not figures
            and self._is_within_table(texts, filled, rows[row + 1 : row + 3])
        ):
            self.heading = texts[filled[0]] if len(filled) == 1 else self.heading
        else:
            self._read_title(" ".join(texts[at] for at in filled), bool(figures))
            if len(filled) > 1 and figures:
                self.header = self.header if not grid.is_table else None
                yield from self._after_keys(texts, filled, figures, cells)
            yield from self._in_words([(texts[at], cells[at]) for at in filled if at not in figures])

    def _is_within_table(self, texts: list[str], filled: list[int], below: list[list[str]]) -> bool:
        """A row of dates or words among a table's rows, or a heading with more of its rows under it."""
        if len(filled) > 1:
            return not run_in(texts[filled[0]])
        following = next((row for row in below[:2] if any(row)), [])
        figures = {at: found for at, text in enumerate(following) if (found := number_in(text))}
        is_title = opens_caption(texts[filled[0]]) or bool(run_in(texts[filled[0]])) or is_sentence(texts[filled[0]])
        return bool(figures) and not is_title and not runs_across(following)

    def _open(self, number: int, grid: Grid, rows: list[list[str]], row: int) -> None:
        if any(span.top == row and span.left == 0 < span.right for span in grid.spans) and not (
            self.header and self.header.is_open
        ):
            self._read_title(rows[row][0])
        above = self.header if self.header and self.header.is_open and self.header.width == grid.width else None
        self.header = read_header(grid, rows, row, above, self.headers)
        self.heading, self.above = "", {}
        named = {run for text in rows[row] if (run := run_in(text))}
        if self.header.runs:
            self.context = replace(self.context, block=self.context.block + 1)
        elif len(named) == 1:
            self.context = replace(self.context, run=named.pop(), block=self.context.block + 1)

    def _read_title(self, text: str, has_figures: bool = False) -> None:
        """Take the run, place and method that a line outside the tables names."""
        context = self.context
        is_major = opens_caption(text) or is_heading(text)
        if not text or (is_sentence(text) and not is_major and len(text.split()) > 8):
            return
        run = run_in(text)
        if is_major or (not has_figures and not run and _FOR_ALL_RUNS.search(text) and not re.search(r"\d\.\d", text)):
            kept = context if self.follows_title and not is_heading(text) else Context()
            context = replace(kept, block=context.block + 1, run="")
            self.header = self.header if re.search(r"(?i)cont(?:inued|'d|\.)", text) else None
        elif not self.follows_title and not has_figures and not run and not re.search(r"\d\.\d|\d$", text):
            context = replace(context, titles=())
        if run and run != context.run:
            context = replace(context, run=run, block=context.block + 1)
        method = METHOD.search(text)
        self.context = replace(
            context,
            titles=(text, *context.titles[:5]),
            location=_location_in(text, context.location),
            method=" ".join(_OTHER_TRAIN.findall(method[0])) or context.method if method else context.method,
            is_example=context.is_example or bool(len(text) < 80 and word("example").search(text.lower())),
        )
        self.follows_title = True

    def _under_header(
        self, header: Header, texts: list[str], figures: dict[int, Number], cells: list[int]
    ) -> Iterator[Labelled]:
        keys = {at: text for at, text in enumerate(texts) if text and (at not in figures or at in header.keys)}
        first = min(keys, default=0)
        # A name that is given once holds for the rows under it.
        self.above = {at: text for at, text in self.above.items() if at < first} | {first: keys.get(first, "")}
        keys = {at: text for at, text in self.above.items() if not number_in(text) or at in header.keys} | keys
        words = {at: text for at, text in sorted(keys.items()) if text and not is_when(text) and not is_blank(text)}
        run = header.run_of_row(words)
        if header.is_traverse and not run:
            self._follow_traverse(" ".join(words.values()))
        if not (run or header.runs or header.is_traverse or self.context.run) and any(map(PERIOD.search, texts)):
            run = header.run_of_period(next(filter(PERIOD.search, texts)))
        for at, number in figures.items():
            if at in header.keys or at in header.summaries:
                continue
            yield Labelled(
                number,
                cells[at],
                tuple(text for each, text in words.items() if each != header.symbols and not header.is_remark(each)),
                self.context,
                header.labels.get(at, ""),
                f"{self.heading} | {header.corner}",
                words.get(header.symbols, ""),
                header.runs.get(at) or run or ("" if header.runs else self.context.run),
                is_tabled=True,
                is_point=header.is_traverse or (not header.runs and _is_one_moment(texts)),
            )

    def _follow_traverse(self, point: str) -> None:
        """A traverse goes on over a page's head until another run is named or one of its points comes again."""
        if self.traverse and self.context.run in ("", self.traverse.run) and point not in self.points:
            self.context = self.traverse
        else:
            self.traverse, self.points = self.context, set()
        self.points.add(point)

    def _after_keys(
        self, texts: list[str], filled: list[int], figures: dict[int, Number], cells: list[int]
    ) -> Iterator[Labelled]:
        key: list[str] = []
        for order, at in enumerate(filled):
            if at not in figures:
                is_new = not key or not read_label(texts[at]).kind or bool(read_label(texts[at]).words)
                is_text_value = bool(key) and bool(key_of(key[-1].rstrip(":"), self.headers))
                key = (
                    []
                    if is_text_value or is_when(texts[at])
                    else [*key[-1:], texts[at]]
                    if is_new
                    else [*key, texts[at]]
                )
                continue
            number, following = figures[at], texts[filled[order + 1]] if order + 1 < len(filled) else ""
            unit = read_label(f"diameter temperature {following}")
            if not number.after and unit.kind and len(unit.words.split()) <= 4 and len(following) < 12:
                is_last = order + 2 >= len(filled) or filled[order + 2] not in figures
                number = number._replace(after=following) if is_last else number
            if key:
                # The key before this one may have had words for its value.
                own = key if len(filled) < 5 or len(key) > 2 else key[-1:]
                yield Labelled(number, cells[at], tuple(own), self.context, run=self.context.run)
            key = []

    def _in_words(self, texts: list[tuple[str, int]]) -> Iterator[Labelled]:
        for text, cell in texts:
            # A sentence may have begun on the line above.
            whole = f"{self.unfinished} {text}".strip() if len(texts) == 1 else text
            is_prose = is_sentence(text) and len(text.split()) > 8
            self.unfinished = re.split(r"\. (?=[A-Z])", whole)[-1] if is_prose and not text.endswith(".") else ""
            if self.context.is_example or not re.search(r"\d", text):
                continue
            self.meter_factors += [MeterFactors(*each, cell, self.context) for each in meter_factors_in(whole)]
            for label, figure, after in phrases_in(whole):
                if figure in text and (number := number_in(figure)):
                    run = self.context.run if not is_prose else run_in(text) or self.context.run
                    yield Labelled(
                        number._replace(after=after), cell, (label,), self.context, run=run, is_from_prose=True
                    )


def _location_in(title: str, before: str) -> str:
    """A meter has an inlet too. After the inlet's sheets, a short title that names the stack begins the outlet's."""
    if re.search(r"(?i)meter|temp|°", title):
        return before
    rest = split_named_run(title)[0]
    is_of_stack = before == "inlet" and len(rest.split()) < 6 and re.search(r"(?i)\bstack\b(?! gas)\D*$", rest)
    return location_of(title) or ("outlet" if is_of_stack else before)


def _is_one_moment(texts: list[str]) -> bool:
    """A row of a log has one time. A row with a start and an end is a whole run."""
    return sum(len(TIME.findall(text)) for text in texts) == 1 and not any(PERIOD.search(text) for text in texts)
