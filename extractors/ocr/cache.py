"""What has been read of a scan, kept under the hash of its file: each page's words and its upright image."""

from __future__ import annotations

import gzip
import io
import json
import zlib
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import uuid4

import numpy as np

from extractors.structure import Box, Page, Rule, Word

if TYPE_CHECKING:
    from PIL.Image import Image

# Raise it when the same page would be read differently.
VERSION = 9
GREYS = 8
# Bits for each pixel of a kept image: the least depth of a PNG that holds GREYS.
IMAGE_BITS = 4


def _word(box: list[float], alternatives: list[str], chances: list[float], **rest: Any) -> Word:
    return Word(box=Box(*box), alternatives=tuple(alternatives), chances=tuple(chances), **rest)


class PageCache:
    """A damaged entry counts as missing. With no folder, nothing is kept."""

    def __init__(self, folder: Path | None, sha256: str) -> None:
        self._folder = folder / "scans" / sha256 if folder else None

    def page(self, number: int) -> Page | None:
        kept = self.load(f"{number}-words")
        if kept is None:
            return None
        words = [_word(**word) for word in kept["words"]]
        rules, drawings = [Rule(*rule) for rule in kept["rules"]], [Box(*box) for box in kept["drawings"]]
        return Page(number, kept["width"], kept["height"], words, rules, drawings)

    def keep_page(self, page: Page, upright: np.ndarray) -> None:
        if self._folder and page.words:
            from PIL import Image

            image = Image.fromarray(((upright.astype(np.uint16) * (GREYS - 1) + 127) // 255).astype(np.uint8))
            image.putpalette([level * 255 // (GREYS - 1) for level in range(GREYS) for _ in "rgb"])
            image.save(buffer := io.BytesIO(), "PNG", bits=IMAGE_BITS)
            self._write(f"{page.number}.png", buffer.getvalue())
        self.keep(f"{page.number}-words", {**vars(page), "words": [vars(word) for word in page.words]})

    def image(self, number: int) -> Image | None:
        from PIL import Image

        if self._folder is None:
            return None
        try:
            with Image.open(self._folder / f"{number}.png") as image:
                return image.convert("L")
        except (OSError, SyntaxError, ValueError):
            return None

    def load(self, name: str) -> Any:
        if self._folder is None:
            return None
        try:
            return json.loads(gzip.decompress((self._folder / f"{name}-{VERSION}.json.gz").read_bytes()))
        except (OSError, EOFError, ValueError, zlib.error):
            return None

    def keep(self, name: str, value: object) -> None:
        text = json.dumps(value, default=lambda number: number.item())
        self._write(f"{name}-{VERSION}.json.gz", gzip.compress(text.encode(), mtime=0))

    def _write(self, name: str, content: bytes) -> None:
        if self._folder is None:
            return
        self._folder.mkdir(parents=True, exist_ok=True)
        partial = self._folder / f".{uuid4().hex}.partial"
        try:
            partial.write_bytes(content)
            partial.replace(self._folder / name)
        finally:
            partial.unlink(missing_ok=True)
