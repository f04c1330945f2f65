"""Long tables whose rows all keep to the same columns, cut a whole column at a time."""

import re
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from extractors.options import Limits
from extractors.structure import wording
from extractors.typed.layout import PHRASE, RULE_LINE
from warehouse.grid import Grid, Span

# The share of rows, such as totals and remarks, that may run across a gutter.
MOST_CROSSING = 0.02
MOST_HEADER_LINES = 6
MOST_LINE_LENGTH = 4000
SAMPLE_ROWS = 20
WORD = re.compile(r"\S+")


def find_regular(lines: Sequence[str], least_rows: int, limits: Limits) -> Iterator[tuple[int, int, Grid]]:
    """Each table of at least so many rows, with the lines at which it starts and stops."""
    done = stop = 0
    for is_filled, run in groupby(lines, bool):
        start, stop = stop, stop + sum(1 for _ in run)
        if not is_filled or stop - start < least_rows:
            continue
        first = next((at for at in range(start, stop) if _is_data(lines[at], lines[(start + stop) // 2])), stop)
        last = next((at + 1 for at in reversed(range(first, stop)) if _is_data(lines[at], lines[first])), first)
        if last - first < least_rows:
            continue
        header = _header(lines, done, first)
        if grid := _table([lines[at] for at in header], lines[first:last], limits):
            yield min(header, default=first), last, grid
            done = last


def _is_data(line: str, model: str) -> bool:
    """Whether the line has a figure where a row of data has one, and about as many as it."""
    own, usual = (
        [found.span() for found in WORD.finditer(each) if wording.is_value(found[0])] for each in (line, model)
    )
    alike = sum(any(left < end and start < right for start, end in usual) for left, right in own)
    numbered = re.search(r"(?i)\b(run|test) ?#?0?1\b.*\b\1 ?#?0?2\b", line)
    return 2 * alike > len(usual) and not numbered and not RULE_LINE.fullmatch(line)


def _header(lines: Sequence[str], floor: int, first: int) -> list[int]:
    """The lines over the first row that name its columns."""
    header: list[int] = []
    for at in reversed(range(max(floor, first - MOST_HEADER_LINES), first)):
        line = lines[at]
        if RULE_LINE.fullmatch(line) or (not line and not header):
            continue
        phrases = PHRASE.findall(line)
        is_title = wording.is_caption(line.strip()) or any(map(wording.is_page_label, phrases)) or ": " in line
        if is_title or len(phrases if header else line.split()) < 2:
            break
        header.insert(0, at)
    return header


def _table(header: list[str], body: Sequence[str], limits: Limits) -> Grid | None:
    width = max(map(len, body))
    if width > MOST_LINE_LENGTH or any("\t" in line or "|" in line for line in body):
        return None
    limits.check("unpacked_megabytes", 4 * width * len(body) / 1e6, "its table takes too much memory")
    letters = np.array(body, f"U{width}").view(np.uint32).reshape(len(body), width)
    inked = letters > ord(" ")
    cuts = _cuts(inked, header, body)
    if not cuts:
        return None
    limits.check("sheet_cells", len(body) * (len(cuts) + 1), f"it has {len(body):,} rows of {len(cuts) + 1:,} cells")
    top, spans = _header_rows(header, cuts, inked.max(axis=0))
    known = {"": 0}
    codes = np.zeros((len(top) + len(body), len(cuts) + 1), np.int32, order="F")
    for column, (left, right) in enumerate(pairwise([0, *cuts, width])):
        distinct, which = np.unique(letters[:, left:right].copy().view(f"U{right - left}").ravel(), return_inverse=True)
        lookup = [known.setdefault(" ".join(text.split()), len(known)) for text in distinct.tolist()]
        codes[len(top) :, column] = np.array(lookup, np.int32)[which]
    crossing = np.flatnonzero(inked[:, cuts].any(axis=1)).tolist()
    for index, row in [*enumerate(top), *((len(top) + at, _by_words(body[at], cuts)) for at in crossing)]:
        codes[index] = [known.setdefault(text, len(known)) for text in row]
    return Grid("table", "document", codes, list(known), spans=spans)


def _cuts(inked: NDArray[np.bool_], header: list[str], body: Sequence[str]) -> list[int]:
    """The first place of each column but the first."""
    ink = inked.sum(axis=0)
    is_gutter = ink == 0
    for left, right in _runs(ink <= MOST_CROSSING * len(inked)):
        if ink[left:right].all() and left > 0 and right < len(ink):
            is_gutter[left:right] = ink[left:right] == ink[left:right].min()
    stripes = _runs(~is_gutter)
    named = {at for line in header[-1:] for phrase in PHRASE.finditer(line) for at in _under(phrase.span(), stripes)}
    texts = [_sample(inked, body, stripe) for stripe in stripes]
    is_sign = [at not in named and all(map(wording.is_prefix, own)) for at, own in enumerate(texts)]
    cuts, is_named = [], 0 in named
    for index, ((_, end), (left, right)) in enumerate(pairwise(stripes), 1):
        figures = all(map(wording.is_number, texts[index - 1] + texts[index]))
        # "Boiler 2" and "12 500" have a gutter too, but no name over each part.
        has_own_name = index in named and is_named and " " in header[-1].ljust(right)[end - 1 : left + 1]
        is_wide = left - end > 1 and (index in named or not header or inked[:, left:right].any(axis=1).mean() > 0.5)
        if (has_own_name or is_wide or is_sign[index] or (figures and not header)) and not is_sign[index - 1]:
            cuts.append((end + left) // 2)
            is_named = False
        is_named |= index in named
    return cuts


def _sample(inked: NDArray[np.bool_], body: Sequence[str], stripe: tuple[int, int]) -> list[str]:
    left, right = stripe
    filled = np.flatnonzero(inked[:, left:right].any(axis=1))
    return [body[at][left:right].strip() for at in filled[:: max(1, len(filled) // SAMPLE_ROWS)].tolist()]


def _runs(mask: NDArray[np.bool_]) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _under(span: tuple[int, int], stripes: list[tuple[int, int]]) -> list[int]:
    """The stripes that a name stands over, or else the nearest."""
    under = [at for at, (left, right) in enumerate(stripes) if left < span[1] and span[0] < right]
    return under or [_nearest(span, stripes)]


def _nearest(span: tuple[int, int], stripes: list[tuple[int, int]]) -> int:
    return max(range(len(stripes)), key=lambda at: min(span[1], stripes[at][1]) - max(span[0], stripes[at][0]))


def _by_words(line: str, cuts: list[int]) -> list[str]:
    """A row that runs across a gutter. No word is cut in two."""
    cells: list[list[str]] = [[] for _ in range(len(cuts) + 1)]
    for word in WORD.finditer(line):
        cells[bisect(cuts, word.start() if word[0][0].isalpha() else word.end() - 1)].append(word[0])
    return [" ".join(cell) for cell in cells]


def _header_rows(header: list[str], cuts: list[int], is_inked: NDArray[np.bool_]) -> tuple[list[list[str]], list[Span]]:
    """Stacked lines make one row, and a line with a name over several columns a row of its own."""
    sides = pairwise([0, *cuts, len(is_inked)])
    extents = [(left + (runs := _runs(is_inked[left:right]))[0][0], left + runs[-1][1]) for left, right in sides]
    rows: list[list[str]] = []
    spans: list[Span] = []
    for number, line in enumerate(header, 1):
        if not rows or any(span.top == len(rows) - 1 for span in spans):
            rows.append([""] * len(extents))
        for phrase in PHRASE.finditer(line):
            under = _under(phrase.span(), extents)
            if len(under) > 1 and number < len(header):
                spans.append(Span(len(rows) - 1, under[0], len(rows) - 1, under[-1]))
            is_split = len(under) > 1 and number == len(header)
            for part in WORD.finditer(line, *phrase.span()) if is_split else [phrase]:
                column = _nearest(part.span(), extents) if is_split else under[0]
                rows[-1][column] = f"{rows[-1][column]} {part[0]}".lstrip()
    return rows, [span for span in spans if not any(rows[span.top][span.left + 1 : span.right + 1])]
