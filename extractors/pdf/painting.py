"""Run a page's content and its annotations on a canvas."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import pdfplumber.page
from pdfminer.layout import LTComponent
from pdfminer.pdfinterp import PDFPageInterpreter
from pdfminer.pdftypes import dict_value, list_value, resolve1, stream_value
from pdfminer.psparser import PSKeyword, keyword_name, literal_name
from pdfminer.utils import apply_matrix_pt, apply_matrix_rect, get_bound

from extractors.pdf.annotations import appearances, comments
from extractors.pdf.canvas import Canvas, Ink, Painting
from extractors.pdf.content import content_objects
from extractors.pdf.symbol_font import restore_encoding


def paint(page: pdfplumber.page.Page) -> Painting:
    """The page's content and then its annotations, in PDF coordinates."""
    layers = dict_value(dict_value(page.pdf.doc.catalog.get("OCProperties")).get("D"))
    canvas = Canvas(page.pdf.rsrcmgr, {getattr(layer, "objid", -1) for layer in list_value(layers.get("OFF", []))})
    _Interpreter(page.pdf.rsrcmgr, canvas).process_page(page.page_obj)
    for stream, resources, matrix in appearances(page, canvas.page_matrix):
        canvas.ink = Ink(canvas.crop, annotation=True)
        if "BBox" in stream:
            canvas.clip_to(apply_matrix_rect(matrix, tuple(map(resolve1, list_value(stream["BBox"])))))
        _Interpreter(page.pdf.rsrcmgr, canvas).render_contents(resources, [stream], ctm=matrix)
    text, notes = canvas.typesetter, list(comments(page, canvas.page_matrix))
    return Painting(canvas.cur_item.width, canvas.cur_item.height, text.characters(), text.letters, canvas.marks, notes)


class _Interpreter(PDFPageInterpreter):
    """Calls `do_X` for each operator X."""

    device: Canvas
    # The content that is being run around this, so that a form which draws itself is not followed for ever.
    enclosing: frozenset[int | None] = frozenset()

    def dup(self) -> _Interpreter:
        inner = _Interpreter(self.rsrcmgr, self.device)
        inner.enclosing = self.enclosing
        return inner

    def execute(self, streams: Sequence[object]) -> None:
        fresh = [stream for stream in map(stream_value, streams) if stream.objid not in {None, *self.enclosing}]
        self.enclosing |= {stream.objid for stream in fresh}
        operands = self.argstack
        for each in content_objects(fresh):
            if type(each) is not PSKeyword:
                operands.append(each)
                continue
            method, count = _operator(each)
            if count:
                taken = operands[-count:]
                del operands[-count:]
                if method and len(taken) == count:
                    method(self, *taken)
            elif method:
                method(self)
                operands = self.argstack  # setting a colour replaces it

    def do_TJ(self, seq: Any) -> None:
        """As pdfminer's, without a copy of the graphics state for each string."""
        if self.textstate.font is not None:
            self.device.render_string(self.textstate, seq, self.graphicstate.ncs, self.graphicstate)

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
        self.device.record(LTComponent(self.device.ink.clip), self.device.ink.fill_alpha)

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


@lru_cache(maxsize=256)
def _operator(keyword: PSKeyword) -> tuple[Callable[..., None] | None, int]:
    """The interpreter's method for it, and how many operands that takes."""
    name = keyword_name(keyword).replace("*", "_a").replace('"', "_w").replace("'", "_q")
    method = getattr(_Interpreter, f"do_{name}", None)
    return method, method.__code__.co_argcount - 1 if method else 0
