"""A saved mail (.eml), as a container of files."""

import mimetypes
import re
from collections.abc import Iterator
from email import errors, message_from_bytes, policy
from email.message import Message
from pathlib import Path

from extractors.detect import cut_off

UNFINISHED = (errors.CloseBoundaryNotFoundDefect, errors.StartBoundaryNotFoundDefect)


def mail_members(path: Path) -> Iterator[tuple[str, bytes]]:
    """The name and content of each attachment, and of a message text that holds a table."""
    return _members(message_from_bytes(path.read_bytes().removeprefix(b"\xef\xbb\xbf"), policy=policy.default))


def _members(part: Message) -> Iterator[tuple[str, bytes]]:
    if any(isinstance(defect, UNFINISHED) for defect in part.defects):
        raise cut_off("the mail ends before its last part does")
    name, kind = part.get_filename(), part.get_content_type()
    if part.is_multipart():
        for inner in part.get_payload():
            if isinstance(inner, Message) and kind == "message/rfc822":
                # A forwarded mail is opened in its turn, so that it counts towards the depth limit.
                yield name or "forwarded.eml", inner.as_bytes(policy=policy.default.clone(refold_source="none"))
            elif isinstance(inner, Message):
                yield from _members(inner)
        return
    content = part.get_payload(decode=True)
    if any(isinstance(defect, errors.InvalidBase64LengthDefect) for defect in part.defects):
        raise cut_off(f"the mail's attachment {name or kind!r} is incomplete")
    is_attached = part.get_content_disposition() == "attachment"
    is_logo = kind.startswith("image/") and "Content-ID" in part and not is_attached
    if not isinstance(content, bytes) or is_logo:
        return
    if name or is_attached or kind not in ("text/plain", "text/html"):
        yield name or f"attachment{mimetypes.guess_extension(kind) or ''}", content
    elif kind == "text/html":
        yield from table_in_message(content, part.get_content_charset("utf-8"))


def table_in_message(html: bytes, charset: str | None) -> Iterator[tuple[str, bytes]]:
    """An HTML message as a member, if it holds a table. With no charset, the page's own claim stands."""
    if re.search(rb"<table", html, re.IGNORECASE):
        yield "message.html", b"<html>" + (_as_utf8(html, charset) if charset else html)


def _as_utf8(content: bytes, charset: str) -> bytes:
    """The mail's header outranks whatever encoding the page claims."""
    try:
        return re.sub(r"(?i)charset=[\"']?[\w-]+", "", content.decode(charset)).encode()
    except (LookupError, UnicodeError):
        return content
