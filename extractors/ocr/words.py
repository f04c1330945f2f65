"""Read phrases, and part them into words that each have a box, a confidence and other readings."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from extractors.ocr.decoding import Readings, likely_readings, pooled
from extractors.ocr.glyphs import Glyph
from extractors.ocr.phrases import Phrase, Sheet, around
from extractors.ocr.recogniser import recognise
from extractors.ocr.strips import FIRST_VIEW, SECOND_VIEWS, View, cut_strip
from extractors.structure import Box, Word

# A word read with less confidence is looked at again.
SURE = 0.9
UNREAD = "the scan has ink here that could not be read"


@dataclass
class Piece:
    """A word's ink, and what each look at it gave."""

    glyphs: list[Glyph]
    looks: list[Readings] = field(default_factory=list)

    @property
    def readings(self) -> Readings:
        return pooled(self.looks)


def read_phrases(
    sheet: Sheet, phrases: Sequence[Phrase], first: View = FIRST_VIEW, more: Sequence[View] = SECOND_VIEWS
) -> list[list[Word]]:
    """The words of each phrase."""
    raised = {phrase: [_as_phrase(run) for run in phrase.raised] for phrase in phrases}
    everything = [*phrases, *(run for runs in raised.values() for run in runs)]
    pieces: dict[Phrase, list[Piece]] = {}
    for phrase, (frames, xs) in zip(everything, _look(sheet, everything, first), strict=True):
        pieces[phrase] = _parted(phrase, frames, xs, sheet.is_typed)
        _take(pieces[phrase], frames, xs)
    for view in more:
        unsure = [(phrase, run) for phrase in everything if (run := _unsure(pieces[phrase]))]
        parts = [replace(phrase, glyphs=[g for piece in run for g in piece.glyphs]) for phrase, run in unsure]
        for (_, run), (frames, xs) in zip(unsure, _look(sheet, parts, view), strict=True):
            _take(run, frames, xs)
    read = []
    for phrase in phrases:
        words = [_word(piece, phrase, sheet) for piece in pieces[phrase]]
        for run in raised[phrase]:
            _add_raised(words, [_word(piece, run, sheet) for piece in pieces[run]], run.box)
        read.append(words)
    return read


def _look(sheet: Sheet, phrases: Sequence[Phrase], view: View) -> list[tuple[np.ndarray, np.ndarray]]:
    strips = [cut_strip(sheet, phrase, view) for phrase in phrases]
    return list(zip(recognise([strip.pixels for strip in strips]), (strip.xs for strip in strips), strict=True))


def _as_phrase(run: list[Glyph]) -> Phrase:
    box = around(run)
    return Phrase(run, box.bottom, box.height, 0.75 * box.height)


def _unsure(pieces: list[Piece]) -> list[Piece]:
    """The stretch of a phrase that holds its doubtful words."""
    doubtful = [i for i, piece in enumerate(pieces) if max(piece.readings.values()) < SURE or "" in piece.readings]
    return pieces[doubtful[0] : doubtful[-1] + 1] if doubtful else []


def _parted(phrase: Phrase, frames: np.ndarray, xs: np.ndarray, is_typed: bool) -> list[Piece]:
    """A space needs white paper, and unless that is wide, the recogniser's word for it too."""
    pieces = [Piece([phrase.glyphs[0]])]
    last = phrase.glyphs[0]
    for glyph in phrase.glyphs[1:]:
        gap = (glyph.left - last.right) / phrase.pitch
        is_space = False
        if gap > 0.22:
            slack = 0.4 * phrase.pitch
            heard = frames[(xs > last.right - slack) & (xs < glyph.left + slack), 1].max(initial=0)
            narrow = sum(max(0, 0.75 - g.width / phrase.pitch) / 2 for g in (last, glyph))
            if is_typed:
                is_space = gap - narrow > 0.9 or (gap - narrow > 0.45 and heard > 0.5)
            else:
                is_space = gap - narrow > 0.62 or (heard > 0.3 and gap - narrow / 2 > 0.25)
        if is_space:
            pieces.append(Piece([]))
        pieces[-1].glyphs.append(glyph)
        last = max(last, glyph, key=lambda g: g.right)
    return pieces


def _take(pieces: list[Piece], frames: np.ndarray, xs: np.ndarray) -> None:
    """Give each word its frames. A cut is moved to a frame that is empty, so that no character is read twice."""
    cuts = [0]
    for before, after in pairwise(pieces):
        middle = (around(before.glyphs).right + after.glyphs[0].left) / 2
        cost = np.abs(xs - middle) / (xs[1] - xs[0]) + 2 * (1 - frames[:, :2].sum(axis=1)) - 1.5 * frames[:, 1]
        cuts.append(max(cuts[-1], int(cost.argmin())))
    for piece, (start, end) in zip(pieces, pairwise([*cuts, len(frames)]), strict=True):
        piece.looks.append(likely_readings(frames[start:end]))


def _word(piece: Piece, phrase: Phrase, sheet: Sheet) -> Word:
    readings = piece.readings
    text, *others = [reading for reading in readings if reading] or [""]
    ink, em = around(piece.glyphs), phrase.em
    first, last = piece.glyphs[0], piece.glyphs[-1]
    before, after = (max(0.04 * em, (phrase.pitch - g.width) / 2 if sheet.is_typed else 0) for g in (first, last))
    middle = phrase.baseline - phrase.size / 2
    box = Box(*(round(v, 1) for v in (ink.left - before, middle - em / 2, ink.right + after, middle + em / 2)))
    if not text:
        is_small = ink.height < 0.6 * phrase.size and ink.width < phrase.size
        return Word("" if is_small else "?", box, 0.0, problem=None if is_small else UNREAD)
    return Word(text, box, round(min(readings[text], 1), 4), tuple(others))


def _add_raised(words: list[Word], marks: list[Word], ink: Box) -> None:
    """Raised characters are an exponent, a power of a unit, a degree sign, a charge or a footnote mark."""
    mark = "".join(word.text for word in marks).replace("?", "")
    sureness = min(word.confidence or 0 for word in marks)
    index = max((i for i, word in enumerate(words) if word.box.left < ink.left), default=0)
    word = words[index]
    following = index + 1 < len(words) and re.match(r"[FCRK]\b", words[index + 1].text)
    is_last = ink.x > word.box.right - 0.3 * word.box.height
    if mark in ("o", "O", "0", "°") and (following or re.search(r"(?<![A-Za-z])[FCRK]\W?$", word.text)):
        index += bool(following)
        words[index] = replace(words[index], text=re.sub(r"([FCRK]\W?)$", r"°\1", words[index].text))
        return
    stem = re.fullmatch(r"(.*?)([)\]/].*)?", word.text) if not is_last else None
    is_power = mark in ("2", "3") and re.search(r"(?:^|[/\d(])(?:N?[cdkm]?m|ft|in)(?=[)\]/]|$)", word.text)
    if is_power:
        words[index] = replace(word, text=f"{word.text[: is_power.end()]}^{mark}{word.text[is_power.end() :]}")
    elif re.search(r"(?:^|[xX×*(])10$", head := stem[1] if stem else word.text) and re.search(r"[\d-]", mark):
        tail = word.text[len(head) :]
        others = tuple(f"{head}^{other}{tail}" for other in marks[-1].alternatives if len(marks) == 1)
        sureness = min(sureness, word.confidence or 0)
        words[index] = replace(word, text=f"{head}^{mark}{tail}", confidence=sureness, alternatives=others)
    elif re.fullmatch(r"\d?[-+=]+", mark) and is_last:
        words[index] = replace(word, text=word.text + mark)
    else:
        signed = re.fullmatch(r"[-+]\d+", mark) and word.text[-1:].isdigit()
        problem = f"a raised {mark} follows the number, and may be an exponent" if signed else word.problem
        words[index] = replace(word, footnote=mark or None, problem=problem)
    if is_last:
        words[index] = replace(words[index], box=words[index].box._replace(right=max(word.box.right, ink.right)))
