"""From the recogniser's frames to readings and their chances."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from extractors.ocr.recogniser import ALPHABET

# Each reading with its chance.
Readings = dict[str, float]
LEAST_CHANCE = 0.002
BEAM = 10
_AS_DIGITS = str.maketrans("OoQlI|", "000111")
_NUMBER = re.compile(r"[<>(]?[-+]?(?:\d[\d,]*\.?\d*|\.\d+)(?:[Ee][-+]?\d+)?[%)]?")


def likely_readings(frames: np.ndarray) -> Readings:
    """A prefix beam search over the frames of one word. Spaces count as nothing."""
    frames = frames.copy()
    frames[:, 0] += frames[:, 1]
    frames[:, 1] = 0
    # For each text so far, the chances that the last frame was empty, and that it held the last character.
    beams = {"": [1.0, 0.0]}
    for frame in frames:
        grown: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for place in np.flatnonzero(frame >= min(LEAST_CHANCE, frame.max())).tolist():
            character, chance = ALPHABET[place], float(frame[place])
            for text, (closed, running) in beams.items():
                if not character:
                    grown[text][0] += (closed + running) * chance
                elif text.endswith(character):
                    grown[text][1] += running * chance
                    grown[text + character][1] += closed * chance
                else:
                    grown[text + character][1] += (closed + running) * chance
        beams = dict(sorted(grown.items(), key=lambda beam: -sum(beam[1]))[:BEAM])
    readings: Readings = defaultdict(float)
    for text, chances in beams.items():
        readings[_tidied(text)] += sum(chances)
    return pooled([readings])


def pooled(views: Sequence[Readings]) -> Readings:
    """The mean over several looks at one word, likeliest first."""
    total: Readings = defaultdict(float)
    for view in views:
        for text, chance in view.items():
            total[text] += chance / len(views)
    ranked = sorted(total.items(), key=lambda reading: -reading[1])
    return dict(ranked[:1] + [reading for reading in ranked[1:BEAM] if reading[1] >= LEAST_CHANCE])


def _tidied(text: str) -> str:
    """Within a decimal number, a round letter is a zero and a stroke is a one. Names such as O2 are left alone."""
    text = text.replace("℃", "°C").replace("℉", "°F")
    digits = text.translate(_AS_DIGITS)
    if digits != text and re.search(r"\d\.\d", digits) and _NUMBER.fullmatch(digits):
        return digits if sum(map(str.isdigit, text)) >= 2 and not text.endswith(("l", "o")) else text
    return text
