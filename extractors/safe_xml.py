"""XML parsing that refuses entity declarations."""

import re
from collections.abc import Iterator
from functools import cache
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from extractors.detect import cut_off
from warehouse.errors import FileError

CHUNK_BYTES = 1 << 14
GUARD_BYTES = 256


class _Prolog:
    """Entities can be declared only before the root, so the slower defusedxml need read no further."""

    def __init__(self) -> None:
        self.is_over = False
        self.parser = DefusedXMLParser(target=self)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.is_over = True

    def check(self, chunk: bytes) -> None:
        for start in range(0, len(chunk), GUARD_BYTES):
            if self.is_over:
                return
            try:
                self.parser.feed(chunk[start : start + GUARD_BYTES])
            except DefusedXmlException:
                raise FileError(
                    "it declares XML entities, which can exhaust memory or read other files. "
                    "Export it again without a DOCTYPE."
                ) from None


def events(source: IO[bytes], kinds: tuple[str, ...] = ("end",)) -> Iterator[tuple[str, Element]]:
    prolog = _Prolog()
    parser: Any = XMLPullParser(kinds)  # type: ignore[arg-type]
    while chunk := source.read(CHUNK_BYTES):
        prolog.check(chunk)
        parser.feed(chunk)
        yield from parser.read_events()
    try:
        parser.close()
    except ParseError as error:
        raise cut_off(f"its XML ends unfinished on line {error.position[0]:,}") from None
    yield from parser.read_events()


def parse(source: IO[bytes]) -> Element:
    *_, (_, root) = events(source)
    return root


@cache
def local(tag: str) -> str:
    """A tag or attribute name without its namespace."""
    return tag.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.items()}


def children(element: Element, name: str) -> list[Element]:
    return [child for child in element if local(child.tag) == name]


def descendants(element: Element, name: str) -> list[Element]:
    return [child for child in element.iter() if local(child.tag) == name]


def unescape(text: str) -> str:
    """Office writes characters that XML does not allow as _x002F_."""
    if "_x" not in text:
        return text
    text = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda escape: chr(int(escape[1], 16)), text)
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
