"""Dates as reports print them. A date that reads two ways is None until the caller says which."""

import re
from datetime import date, timedelta

_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_DAY_ZERO, _FIRST_TESTS = date(1899, 12, 30), date(1960, 1, 1)
_EARLIEST_SHORT_YEAR = 1950  # "27" is no year of a stack test
_THROUGH = r"\s*(?:-|to|through|thru|and|&)\s*"
_YEAR = r"(?P<year>\d{4}|\d\d)(?![\d:])"
_NAME = r"(?P<month>[a-z]{3,9})\.?"
# What may follow a date: a time, or the end of a range.
_TAIL = rf"(?:$|(?:t|,?\s+(?:at )?)\d\d?:\d\d.*|(?:{_THROUGH}|\s*[,;/]\s*)(?:[a-z]{{3,9}}\.? ?)?\d.*)"
_UNAMBIGUOUS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<year>\d{{4}})([-/.])(?P<month>\d\d?|[a-z]{{3,9}})\2(?P<day>\d\d?){_TAIL}",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)[ .-]*{_NAME}{_THROUGH}\d\d? (?P<last_month>[a-z]{{3,9}})\.?,? {_YEAR}",
        rf"(?P<day>\d\d?)(?:{_THROUGH}\d\d?)?[ ./-]*(?:of )?{_NAME}[ ,/-]*{_YEAR}{_TAIL}",
        rf"{_NAME} ?(?P<day>\d\d?){_THROUGH}(?:(?P<last_month>[a-z]{{3,9}})\.? )?\d\d?,? {_YEAR}",
        rf"{_NAME}[ /-]*(?P<day>\d\d?)[ ,/-]+{_YEAR}{_TAIL}",
    )
]
_NUMERIC = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<a>\d\d?)/(?P<b>\d\d?){_THROUGH}\d\d?/{_YEAR}",
        rf"(?P<a>\d\d?){_THROUGH}\d\d?/(?P<b>\d\d?)/{_YEAR}",
        rf"(?P<a>\d\d?)([-/.]) ?(?P<b>\d\d?)\2 ?{_YEAR}{_TAIL}",
    )
]
# Only where no other order gives a date.
_YEAR_FIRST = re.compile(r"(\d\d)([-/.])(\d\d)\2(\d\d)")
# In 6/16-17/94 and 16-17/6/94 the span shows which number is the day.
_DAY_FIRST_BY_PATTERN = (False, True, None)


def parse_date(text: str, day_first: bool | None = None) -> date | None:
    """The date, or the first day of a range. `day_first` only settles dates that read both ways."""
    text = _tidy(text)
    for pattern in _UNAMBIGUOUS:
        if found := pattern.fullmatch(text):
            month, last_month = _month(found["month"]), _month(found.groupdict().get("last_month") or "12")
            day = _date(found["year"], month, int(found["day"]))
            # "December 30 - January 2, 1995" began in 1994.
            return _date(str(day.year - 1), month, day.day) if day and month > last_month else day
    if re.fullmatch(r"\d{5}", text):
        return _serial(text)
    readings = _numeric_readings(text)
    if not readings and (found := _YEAR_FIRST.fullmatch(text)):
        return _date(found[1], int(found[3]), int(found[4]))
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    return None if day_first is None else readings.get(day_first)


def day_first_evidence(text: str) -> bool | None:
    """True if an all-number date can only be day first, False if only month first, else None."""
    readings = _numeric_readings(_tidy(text))
    return next(iter(readings)) if len(readings) == 1 else None


def _tidy(text: str) -> str:
    text = re.sub("[‐‑‒–—−]", "-", " ".join(text.lower().split())).removeprefix("'")
    text = re.sub(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", "", text)
    return re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", text)


def _numeric_readings(text: str) -> dict[bool, date]:
    for pattern, known in zip(_NUMERIC, _DAY_FIRST_BY_PATTERN, strict=True):
        if found := pattern.fullmatch(text):
            a, b = int(found["a"]), int(found["b"])
            both = {True: _date(found["year"], b, a), False: _date(found["year"], a, b)}
            return {day_first: day for day_first, day in both.items() if day and known in (None, day_first)}
    return {}


def _serial(digits: str) -> date | None:
    """A spreadsheet's count of days, unless the digits also spell a date, as 31594 does March 15, 1994."""
    day = _DAY_ZERO + timedelta(int(digits))
    is_spelled = _date(digits[3:], int(digits[0]), int(digits[1:3])) is not None
    return day if _FIRST_TESTS <= day <= date.today() and not is_spelled else None


def _month(text: str) -> int:
    if text.isdecimal():
        return int(text)
    return next((number for number, name in enumerate(_MONTHS, 1) if name.startswith(text)), 0)


def _date(year: str, month: int, day: int) -> date | None:
    try:
        if len(year) == 4:
            return date(int(year), month, day) if int(year) >= 1900 else None
        recent = date(2000 + int(year), month, day)
        day_meant = recent if recent <= date.today() else recent.replace(year=recent.year - 100)
        return day_meant if day_meant.year >= _EARLIEST_SHORT_YEAR else None
    except ValueError:
        return None
