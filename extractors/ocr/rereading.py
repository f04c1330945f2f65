"""Read single cells again at other scales, from the upright page images in the cache."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from extractors.ocr.cache import PageCache
from extractors.structure import Box

# In ems below a cell's top: the baseline of its first line, from which its lines are counted.
FIRST_BASELINE = 0.85

Shares = tuple[float, float, float, float]


def reread_cells(folder: Path | None, sha256: str, page: int, boxes: Sequence[Shares]) -> list[dict[str, float]]:
    """Read boxes of one page again, each given as shares of the page's width and height.

    Returns, for each box, its readings with their chances; these are empty if the cache in `folder` lacks the page's
    image. What is read is kept in the cache.
    """
    cache = PageCache(folder, sha256)
    known = cache.load(f"{page}-again") or {}
    wanted = [box for box in dict.fromkeys(boxes) if str(box) not in known]
    if wanted and (image := cache.image(page)):
        known |= dict(zip(map(str, wanted), _read(np.asarray(image), wanted), strict=True))
        cache.keep(f"{page}-again", known)
    return [known.get(str(box), {}) for box in boxes]


def _read(grey: np.ndarray, boxes: Sequence[Shares]) -> list[dict[str, float]]:
    """For each box on an upright page, the readings of its whole text, pooled over LATER_VIEWS."""
    from extractors.ocr.decoding import pooled
    from extractors.ocr.phrases import segment_page
    from extractors.ocr.strips import LATER_VIEWS
    from extractors.ocr.words import read_phrases

    sheet = segment_page(grey)
    cells = []
    for shares in boxes:
        box = Box(*(np.array(shares) * (grey.shape[::-1] * 2)))
        level = [p for p in sheet.phrases if box.top < p.baseline - p.size / 2 < box.bottom]
        parts = [
            replace(
                phrase,
                glyphs=[g for g in phrase.glyphs if box.left < (g.left + g.right) / 2 < box.right],
                raised=[run for run in phrase.raised if box.left < run[0].left < box.right],
            )
            for phrase in sorted(
                level, key=lambda p: (round((p.baseline - box.top) / p.em - FIRST_BASELINE), p.box.left)
            )
        ]
        cells.append([part for part in parts if part.glyphs])
    phrases = [phrase for cell in cells for phrase in cell]
    looks: list[list[dict[str, float]]] = [[] for _ in cells]
    for view in LATER_VIEWS:
        read = dict(zip(phrases, read_phrases(sheet, phrases, view, more=()), strict=True))
        for cell, seen in zip(cells, looks, strict=True):
            texts = {"": 1.0}
            for word in (word for phrase in cell for word in read[phrase] if word.text):
                readings = {word.text: word.confidence or 0, **dict(zip(word.alternatives, word.chances, strict=False))}
                texts = pooled([{f"{a} {b}".strip(): p * q for a, p in texts.items() for b, q in readings.items()}])
            seen.append({text: chance for text, chance in texts.items() if text})
    return [pooled(seen) for seen in looks]
