"""What sort of thing a cell holds: a figure, a date, a time or words."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from transforms.reading.cues import first_cue
from transforms.reading.labels.units import find_unit
from transforms.vocabulary.numbers import Reading, is_absent, is_usual_number, parse_number
from transforms.vocabulary.units import strip_basis
from transforms.vocabulary.values import split_value

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DAY = r"\d{1,2}(?:st|nd|rd|th)?"
_MORE_DAYS = rf"(?:(?:\s*(?:-|–|,|&|and|to|through|, and)\s*)(?:{_MONTH} )?{_DAY}(?!\d))*"
DATE = re.compile(
    rf"(?<![\w.])(?:\d{{4}}([-/.])\d\d?\1\d\d?|\d\d?/\d\d?[-–]\d\d?/\d{{2,4}}|\d\d?([-/.])\d\d?\2(?:\d{{4}}|\d\d)"
    rf"|{_DAY}{_MORE_DAYS}[ -](?:of )?{_MONTH}(?:[ ,-]+\d{{4}}|-\d\d|(?<=\b[A-Za-z]{{3}}) \d\d)"
    rf"|{_MONTH} {_DAY}{_MORE_DAYS},? \d{{4}}|(?:19|20)\d\d[ -]{_MONTH}[ -]\d\d?)(?!\w|\.\d)",
    re.I,
)
DAY = re.compile(rf"(?<![\w-])(?:{_MONTH} {_DAY}|{_DAY}-{_MONTH})(?![\w,])", re.I)
PERIOD = re.compile(r"\d{1,2}:\d\d ?(?:[ap]m ?)?(?:[-–]|to) ?\d{1,2}:\d\d(?: ?[ap]m)?", re.I)
TIME = re.compile(
    r"(?<![\d.])(?:\d{1,2}:\d\d(?::\d\d)?(?: ?[ap]\.?m\.?)?|[0-2]\d[0-5]\d ?[-–] ?[0-2]\d[0-5]\d)(?!\d)", re.I
)
NUMBER = r"[-+−]?(?:\d[\d,]*\.?\d*|\.\d+)(?: ?[eE] ?[-+−]?\d{1,2}(?!\d)| ?[x×] ?10\^?[-−⁻]?[\d⁰¹²³⁴-⁹]{1,2})?"
_NUMBER_FIRST = re.compile(rf"((?:ND ?)?[<>≤]? ?{NUMBER})\s*(.+)")
_BRACKETED_NUMBER = re.compile(rf"\(\s*([<>]? ?{NUMBER})\s*\)")
_UNCERTAINTY = re.compile(rf"\(?(?:±|\+/-) ?{NUMBER} ?%?\)?\s*")
_NEXT_AMOUNT = re.compile(
    r"(?:(?<=[A-Za-z³₂)])|(?<=O2|m3))(?<!\bat)(?<!\bto)(?<!per)(?:[;,] | / | \(| and | or | )"
    r"(?=<? ?\d*\.?\d[\d.,]*(?:[Ee][-+]\d+)? ?(?:lb|pp[mb]|[kmµu]?g\b|gr\b|ton))"
)
_GARBLED = re.compile(r"[-<\d][\d.,\s]*")
is_plain_number = re.compile(r"-?\d+\.?\d*(?:[eE][-+]?\d+)?").fullmatch


class Figure(NamedTuple):
    """A cell's number as text, with what stands beside it."""

    number: str
    unit: str = ""
    # The same figure in other units, as in "0.019 (0.038)".
    second: str = ""
    # Words after the unit, which may give its basis.
    remark: str = ""


@lru_cache(maxsize=50_000)
def figure_of(text: str) -> Figure | None:
    """None unless the cell holds a number or a non-detect. A mark for no value is no figure."""
    if not text or len(text) > 90:
        return None
    if is_usual_number(text):
        return Figure(text)
    if amounts := amounts_in(text):
        return amounts[0]
    reading = parse_number(text)
    if reading.kind == "absent" or DATE.search(text) or TIME.match(text):
        return None
    number, unit = split_value(text)
    if unit and (reading.kind == "unreadable" or len(reading.flag) > 1 or reading.percent):
        return Figure(number.strip(), unit)
    if reading.kind != "unreadable" or _GARBLED.fullmatch(text):
        return Figure(text)
    if not (found := _NUMBER_FIRST.fullmatch(text)):
        return None
    number, rest = found[1].rstrip(","), _UNCERTAINTY.sub("", found[2])
    if second := _BRACKETED_NUMBER.fullmatch(rest):
        return Figure(number, second=second[1])
    if not rest:
        return Figure(number)
    after = find_unit(rest, follows_number=True)
    is_phrase = after.unit.lower() in ("%", "percent") and re.search(
        r"[A-Za-z]{2}", strip_basis(after.after)[0].split("(")[0]
    )
    return (
        Figure(number, after.unit, remark=rest) if after.unit and after.start <= len("dry ") and not is_phrase else None
    )


def amounts_in(text: str) -> list[Figure]:
    """The figures of a cell that gives several, each with its unit: "12 ppm (1.1 lb/hr)". Else none."""
    pieces = _NEXT_AMOUNT.split(text)
    if len(pieces) < 2:
        return []
    # What follows a word such as "limit" is no result.
    pieces = pieces[: next((at + 1 for at, each in enumerate(pieces) if first_cue("roles", each)[0]), None)]
    pieces = [each.removesuffix(")") if each.count(")") > each.count("(") else each for each in pieces]
    found = [
        figure
        for each in pieces
        if (figure := figure_of(each))
        and figure.unit[:1] not in ("", "%")
        and (each is pieces[0] or not first_cue("roles", each)[0])
    ]
    return (
        [each._replace(remark=each.remark or each.unit) for each in found]
        if found and found[0].number in pieces[0]
        else []
    )


@lru_cache(maxsize=50_000)
def reading_of(text: str) -> Reading:
    """A cell's number, with whichever decimal mark makes one. For comparing figures, not for loading them."""
    number = figure.number if (figure := figure_of(text)) else ""
    reading = parse_number(number)
    return parse_number(number, ",") if reading.kind == "unreadable" else reading


def is_figure(text: str) -> bool:
    return figure_of(text) is not None


@lru_cache(maxsize=50_000)
def is_blank(text: str) -> bool:
    """Empty, or a mark for no value."""
    if is_usual_number(text):
        return False
    return not text.strip("=-–—_.· ") or is_absent(text)


@lru_cache(maxsize=20_000)
def is_data(text: str) -> bool:
    """A bare number, a non-detect or a mark for no value."""
    return bool(text) and (parse_number(text).kind != "unreadable" or bool(_GARBLED.fullmatch(text)))


@lru_cache(maxsize=50_000)
def is_when(text: str) -> bool:
    return bool(DATE.match(text) or TIME.match(text) or DAY.fullmatch(text))


@lru_cache(maxsize=50_000)
def is_words(text: str) -> bool:
    return not (is_blank(text) or is_figure(text) or is_when(text))
