"""Finding a text among millions, in a tenth of the memory that a dictionary of them takes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np


class TextIndex:
    """The positions of a list's texts, in the order of their hashes. Texts added to the list later are not found."""

    def __init__(self, texts: Sequence[str]) -> None:
        hashes = np.fromiter(map(hash, texts), np.int64, len(texts))
        self._texts, self._positions = texts, np.argsort(hashes).astype(np.int32)
        self._hashes = hashes[self._positions]

    def find(self, text: str) -> int | None:
        wanted = hash(text)
        at = int(self._hashes.searchsorted(wanted))
        while at < len(self._hashes) and self._hashes[at] == wanted:
            if self._texts[position := int(self._positions[at])] == text:
                return position
            at += 1
        return None
