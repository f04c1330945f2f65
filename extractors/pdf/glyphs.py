"""Characters with their size, baseline and direction."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from extractors.pdf.characters import Characters, Letter
from extractors.pdf.symbol_font import GREEK, is_symbol
from extractors.pdf.turning import Turn

UNMAPPED = "\ufffd"
# Text further than this from the page's axes, in degrees, is a watermark or a chart's label.
MOST_SLANT = 15
# Hyphens that stand for a minus, and the Symbol font's signs, which word processors export as private codes.
_PLAIN = str.maketrans(
    "\u00ad\u2010\u2011\u2012\uf02d\uf02b\uf03c\uf03e\uf03d\uf0a3\uf0b3\uf0b1\uf0b4\uf06d\uf0b0\uf0b7\uf020",
    "----−+<>=≤≥±×µ°• ",
)
# An overprinted copy lies within this share of a glyph's width across, and of its size up or down.
COPY_ACROSS, COPY_UP = 0.4, 0.15
_BOLD = re.compile("bold|black|heavy|demi", re.IGNORECASE)


class Glyph(NamedTuple):
    """Placed as a reader sees it who has turned the page to its direction."""

    text: str
    left: float
    right: float
    baseline: float
    size: float
    direction: int
    bold: bool
    problem: str | None = None


@dataclass
class Glyphs:
    """Many glyphs, with a column for each field of Glyph."""

    text: NDArray[np.object_]
    left: NDArray[np.float64]
    right: NDArray[np.float64]
    baseline: NDArray[np.float64]
    size: NDArray[np.float64]
    direction: NDArray[np.intp]
    bold: NDArray[np.bool_]
    problem: NDArray[np.object_]

    @classmethod
    def of(cls, glyphs: Sequence[Glyph]) -> Glyphs:
        kinds = (object, float, float, float, float, np.intp, bool, object)
        return cls(*(np.array([glyph[at] for glyph in glyphs], kind) for at, kind in enumerate(kinds)))

    def __len__(self) -> int:
        return len(self.text)

    def __getitem__(self, chosen: NDArray[Any]) -> Glyphs:
        return Glyphs(*(column[chosen] for column in vars(self).values()))

    def each(self) -> list[Glyph]:
        return list(map(Glyph._make, zip(*(column.tolist() for column in vars(self).values()), strict=True)))


def read_glyphs(
    chars: Characters, letters: Sequence[Letter], width: float, height: float, problems: Mapping[int, str]
) -> Glyphs:
    """In the order of painting, without overprinted copies. `problems` go by a character's `order`."""
    quarters = np.round(chars["degrees"] / 90)
    direction = quarters.astype(np.intp) % 4
    boxes, origin = np.empty((len(chars), 4)), np.empty(len(chars))
    for way in set(direction.tolist()):
        turn, own = Turn(way, width, height), direction == way
        boxes[own], origin[own] = turn.boxes(chars["box"][own]), turn.point(*chars["origin"][own].T)[1]
    texts = np.array([_shown(letter) for letter in letters], object)
    x0, y0, x1, y1 = chars["box"].T
    kept = (x1 >= 0) & (x0 <= width) & (y1 >= 0) & (y0 <= height) & (boxes[:, 3] > boxes[:, 1])
    kept &= (abs(chars["degrees"] - 90 * quarters) <= MOST_SLANT) & (texts != "")[chars["letter"]]
    letter, origin, (left, top, right, bottom) = chars["letter"][kept], origin[kept], boxes[kept].T
    size, baseline, bold = bottom - top, bottom.copy(), np.zeros(len(letter), bool)
    for font in {each.font for each in letters}:
        own = np.array([each.font == font for each in letters])[letter]
        if not own.any():
            continue
        # The matrix leaves out a superscript's rise and the box holds the font's descent, so the baseline needs both.
        descents = (bottom[own] - origin[own]) / size[own]
        descents = descents[(descents >= -0.05) & (descents <= 0.6)]
        baseline[own] -= (np.median(descents) if len(descents) else 0.2) * size[own]
        # Bitmap fonts declare sizes that have nothing to do with their glyphs.
        if (usual := np.median((right[own] - left[own]) / size[own])) > 2:
            size[own] *= 2 * usual
        bold[own] = bool(_BOLD.search(font))
    problem = np.full(len(letter), None, object)
    if problems:
        problem[:] = [problems.get(order) for order in chars["order"][kept].tolist()]
    glyphs = Glyphs(texts[letter], left, right, baseline, size, direction[kept], bold, problem)
    return _without_overprint(glyphs, np.unique(texts, return_inverse=True)[1][letter])


def _shown(letter: Letter) -> str:
    """A Latin letter in the Symbol font shows as a Greek one, whatever the PDF says that it stands for."""
    return _plain(letter.text.translate(GREEK) if is_symbol(letter.font) and len(letter.text) == 1 else letter.text)


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    text = text.translate(_PLAIN)
    if text.isspace():
        return " "
    if text.startswith("(cid:") or any(unicodedata.category(letter) in ("Cc", "Co", "Cs") for letter in text):
        return UNMAPPED
    if "\ufb00" <= text <= "\ufb06":
        return unicodedata.normalize("NFKC", text)
    return "".join(letter for letter in text if unicodedata.category(letter) != "Cf") if text else UNMAPPED


def _without_overprint(glyphs: Glyphs, text_codes: NDArray[np.intp]) -> Glyphs:
    """Some writers make bold type by printing each glyph again, a hair to one side."""
    suspects = _near_their_like(glyphs, text_codes)
    if not len(suspects):
        return glyphs
    seen: dict[tuple[str, int, int], list[Glyph]] = defaultdict(list)
    kept = np.ones(len(glyphs), bool)
    for index, glyph in zip(suspects.tolist(), glyphs[suspects].each(), strict=True):
        band = int(glyph.baseline // 4)
        reach = COPY_ACROSS * (glyph.right - glyph.left)
        if any(
            abs(other.left - glyph.left) <= reach and abs(other.baseline - glyph.baseline) < COPY_UP * glyph.size
            for near in (band - 1, band, band + 1)
            for other in seen.get((glyph.text, glyph.direction, near), ())
        ):
            kept[index] = False
        else:
            seen[glyph.text, glyph.direction, band].append(glyph)
    return glyphs[kept]


def _near_their_like(glyphs: Glyphs, text_codes: NDArray[np.intp]) -> NDArray[np.intp]:
    """The few glyphs that may be a copy or have one, in order."""
    if not len(glyphs):
        return np.zeros(0, np.intp)
    baselines, level = np.unique(glyphs.baseline, return_inverse=True)
    band = np.cumsum(np.diff(baselines, prepend=0) >= COPY_UP * glyphs.size.max())[level]
    widest = np.zeros(text_codes.max() + 1)
    np.maximum.at(widest, text_codes, glyphs.right - glyphs.left)
    group = band * len(widest) + text_codes
    order = np.lexsort((glyphs.left, group))
    near = (np.diff(group[order]) == 0) & (np.diff(glyphs.left[order]) <= COPY_ACROSS * widest[text_codes[order[1:]]])
    return np.union1d(order[:-1][near], order[1:][near])
