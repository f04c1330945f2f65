"""One scanned page, from pixels to words and rules."""

from __future__ import annotations

from dataclasses import replace

import cv2
import numpy as np

from extractors.ocr.decoding import likely_readings
from extractors.ocr.ink import levelled
from extractors.ocr.paragraphs import worth_reading
from extractors.ocr.phrases import Sheet, take_apart
from extractors.ocr.recogniser import recognise
from extractors.ocr.strips import FIRST_VIEW, cut_strip
from extractors.ocr.upright import straightened
from extractors.ocr.words import read_phrases
from extractors.structure import Box, Page, Word
from extractors.structure.model import type_size

SAMPLES = 8


def read_page(grey: np.ndarray, number: int) -> tuple[Page, np.ndarray]:
    """The page's words and rules, and the upright image that their boxes refer to."""
    sheet = upright_sheet(grey)
    words = [word for phrase in read_phrases(sheet, worth_reading(sheet)) for word in phrase if word.text]
    words = [word for word in words if not _is_dirt(word, words)]
    words += _dashes(sheet, words)
    height, width = sheet.grey.shape
    return Page(number, width, height, words, sheet.rules, sheet.drawings), sheet.grey


def upright_sheet(grey: np.ndarray) -> Sheet:
    # The recogniser has all the cores; OpenCV's threads would only add CPU time.
    cv2.setNumThreads(1)
    grey = straightened(levelled(grey))
    sheet = take_apart(grey)
    as_it_is, turned = _legibility(sheet)
    if max(as_it_is, turned) < 0.75 and sheet.phrases:
        other = take_apart(straightened(np.ascontiguousarray(np.rot90(grey)), may_turn=False))
        if max(scores := _legibility(other)) > max(as_it_is, turned) + 0.1:
            sheet, (as_it_is, turned) = other, scores
    return take_apart(cv2.rotate(sheet.grey, cv2.ROTATE_180)) if turned > as_it_is else sheet


def _legibility(sheet: Sheet) -> tuple[float, float]:
    """How well a few phrases read as they are, and upside down."""
    phrases = [p for p in sheet.phrases if len(p.glyphs) >= 4] or sheet.phrases
    samples = [replace(p, glyphs=p.glyphs[:8]) for p in phrases[:: len(phrases) // SAMPLES + 1]]
    strips = [cut_strip(sheet, phrase, FIRST_VIEW).pixels for phrase in samples]

    def score(images: list[np.ndarray]) -> float:
        best = [next(iter(likely_readings(frames).items())) for frames in recognise(images)]
        return sum(chance for text, chance in best if len(text) > 1) / max(len(best), 1)

    return score(strips), score([strip[::-1, ::-1] for strip in strips])


def _is_dirt(word: Word, words: list[Word]) -> bool:
    """Whether a lone, barely legible mark is in line with no other word, across or down."""
    if (word.confidence or 0) > 0.7 or len(word.text) > 2:
        return False
    sure = [other.box for other in words if (other.confidence or 0) > 0.7]
    in_row = any(abs(box.y - word.box.y) < 0.3 * box.height for box in sure)
    near = any(
        box.shared_width(word.box) > -2 * box.height and abs(box.y - word.box.y) < 8 * box.height for box in sure
    )
    return not (in_row and near)


def _dashes(sheet: Sheet, words: list[Word]) -> list[Word]:
    """The dashes that stand in a row of words, for "no value"."""
    em = type_size(words)
    found = []
    for dash in sheet.dashes:
        level = [word.box for word in words if abs(word.box.y - dash.y) < 0.35 * em]
        if len(level) > 1 and min(box.left for box in level) < dash.left < max(box.right for box in level) + 12 * em:
            y = min(level, key=lambda box: abs(box.x - dash.x)).y
            text = "-" * min(3, max(1, round(dash.width / (0.6 * em))))
            found.append(Word(text, Box(dash.left, y - em / 2, dash.right, y + em / 2), 1.0))
    return found
