"""What a font does to a cell's text: it strikes it, raises it or draws other signs for its letters."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from extractors.sheets.superscripts import Content, join_runs
from extractors.word.symbols import FONTS, plain_text
from warehouse.grid import CellDetail

STRUCK = CellDetail(problem="it is struck through in the workbook")
PARTLY_STRUCK = CellDetail(problem="a part of it is struck through in the workbook")
# Stands in for each struck character while the text around it is looked at.
_GAP = "\0"


class Font(NamedTuple):
    is_struck: bool = False
    is_raised: bool = False
    symbols: str = ""  # the font's name, if it draws signs in place of letters


PLAIN = Font()
Piece = tuple[str, Font]


def symbol_font(name: str) -> str:
    """The name if it is that of a symbol font, else nothing."""
    name = name.strip("'\" ").lower()
    return name if name in FONTS else ""


def shown_text(pieces: Iterable[Piece]) -> Content:
    """The text that a reader sees. Struck words beside others are dropped; any other striking marks the cell."""
    drawn = [(plain_text(text, font.symbols) if font.symbols else text, font) for text, font in pieces]
    whole = join_runs((text, font.is_raised) for text, font in drawn)
    if not any(font.is_struck and text.strip() for text, font in drawn):
        return whole
    outline = "".join(re.sub(r"\S", _GAP, text) if font.is_struck else text for text, font in drawn)
    if not outline.replace(_GAP, "").strip():
        return whole[0], STRUCK
    if any(_GAP in word and word.strip(_GAP) for word in outline.split()):
        return whole[0], PARTLY_STRUCK
    text, detail = join_runs((" " if font.is_struck else text, font.is_raised) for text, font in drawn)
    return " ".join(text.split()), detail


def in_font(content: Content, font: Font) -> Content:
    """A number, date or truth value, marked if its font strikes it."""
    return (content[0], STRUCK) if font.is_struck else content
