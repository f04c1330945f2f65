"""Figures that stand among words: "Nozzle 0.250 in.; Cp 0.84" or "Silica gel: final 209.4 g, initial 200.0 g"."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from transforms.field_data.reading.labels import read_label, word
from transforms.reading.labels.cells import DATE, TIME
from transforms.reading.labels.runs import split_named_run
from transforms.reading.labels.tags import METHOD

_NUMBER = re.compile(
    r"(?<![\w.,/^#-])(?:< ?)?[-−]?(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+|(?=\.\d))(?:\.\d+)?(?![\w/-]|[.,]\d)"
)
_CLAUSE_END = re.compile(r"[;|]|, | and |\. ")
_SENTENCE_END = re.compile(r"(?<!\bin)(?<!\bNo)(?<!\bcu)(?<!\bsq)(?<!\bdia)(?<!\bpress)(?<!\btemp)\.\s+(?=[A-Z])")
_EQUATION = re.compile(r"=.*(?: [x×*/+] |=)")
_METER_FACTOR = re.compile(r"(?<![\w.])(?:0\.[89]|1\.[012])\d{2,3}(?![\w]|\.\d| ?(?:in|%|cf|mg|g\b))")
_OF_THE_METER = re.compile(r"\bY[di]?\b|(?i:gamma|DGMCF|meter.*(?:factor|coefficient|calibrat|correction))")
_AFTER_THE_TEST = re.compile(r"(?i)\bpost|after|re-?(?:check|calibrat)|return")
_SIDES = re.compile(
    r"(\d+(?:\.\d+)?)(?:[ -]?(?:in\.?|inch(?:es)?|\"))? ?(?:x|×|by) ?(\d+(?:\.\d+)?)[ -]?(?:in\b|inch|\")"
)
_MOST_WORDS_AFTER, _MOST_WORDS_BEFORE = 3, 7


class Phrase(NamedTuple):
    label: str
    number: str
    after: str


def phrases_in(text: str) -> Iterator[Phrase]:
    """Each number of a text with the words before it, and the few after it that may be its unit."""
    if _EQUATION.search(text) and not re.search(r"[;,] ", text):
        return
    for sentence in _SENTENCE_END.split(text):
        if (sides := _SIDES.search(sentence)) and re.search(r"(?i)stack|duct", sentence):
            yield Phrase("stack length", sides[1], "in")
            yield Phrase("stack width", sides[2], "in")
        yield from _of_sentence(METHOD.sub(" ", split_named_run(TIME.sub(" ", DATE.sub(" ", sentence)))[0]))


def _of_sentence(sentence: str) -> Iterator[Phrase]:
    numbers = list(_NUMBER.finditer(sentence))
    subject, start = "", 0
    for found, following in zip(numbers, [*numbers[1:], None], strict=False):
        between = sentence[found.end() : following.start() if following else None]
        after = _unit_at_start(_CLAUSE_END.split(re.sub(r"(?i)\b(in|cu|sq|w)\. ", r"\1.", between))[0])
        clause = re.split(r"[;|]|, (?=\S+ )| and ", sentence[start : found.start()])[-1]
        label = " ".join(clause.split()[-_MOST_WORDS_BEFORE:])
        own = word("gross").sub(" ", word("tare").sub(" ", read_label(label).words))
        if set(own.split()) <= {"in", "of", "left", "a", "residue", "with", "weight", "gave", "was", "g", "ml"}:
            label = f"{subject} {label}"
        else:
            subject = own
        yield Phrase(label, found[0], after)
        start = found.end() + (len(after) + 1 if after else 0)


def _unit_at_start(text: str) -> str:
    """The first words of the text, as far as they are a unit."""
    words = text.strip(" .:)").split()
    best = ""
    for count in range(1, min(len(words), _MOST_WORDS_AFTER) + 1):
        candidate = " ".join(words[:count]).rstrip(":,)")
        label = read_label(f"diameter temperature {candidate}")
        if label.kind and set(label.words.split()) <= {"diameter", "temperature", "standard", "dry", "wet", "actual"}:
            best = candidate
    return best


def meter_factors_in(text: str) -> Iterator[tuple[list[str], bool]]:
    """For each sentence about the meter's calibration, its factors, and whether it speaks of a check after the test."""
    for sentence in _SENTENCE_END.split(text):
        factors = _METER_FACTOR.findall(sentence)
        if factors and _OF_THE_METER.search(sentence) and not re.search(r" [x×*] ", sentence):
            yield factors, bool(_AFTER_THE_TEST.search(sentence))
