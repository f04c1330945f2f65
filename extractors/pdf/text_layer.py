"""One pdfplumber page as upright words and rules."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import pdfplumber.page
from pdfminer.layout import LTChar, LTComponent, LTCurve, LTFigure, LTImage
from pdfminer.pdftypes import PDFStream, resolve1

from extractors.pdf.glyphs import UNMAPPED, Glyph, read_glyphs
from extractors.pdf.graphics import read_graphics
from extractors.pdf.turning import Turn
from extractors.pdf.words import make_words, with_drawn_minus
from extractors.structure import Box, Page

MOSTLY = 0.6
# A page that is mostly picture and has fewer glyphs than this is a scan with a stamp on it.
STAMP_GLYPHS = 120
# A page with no text and more shapes than this has its letters drawn as outlines.
OUTLINE_SHAPES = 50
# In pixels: a picture with fewer holds no legible table.
NARROWEST_PICTURE = 400


def read_text_layer(page: pdfplumber.page.Page) -> Page | None:
    """The page, turned so that most of its text is upright; None if it has to be read as an image."""
    # The layout objects, unlike `page.chars` and `page.rects`, keep the order of painting and cost no copy.
    layout = page.layout
    items = list(_flatten(layout))
    shapes = [item for item in items if isinstance(item, LTCurve)]
    glyphs = read_glyphs([item for item in items if isinstance(item, LTChar)], layout.width, layout.height)
    inked = [glyph for glyph in glyphs if glyph.text != " "]
    images = [item for item in items if isinstance(item, LTImage)]
    pictured = sum(image.width * image.height for image in images)
    pictured /= layout.width * layout.height
    if _is_scan(inked, pictured, len(shapes)) or (pictured > MOSTLY and _hides_text(page, items)):
        return None
    directions = Counter(glyph.direction for glyph in inked)
    upright = Turn(max(directions, key=directions.__getitem__, default=0), layout.width, layout.height)
    rules, drawings = read_graphics(shapes, images, upright, spot_colours=_has_spot_colours(page))
    level = [glyph for glyph in glyphs if glyph.direction == upright.direction]
    words = with_drawn_minus(make_words(level, rules), rules)
    for direction in sorted(directions.keys() - {upright.direction}):
        own = Turn(direction, layout.width, layout.height)
        turned = make_words([glyph for glyph in glyphs if glyph.direction == direction], [], whole_phrases=True)
        words += [replace(word, box=upright.box(*own.undo(word.box)), turned=True) for word in turned]
    return Page(page.page_number, *upright.size, words, rules, drawings)


def large_pictures(page: pdfplumber.page.Page) -> list[Box]:
    """The pictures that could hold a table, as shares of the page. One with text printed over it is a backdrop."""
    width, height = page.layout.width, page.layout.height
    items = list(_flatten(page.layout))
    found = []
    for image in (item for item in items if isinstance(item, LTImage)):
        if image.width < 0.3 * width or image.height < 0.05 * height or (image.srcsize[0] or 0) < NARROWEST_PICTURE:
            continue
        over = sum(isinstance(item, LTChar) and item.is_hoverlap(image) and item.is_voverlap(image) for item in items)
        if over < STAMP_GLYPHS / 2:
            found.append(Box(image.x0 / width, 1 - image.y1 / height, image.x1 / width, 1 - image.y0 / height))
    return found


def is_plain_text(page: pdfplumber.page.Page) -> bool:
    """Whether the page has fonts and no picture, which can be told without laying it out."""
    resources = page.page_obj.resources or {}
    return bool(resolve1(resources.get("Font"))) and not resolve1(resources.get("XObject"))


def main_direction(page: pdfplumber.page.Page) -> int:
    layout = page.layout
    glyphs = read_glyphs([item for item in _flatten(layout) if isinstance(item, LTChar)], layout.width, layout.height)
    directions = Counter(glyph.direction for glyph in glyphs if glyph.text != " ")
    return max(directions, key=directions.__getitem__, default=0)


def release(page: pdfplumber.page.Page) -> None:
    """Free the page's layout, and its content and images, which the parser would keep until the file is closed."""
    page.close()
    page.page_obj.contents = []
    cache = getattr(page.pdf.doc, "_cached_objs", {})
    for number in [number for number, (item, _) in cache.items() if isinstance(item, PDFStream)]:
        del cache[number]


def _has_spot_colours(page: pdfplumber.page.Page) -> bool:
    spaces = resolve1((page.page_obj.resources or {}).get("ColorSpace"))
    kinds = [resolve1(space) for space in spaces.values()] if isinstance(spaces, dict) else []
    return any(
        isinstance(kind, list) and kind and getattr(kind[0], "name", "") in ("Separation", "DeviceN") for kind in kinds
    )


def _is_scan(glyphs: list[Glyph], pictured: float, shapes: int) -> bool:
    if not glyphs:
        return pictured > 0 or shapes > OUTLINE_SHAPES
    unmapped = sum(glyph.text == UNMAPPED for glyph in glyphs)
    return unmapped > len(glyphs) / 2 or (pictured > MOSTLY and len(glyphs) < STAMP_GLYPHS)


def _hides_text(page: pdfplumber.page.Page, items: list[LTComponent]) -> bool:
    """Whether the text is invisible or under the picture: another program's reading of a scan, errors and all."""
    picture = max((item for item in items if isinstance(item, LTImage)), key=lambda image: image.width * image.height)
    see_through = picture.imagemask or "SMask" in picture.stream or "Mask" in picture.stream
    covered = sum(isinstance(item, LTChar) and item.is_voverlap(picture) for item in items[: items.index(picture)])
    if not see_through and covered > 0.8 * sum(isinstance(item, LTChar) for item in items):
        return True
    objects = resolve1((page.page_obj.resources or {}).get("XObject")) or {}
    forms = [form for form in map(resolve1, objects.values()) if isinstance(form, PDFStream) and "BBox" in form]
    streams = [*map(resolve1, page.page_obj.contents), *forms]
    return any(re.search(rb"(?<![\d.])3\s+Tr\b", stream.get_data()) for stream in streams)


def _flatten(items: Iterable[LTComponent]) -> Iterator[LTComponent]:
    for item in items:
        if isinstance(item, LTFigure):
            yield from _flatten(item)
        else:
            yield item
