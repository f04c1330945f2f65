"""Sets typed lines on a page, where the table finder of PDFs and scans reads them."""

import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from extractors.structure import Box, Page, PageReader, Rule, Word
from extractors.structure.lines import states_facts
from extractors.typed.leaders import BARE_POINT, UNCLEAR_POINT, unclear_figures, without_leaders
from warehouse.grid import CellDetail, Grid

# In ems, as on a typewriter with ten characters and six lines to the inch.
CHARACTER_WIDTH, LINE_PITCH = 0.6, 1.15
# In ems. One size for all, so that a continued table finds its columns where they were.
PAGE_WIDTH, LEAST_PAGE_HEIGHT = 132 * CHARACTER_WIDTH, 66 * LINE_PITCH
# The finder's work grows faster than the page does, so a long text is cut at its next blank line, or failing that here.
SHEET_LINES, MOST_SHEET_LINES = 300, 1000
RULE_LINE = re.compile(r"[\s|+:*│║]*(?:[-_=─═━—┌┐└┘├┤┬┴┼╔╗╚╝╠╣╦╩╬╟╢╤╧╪╫]{3,}[\s|+:*│║]*)+|\s*\*{10,}\s*")
RUNNING_HEAD = re.compile(r"\S {2,}page(?: no\.?)?:? +\d+(?: +of +\d+)?\s*$", re.IGNORECASE)
BAR = re.compile(r"[|│║]")


class Piece(NamedTuple):
    """Text at its place on a line, counted in characters."""

    left: float
    text: str
    footnote: str | None = None
    is_cell: bool = False  # known to be one cell, whatever spaces it holds
    problem: str | None = None


class LineReader:
    """Reads one document's lines in order, so that a continued table keeps its columns."""

    def __init__(self) -> None:
        self._reader, self._numbers = PageReader(), count(1)

    def read(self, lines: Sequence[Sequence[Piece]]) -> Iterator[Grid]:
        """Loose text and tables in reading order. Their names and pages are for the caller to give."""
        for sheet in _sheets(lines):
            # A running head does not part a table from its last page.
            is_head = len(sheet) == 1 and RUNNING_HEAD.search(_text(sheet[0]))
            page = _page(0 if is_head else next(self._numbers), sheet)
            for grid in (PageReader() if is_head else self._reader).read(page, "document") if page.words else ():
                # The boxes are of no page that could be shown.
                grid.details = {
                    place: CellDetail(footnote=detail.footnote, problem=detail.problem)
                    for place, detail in grid.details.items()
                    if detail.footnote or detail.problem
                }
                yield grid


def _sheets(lines: Sequence[Sequence[Piece]]) -> Iterator[Sequence[Sequence[Piece]]]:
    """Parted where no table goes on: at a running head, and after a block of "Key: value" lines."""
    start = facts = 0
    is_head = False
    for index, line in enumerate(lines):
        text, length = _text(line), index - start
        was_head, is_head = is_head, bool(RUNNING_HEAD.search(text))
        is_fact = bool(text) and states_facts(re.split(r" {2,}", without_leaders(text).strip()))
        is_long = length >= SHEET_LINES and not line and (length >= 2 * SHEET_LINES or not lines[index - 1])
        if was_head or is_head or (facts > 1 and not is_fact) or is_long or length >= MOST_SHEET_LINES:
            if any(lines[start:index]):
                yield lines[start:index]
            start = index
        facts = facts + 1 if is_fact else 0
    if any(lines[start:]):
        yield lines[start:]


def _text(line: Sequence[Piece]) -> str:
    return "  ".join(piece.text for piece in line)


def _page(number: int, lines: Sequence[Sequence[Piece]]) -> Page:
    words: list[Word] = []
    rules: list[Rule] = []
    top = 0.0
    has_bare_points = any(BARE_POINT.search(_text(line)) for line in lines)
    for line in lines:
        if line and all(RULE_LINE.fullmatch(piece.text) for piece in line):
            # A rule takes no line of its own, so that what stands over and under it stays together.
            for piece in line:
                for found in re.finditer(r"\S+", piece.text):
                    box = _box(piece, found, top)
                    inset = CHARACTER_WIDTH / 2
                    rules.append(Rule(True, top + 0.1, box.left + inset, box.right - inset))
            top += 0.35
            continue
        for piece in line:
            rules += [Rule(False, _box(piece, bar, top).x, top - 0.4, top + 1.4) for bar in BAR.finditer(piece.text)]
            words += _words(piece, top, has_bare_points)
        top += LINE_PITCH
    return Page(number, PAGE_WIDTH, max(top, LEAST_PAGE_HEIGHT), words, rules)


def _words(piece: Piece, top: float, has_bare_points: bool) -> list[Word]:
    unclear = unclear_figures(piece.text, has_bare_points)
    text = BAR.sub(" ", without_leaders(piece.text))
    found = list(re.finditer(r"\S+(?: \S+)*" if piece.is_cell else r"\[ \]|\S+", text))
    return [
        Word(
            each[0],
            _box(piece, each, top),
            footnote=piece.footnote if each is found[-1] else None,
            problem=UNCLEAR_POINT if each.start() in unclear else piece.problem,
        )
        for each in found
    ]


def _box(piece: Piece, found: re.Match[str], top: float) -> Box:
    left, right = (CHARACTER_WIDTH * (piece.left + place) for place in found.span())
    return Box(left, top, right, top + 1)
