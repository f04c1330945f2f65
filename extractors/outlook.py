"""An Outlook mail (.msg), as a container of files. The format is described in MS-OXMSG and MS-OXRTFEX."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from struct import iter_unpack

import olefile
from compressed_rtf import decompress

from extractors.detect import cut_off
from extractors.mail import table_in_message
from extractors.options import Limits

# Properties, by their numbers in hexadecimal.
HTML_BODY, RTF_BODY = "1013", "1009"
CONTENT, CONTENT_ID, MEDIA_TYPE = "3701", "3712", "370E"
LONG_FILE_NAME, SHORT_FILE_NAME, DISPLAY_NAME = "3707", "3704", "3001"
ATTACHMENT_FLAGS, IS_HIDDEN = 0x3714, 0x7FFE
SHOWN_IN_HTML = 4  # of an attachment's flags
# In bytes: what precedes the list of an attachment's short properties.
PROPERTIES_HEADER = 8
RTF_TOKEN = re.compile(r"\\'([0-9a-fA-F]{2})|\\([a-z]+)(-?\d+)? ?|\\(.)|([{}])|([^\\{}\r\n]+)", re.DOTALL)
RTF_SPACES = {"par": "\n", "line": "\n", "tab": "\t"}
RTF_TABLES = ("fonttbl", "colortbl", "stylesheet")

Storage = list[str]


def outlook_members(path: Path, limits: Limits, depth: int) -> Iterator[tuple[str, bytes, int]]:
    """The name and content of each attachment and of a message that holds a table, and how deep its mail lies."""
    with olefile.OleFileIO(str(path)) as file:
        yield from _members(file, [], limits, depth)


def _members(file: olefile.OleFileIO, mail: Storage, limits: Limits, depth: int) -> Iterator[tuple[str, bytes, int]]:
    limits.check("archive_depth", depth, f"it nests archives {depth} deep")
    for name, content in _message(file, mail):
        yield name, content, depth
    for attachment in file.listdir(streams=False, storages=True):
        if attachment[:-1] != mail or not attachment[-1].startswith("__attach_"):
            continue
        names = (_text(file, attachment, key) for key in (LONG_FILE_NAME, SHORT_FILE_NAME, DISPLAY_NAME))
        name = next(filter(None, names), "attachment")
        forwarded = [*attachment, f"__substg1.0_{CONTENT}000D"]
        if file.exists([*forwarded, "__properties_version1.0"]):
            for inner, content, inner_depth in _members(file, forwarded, limits, depth + 1):
                yield f"{name.removesuffix('.msg')}.msg/{inner}", content, inner_depth
        elif (content := _binary(file, attachment, CONTENT)) and not _is_logo(file, attachment):
            yield name, content, depth


def _message(file: olefile.OleFileIO, mail: Storage) -> Iterator[tuple[str, bytes]]:
    """The message if it holds a table. Outlook keeps it as HTML, as HTML wrapped in RTF, or as RTF."""
    if html := _binary(file, mail, HTML_BODY):
        yield from table_in_message(html, None)
    elif text := _text(file, mail, HTML_BODY):
        yield from table_in_message(text.encode(), "utf-8")
    elif packed := _binary(file, mail, RTF_BODY):
        rtf = decompress(packed)
        if b"\\fromhtml" in rtf:
            yield from table_in_message(_unwrapped(rtf.decode("latin-1")).encode(), "utf-8")
        elif b"\\trowd" in rtf:
            yield "message.rtf", rtf.rstrip(b"\0")


def _unwrapped(rtf: str) -> str:
    """The HTML within RTF: its `htmltag` groups, and the text that `htmlrtf` does not switch off."""
    declared = re.search(r"\\ansicpg(\d+)", rtf)
    try:
        code_page = codecs.lookup(f"cp{declared[1] if declared else 1252}").name
    except LookupError:
        code_page = "cp1252"
    pieces: list[str] = []
    outer: list[tuple[bool, bool, int]] = []
    is_skipped = is_off = False
    stand_ins, to_drop = 1, 0  # the letters that follow a Unicode character, for readers that do not know it
    for byte, word, number, sign, brace, text in RTF_TOKEN.findall(rtf):
        if brace == "{":
            outer.append((is_skipped, is_off, stand_ins))
        elif brace and outer:
            (is_skipped, is_off, stand_ins), to_drop = outer.pop(), 0
        elif sign == "*" or word in RTF_TABLES:
            is_skipped = True
        elif word == "htmltag":
            is_skipped = is_off = False
        elif word == "htmlrtf":
            is_off = number != "0"
        elif word == "uc":
            stand_ins = int(number or 1)
        elif is_skipped or is_off:
            continue
        elif word == "u" and number:
            pieces.append(chr(int(number) & 0xFFFF))
            to_drop = stand_ins
        else:
            shown = (bytes.fromhex(byte) + text.encode("latin-1")).decode(code_page, "replace")
            shown = shown or RTF_SPACES.get(word) or (sign if sign in ("\\", "{", "}") else "")
            pieces.append(shown[to_drop:])
            to_drop = max(to_drop - len(shown), 0)
    return "".join(pieces).encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def _is_logo(file: olefile.OleFileIO, attachment: Storage) -> bool:
    """Whether it is a picture within the message. Outlook gives attached pictures a content ID too."""
    if not _text(file, attachment, CONTENT_ID) or not _text(file, attachment, MEDIA_TYPE).startswith("image/"):
        return False
    listed = _stream(file, [*attachment, "__properties_version1.0"])[PROPERTIES_HEADER:]
    values = {key: value for _, key, value in iter_unpack("<HH4xI4x", listed)}
    return bool(values.get(ATTACHMENT_FLAGS, 0) & SHOWN_IN_HTML or values.get(IS_HIDDEN, 0) & 1)


def _binary(file: olefile.OleFileIO, storage: Storage, key: str) -> bytes:
    return _stream(file, [*storage, f"__substg1.0_{key}0102"])


def _text(file: olefile.OleFileIO, storage: Storage, key: str) -> str:
    wide, narrow = (_stream(file, [*storage, f"__substg1.0_{key}{kind}"]) for kind in ("001F", "001E"))
    return (wide.decode("utf-16-le", "replace") or narrow.decode("cp1252", "replace")).rstrip("\0")


def _stream(file: olefile.OleFileIO, name: Storage) -> bytes:
    if not file.exists(name):
        return b""
    content: bytes = file.openstream(name).read()
    if len(content) < file.get_size(name):
        raise cut_off("the mail ends before its last part does")
    return content
