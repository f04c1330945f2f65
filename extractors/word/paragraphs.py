"""Paragraphs to lines of loose text, or to tables where tabs or a monospaced font lay them out as such."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from pdfminer.fontmetrics import FONT_METRICS

from extractors.flow import Flow
from extractors.typed.layout import CHARACTER_WIDTH, RULE_LINE, LineReader, Piece
from extractors.typed.tabs import Field, align, tabbed_blocks
from extractors.word.model import Paragraph, Run, content_of
from warehouse.grid import CellDetail

# Two spaces after a sentence are a typist's habit.
GAP = re.compile(r"\s*\t\s*| {3,}|(?<![.:;,?!)]) {2}(?=[\d<(.-])|(?<=\d) {2}")
TYPED_GAP = re.compile(r"\s*\t\s*| {2,}")
SERIF = re.compile(r"times|roman|serif|garamond|calibri|carlito|^$", re.IGNORECASE)  # or as narrow as one
USUAL_LETTER_WIDTH = 500  # thousandths of an em
# In characters: a longer line with no gaps is a paragraph that the program wraps.
LONGEST_TYPED_LINE = 135


def add_paragraphs(flow: Flow, paragraphs: Sequence[Paragraph]) -> None:
    lines = [line for paragraph in paragraphs for line in paragraph.lines()]
    for is_typed, group in groupby(zip(_which_are_typed(lines), lines, strict=True), lambda pair: pair[0]):
        own = [line for _, line in group]
        if is_typed:
            flow.add_grids(LineReader().read([_typed_pieces(line) for line in own]))
        else:
            _add_tabbed(flow, [_fields(line, GAP) for line in own])


def _which_are_typed(lines: Sequence[Paragraph]) -> Iterator[bool]:
    """A blank line goes with the one before it."""
    is_typed = False
    for line in lines:
        if text := line.text.strip():
            monospaced = sum(len(run.text.strip()) * (1 if run.is_monospaced else -1) for run in line.runs) > 0
            is_typed = monospaced and (len(text) <= LONGEST_TYPED_LINE or "   " in text)
        yield is_typed


def _typed_pieces(line: Paragraph) -> list[Piece]:
    size = max((run.size for run in line.runs if run.text.strip()), default=1)
    even = Paragraph([run._replace(is_monospaced=True, size=size) for run in line.runs], line.stops, line.indent)
    even.default_stop = line.default_stop
    if "\t" not in line.text and not any(run.is_raised or run.is_struck for run in line.runs):
        return [Piece(line.indent / size / CHARACTER_WIDTH, line.text)] if line.text.strip() else []
    pieces: list[Piece] = []
    for field in _fields(even, TYPED_GAP):
        # A tab may move on by less than the two spaces that part cells.
        least = pieces[-1].left + len(pieces[-1].text) + 2 if pieces else 0
        left = max(least, field.left / size / CHARACTER_WIDTH)
        pieces.append(Piece(left, field.text, field.footnote, problem=field.problem))
    return pieces


def _add_tabbed(flow: Flow, lines: list[list[Field]]) -> None:
    done = 0
    for start, stop in tabbed_blocks(lines):
        grids = list(LineReader().read(align(lines[start:stop])))
        if any(grid.is_table for grid in grids):
            _add_loose(flow, lines[done:start])
            flow.add_grids(grids)
            done = stop
    _add_loose(flow, lines[done:])


def _add_loose(flow: Flow, lines: list[list[Field]]) -> None:
    for line in lines:
        flow.add_line(
            [
                (f.text, CellDetail(footnote=f.footnote, problem=f.problem) if f.footnote or f.problem else None)
                for f in line
                if not RULE_LINE.fullmatch(f.text)
            ]
        )


def _fields(line: Paragraph, gap: re.Pattern[str]) -> list[Field]:
    """The line's text between its gaps, each part at the place where the program would set it."""
    text = line.text
    bounds = [0, *(side for found in gap.finditer(text) for side in found.span()), len(text)]
    fields: list[Field] = []
    right, end = line.indent, 0
    for start, stop in zip(bounds[::2], bounds[1::2], strict=True):
        runs = _slice(line.runs, start, stop)
        shown, detail = content_of(runs)
        if not shown:
            continue
        left, tab_stop = _after_gap(line, _slice(line.runs, end, start), right, runs)
        right, end = left + _width(runs), stop
        footnote, problem = (detail.footnote, detail.problem) if detail else (None, None)
        if fields and all(run.is_raised for run in runs if run.text.strip()):
            fields[-1] = fields[-1]._replace(footnote=shown)
        else:
            fields.append(Field(shown, left, right, text.count("\t", 0, start), footnote, problem, tab_stop))
    return fields


def _after_gap(line: Paragraph, gap: list[Run], place: float, runs: list[Run]) -> tuple[float, float | None]:
    """Where the runs start after the gap, and the tab stop that they stand at if the writer set one."""
    stop = None
    for run in gap:
        for letter in run.text:
            if letter != "\t":
                place += _width([run._replace(text=letter)])
            elif stop := next((stop for stop in line.stops if stop.position > place), None):
                place = stop.position
            else:
                place = (place // line.default_stop + 1) * line.default_stop
    if not stop:
        return place, None
    whole = _slice(runs, 0, len("".join(run.text for run in runs).partition(".")[0]))
    before = {"right": _width(runs), "center": _width(runs) / 2, "decimal": _width(whole)}
    return place - before.get(stop.alignment, 0), stop.position


def _slice(runs: list[Run], start: int, stop: int) -> list[Run]:
    sliced = []
    for run in runs:
        if stop > 0 and (text := run.text[max(start, 0) : stop]):
            sliced.append(run._replace(text=text))
        start, stop = start - len(run.text), stop - len(run.text)
    return sliced


def _width(runs: list[Run]) -> float:
    """In twips, by the standard font that is most like each run's."""
    total = 0.0
    for run in runs:
        widths = FONT_METRICS["Courier" if run.is_monospaced else "Times-Roman" if SERIF.search(run.font) else "Arial"][
            1
        ]
        total += run.size * sum(widths.get(letter, USUAL_LETTER_WIDTH) for letter in run.text) / 1000
    return total
