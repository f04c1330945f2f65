"""The little that is read from the text itself, where geometry alone cannot decide."""

import re

_DIGITS = r"[-+−–±]?[$€£]?(?:\d[\d,.]*|\.\d+)"
_NUMBER = re.compile(rf"[<>≤≥(\[]*{_DIGITS}(?:[Ee][-+−–]?\d+)?[%)\]*]*")
_FLAG = r"(?:ND|BDL|ADL|DLL|EMPC|[A-Za-z]|UJ|JB|[*†‡§]+)"
_VALUE = re.compile(
    rf"(?:{_FLAG} ?(?=[<(])|{_FLAG} )?[<>≤≥~(\[$€£* ]*[-+−–±]? ?[$€£]?\.?\d(?:[\d,.:/ ()%±+\-−–^]|[Eex×](?=[-+−– \d]))*"
    rf"[\]$€£*†‡§¶]*(?: ?\(?{_FLAG}\)?)?"
)
_NO_VALUE = re.compile(r"\(?(?:N\.?/?[AD]\.?|BDL|NR|NM|[-–—−]{1,3}|\.{2,3}|[†‡#])\)?", re.IGNORECASE)
_BULLET = re.compile(r"[•●○◦▪■□♦❖➢►·\ue000-\uf8ff\ufffd]")
_MARKER = re.compile(
    rf"{_BULLET.pattern}|[-–—*†‡§¶o]+|\(?(?:\d{{1,2}}|[a-zA-Z]|[ivx]+|[IVX]+)[.)]|\d+(?:\.\d+)+\.|[a-z]"
)
_CAPTION = re.compile(r"(?:table|exhibit|figure|fig\.|chart|graph)\s+[A-Z]{0,3}[-.]?\s?[\dIVX]", re.IGNORECASE)
_NOTE = re.compile(r"(?:notes?|sources?)\s?:", re.IGNORECASE)
_EXPONENT = re.compile(r"[Ee][-+−–]?\d+\W?|[x×]|[x×]?10(?:\^?[-+−–]|\^)\d+\W?")
_UNIT = (
    r"(?:(?:lbs?|[mnpkuµμ]?g|gr|grains?|tons?|tonnes?|MMBtu|Btu|gal|[dw]?scf|[NR]?m\^?[3³]?|ft\^?[3³]?) ?/ ?\S+"
    r"|pp[mb][vdw]{0,3}|[dwa]?s?cf[mh]?|[dw]?scm|tp[yh]|[mnuµμ]g|b?hp|[kM]We?|rpm|°[CF])"
)
_STARTS_WITH_UNIT = re.compile(rf"{_UNIT}(?![A-Za-z])")
_TITLE = re.compile(r"\b(?:results|summary)\b", re.IGNORECASE)
_PREFIX = re.compile(r"[<>≤≥$€£±~(\[]+")


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def is_value(text: str) -> bool:
    """A number with its trimmings, a range, a date or time, or a mark that stands for a number."""
    return bool(_VALUE.fullmatch(text) or _NO_VALUE.fullmatch(text))


def is_unit(text: str) -> bool:
    """Whether the text starts with a unit of measure, as "ppmvd @ 15% O2" does."""
    return bool(_STARTS_WITH_UNIT.match(text))


def is_quantity(text: str) -> bool:
    """A number and its unit."""
    found = _STARTS_WITH_UNIT.search(text)
    return found is not None and text[: found.start()].endswith(" ") and is_value(text[: found.start() - 1])


def is_total(text: str) -> bool:
    return bool(re.search(r"\b(?:average|avg|mean|total)\W*$|^(?:average|mean)\b", text, re.IGNORECASE))


def is_title(text: str) -> bool:
    """An unnumbered caption, such as "Summary of Test Results"."""
    return bool(_TITLE.search(text)) and text.count(" ") >= 2 and not re.search("[(/%]", text)


def is_flag(text: str) -> bool:
    return bool(re.fullmatch(rf"\(?{_FLAG}\)?|%", text))


def is_prefix(text: str) -> bool:
    """A sign that means nothing without the number after it."""
    return bool(_PREFIX.fullmatch(text))


def is_bullet(text: str) -> bool:
    return bool(_BULLET.fullmatch(text))


def is_list_marker(text: str) -> bool:
    return bool(_MARKER.fullmatch(text))


def is_caption(text: str) -> bool:
    return bool(_CAPTION.match(text))


def is_page_label(text: str) -> bool:
    return bool(re.search(r"(?:^|\W )page [A-Z]?-?\d+(?: of \d+)?$", text, re.IGNORECASE))


def is_heading(text: str) -> bool:
    """A few words that could name a section of rows, and are no caption, note or fact."""
    plain = re.fullmatch(r"[A-Z][^\s=:]*(?: [^\s=:]+){0,3}(?<!\.):?", text)
    return bool(plain) and not (is_caption(text) or is_note(text) or "continued" in text.lower())


def is_note(text: str) -> bool:
    return bool(_NOTE.match(text))


def is_filler(text: str) -> bool:
    """Dots that lead the eye along a row."""
    return bool(re.fullmatch(r"[.…·]{4,}|…{2,}", text))


def one_number(first: str, second: str) -> bool:
    """Whether two words are parts of one number: "6.96" and "E-03", "x" and "10-3", "<" and "0.5"."""
    if is_prefix(first) or first in ("x", "×"):
        return is_value(second)
    return bool(_EXPONENT.fullmatch(second)) and second not in ("x", "×") and first[-1:].isdigit()


def is_unfinished(text: str) -> bool:
    """Whether a line cannot be the last of its cell."""
    ending = re.search(r"(?:\w[-/–]|\d [-–]|[,&]| (?:and|or|of|the|for|to|in|with|by|at|as|per|@))$", text)
    return bool(ending) or text.count("(") > text.count(")")


def is_broken(end: str, start: str) -> bool:
    """Whether a line's last word and the next line's first are one, broken after a hyphen or a slash."""
    return bool(re.search(r"[\w)][-/–]$", end)) and start[:1].isalnum() and start not in ("and", "or", "to", "Total")


def runs_on(first: str, second: str) -> bool:
    """Whether the second line reads as the rest of the first."""
    if first.endswith(":"):
        return False
    # Neither "n-Hexane" nor "pH" nor "(a) First" continues anything.
    lower = re.match(r"[a-z]{2,}\b(?!-[A-Z\d])|a |\((?!\w\) )|[@&]", second)
    return is_unfinished(first) or bool(lower)
