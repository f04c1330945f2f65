"""The characters that symbol fonts draw in place of letters."""

import re

# Word keeps a symbol font's characters at their own codes, or this far up in the private range.
PRIVATE_OFFSET = 0xF000
CHECKED, UNCHECKED, UNKNOWN = "[X]", "[ ]", "\ufffd"
_SYMBOL = {
    **dict(zip(b"abcdefghijklmnopqrstuvwxyz", "αβχδεφγηιϕκλµνοπθρστυϖωξψζ", strict=True)),
    **dict(zip(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ", "ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ", strict=True)),
    **dict(zip(b"@\xa2\xa3\xa4\xa5\xac\xae\xb0\xb1\xb2\xb3\xb4\xb7\xb8", "≅′≤/∞←→°±″≥×•÷", strict=True)),
    **dict(zip(b"\xb9\xba\xbb\xbc\xbe\xd2\xd3\xd4\xd6\xd7\xe2\xe3\xe4\xe5", "≠≡≈…—®©™√·®©™∑", strict=True)),
    **{code: chr(code) for code in b" !#%&()*+,-./0123456789:;<=>?[]_{|}~"},
}
_WINGDINGS = {
    **dict.fromkeys(b"\x78\xfd\xfe", CHECKED),
    **dict.fromkeys(b"\x6f\x70\x71\x72\xa8", UNCHECKED),
    **{0x20: " ", 0xFB: "✗", 0xFC: "✓"},
}
_WINGDINGS_2 = {
    **dict.fromkeys(b"\x51\x52\x53\x54", CHECKED),
    **dict.fromkeys(b"\x2a\xa3", UNCHECKED),
    **{0x20: " ", 0x4F: "✗", 0x50: "✓"},
}
# Each with what stands for its other characters.
FONTS = {"symbol": (_SYMBOL, UNKNOWN), "wingdings": (_WINGDINGS, "•"), "wingdings 2": (_WINGDINGS_2, "•")}
_PLAIN = str.maketrans(
    {"☒": CHECKED, "☑": CHECKED, "☐": UNCHECKED, "\u2010": "-", "\u2011": "-", "\xa0": " "}
    | dict.fromkeys("\xad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", "")
)


def plain_text(text: str, font: str) -> str:
    """What a reader sees of text in that font."""
    known, other = FONTS.get(font.lower(), (_SYMBOL, UNKNOWN))
    codes = "[ -\xff\uf020-\uf0ff]" if font.lower() in FONTS else "[\uf020-\uf0ff]"
    return re.sub(codes, lambda found: known.get(ord(found[0]) % PRIVATE_OFFSET, other), text.translate(_PLAIN))
