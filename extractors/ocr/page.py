"""One scanned page, from pixels to words and rules."""

from __future__ import annotations

from dataclasses import replace

import cv2
import numpy as np

from extractors.ocr.decoding import likely_readings
from extractors.ocr.dirt import placed_dashes, without_dirt
from extractors.ocr.ink import levelled, with_dark_bands_reversed
from extractors.ocr.phrases import Sheet, segment_page
from extractors.ocr.raised import with_loose_marks
from extractors.ocr.recogniser import recognise
from extractors.ocr.stipple import without_stipple
from extractors.ocr.strikes import with_struck_marked
from extractors.ocr.strips import SECOND_VIEWS, cut_strip
from extractors.ocr.upright import straightened
from extractors.ocr.words import read_phrases
from extractors.structure import Page

SAMPLES = (3, 12)
# In glyphs: the shortest phrase that is sampled to find which way is up, and how much of each is read.
SHORTEST_SAMPLE, LONGEST_SAMPLE = 4, 7
# Mean chances of the samples. A page that reads worse is tried on its side, and turned if it gains this much.
POORLY_READ, GAIN_TO_TURN = 0.75, 0.1
# Mean chances. No more is sampled once one way up reads this well, and leads the other by this much.
WELL_READ, CLEAR_LEAD = 0.8, 0.4


def read_page(grey: np.ndarray, number: int) -> tuple[Page, np.ndarray]:
    """Read a page's grey image. Returns its words and rules, and the upright image that their boxes refer to."""
    sheet = upright_sheet(grey)
    words = [word for phrase in read_phrases(sheet, sheet.phrases) for word in phrase if word.text]
    height, width = sheet.grey.shape
    words = without_dirt(with_loose_marks(words), width)
    words, rules = with_struck_marked(words, sheet.rules, sheet.strikes, sheet.grey)
    words += placed_dashes(sheet.dashes, words)
    return Page(number, width, height, words, rules, sheet.drawings), sheet.grey


def upright_sheet(grey: np.ndarray) -> Sheet:
    """Clean a scanned page's grey image, turn it the way up that reads best, and return it cut into phrases."""
    # The recogniser has all the cores; OpenCV's threads would only add CPU time.
    cv2.setNumThreads(1)
    grey = with_dark_bands_reversed(straightened(without_stipple(levelled(grey))))
    sheet = segment_page(grey)
    as_it_is, turned = _legibility(sheet)
    if max(as_it_is, turned) < POORLY_READ and sheet.phrases:
        other = segment_page(straightened(np.ascontiguousarray(np.rot90(grey)), may_turn=False))
        if max(scores := _legibility(other)) > max(as_it_is, turned) + GAIN_TO_TURN:
            sheet, (as_it_is, turned) = other, scores
    return segment_page(cv2.rotate(sheet.grey, cv2.ROTATE_180)) if turned > as_it_is else sheet


def _legibility(sheet: Sheet) -> tuple[float, float]:
    """How well a few phrases read as they are, and upside down. More are tried only if the first leave it open."""
    phrases = [p for p in sheet.phrases if len(p.glyphs) >= SHORTEST_SAMPLE] or sheet.phrases

    def score(images: list[np.ndarray]) -> float:
        best = [next(iter(likely_readings(frames).items())) for frames in recognise(images)]
        return sum(chance for text, chance in best if len(text) > 1) / max(len(best), 1)

    for count in SAMPLES:
        samples = [replace(p, glyphs=p.glyphs[:LONGEST_SAMPLE]) for p in phrases[:: len(phrases) // count + 1]]
        strips = [cut_strip(sheet, phrase, SECOND_VIEWS[0]).pixels for phrase in samples]
        scores = score(strips), score([strip[::-1, ::-1] for strip in strips])
        if max(scores) > WELL_READ and max(scores) - min(scores) > CLEAR_LEAD:
            break
    return scores
