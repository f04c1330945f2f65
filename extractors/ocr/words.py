"""Read phrases, and part them into words that each have a box, a confidence and other readings."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from extractors.ocr.decoding import Readings, is_number, likely_readings, pooled
from extractors.ocr.digit_steps import UNEVEN_STEP, widest_step
from extractors.ocr.glyphs import LOWEST_LETTER, Glyph
from extractors.ocr.phrases import USUAL_PITCH, Phrase, Sheet, around
from extractors.ocr.raised import add_raised, has_arm
from extractors.ocr.recogniser import ALPHABET, recognise
from extractors.ocr.rescoring import characters, rescore_readings
from extractors.ocr.specks import SOLID_DOT_REACH
from extractors.ocr.strips import FIRST_VIEW, SECOND_VIEWS, View, cut_strip
from extractors.structure import Box, Word

# A word read with less confidence is looked at again.
SURE = 0.9
# The chance at which the recogniser's word for a space counts, whatever the width of the gap.
SURE_SPACE = 0.7
UNREAD = "the scan has ink here that could not be read"
# The chance of a space below which a frame is passed over, and that which parts typed words across a narrow gap.
FAINT_SPACE, LIKELY_SPACE = 0.3, 0.5
# In pitches: how far from its frame a space's gap may lie. Distance costs a gap this share of itself in width.
SPACE_REACH, DISTANCE_COST = 0.7, 0.2
# In pitches. A narrower glyph leaves paper beside it that is no space.
FULL_WIDTH = 0.75
# In pitches: the gap that is a space by itself, and the one that is if the recogniser read a space there.
TYPED_SPACE, TYPED_READ_SPACE = 0.9, 0.45
TYPESET_SPACE, TYPESET_READ_SPACE = 0.53, 0.22
# Where a space was read in typeset text, the allowance for narrow glyphs is divided by this.
NARROW_DIVISOR = 3
# In frames: how far a cut between words moves to avoid a character, and to reach a space.
CHARACTER_COST, SPACE_GAIN = 2, 1.5
# In ems: the least paper that a word's box takes in at each end.
SIDE_BEARING = 0.04
# Ink lower than this many capital heights is no text if the chance that it says nothing is above the second.
LOW_INK, LIKELY_NOTHING = 0.75, 0.6
# The decimals to which a word's confidence is kept.
CONFIDENCE_DECIMALS = 4
# In capital heights. Unread ink before a number may be a sign if it is wider than the first and lower than the second.
NARROWEST_SIGN, HIGHEST_SIGN = 0.3, 0.85
# In capital heights: how far a g hangs below the baseline at least, and rises above the letter before it at most.
G_DROP, G_RISE = 0.15, 0.15
_GRAMS = re.compile(r"([(\[]?)g(?![A-Za-z])")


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
    """Recognise phrases of a sheet, and return the words of each.

    All are shown to the recogniser in the `first` view, and those still in doubt in each of `more`.
    """
    raised = {phrase: [_as_phrase(run) for run in phrase.raised] for phrase in phrases}
    everything = [*phrases, *(run for runs in raised.values() for run in runs)]
    pieces: dict[Phrase, list[Piece]] = {}
    for phrase, (frames, xs) in zip(everything, _recognise_phrases(sheet, everything, first), strict=True):
        pieces[phrase] = _split_into_words(phrase, frames, xs, sheet.is_typed)
        _assign_frames(pieces[phrase], frames, xs)
    for view in more:
        unsure = [(phrase, part) for phrase in everything if (part := _unsure(phrase, pieces[phrase], view is more[0]))]
        parts = [replace(phrase, glyphs=[g for piece in part for g in piece.glyphs]) for phrase, part in unsure]
        for (_, part), (frames, xs) in zip(unsure, _recognise_phrases(sheet, parts, view), strict=True):
            _assign_frames(part, frames, xs)
    read = []
    for phrase in phrases:
        words = [_word(piece, phrase, sheet) for piece in pieces[phrase]]
        for run in raised[phrase]:
            before = [glyph for glyph in phrase.glyphs if glyph.left < run.box.left][-1:]
            after_arm = any(has_arm(glyph, sheet.labels, phrase.size) for glyph in before)
            add_raised(words, [_word(piece, run, sheet) for piece in pieces[run]], run.box, after_arm)
        # A dot that stands apart is a speck. Beside bare digits it may be their point.
        if not any(word.text[:1].isdigit() and "." not in word.text for word in words):
            words = [word for word in words if word.text not in (".", "'")]
        read.append(words)
    return read


def _recognise_phrases(sheet: Sheet, phrases: Sequence[Phrase], view: View) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each phrase, the recogniser's frames and the page's x at the middle of each frame."""
    strips = [cut_strip(sheet, phrase, view) for phrase in phrases]
    return list(zip(recognise([strip.pixels for strip in strips]), (strip.xs for strip in strips), strict=True))


def _as_phrase(run: list[Glyph]) -> Phrase:
    box = around(run)
    return Phrase(run, box.bottom, box.height, USUAL_PITCH * box.height)


def _unsure(phrase: Phrase, pieces: list[Piece], after_first: bool) -> list[Piece]:
    """The stretch of a phrase that holds its doubtful words."""
    doubtful = []
    for index, piece in enumerate(pieces):
        text, chance = next(iter(piece.readings.items()))
        # The first look is narrow, and may take 00 for 0 or miss a point. Its word does not count against the ink.
        if after_first and is_number(text):
            letters = characters(piece.glyphs, phrase.size)
            step = widest_step(text, letters, phrase)
            if len(letters) > len(text) or (step and step.ratio > UNEVEN_STEP):
                piece.looks.clear()
        # Where two looks agree on a word, a third changes only its confidence. A figure gets every look.
        is_settled = (
            len(piece.looks) > 1 and not is_number(text) and {next(iter(look), "") for look in piece.looks} == {text}
        )
        if (chance < SURE and not is_settled) or not piece.looks:
            doubtful.append(index)
    return pieces[doubtful[0] : doubtful[-1] + 1] if doubtful else []


def _split_into_words(phrase: Phrase, frames: np.ndarray, xs: np.ndarray, is_typed: bool) -> list[Piece]:
    """Part a phrase's glyphs at its spaces. A space needs white paper and, unless that is wide, to be read as one."""
    ends = phrase.glyphs[:1]
    for glyph in phrase.glyphs[1:]:
        ends.append(glyph if glyph.right > ends[-1].right else ends[-1])
    pairs = list(zip(ends, phrase.glyphs[1:], strict=False))
    gaps = np.array([_paper_between(last, glyph, phrase) / phrase.pitch for last, glyph in pairs])
    middles = np.array([(glyph.left + last.right) / 2 for last, glyph in pairs])
    heard, is_in_prose = np.zeros(len(pairs)), np.zeros(len(pairs), bool)
    for frame in np.flatnonzero(frames[:, 1] > FAINT_SPACE).tolist() if pairs else ():
        # Its place for a space is rough, so the widest gap nearby takes it.
        away = np.abs(middles - xs[frame]) / phrase.pitch - gaps / 2
        if away.min() < SPACE_REACH:
            widest = int(np.argmax(np.where(away < SPACE_REACH, gaps - DISTANCE_COST * away, -np.inf)))
            heard[widest], is_in_prose[widest] = max(heard[widest], frames[frame, 1]), _is_beside_letter(frames, frame)
    pieces = [Piece([phrase.glyphs[0]])]
    for (last, glyph), gap, chance, has_letter in zip(pairs, gaps, heard, is_in_prose, strict=True):
        narrow = sum(max(0, FULL_WIDTH - g.width / phrase.pitch) / 2 for g in (last, glyph))
        if is_typed:
            is_space = gap - narrow > TYPED_SPACE or (gap - narrow > TYPED_READ_SPACE and chance > LIKELY_SPACE)
        else:
            is_space = gap - narrow > TYPESET_SPACE or (
                chance > 0 and gap - narrow / NARROW_DIVISOR > TYPESET_READ_SPACE
            )
            # Bold and italic words stand close together.
            is_space |= has_letter and chance > SURE_SPACE
        # Typed figures on a printed form leave wide paper on both sides of their point.
        is_beside_dot = min(last.height, glyph.height) < LOWEST_LETTER * phrase.size
        is_space &= not (is_beside_dot and chance < SURE_SPACE and gap * phrase.pitch < SOLID_DOT_REACH * phrase.size)
        if is_space:
            pieces.append(Piece([]))
        pieces[-1].glyphs.append(glyph)
    return pieces


def _paper_between(last: Glyph, glyph: Glyph, phrase: Phrase) -> float:
    """In pixels. A raised character between the two is no white paper."""
    raised = [mark.right for run in phrase.raised for mark in run if last.left < mark.left < glyph.left]
    return glyph.left - max([last.right, *raised])


def _is_beside_letter(frames: np.ndarray, space: int) -> bool:
    """Whether the recogniser read a letter just before or after this frame."""
    read = frames.argmax(axis=1)
    before, after = read[:space][read[:space] > 1][-1:], read[space:][read[space:] > 1][:1]
    return any(ALPHABET[place].isalpha() for place in (*before.tolist(), *after.tolist()))


def _assign_frames(pieces: list[Piece], frames: np.ndarray, xs: np.ndarray) -> None:
    """Give each word its frames. A cut is moved to a frame that is empty, so that no character is read twice."""
    cuts = [0]
    for before, after in pairwise(pieces):
        middle = (around(before.glyphs).right + after.glyphs[0].left) / 2
        cost = (
            np.abs(xs - middle) / (xs[1] - xs[0])
            + CHARACTER_COST * (1 - frames[:, :2].sum(axis=1))
            - SPACE_GAIN * frames[:, 1]
        )
        cuts.append(max(cuts[-1], int(cost.argmin())))
    for piece, (start, end) in zip(pieces, pairwise([*cuts, len(frames)]), strict=True):
        piece.looks.append(likely_readings(frames[start:end]))


def _word(piece: Piece, phrase: Phrase, sheet: Sheet) -> Word:
    """The word that a piece's readings come to, with its box, its other readings and any problem."""
    readings = rescore_readings(piece.readings, piece.glyphs, phrase)
    text, *others = [reading for reading in readings if reading] or [""]
    ink, em = around(piece.glyphs), phrase.em
    first, last = piece.glyphs[0], piece.glyphs[-1]
    before, after = (
        max(SIDE_BEARING * em, (phrase.pitch - g.width) / 2 if sheet.is_typed else 0) for g in (first, last)
    )
    middle = phrase.baseline - phrase.size / 2
    box = Box(*(round(v, 1) for v in (ink.left - before, middle - em / 2, ink.right + after, middle + em / 2)))
    if not text or (readings.get("", 0) > LIKELY_NOTHING and ink.height < LOW_INK * phrase.size):
        is_small = ink.height < LOW_INK * phrase.size and ink.width < phrase.size
        return Word("" if is_small else "?", box, 0.0, problem=None if is_small else UNREAD)
    chances = tuple(float(f"{readings[other]:.3g}") for other in others)
    problem = _lost_sign(text, piece.glyphs, phrase) or _lost_prefix(text, piece.glyphs, phrase)
    return Word(
        text, box, round(min(readings[text], 1), CONFIDENCE_DECIMALS), tuple(others), problem=problem, chances=chances
    )


def _lost_sign(text: str, glyphs: list[Glyph], phrase: Phrase) -> str | None:
    """A problem if a number has unread ink before it. No sum shows a lost "<", so the ink itself is counted."""
    first, *rest = characters(glyphs, phrase.size)
    if not (text[0].isdigit() and is_number(text) and len(rest) >= len(text)):
        return None
    is_sign = NARROWEST_SIGN * phrase.size < first.width and first.height < HIGHEST_SIGN * phrase.size
    return "the scan has a mark before the number that was not read" if is_sign else None


def _lost_prefix(text: str, glyphs: list[Glyph], phrase: Phrase) -> str | None:
    """A problem if a word that opens with "g" has an unread letter before it, such as the m or µ of a unit.

    A g that truly opens a word is its first ink, and hangs low.
    """
    found = _GRAMS.match(text)
    letters = characters(glyphs, phrase.size)
    if not found or len(letters) <= len(text) or len(letters) < len(found[1]) + 2:
        return None
    first, second = letters[len(found[1]) : len(found[1]) + 2]
    is_g_second = (
        second.bottom > phrase.baseline + G_DROP * phrase.size and second.top > first.top - G_RISE * phrase.size
    )
    return f'the scan has a letter before the "g" of "{text}" that was not read' if is_g_second else None
