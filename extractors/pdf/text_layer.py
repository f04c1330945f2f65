"""One pdfplumber page as upright words and rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pdfplumber.page
from pdfminer.layout import LTImage
from pdfminer.pdftypes import resolve1

from extractors.pdf.canvas import Mark
from extractors.pdf.characters import Characters
from extractors.pdf.glyphs import UNMAPPED, Glyphs, read_glyphs
from extractors.pdf.graphics import Shape, read_graphics
from extractors.pdf.painting import paint
from extractors.pdf.plain_lines import level_words
from extractors.pdf.strikes import without_struck
from extractors.pdf.turning import Turn
from extractors.pdf.visibility import FAINTEST, see
from extractors.pdf.words import make_words, with_drawn_minus
from extractors.structure import Box, Page

MOSTLY = 0.6
# A page that is mostly picture and has fewer glyphs than this is a scan with a stamp on it.
STAMP_GLYPHS = 120
# A page with no text and more shapes than this has its letters drawn as outlines.
OUTLINE_SHAPES = 50
# In pixels: a picture with fewer holds no legible table.
NARROWEST_PICTURE = 400


class TextLayer(NamedTuple):
    page: Page | None  # turned so that most of its text is upright; None if it has to be read as an image
    pictures: list[Box]  # that could hold a table, as shares of the page
    notes: list[str]  # on what was left out
    comments: Sequence[tuple[Box, str]] = ()  # on the upright page


def read_text_layer(page: pdfplumber.page.Page) -> TextLayer:
    """What a person sees of the page's text, form fields and typed notes."""
    painting = paint(page)
    width, height, chars, letters, marks, comments = painting
    seen = see(painting)
    content = [mark for mark in marks if not mark.ink.annotation and mark.alpha >= FAINTEST]
    shapes = [mark.item for mark in content if isinstance(mark.item, Shape)]
    images = [mark.item for mark in content if isinstance(mark.item, LTImage)]
    glyphs = read_glyphs(seen.chars, letters, width, height, seen.problems)
    # What is typed over a scan does not make it a page of text.
    own_chars, own_glyphs = seen.chars, glyphs
    if seen.chars["annotation"].any():
        own_chars = seen.chars[~seen.chars["annotation"]]
        own_glyphs = read_glyphs(own_chars, letters, width, height, {})
    pictured = sum(image.width * image.height for image in images) / (width * height)
    is_under_picture = pictured > MOSTLY and _is_under_picture(chars, content)
    if is_under_picture or _is_scan(own_glyphs, pictured, len(shapes), seen.n_inkless):
        return TextLayer(None, [], [])
    upright = Turn(_main_direction(glyphs), width, height)
    rules, drawings = read_graphics(shapes, images, upright, spot_colours=_has_spot_colours(page))
    level = glyphs[glyphs.direction == upright.direction]
    level, rules, notes = without_struck(level, seen.shapes, rules, upright)
    words = with_drawn_minus(level_words(level, rules), rules)
    for direction in sorted(set(glyphs.direction.tolist()) - {upright.direction}):
        own = Turn(direction, width, height)
        turned = make_words(glyphs[glyphs.direction == direction].each(), [], whole_phrases=True)
        words += [replace(word, box=upright.box(*own.undo(word.box)), turned=True) for word in turned]
    pictures = _large_pictures(images, own_chars, width, height)
    placed = [(upright.box(*box), text) for box, text in comments]
    return TextLayer(Page(page.page_number, *upright.size, words, rules, drawings), pictures, notes, placed)


def _large_pictures(images: list[LTImage], chars: Characters, width: float, height: float) -> list[Box]:
    """A picture with text printed over it is a backdrop."""
    found = []
    left, bottom, right, top = chars["box"].T
    for image in images:
        if image.width < 0.3 * width or image.height < 0.05 * height or (image.srcsize[0] or 0) < NARROWEST_PICTURE:
            continue
        over = (left <= image.x1) & (image.x0 <= right) & (bottom <= image.y1) & (image.y0 <= top)
        if over.sum() < STAMP_GLYPHS / 2:
            found.append(Box(image.x0 / width, 1 - image.y1 / height, image.x1 / width, 1 - image.y0 / height))
    return found


def is_plain_text(page: pdfplumber.page.Page) -> bool:
    """Whether the page has fonts and no picture, which can be told without laying it out."""
    resources = page.page_obj.resources or {}
    return bool(resolve1(resources.get("Font"))) and not resolve1(resources.get("XObject"))


def main_direction(page: pdfplumber.page.Page) -> int:
    painting = paint(page)
    return _main_direction(read_glyphs(see(painting).chars, painting.letters, painting.width, painting.height, {}))


def _main_direction(glyphs: Glyphs) -> int:
    directions = Counter(glyphs.direction[glyphs.text != " "].tolist())
    return max(directions, key=directions.__getitem__, default=0)


def _has_spot_colours(page: pdfplumber.page.Page) -> bool:
    spaces = resolve1((page.page_obj.resources or {}).get("ColorSpace"))
    kinds = [resolve1(space) for space in spaces.values()] if isinstance(spaces, dict) else []
    return any(
        isinstance(kind, list) and kind and getattr(kind[0], "name", "") in ("Separation", "DeviceN") for kind in kinds
    )


def _is_scan(glyphs: Glyphs, pictured: float, shapes: int, inkless: int) -> bool:
    inked, unmapped = int(np.sum(glyphs.text != " ")), int(np.sum(glyphs.text == UNMAPPED))
    # Text with no ink is another program's reading of a picture, errors and all.
    if inkless and (pictured > MOSTLY or (inkless > inked and shapes > OUTLINE_SHAPES)):
        return True
    if not inked:
        return pictured > 0 or shapes > OUTLINE_SHAPES
    return unmapped > inked / 2 or (pictured > MOSTLY and inked < STAMP_GLYPHS)


def _is_under_picture(chars: Characters, marks: list[Mark]) -> bool:
    """Whether the text is under the picture: another program's reading of a scan, errors and all."""
    images = [(mark.item, mark.order) for mark in marks if isinstance(mark.item, LTImage)]
    picture, order = max(images, key=lambda each: each[0].width * each[0].height)
    see_through = picture.imagemask or "SMask" in picture.stream or "Mask" in picture.stream
    own = chars[~chars["annotation"] & (chars["alpha"] >= FAINTEST)]
    covered = (own["order"] < order) & (own["box"][:, 1] <= picture.y1) & (picture.y0 <= own["box"][:, 3])
    return not see_through and bool(covered.sum() > 0.8 * len(own))
