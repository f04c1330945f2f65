"""What a page paints, in order, with the clip and the opacity that pdfminer leaves out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from pdfminer.converter import PDFLayoutAnalyzer
from pdfminer.layout import LTChar, LTComponent, LTCurve, LTImage, LTPage, LTRect
from pdfminer.pdfinterp import PDFResourceManager
from pdfminer.utils import Matrix, Rect, apply_matrix_rect, mult_matrix

from extractors.pdf.characters import Characters, Letter, Look, Typesetter
from extractors.pdf.graphics import WHITE, Shape, rough_colour

# Text rendering modes.
FILLED, STROKED, UNPAINTED = 0, 1, 3
# In other colour spaces, a value of 1 need not be white.
_PLAIN_SPACES = ("DeviceGray", "DeviceRGB", "DeviceCMYK", "CalGray", "CalRGB", "ICCBased")


class Ink(NamedTuple):
    """How something is painted."""

    clip: Rect  # the box around the clipping path
    clip_is_box: bool = True
    fill_alpha: float = 1.0
    stroke_alpha: float = 1.0
    group_alpha: float = 1.0  # of the groups and layers that it is part of
    blended: bool = False
    masked: bool = False
    annotation: bool = False


class Mark(NamedTuple):
    """A shape, a picture, or a gradient (a bare box)."""

    item: Shape | LTImage | LTComponent
    ink: Ink
    alpha: float
    solid: bool  # it hides whatever lies in its box
    order: int  # of painting, with the characters counted in


class Painting(NamedTuple):
    width: float
    height: float
    chars: Characters
    letters: list[Letter]
    marks: list[Mark]
    comments: list[tuple[Rect, str]]


def overlap(first: Rect, second: Rect) -> Rect:
    """The part that two boxes share; it is inside out if they share none."""
    return max(first[0], second[0]), max(first[1], second[1]), min(first[2], second[2]), min(first[3], second[3])


class Canvas(PDFLayoutAnalyzer):
    def __init__(self, resources: PDFResourceManager, hidden_layers: set[int]) -> None:
        super().__init__(resources)
        self.hidden_layers = hidden_layers
        self.marks: list[Mark] = []
        self.typesetter = Typesetter()
        self.layers_shown: list[bool] = []

    def begin_page(self, page: Any, ctm: Matrix) -> None:
        super().begin_page(page, ctm)
        self.page_matrix = ctm
        left, bottom, right, top = crop = overlap(self.cur_item.bbox, apply_matrix_rect(ctm, page.cropbox))
        self.crop = crop if left < right and bottom < top else self.cur_item.bbox
        self.ink = Ink(self.crop)

    def clip_to(self, box: Rect, *, is_box: bool = True) -> None:
        self.ink = self.ink._replace(clip=overlap(self.ink.clip, box), clip_is_box=is_box and self.ink.clip_is_box)

    def record(self, item: Shape | LTComponent, alpha: float, *, solid: bool = False) -> None:
        ink = self.ink
        alpha *= ink.group_alpha * all(self.layers_shown)
        solid = solid and alpha == 1 and ink.clip_is_box and not ink.blended and not ink.masked
        self.marks.append(Mark(item, ink, alpha, solid, len(self.marks) + len(self.typesetter.painted)))

    def _take(self) -> list[LTComponent]:
        items, self.cur_item._objs = self.cur_item._objs, []
        return items

    def render_string(self, textstate: Any, seq: Any, ncs: Any, graphicstate: Any) -> None:
        ink, mode = self.ink, textstate.render
        fill, stroke = ink.fill_alpha, ink.stroke_alpha
        alpha = fill if mode == FILLED else stroke if mode == STROKED else 0 if mode == UNPAINTED else max(fill, stroke)
        is_white = rough_colour(graphicstate.ncolor) == WHITE and ncs.name in _PLAIN_SPACES
        look = Look(ink.clip, alpha * (ink.group_alpha * all(self.layers_shown)), is_white, ink.annotation)
        if not textstate.font.is_vertical():
            self.typesetter.write(textstate, seq, mult_matrix(textstate.matrix, self.ctm), look, len(self.marks))
            return
        super().render_string(textstate, seq, ncs, graphicstate)
        for char in self._take():
            if isinstance(char, LTChar):
                self.typesetter.add(char, look, len(self.marks))

    def render_image(self, name: str, stream: Any) -> None:
        super().render_image(name, stream)
        see_through = any(key in stream for key in ("SMask", "Mask", "SMaskInData", "ImageMask", "IM"))
        is_level = not any(self.ctm[1:3]) or not (self.ctm[0] or self.ctm[3])
        self.record(self._take()[0], self.ink.fill_alpha, solid=is_level and not see_through)

    def paint_path(self, gstate: Any, stroke: bool, fill: bool, evenodd: bool, path: Sequence[Any]) -> None:
        outlines: list[tuple[Rect, LTCurve | None]] = []
        if box := _upright_box(path, self.ctm):
            outlines.append((box, None))
        else:
            starts = [index for index, step in enumerate(path) if step[0] == "m"]
            for start, end in zip(starts, [*starts[1:], len(path)], strict=False):
                if box := _upright_box(path[start:end], self.ctm):
                    outlines.append((box, None))
                elif end - start > 1:
                    super().paint_path(gstate, stroke, fill, evenodd, path[start:end])
                    curves = [curve for curve in self._take() if isinstance(curve, LTCurve)]
                    outlines += [(curve.bbox, None if isinstance(curve, LTRect) else curve) for curve in curves]
        ink = self.ink
        # One box inside another is a frame, and a pattern has gaps.
        solid = fill and len(outlines) == 1 and not outlines[0][1] and gstate.ncs.name != "Pattern"
        alpha = max(fill * ink.fill_alpha, stroke * ink.stroke_alpha)
        for box, curve in outlines:
            shape = Shape(box, stroke, fill, gstate.scolor, gstate.ncolor, gstate.linewidth, curve)
            self.record(shape, alpha, solid=solid and ink.fill_alpha == 1)

    def end_figure(self, _: str) -> None:
        self.cur_item = self._stack.pop()

    def receive_layout(self, ltpage: LTPage) -> None:
        self.layers_shown.clear()


def _upright_box(path: Sequence[Any], matrix: Matrix) -> Rect | None:
    """The box of a path that is one rectangle or one line along the page's axes, as nearly all of a table's are."""
    a, b, c, d, e, f = matrix
    if (b or c) and (a or d):
        return None
    match path:
        case [("m", x0, y0), ("l", x1, foot), ("l", side, y1), ("l", back, head), ("h",)]:
            if (foot, side, back, head) != (y0, x1, x0, y1):
                return None
        case [("m", x0, y0), ("l", x1, y1)] if x0 == x1 or y0 == y1:
            pass
        case _:
            return None
    left, right = a * x0 + c * y0 + e, a * x1 + c * y1 + e
    bottom, top = b * x0 + d * y0 + f, b * x1 + d * y1 + f
    if left > right:
        left, right = right, left
    return (left, bottom, right, top) if bottom <= top else (left, top, right, bottom)
