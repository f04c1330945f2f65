"""Characters with their size, baseline and direction."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from statistics import median
from typing import NamedTuple

from pdfminer.layout import LTChar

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


def read_glyphs(chars: Sequence[LTChar], width: float, height: float, problems: Mapping[LTChar, str]) -> list[Glyph]:
    """In the order of painting, without overprinted copies."""
    placed = []
    descents, widths = defaultdict(list), defaultdict(list)
    for char in chars:
        angle = math.degrees(math.atan2(char.matrix[1], char.matrix[0]))
        quarters = round(angle / 90)
        turn = Turn(quarters % 4, width, height)
        box = turn.box(*char.bbox)
        off_page = char.x1 < 0 or char.x0 > width or char.y1 < 0 or char.y0 > height
        if off_page or box.height <= 0 or abs(angle - 90 * quarters) > MOST_SLANT or not _plain(char.get_text()):
            continue
        descents[char.fontname].append((box.bottom - turn.point(*char.matrix[4:])[1]) / box.height)
        widths[char.fontname].append(box.width / box.height)
        placed.append((char, box, turn.direction))
    # The matrix leaves out a superscript's rise and the box holds the font's descent, so the baseline needs both.
    descent = {font: median([d for d in found if -0.05 <= d <= 0.6] or [0.2]) for font, found in descents.items()}
    # Bitmap fonts declare sizes that have nothing to do with their glyphs.
    scale = {font: 2 * usual if (usual := median(found)) > 2 else 1 for font, found in widths.items()}
    return _without_overprint(
        [
            Glyph(
                _plain(char.get_text().translate(GREEK) if _is_greek(char) else char.get_text()),
                box.left,
                box.right,
                box.bottom - descent[char.fontname] * box.height,
                box.height * scale[char.fontname],
                direction,
                bool(_BOLD.search(str(char.fontname))),
                problems.get(char),
            )
            for char, box, direction in placed
        ]
    )


def _is_greek(char: LTChar) -> bool:
    """A Latin letter in the Symbol font shows as a Greek one, whatever the PDF says that it stands for."""
    return is_symbol(str(char.fontname)) and len(char.get_text()) == 1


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


def _without_overprint(glyphs: list[Glyph]) -> list[Glyph]:
    """Some writers make bold type by printing each glyph again, a hair to one side."""
    seen: dict[tuple[str, int, int], list[Glyph]] = defaultdict(list)
    kept = []
    for glyph in glyphs:
        band = int(glyph.baseline // 4)
        reach = 0.4 * (glyph.right - glyph.left)
        if not any(
            abs(other.left - glyph.left) <= reach and abs(other.baseline - glyph.baseline) < 0.15 * glyph.size
            for near in (band - 1, band, band + 1)
            for other in seen.get((glyph.text, glyph.direction, near), ())
        ):
            seen[glyph.text, glyph.direction, band].append(glyph)
            kept.append(glyph)
    return kept
