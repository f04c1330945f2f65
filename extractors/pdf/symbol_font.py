"""The Symbol font, which shows a Greek letter or a sign where other fonts show a Latin letter: m is µ."""

from __future__ import annotations

import re
from functools import lru_cache
from string import ascii_letters

from pdfminer.encodingdb import EncodingDB
from pdfminer.pdffont import PDFFont, PDFSimpleFont

# Standard Symbols is the free font that stands in for Symbol on Linux.
_NAME = re.compile(r"(?:[A-Z]{6}\+)?(?:Symbol(?:MT|PS)?|StandardSym(?:bols|L))(?![a-z])")
GREEK = str.maketrans(ascii_letters, "αβχδεφγηιϕκλµνοπθρστυϖωξψζΑΒΧ∆ΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ")
# From the Symbol encoding in annex D of ISO 32000-1.
_SIGNS = {0xA3: "≤", 0xB0: "°", 0xB1: "±", 0xB3: "≥", 0xB4: "×", 0xB7: "•", 0xB8: "÷", 0xBB: "≈", 0xD7: "⋅"}


@lru_cache(maxsize=256)
def is_symbol(font_name: str) -> bool:
    return bool(_NAME.match(font_name))


def restore_encoding(font: PDFFont) -> None:
    """Give a Symbol font its own encoding where pdfminer has assumed a Latin one."""
    if not isinstance(font, PDFSimpleFont) or not is_symbol(str(font.fontname)):
        return
    if any(font.cid2unicode is latin for latin in EncodingDB.encodings.values()):
        letters = {code: chr(code).translate(GREEK) for code in range(0x20, 0x7F)}
        font.cid2unicode = font.cid2unicode | letters | _SIGNS
