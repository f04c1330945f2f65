"""From the recogniser's frames to readings and their chances."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from extractors.ocr.recogniser import ALPHABET

# Each reading with its chance.
Readings = dict[str, float]
LEAST_CHANCE = 0.001
# Some faces print these alike, so the recogniser's faintest proposals among them are kept for the vocabulary to judge.
LOOK_ALIKES = ("Il1i|!", "O0o°", "S5s", "Cce", "B8", "Z2", "uµp", ".,")
LEAST_FOR_LOOK_ALIKES = 1e-8
BEAM, MOST_READINGS = 10, 16
# In characters. In a number longer than this, only points and commas get look-alikes.
SHORT_NUMBER = 3
# In characters: the longest word that is also tried in the other case, and with a per cent sign at its start.
LONGEST_SYMBOL, LONGEST_AFTER_PERCENT = 4, 5
_PLACES = {character: place for place, character in enumerate(ALPHABET)}
_ALIKE = {_PLACES[c]: [_PLACES[other] for other in group if other != c] for group in LOOK_ALIKES for c in group}
_AS_DIGITS = str.maketrans("OoQlI|~", "000111-")
_NUMBER = re.compile(r"[<>(]?[-+]?(?:\d[\d,]*\.?\d*|\.\d+)(?:[Ee][-+]?\d+)?[%)]?")
# Dots where none can be: before a word, or at the end of a number that has its point already.
_SPECKS = re.compile(r"^[.·](?=[A-Za-z]|\d+\.\d+(?:E|$))|^·|·$|(?<=\.)\.(?=\d)|(?<=\dE[-+]\d\d)[.:']$")
# The numbers in a chemical's name are parted by commas.
_LOCANTS = re.compile(r"\d(?:[.,+]\w\d?)+(?=-(?:di|tri|tetra|penta|hexa|hepta))|^(?:\d[.,]\d\+)+\d[.,]\d-$", re.I)


def likely_readings(frames: np.ndarray) -> Readings:
    """What the frames of one word may say, likeliest first. Spaces count as nothing."""
    frames = frames.copy()
    frames[:, 0] += frames[:, 1]
    frames[:, 1] = 0
    found = _beam_search(frames)
    readings: Readings = defaultdict(float)
    for text, chance in (_look_alikes(frames, max(found.values())) | found).items():
        readings[_tidied(text)] += chance
    return pooled([readings])


def pooled(views: Sequence[Readings]) -> Readings:
    """The mean over several looks at one word, likeliest first."""
    total: Readings = defaultdict(float)
    for view in views:
        for text, chance in view.items():
            total[text] += chance / len(views)
    return dict(sorted(total.items(), key=lambda reading: -reading[1])[:MOST_READINGS])


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def _beam_search(frames: np.ndarray) -> Readings:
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
    least = LEAST_CHANCE * max(map(sum, beams.values()))
    return {text: sum(chances) for text, chances in beams.items() if sum(chances) >= least}


def _look_alikes(frames: np.ndarray, chance: float) -> Readings:
    """The likeliest path with one character changed for one like it."""
    path = frames.argmax(axis=1)
    peaks = np.flatnonzero((path > 0) & (np.diff(path, prepend=0) != 0))
    letters = [ALPHABET[place] for place in path[peaks]]
    is_figure = len(letters) > SHORT_NUMBER and is_number("".join(letters))

    def alike(index: int) -> list[int]:
        letter = letters[index]
        if is_figure and letter not in ".,":
            return []
        # A symbol's case matters, and a typewriter's per cent sign is a blot that could be anything.
        others = letter.swapcase() * (len(letters) <= LONGEST_SYMBOL) + "%" * (
            index == 0 and len(letters) <= LONGEST_AFTER_PERCENT
        )
        return [*_ALIKE.get(_PLACES[letter], ()), *(_PLACES[c] for c in others if c != letter and c in _PLACES)]

    return {
        "".join([*letters[:index], ALPHABET[other], *letters[index + 1 :]]): chance * odds
        for index, frame in enumerate(frames[peaks])
        for other in alike(index)
        if (odds := float(frame[other] / frame.max())) >= LEAST_FOR_LOOK_ALIKES
    }


def _tidied(text: str) -> str:
    """Within a decimal number, a round letter is a zero and a stroke is a one. Names such as O2 are left alone."""
    text = re.sub("°+", "°", text.replace("℃", "°C").replace("℉", "°F"))
    text = _SPECKS.sub("", text)
    text = re.sub(r"^(\d)[:;·](?=\d+E[-+]\d+$)", r"\1.", text)
    text = _LOCANTS.sub(lambda locants: locants[0].replace(".", ","), text)
    digits = text.translate(_AS_DIGITS)
    if digits != text and re.search(r"\d\.\d", digits) and is_number(digits):
        is_plain = sum(map(str.isdigit, text)) >= 2 and not text.endswith(("l", "o")) and text[0] != "~"
        return digits if is_plain else text
    return text
