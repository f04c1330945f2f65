"""One pdfplumber page as upright words and rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import pdfplumber.page
from pdfminer.layout import LTChar, LTComponent, LTCurve, LTFigure, LTImage
from pdfminer.pdftypes import PDFStream

from extractors.pdf.glyphs import UNMAPPED, Glyph, read_glyphs
from extractors.pdf.graphics import read_graphics
from extractors.pdf.turning import Turn
from extractors.pdf.words import make_words
from extractors.structure import Page

# A page that is mostly picture and has fewer glyphs than this is a scan with a stamp on it.
STAMP_GLYPHS = 120
# A page with no text and more shapes than this has its letters drawn as outlines.
OUTLINE_SHAPES = 50


def read_text_layer(page: pdfplumber.page.Page) -> Page | None:
    """The page, turned so that most of its text is upright; None if it has to be read as an image."""
    # The layout objects, unlike `page.chars` and `page.rects`, keep the order of painting and cost no copy.
    layout = page.layout
    items = list(_flatten(layout))
    shapes = [item for item in items if isinstance(item, LTCurve)]
    glyphs = read_glyphs([item for item in items if isinstance(item, LTChar)], layout.width, layout.height)
    inked = [glyph for glyph in glyphs if glyph.text != " "]
    pictured = sum(item.width * item.height for item in items if isinstance(item, LTImage))
    if _is_scan(inked, pictured / (layout.width * layout.height), len(shapes)):
        return None
    directions = Counter(glyph.direction for glyph in inked)
    upright = Turn(max(directions, key=directions.__getitem__, default=0), layout.width, layout.height)
    rules, drawings = read_graphics(shapes, upright)
    words = make_words([glyph for glyph in glyphs if glyph.direction == upright.direction], rules)
    for direction in sorted(directions.keys() - {upright.direction}):
        own = Turn(direction, layout.width, layout.height)
        turned = make_words([glyph for glyph in glyphs if glyph.direction == direction], [], whole_phrases=True)
        words += [replace(word, box=upright.box(*own.undo(word.box)), turned=True) for word in turned]
    return Page(page.page_number, *upright.size, words, rules, drawings)


def release(page: pdfplumber.page.Page) -> None:
    """Free the page's layout, and its content and images, which the parser would keep until the file is closed."""
    page.close()
    page.page_obj.contents = []
    cache = page.pdf.doc._cached_objs
    for number in [number for number, (item, _) in cache.items() if isinstance(item, PDFStream)]:
        del cache[number]


def _is_scan(glyphs: list[Glyph], pictured: float, shapes: int) -> bool:
    if not glyphs:
        return pictured > 0 or shapes > OUTLINE_SHAPES
    unmapped = sum(glyph.text == UNMAPPED for glyph in glyphs)
    return unmapped > len(glyphs) / 2 or (pictured > 0.6 and len(glyphs) < STAMP_GLYPHS)


def _flatten(items: Iterable[LTComponent]) -> Iterator[LTComponent]:
    for item in items:
        if isinstance(item, LTFigure):
            yield from _flatten(item)
        else:
            yield item
