"""Sets typed lines on a page, where the table finder of PDFs and scans reads them."""

import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from extractors.structure import Box, Page, PageReader, Rule, Word, wording
from extractors.typed.leaders import BARE_POINT, UNCLEAR_POINT, unclear_figures, without_leaders
from extractors.typed.sections import sections
from warehouse.grid import CellDetail, Grid

# In ems, as on a typewriter with ten characters and six lines to the inch.
CHARACTER_WIDTH, LINE_PITCH = 0.6, 1.15
# In ems. One size for all, so that a continued table finds its columns where they were.
PAGE_WIDTH, LEAST_PAGE_HEIGHT = 132 * CHARACTER_WIDTH, 66 * LINE_PITCH
RULE_LINE = re.compile(r"[\s|+:*│║]*(?:[-_=─═━—┌┐└┘├┤┬┴┼╔╗╚╝╠╣╦╩╬╟╢╤╧╪╫]{3,}[\s|+:*│║]*)+|\s*\*{10,}\s*")
MAY_HAVE_COLUMNS = re.compile(r"  |[|│║]|[-_=─═*]{3}|\.\.|\. \.|\d [-<.]?\d\S* [-<.]?\d")
PHRASE = re.compile(r"\S+(?: \S+)*")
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
        texts = [_text(line) for line in lines]
        for start, stop, stands_alone in sections(texts):
            own = lines[start:stop]
            has_marks = any(piece.footnote or piece.problem for line in own for piece in line)
            if not has_marks and not any(MAY_HAVE_COLUMNS.search(text.strip()) for text in texts[start:stop]):
                rows = ([text.strip()] for text in texts[start:stop] if text)
                yield Grid.from_rows("text", "document", rows, is_table=False)
                continue
            page = _page(0 if stands_alone else next(self._numbers), own)
            for grid in (PageReader() if stands_alone else self._reader).read(page, "document") if page.words else ():
                # The boxes are of no page that could be shown.
                grid.details = {
                    place: CellDetail(footnote=detail.footnote, problem=detail.problem)
                    for place, detail in grid.details.items()
                    if detail.footnote or detail.problem
                }
                yield grid


def _text(line: Sequence[Piece]) -> str:
    return "  ".join(piece.text for piece in line)


def _page(number: int, lines: Sequence[Sequence[Piece]]) -> Page:
    words: list[Word] = []
    rules: list[Rule] = []
    top = 0.0
    has_bare_points = any(BARE_POINT.search(_text(line)) for line in lines)
    for line, following in zip(lines, [*lines[1:], []], strict=False):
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
        rules += _implied_underlines(line, following, top)
        top += LINE_PITCH
    return Page(number, PAGE_WIDTH, max(top, LEAST_PAGE_HEIGHT), words, rules)


def _implied_underlines(line: Sequence[Piece], below: Sequence[Piece], top: float) -> list[Rule]:
    """Names such as "Inlet" and "Outlet" each span one repeat of the names under them, such as "Run 1  Run 2"."""
    names, under = (
        [(found[0], _box(p, found, top)) for p in each for found in PHRASE.finditer(p.text)] for each in (line, below)
    )
    size = len(under) // len(names) if len(names) > 1 else 0
    if size < 2 or any(wording.is_value(text) or RULE_LINE.fullmatch(text) for text, _ in names):
        return []
    groups = [under[start : start + size] for start in range(len(under) % len(names), len(under), size)]
    spans = [Box.around(box for _, box in group) for group in groups]
    is_repeated = len({tuple(text for text, _ in group) for group in groups}) == 1 and len(dict(groups[0])) == size
    if not is_repeated or not all(span.holds(box) for span, (_, box) in zip(spans, names, strict=True)):
        return []
    return [Rule(True, top + 1.05, span.left, span.right) for span in spans]


def _words(piece: Piece, top: float, has_bare_points: bool) -> list[Word]:
    unclear = unclear_figures(piece.text, has_bare_points)
    text = BAR.sub(" ", without_leaders(piece.text))
    found = list(re.finditer(PHRASE if piece.is_cell else r"\[ \]|\S+", text))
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
