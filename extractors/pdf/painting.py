"""What a page paints, in order, with the clip and the opacity that pdfminer leaves out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import pdfplumber.page
from pdfminer.converter import PDFLayoutAnalyzer
from pdfminer.layout import LTComponent, LTPage, LTRect
from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
from pdfminer.pdftypes import dict_value, list_value, resolve1
from pdfminer.psparser import literal_name
from pdfminer.utils import Matrix, Rect, apply_matrix_pt, apply_matrix_rect, get_bound

from extractors.pdf.annotations import appearances, comments
from extractors.pdf.symbol_font import restore_encoding

# Text rendering modes.
STROKED, UNPAINTED = 1, 3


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
    """A character, a shape, a picture, or a gradient (a bare box)."""

    item: LTComponent
    ink: Ink
    alpha: float
    solid: bool = False  # it hides whatever lies in its box


class Painting(NamedTuple):
    width: float
    height: float
    marks: list[Mark]
    comments: list[tuple[Rect, str]]


def paint(page: pdfplumber.page.Page) -> Painting:
    """The page's content and then its annotations, in PDF coordinates."""
    layers = dict_value(dict_value(page.pdf.doc.catalog.get("OCProperties")).get("D"))
    canvas = _Canvas(page.pdf.rsrcmgr, {getattr(layer, "objid", -1) for layer in list_value(layers.get("OFF", []))})
    interpreter = _Interpreter(page.pdf.rsrcmgr, canvas)
    interpreter.process_page(page.page_obj)
    for stream, resources, matrix in appearances(page, canvas.page_matrix):
        canvas.ink = Ink(canvas.crop, annotation=True)
        if "BBox" in stream:
            canvas.clip_to(apply_matrix_rect(matrix, tuple(map(resolve1, list_value(stream["BBox"])))))
        interpreter.dup().render_contents(resources, [stream], ctm=matrix)
    return Painting(
        canvas.cur_item.width, canvas.cur_item.height, canvas.marks, list(comments(page, canvas.page_matrix))
    )


def overlap(first: Rect, second: Rect) -> Rect:
    """The part that two boxes share; it is inside out if they share none."""
    return max(first[0], second[0]), max(first[1], second[1]), min(first[2], second[2]), min(first[3], second[3])


class _Canvas(PDFLayoutAnalyzer):
    def __init__(self, resources: PDFResourceManager, hidden_layers: set[int]) -> None:
        super().__init__(resources)
        self.hidden_layers = hidden_layers
        self.marks: list[Mark] = []
        self.layers_shown: list[bool] = []

    def begin_page(self, page: Any, ctm: Matrix) -> None:
        super().begin_page(page, ctm)
        self.page_matrix = ctm
        left, bottom, right, top = crop = overlap(self.cur_item.bbox, apply_matrix_rect(ctm, page.cropbox))
        self.crop = crop if left < right and bottom < top else self.cur_item.bbox
        self.ink = Ink(self.crop)

    def clip_to(self, box: Rect, *, is_box: bool = True) -> None:
        self.ink = self.ink._replace(clip=overlap(self.ink.clip, box), clip_is_box=is_box and self.ink.clip_is_box)

    def record(self, items: Sequence[LTComponent], alpha: float, *, solid: bool = False) -> None:
        ink = self.ink
        alpha *= ink.group_alpha * all(self.layers_shown)
        solid = solid and alpha == 1 and ink.clip_is_box and not ink.blended and not ink.masked
        self.marks += [Mark(item, ink, alpha, solid) for item in items]

    def _take(self) -> list[LTComponent]:
        items, self.cur_item._objs = self.cur_item._objs, []
        return items

    def render_string(self, textstate: Any, seq: Any, ncs: Any, graphicstate: Any) -> None:
        super().render_string(textstate, seq, ncs, graphicstate)
        fill, stroke = self.ink.fill_alpha, self.ink.stroke_alpha
        alpha = {0: fill, STROKED: stroke, UNPAINTED: 0}.get(textstate.render, max(fill, stroke))
        self.record(self._take(), alpha)

    def render_image(self, name: str, stream: Any) -> None:
        super().render_image(name, stream)
        see_through = any(key in stream for key in ("SMask", "Mask", "SMaskInData", "ImageMask", "IM"))
        is_level = not any(self.ctm[1:3]) or not (self.ctm[0] or self.ctm[3])
        self.record(self._take(), self.ink.fill_alpha, solid=is_level and not see_through)

    def paint_path(self, gstate: Any, stroke: bool, fill: bool, evenodd: bool, path: Sequence[Any]) -> None:
        starts = [index for index, step in enumerate(path) if step[0] == "m"]
        for start, end in zip(starts, [*starts[1:], len(path)], strict=False):
            if end - start > 1:
                super().paint_path(gstate, stroke, fill, evenodd, path[start:end])
        shapes = self._take()
        # One box inside another is a frame, and a pattern has gaps.
        solid = fill and len(shapes) == 1 and isinstance(shapes[0], LTRect) and gstate.ncs.name != "Pattern"
        alpha = max(fill * self.ink.fill_alpha, stroke * self.ink.stroke_alpha)
        self.record(shapes, alpha, solid=solid and self.ink.fill_alpha == 1)

    def end_figure(self, _: str) -> None:
        self.cur_item = self._stack.pop()

    def receive_layout(self, ltpage: LTPage) -> None:
        self.layers_shown.clear()


class _Interpreter(PDFPageInterpreter):
    """pdfminer calls `do_X` for each operator X."""

    device: _Canvas

    def init_resources(self, resources: dict[object, object]) -> None:
        super().init_resources(resources)
        self.saved_inks: list[Ink] = []
        for font in self.fontmap.values():
            restore_encoding(font)

    def _named(self, kind: str, name: Any) -> Any:
        return dict_value(dict_value(self.resources).get(kind)).get(literal_name(name))

    def _is_shown(self, layer: Any) -> bool:
        return getattr(layer, "objid", None) not in self.device.hidden_layers

    def do_q(self) -> None:
        super().do_q()
        self.saved_inks.append(self.device.ink)

    def do_Q(self) -> None:
        super().do_Q()
        if self.saved_inks:
            self.device.ink = self.saved_inks.pop()

    def do_W(self) -> None:
        steps: list[Any] = self.curpath
        points = [apply_matrix_pt(self.ctm, step[at : at + 2]) for step in steps for at in range(1, len(step), 2)]
        if points:
            is_box = len(points) <= 5 and all(len({round(p[axis], 1) for p in points}) <= 2 for axis in (0, 1))
            self.device.clip_to(get_bound(points), is_box=is_box)

    def do_W_a(self) -> None:
        self.do_W()

    def do_gs(self, name: Any) -> None:
        state = {key: resolve1(value) for key, value in dict_value(self._named("ExtGState", name)).items()}
        ink = self.device.ink
        fill, stroke = state.get("ca"), state.get("CA")
        self.device.ink = ink._replace(
            fill_alpha=fill if isinstance(fill, int | float) else ink.fill_alpha,
            stroke_alpha=stroke if isinstance(stroke, int | float) else ink.stroke_alpha,
            blended=literal_name(state["BM"]) not in ("Normal", "Compatible") if "BM" in state else ink.blended,
            masked=isinstance(state["SMask"], dict) if "SMask" in state else ink.masked,
        )

    def do_sh(self, name: Any) -> None:
        self.device.record([LTComponent(self.device.ink.clip)], self.device.ink.fill_alpha)

    def do_BMC(self, tag: Any) -> None:
        self.device.layers_shown.append(True)

    def do_BDC(self, tag: Any, props: Any) -> None:
        self.device.layers_shown.append(literal_name(tag) != "OC" or self._is_shown(self._named("Properties", props)))

    def do_EMC(self) -> None:
        del self.device.layers_shown[-1:]

    def do_Do(self, xobjid_arg: Any) -> None:
        before = ink = self.device.ink
        attributes = getattr(resolve1(self._named("XObject", xobjid_arg)), "attrs", {})
        if "Group" in attributes:
            # A group is painted as one, whatever its parts say of their own opacity.
            alpha = ink.group_alpha * ink.fill_alpha
            as_box = ink.clip_is_box and not ink.blended and not ink.masked
            ink = Ink(ink.clip, as_box, group_alpha=alpha, annotation=ink.annotation)
        self.device.ink = ink if self._is_shown(attributes.get("OC")) else ink._replace(group_alpha=0)
        super().do_Do(xobjid_arg)
        self.device.ink = before
        self.device.set_ctm(self.ctm)
