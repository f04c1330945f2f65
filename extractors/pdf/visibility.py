"""Which of a page's characters a person sees."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray
from pdfminer.layout import LTChar, LTCurve

from extractors.pdf.graphics import THICKEST_RULE, WHITE, rough_colour
from extractors.pdf.painting import Mark, Painting, overlap

# Ink that is less opaque than this cannot be seen.
FAINTEST = 0.02
# As a share of a character's height: its core lies this far above and below its middle.
CORE = 0.2
# A watermark's letters are at least this many times as high as the page's usual ones, and at least so many points.
WATERMARK_RATIO, SMALLEST_WATERMARK = 2.5, 24.0
SHORTEST_WATERMARK = 3  # in letters; one large letter opens a chapter

CUT_PROBLEM = "part of this figure is cut off or covered on the page"
_WITHDRAWN = re.compile("VOID|INVALID|SUPERSEDED|WITHDRAWN|REJECTED|CANCELL?ED")
_FIGURE = frozenset("0123456789.,<-")
# In other colour spaces, a value of 1 need not be white.
_PLAIN_SPACES = ("DeviceGray", "DeviceRGB", "DeviceCMYK", "CalGray", "CalRGB", "ICCBased")


@dataclass
class Seen:
    chars: list[Mark] = field(default_factory=list)
    # The shapes that no later box hides.
    shapes: list[LTCurve] = field(default_factory=list)
    # How many characters are painted with no ink, as another program's reading of a scan is.
    n_inkless: int = 0
    problems: dict[LTChar, str] = field(default_factory=dict)


def see(painting: Painting) -> Seen:
    """Leave out what has no ink, is clipped, covered, white on white or a watermark."""
    marks = painting.marks
    if not marks:
        return Seen()
    boxes = np.array([mark.item.bbox for mark in marks])
    is_char = np.array([isinstance(mark.item, LTChar) for mark in marks])
    inked = np.array([mark.alpha >= FAINTEST for mark in marks])
    x, y = (boxes[:, 0] + boxes[:, 2]) / 2, (boxes[:, 1] + boxes[:, 3]) / 2
    core = CORE * (boxes[:, 3] - boxes[:, 1])
    left, bottom, right, top = np.array([mark.ink.clip for mark in marks]).T
    cut = (x < left) | (x > right) | (y + core < bottom) | (y - core > top)
    cut |= _covered(marks, x, y - core, y + core)
    shown = inked & ~cut
    seen = Seen(n_inkless=int(np.sum(is_char & ~inked)))
    seen.shapes = [mark.item for mark, on in zip(marks, shown, strict=True) if on and isinstance(mark.item, LTCurve)]
    seen.problems = _cut_figures(marks, cut & is_char) if np.any(cut & is_char) else {}
    shown &= is_char
    shown[_white_on_white(marks, shown, x, y)] = False
    for watermark in _watermarks(marks, shown, boxes):
        shown[watermark] = False
        if found := _WITHDRAWN.search("".join(_text(marks[index]) for index in watermark).upper().replace(" ", "")):
            figures = [mark.item for mark in marks if isinstance(mark.item, LTChar) and _text(mark).isdigit()]
            seen.problems |= dict.fromkeys(figures, f"the page is stamped {found[0]}")
    seen.chars = [marks[index] for index in np.flatnonzero(shown).tolist()]
    return seen


def _text(mark: Mark) -> str:
    return mark.item.get_text() if isinstance(mark.item, LTChar) else ""


def _covered(
    marks: list[Mark], x: NDArray[np.float64], low: NDArray[np.float64], high: NDArray[np.float64]
) -> NDArray[np.bool_]:
    """Only what is painted later covers, which sets a patch apart from a cell's shading."""
    covered = np.zeros(len(marks), bool)
    for index, mark in enumerate(marks):
        if mark.solid and min(mark.item.width, mark.item.height) > THICKEST_RULE:
            left, bottom, right, top = overlap(mark.item.bbox, mark.ink.clip)
            covered[:index] |= (
                (left <= x[:index]) & (x[:index] <= right) & (bottom <= low[:index]) & (high[:index] <= top)
            )
    return covered


def _cut_figures(marks: list[Mark], cut: NDArray[np.bool_]) -> dict[LTChar, str]:
    """The visible ends of figures that run on out of sight."""
    problems = {}
    for index in np.flatnonzero(cut[:-1] != cut[1:]).tolist():
        first, second = marks[index].item, marks[index + 1].item
        if not isinstance(first, LTChar) or not isinstance(second, LTChar):
            continue
        touch = first.hdistance(second) < 0.1 * first.height and abs(first.y0 - second.y0) < 0.1 * first.height
        if touch and {first.get_text(), second.get_text()} <= _FIGURE:
            problems[second if cut[index] else first] = CUT_PROBLEM
    return problems


def _white_on_white(
    marks: list[Mark], shown: NDArray[np.bool_], x: NDArray[np.float64], y: NDArray[np.float64]
) -> NDArray[np.intp]:
    whites: list[int] = []
    chars = [(index, item) for index, (item, *_) in enumerate(marks) if isinstance(item, LTChar)]
    for state, group in groupby(chars, key=lambda pair: pair[1].graphicstate):
        if state.ncs.name in _PLAIN_SPACES and rough_colour(state.ncolor) == WHITE:
            whites += [index for index, _ in group if shown[index]]
    bare = np.array(whites, np.intp)
    for item, *_ in marks if whites else ():
        if isinstance(item, LTChar):
            continue
        reach = item.linewidth / 2 if isinstance(item, LTCurve) and item.stroke else 0
        if isinstance(item, LTCurve) and reach < THICKEST_RULE and not _is_tinted(item):
            continue
        bare = bare[
            (x[bare] < item.x0 - reach)
            | (x[bare] > item.x1 + reach)
            | (y[bare] < item.y0 - reach)
            | (y[bare] > item.y1 + reach)
        ]
    return bare


def _is_tinted(shape: LTCurve) -> bool:
    """A lone 1 may be white or the full ink of a spot colour, so it counts as a tint."""
    colour = shape.non_stroking_color
    return shape.fill and (not isinstance(colour, tuple | list) or len(colour) == 1 or rough_colour(colour) != WHITE)


def _watermarks(marks: list[Mark], shown: NDArray[np.bool_], boxes: NDArray[np.float64]) -> list[list[int]]:
    """Runs of large letters that are see-through or lie across the page's text."""
    heights = boxes[:, 3] - boxes[:, 1]
    if not shown.any():
        return []
    large = shown & (heights >= max(SMALLEST_WATERMARK, WATERMARK_RATIO * float(np.median(heights[shown]))))
    if not large.any():
        return []
    small = [index for index in np.flatnonzero(shown & ~large).tolist() if _text(marks[index]).strip()]
    x, y = (boxes[small, 0] + boxes[small, 2]) / 2, (boxes[small, 1] + boxes[small, 3]) / 2

    def is_across(index: int) -> bool:
        left, bottom, right, top = boxes[index]
        edge = CORE * heights[index]
        return marks[index].alpha < 1 or bool(np.any((left < x) & (x < right) & (bottom + edge < y) & (y < top - edge)))

    runs: list[list[int]] = []
    for last, index in pairwise([-2, *np.flatnonzero(large).tolist()]):
        if index != last + 1:
            runs.append([])
        runs[-1].append(index)
    return [run for run in runs if len(run) >= SHORTEST_WATERMARK and any(map(is_across, run))]
