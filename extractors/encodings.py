"""Finds the encoding of a text file."""

import codecs
import re

from warehouse.errors import FileError, UsageError

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# The first is assumed unless another gives more of the signs below.
LEGACY_ENCODINGS = {
    "cp1252": "Windows-1252",
    "mac_roman": "Mac Roman",
    "cp437": "DOS code page 437",
    "cp850": "DOS code page 850",
}
UNIT_SIGNS = re.compile(r"(?<![^\W\d])(?:°[ ]?[CFRK]|µ(?:g|m|[lL]|mol|S))(?![^\W\d])|(?<=/)(?:N|ds|s)?(?:m|ft)[²³]")
# Windows reads its five unassigned bytes as control characters; Python refuses them.
WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte order mark or by the zero in every other byte of Latin text."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:4096:2], head[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.7 * len(high) and low.count(0) < 0.05 * len(low):
            return encoding
    return None


def codec_name(encoding: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise UsageError(f"{encoding!r} is not a known encoding. Try utf-8, cp1252, cp437 or mac_roman.") from None
    return codecs.lookup(encoding).name


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text as UTF-8 with no byte order mark, and a note if its encoding was assumed.

    A byte order mark outranks `encoding`, which is set for a whole folder and meant for files that do not say.
    """
    chosen = codec_name(encoding) if encoding else None
    known = wide_encoding(data[:4096]) or ("utf-8" if data.startswith(codecs.BOM_UTF8) else chosen)
    if known in (None, "utf-8") and data.isascii():
        return data, []
    try:
        return data.decode(known or "utf-8").removeprefix("\ufeff").encode(), []
    except UnicodeDecodeError as error:
        if known:
            line = data[: error.start].decode(known, "replace").count("\n") + 1
            raise FileError(
                f"line {line:,} is not valid {known} text. Set --encoding to the file's own, or save it as UTF-8."
            ) from None
    if re.search(rb"\xc2[\xb0\xb2\xb3\xb5]", data):
        return _mixed(data).encode(), ["Read as UTF-8 with some bytes of Windows-1252. Set --encoding to change that."]
    sample = b"\n".join(line for line in data[:1_000_000].splitlines() if not line.isascii())
    best = max(LEGACY_ENCODINGS, key=lambda name: len(UNIT_SIGNS.findall(sample.decode(name, "replace"))))
    text = codecs.charmap_decode(data, "strict", WINDOWS_1252)[0] if best == "cp1252" else data.decode(best)
    return text.encode(), [f"Not UTF-8, so read as {LEGACY_ENCODINGS[best]}. If µ or ° look wrong, set --encoding."]


def _mixed(data: bytes) -> str:
    """A UTF-8 file to which another program added lines."""
    escaped = data.decode("utf-8", "surrogateescape")
    return re.sub("[\udc80-\udcff]", lambda byte: WINDOWS_1252[ord(byte[0]) - 0xDC00], escaped)
