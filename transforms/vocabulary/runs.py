"""Run labels, in headers and in a run column."""

import re

from transforms.vocabulary.headers import Headers, key, without

# Marks in place of a run's label. A label that came from a file never starts with a bracket and a star.
AVERAGE = "(*average)"
SUMMARY = "(*summary)"

_SPELLED = {word: str(number) for number, word in enumerate(["one", "two", "three", "four", "five", "six"], 1)}
_SPELLED |= {word: str(number) for number, word in enumerate(["i", "ii", "iii", "iv"], 1)}
_LABEL = rf"\d[\w.-]*?|(?:[a-z][a-z\d]{{0,5}}-){{1,2}}\d{{1,2}}[a-z]?|{'|'.join(_SPELLED)}|[a-f]"
_PREFIX = r"(?:test[\s_]*)?(?:run|test|replicate|trial)[\s_.-]*(?:(?:no|number|num)[\s_.]*|#\s*)?"
_IN_HEADER = re.compile(
    rf"(?<![^\W_])(?:{_PREFIX}(?:(?<=[\W_])|(?=\d))({_LABEL})|r-?(\d{{1,2}}))(?![^\W_]|[.-]\d)", re.I
)
# A run's header may also give its date and times.
_WHEN = re.compile(r"\b\d{1,4}([/.-])\w{1,3}\1\d{2,4}\b|\b\d{1,2}:\d\d(?:\s*[ap]m)?\b", re.I)
_IN_CELL = re.compile(rf"(?:{_PREFIX}|r-?(?=\d)|#\s*)(.+)", re.I)


def split_run(label: str, headers: Headers) -> tuple[str, str]:
    """A header without its run or "Average", and that run."""
    if found := _IN_HEADER.search(label):
        return without(_WHEN, without(_IN_HEADER, label)), _tidy(found[1] or found[2])
    if headers.words["average"].search(label):
        return without(headers.words["average"], label), AVERAGE
    return label, ""


def run_label(text: str, headers: Headers) -> str:
    """The run that a cell of a run column names: "Run 01" is "1"."""
    if headers.words["summary"].search(text):
        return SUMMARY
    if headers.words["average"].search(text):
        return AVERAGE
    found = _IN_CELL.fullmatch(text)
    return _tidy(found[1] if found else text.removeprefix("(*"))


def _tidy(label: str) -> str:
    if re.fullmatch(r"\d{1,9}([.,]0+)?", label):
        return str(int(re.split("[.,]", label)[0]))
    return _SPELLED.get(key(label), label)
