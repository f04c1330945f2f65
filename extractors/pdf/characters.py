"""Where a page's characters are painted, as columns: an object for each would take most of a page's time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pdfminer.layout import LTChar
from pdfminer.pdffont import PDFFont, PDFUnicodeNotDefined
from pdfminer.utils import Matrix, Rect

SPACE_CODE = 32
_STRING_FIELDS = 14
CHARACTER = np.dtype(
    [
        ("letter", np.intp),  # its place among the page's letters
        ("order", np.intp),  # of painting, among all that the page paints
        ("box", float, 4),
        ("origin", float, 2),
        ("degrees", float),  # anticlockwise from left-to-right
        ("clip", float, 4),
        ("alpha", float),
        ("white", bool),
        ("annotation", bool),
    ]
)
Characters = NDArray[np.void]


class Letter(NamedTuple):
    """What one code of one font stands for."""

    text: str
    font: str
    width: float  # in ems


class Look(NamedTuple):
    """How a string is painted."""

    clip: Rect
    alpha: float
    white: bool
    annotation: bool


class Typesetter:
    """Takes a page's strings in turn, and then places all their characters at once."""

    def __init__(self) -> None:
        self.letters: list[Letter] = []
        self.painted: list[int] = []  # each character's letter
        self._fonts: dict[PDFFont, dict[int, tuple[int, float]]] = {}
        self._offsets: list[float] = []  # of each character, along its line
        self._strings: list[float] = []  # a row of _STRING_FIELDS numbers for each
        self._looks: dict[tuple[Any, ...], int] = {}
        self._given_boxes: dict[int, Rect] = {}

    def write(self, state: Any, parts: Sequence[Any], matrix: Matrix, look: Look, marks_before: int) -> None:
        """Set strings and the shifts between them, and move the text state on (ISO 32000-1, 9.4.4)."""
        font, size, scaling = state.font, state.fontsize, state.scaling * 0.01
        letter_gap, word_gap = state.charspace * scaling, 0 if font.is_multibyte() else state.wordspace * scaling
        known, painted, offsets = self._fonts.setdefault(font, {}), self.painted, self._offsets
        x, y = state.linematrix
        gap = 0.0
        for part in parts:
            if isinstance(part, bytes):
                for code in font.decode(part):
                    letter, width = known.get(code) or self._learn(font, code)
                    x += gap
                    painted.append(letter)
                    offsets.append(x)
                    x += width * size * scaling
                    if code == SPACE_CODE:
                        x += word_gap
                    gap = letter_gap
            elif isinstance(part, int | float):
                x -= part * (0.001 * size * scaling)
                gap = letter_gap
        state.linematrix = (x, y)
        self._end_string(matrix, y, size, scaling, font.get_descent() * size + state.rise, look, marks_before)

    def add(self, char: LTChar, look: Look, marks_before: int) -> None:
        """A character that pdfminer has placed."""
        self._given_boxes[len(self.painted)] = char.bbox
        self.painted.append(len(self.letters))
        self.letters.append(Letter(char.get_text(), str(char.fontname), 0))
        self._offsets.append(0)
        self._end_string(char.matrix, 0, 0, 0, 0, look, marks_before)

    def _learn(self, font: PDFFont, code: int) -> tuple[int, float]:
        try:
            text = font.to_unichr(code)
        except PDFUnicodeNotDefined:
            text = f"(cid:{code})"
        self._fonts[font][code] = known = len(self.letters), font.char_width(code)
        self.letters.append(Letter(text, str(font.fontname), known[1]))
        return known

    def _end_string(
        self, matrix: Matrix, y: float, size: float, scaling: float, foot: float, look: Look, marks_before: int
    ) -> None:
        style = self._looks.setdefault(look, len(self._looks))
        degrees = math.degrees(math.atan2(matrix[1], matrix[0]))
        self._strings += (len(self.painted), *matrix, y, size, scaling, foot, degrees, style, marks_before)

    def characters(self) -> Characters:
        """In the order of painting, and in PDF coordinates."""
        chars = np.zeros(len(self.painted), CHARACTER)
        if not self.painted:
            return chars
        strings = np.array(self._strings, float).reshape(-1, _STRING_FIELDS).T
        lengths = np.diff(strings[0], prepend=0).astype(np.intp)
        a, b, c, d, e, f, y, size, scaling, foot, degrees, style, marks_before = np.repeat(strings[1:], lengths, axis=1)
        chars["letter"], chars["degrees"], chars["order"] = self.painted, degrees, np.arange(len(chars)) + marks_before
        x = np.array(self._offsets)
        advance = np.array([letter.width for letter in self.letters])[chars["letter"]] * size * scaling
        for axis, (along, up, shift) in enumerate(((a, c, e), (b, d, f))):
            chars["origin"][:, axis] = origin = x * along + y * up + shift
            corners = np.array([along * u + up * v + origin for u in (0, advance) for v in (foot, foot + size)])
            chars["box"][:, axis], chars["box"][:, axis + 2] = corners.min(axis=0), corners.max(axis=0)
        for index, box in self._given_boxes.items():
            chars["box"][index] = box
        styles = style.astype(np.intp)
        for name, values in zip(Look._fields, zip(*self._looks, strict=True), strict=True):
            chars[name] = np.array(values)[styles]
        return chars
