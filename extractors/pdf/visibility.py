"""Which of a page's characters a person sees."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from extractors.pdf.canvas import Mark, Painting, overlap
from extractors.pdf.characters import Characters
from extractors.pdf.graphics import THICKEST_RULE, WHITE, Shape, rough_colour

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


@dataclass
class Seen:
    chars: Characters
    # The shapes that no later box hides.
    shapes: list[Shape]
    # How many characters are painted with no ink, as another program's reading of a scan is.
    n_inkless: int
    # By the character's `order`.
    problems: dict[int, str]


def see(painting: Painting) -> Seen:
    """Leave out what has no ink, is clipped, covered, white on white or a watermark."""
    chars, marks = painting.chars, painting.marks
    texts = np.array([letter.text for letter in painting.letters], object)[chars["letter"]]
    boxes = np.array([mark.item.bbox for mark in marks], float).reshape(-1, 4)
    clips = np.array([mark.ink.clip for mark in marks], float).reshape(-1, 4)
    is_wide = (boxes[:, 2:] - boxes[:, :2]).min(axis=1) > THICKEST_RULE
    patches = [marks[index] for index in np.flatnonzero(is_wide).tolist() if marks[index].solid]
    is_hidden = _cut(boxes, clips, np.array([mark.order for mark in marks]), patches).tolist()
    shapes = [
        mark.item
        for mark, hidden in zip(marks, is_hidden, strict=True)
        if not hidden and mark.alpha >= FAINTEST and isinstance(mark.item, Shape)
    ]
    inked, cut = chars["alpha"] >= FAINTEST, _cut(chars["box"], chars["clip"], chars["order"], patches)
    problems = _cut_figures(chars, texts, cut)
    shown = inked & ~cut
    shown[_white_on_white(chars, shown, marks)] = False
    for watermark in _watermarks(chars, texts, shown):
        shown[watermark] = False
        if found := _WITHDRAWN.search("".join(texts[watermark]).upper().replace(" ", "")):
            figures = chars["order"][[text.isdigit() for text in texts]].tolist()
            problems |= dict.fromkeys(figures, f"the page is stamped {found[0]}")
    return Seen(chars if shown.all() else chars[shown], shapes, int(np.sum(~inked)), problems)


def _middles(boxes: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    return (boxes[:, 0] + boxes[:, 2]) / 2, (boxes[:, 1] + boxes[:, 3]) / 2


def _cut(
    boxes: NDArray[np.float64], clips: NDArray[np.float64], order: NDArray[np.intp], patches: list[Mark]
) -> NDArray[np.bool_]:
    """Clipped or covered. Only what is painted later covers, which sets a patch apart from a cell's shading."""
    x, y = _middles(boxes)
    core = CORE * (boxes[:, 3] - boxes[:, 1])
    low, high = y - core, y + core
    cut: NDArray[np.bool_] = (x < clips[:, 0]) | (x > clips[:, 2]) | (high < clips[:, 1]) | (low > clips[:, 3])
    for patch, end in zip(patches, np.searchsorted(order, [patch.order for patch in patches]).tolist(), strict=True):
        left, bottom, right, top = overlap(patch.item.bbox, patch.ink.clip)
        cut[:end] |= (left <= x[:end]) & (x[:end] <= right) & (bottom <= low[:end]) & (high[:end] <= top)
    return cut


def _cut_figures(chars: Characters, texts: NDArray[np.object_], cut: NDArray[np.bool_]) -> dict[int, str]:
    """The visible ends of figures that run on out of sight."""
    problems = {}
    for index in np.flatnonzero((cut[:-1] != cut[1:]) & (np.diff(chars["order"]) == 1)).tolist():
        (left, bottom, right, top), (next_left, next_bottom, next_right, _) = chars["box"][index : index + 2]
        touch = max(next_left - right, left - next_right, abs(bottom - next_bottom)) < 0.1 * (top - bottom)
        if touch and set(texts[index : index + 2]) <= _FIGURE:
            problems[int(chars["order"][index + 1 if cut[index] else index])] = CUT_PROBLEM
    return problems


def _white_on_white(chars: Characters, shown: NDArray[np.bool_], marks: list[Mark]) -> NDArray[np.intp]:
    bare = np.flatnonzero(chars["white"] & shown)
    x, y = _middles(chars["box"])
    for item, *_ in marks:
        if not len(bare):
            break
        reach = item.line_width / 2 if isinstance(item, Shape) and item.stroke else 0
        if isinstance(item, Shape) and reach < THICKEST_RULE and not _is_tinted(item):
            continue
        left, bottom, right, top = item.bbox
        bare = bare[
            (x[bare] < left - reach) | (x[bare] > right + reach) | (y[bare] < bottom - reach) | (y[bare] > top + reach)
        ]
    return bare


def _is_tinted(shape: Shape) -> bool:
    """A lone 1 may be white or the full ink of a spot colour, so it counts as a tint."""
    colour = shape.fill_colour
    return shape.fill and (not isinstance(colour, tuple) or len(colour) == 1 or rough_colour(colour) != WHITE)


def _watermarks(chars: Characters, texts: NDArray[np.object_], shown: NDArray[np.bool_]) -> list[list[int]]:
    """Runs of large letters that are see-through or lie across the page's text."""
    boxes, order = chars["box"], chars["order"]
    heights = boxes[:, 3] - boxes[:, 1]
    if not shown.any():
        return []
    large = shown & (heights >= max(SMALLEST_WATERMARK, WATERMARK_RATIO * float(np.median(heights[shown]))))
    if not large.any():
        return []
    x, y = _middles(boxes[[index for index in np.flatnonzero(shown & ~large).tolist() if texts[index].strip()]])

    def is_across(index: int) -> bool:
        left, bottom, right, top = boxes[index]
        edge = CORE * heights[index]
        is_over_text = np.any((left < x) & (x < right) & (bottom + edge < y) & (y < top - edge))
        return bool(chars["alpha"][index] < 1 or is_over_text)

    runs: list[list[int]] = []
    for last, index in pairwise([-1, *np.flatnonzero(large).tolist()]):
        if not runs or order[index] != order[last] + 1:
            runs.append([])
        runs[-1].append(index)
    return [run for run in runs if len(run) >= SHORTEST_WATERMARK and any(map(is_across, run))]
