"""Run labels and footnote marks."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

from transforms.reading.labels.cells import DATE, DAY, PERIOD, TIME

_NUMBERS = (
    "one two three four five six",
    "i ii iii iv v vi",
    "first second third fourth fifth sixth",
    "1st 2nd 3rd 4th 5th 6th",
)
_SPELLED = {name: str(number) for names in _NUMBERS for number, name in enumerate(names.split(), 1)}
_RUN_WORD = (
    r"(?:(?:test|sample|sampling)[\s_]*)?(?:run|test|replicate|repetition|rep|trial|sample|round|measurement"
    r"|determination|sampling period|(?<!gen )(?<!dg )(?<!d\.g\. )(?<!generator )set(?=[ -](?-i:I{1,3})\b))"
)
_LABEL = (
    r"(?=\S*\d)(?:[A-Z\d]{1,6}[-/]){1,3}[A-Z]{0,3}\d{0,3}[A-Z]?(?<![-/])|\d{1,3}[A-Z]{0,2}|[A-Z]{1,2}\d{1,2}|one"
    r"|two|three|four|five|six|i{1,3}|iv|(?-i:[A-F])"
)
_NAMED = re.compile(
    rf"(?<![^\W_])(?:{_RUN_WORD}[\s_.:-]*(?:(?:no|number|num)[\s_.:]*|#\s*)?(?:(?<=[\W_])|(?=\d))(?=\S*\d|\w{{1,5}}\b)({_LABEL})"
    rf"|r-?(\d{{1,2}}[A-Z]?)|({'|'.join([*_NUMBERS[2].split(), *_NUMBERS[3].split()])}) {_RUN_WORD})"
    r"(?![^\W_]|[.,]\d| ?%)",
    re.I,
)
# "Average (Runs 2-4)", "Mean of runs 1, 3 and 4"
RUN_LIST = re.compile(
    r"\b(?:runs?|tests?)\.? ?(?:nos?\.? ?)?(\d+[A-Z]?(?:(?: ?[-–,&] ?|,? and | to | through )"
    r"(?:run )?\d+[A-Z]?)*)\b(?!\.\d)",
    re.I,
)
# Any word with a small number: a run's label where an average bears that out.
COUNTED = re.compile(r"[A-Za-z.]+[ -](?:[Nn]o\.? ?|#)?(\d|I{1,3}|IV)")
_BARE = re.compile(
    r"#? ?(?:[A-Za-z\d]{1,6}[-/_ ]){0,3}[A-Za-z]{0,3}\d{1,3}(?:-?[A-Za-z]{1,4}\d{0,2})?|[A-F]|I{1,3}|IV|"
    r"(?i:first|second|third|fourth|1st|2nd|3rd|4th|one|two|three|four)"
)
_DECIMAL = re.compile(r"\d+\.\d+(?:[Ee][-+]\d\d)?")
_MARKS = re.compile(
    r"(?:\s*(?:[*†‡§]+|\^\{?\w(?:,\w)*\}?|[ᵃᵇᶜᵈᵉᶠ]|(?<=\S) ?[(\[](?:[a-h]|\d)[)\]]))+(?=[\s,:]*(?:$|\(|,| - ))"
)


@lru_cache(maxsize=50_000)
def split_marks(text: str) -> tuple[str, tuple[str, ...]]:
    """A label without its footnote marks, and the marks."""
    if re.search(r"10\^\d|[mt]\^\d", text):
        return text, ()
    marks = [mark for found in _MARKS.finditer(text) for mark in re.findall(r"[*†‡§]+|\w", found[0])]
    if not marks:
        return text, ()
    return _MARKS.sub("", text), tuple(mark.translate(str.maketrans("ᵃᵇᶜᵈᵉᶠ", "abcdef")) for mark in marks)


@lru_cache(maxsize=50_000)
def split_named_run(text: str) -> tuple[str, str]:
    """A label without words such as "Run 2" or "Test B", and that run."""
    listed = RUN_LIST.search(text)
    if listed and re.search(r"(?i)runs|tests|average|avg|mean", text) and not re.fullmatch(r"\w+", listed[1]):
        return RUN_LIST.sub(" ", text), ""
    if not (found := _NAMED.search(text)):
        return text, ""
    return f"{text[: found.start()]} {text[found.end() :]}", tidy_run(found[1] or found[2] or found[3])


def run_that_opens(texts: Sequence[str]) -> str:
    """The run of a title such as "RUN 2   10:40 - 11:40   Stack flow = 15040 dscfm": its name, then its times."""
    first, *rest = [text for text in texts if text] or [""]
    others, run = split_named_run(PERIOD.sub("", first))
    has_times = bool(PERIOD.search(first) or (rest and PERIOD.fullmatch(rest[0])))
    return run if has_times and not others.strip(" -:,") else ""


def listed_runs(text: str) -> set[str]:
    """The runs of a list such as "runs 1, 3 and 4" or "runs 2-4"."""
    runs: set[str] = set()
    for found in RUN_LIST.finditer(text):
        for first, last in re.findall(r"(\d+[A-Z]?)(?:(?: ?[-–] ?| to | through )(\d+))?", found[1]):
            is_range = last and first.isdigit() and 0 < int(last) - int(first) < 30
            runs |= (
                set(map(str, range(int(first), int(last) + 1))) if is_range else {f"{first}-{last}" if last else first}
            )
    return runs


@lru_cache(maxsize=50_000)
def is_bare_run(text: str) -> bool:
    """Such as 1, #2, 3A, B or M5-1: a run's label only if its neighbours bear that out."""
    if _DECIMAL.fullmatch(text):  # as most cells are
        return False
    return bool(_BARE.fullmatch(label := without_asides(text))) and not DATE.match(label) and not DAY.match(label)


@lru_cache(maxsize=50_000)
def without_asides(text: str) -> str:
    text = TIME.sub("", DAY.sub("", DATE.sub("", text))).strip(" ,-–") or text
    return re.sub(r"(?i)\s*\(.*\)|[ -]*\b(?:void(?:ed)?|repeat|retest)\b", "", split_marks(text)[0]).strip()


def tidy_run(label: str) -> str:
    """ "01", "#1" and "One" are all "1"."""
    label = label.lstrip("# ").removeprefix("(*")
    if re.fullmatch(r"\d{1,9}([.,]0+)?", label):
        return str(int(re.split("[.,]", label)[0]))
    return _SPELLED.get(label.lower(), label)


def run_number(label: str) -> str:
    """The part of a label that counts the runs: "2" of "M5-2", of "2-GT" and of "R2"."""
    numbers = re.findall(r"(?<![A-QS-Za-qs-z\d])\d+[A-Z]?(?![A-Za-z\d])", label)
    return numbers[-1].lstrip("0") if numbers else label
