"""Numbers as people write them. Text that could mean two things is unreadable, never guessed."""

import math
import re
from functools import cache
from typing import NamedTuple

from transforms.vocabulary.datafiles import read_toml

NAN = math.nan


class Reading(NamedTuple):
    kind: str  # number, below, above, nondetect, absent or unreadable
    value: float = NAN
    rounding: float = NAN  # half a unit of the last printed digit
    flag: str = ""
    percent: bool = False
    likely: float = NAN  # the probable value of unreadable text


_UNREADABLE = Reading("unreadable")
PLAIN_NUMBER = r"-?(?:0|[1-9][0-9]{0,30})(?:\.([0-9]{1,30}))?"
_PLAIN = re.compile(PLAIN_NUMBER).fullmatch
_SCIENTIFIC = re.compile(r"-?[0-9]\.([0-9]{1,30})[eE]([+-][0-9]{1,2})").fullmatch
HALF_UNITS = [float(f"5e-{places + 1}") for places in range(31)]

_THIN = "\u202f"
_CHARACTERS = str.maketrans(
    dict.fromkeys("‐‑‒–—―−﹣－", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u200a", _THIN)
    | dict.fromkeys("\u200b\ufeff", "")
    | dict.fromkeys("\t\r\n", " ")
    | {raised: f" {letter}" for raised, letter in zip("ᵃᵇᶜᵈᵉᶠ", "abcdef", strict=True)}
    | {"’": "'", "≤": "<", "≥": ">", "＜": "<", "＞": ">"}
)
_RAISED = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LOWERED = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")
_EXPONENT = re.compile(
    r"(?:\s*[eE]\s*|[dD](?=[+-])|\s*[xX×*·]\s*10\s*(?:\^|\*\*|[eE](?=[+-])|(?=[+-]))\s*)([+-]?\s?[0-9]{1,3})$"
)
_MANTISSA = {
    mark: re.compile(
        rf"([+-]?)(0|[1-9][0-9]*|[1-9][0-9]{{0,2}}([{groups}])[0-9]{{3}}(?:\3[0-9]{{3}})*|)(?:[{mark}]([0-9]*))?"
    )
    for mark, groups in ((".", f",'{_THIN}"), (",", f".' {_THIN}"))
}
_PREFIX = re.compile(r"(<<|<=?|>=?|~)\s*(.+)")
_WORD_FIRST = re.compile(r"([A-Za-z][A-Za-z./ ]*?\.?|\*)\s*(?:[(\[]\s*(<?[^()\[\]]+)[)\]]|@?\s*(<?\s*\.?[0-9].*))")
_WORD_LAST = re.compile(r"(.*[0-9%])\s*(?:[(\[]([A-Za-z,*]{1,4})[)\]]|([A-Za-z][A-Za-z.,]{0,4}|J[+-]|[*†‡]{1,3}))")
# Lab qualifiers and footnote letters. Not k, M, g, L and the like, which scale a number or are its unit.
_FOOTNOTE = re.compile(r"[a-fjA-EJUQ](?:,?[a-fjA-EJUQ]){0,2}|[*†‡]+")


def parse_number(text: str, decimal: str = ".") -> Reading:
    """Read one cell; `decimal` is the table's decimal mark."""
    plain = _PLAIN(text)
    if plain and (decimal == "." or not plain[1]):
        return Reading("number", float(text), HALF_UNITS[len(plain[1] or "")], "", False, NAN)
    if decimal == "." and (scientific := _SCIENTIFIC(text)):
        return Reading("number", float(text), float(f"5e{int(scientific[2]) - len(scientific[1]) - 1}"))
    text = _tidy(text)
    if reading := _bounded(text, decimal):
        return reading
    if is_absent(text):
        return Reading("absent")
    if _word_key(text) in _words("nondetect") or _word_key(re.sub(r" [a-f]$", "", text)) in _words("nondetect"):
        return Reading("nondetect")
    if len(text) > 80:
        return _UNREADABLE
    return _flagged(text, decimal) or Reading("unreadable", likely=_likely(text, decimal))


def is_usual_number(text: str) -> bool:
    """A quick test for the commonest cells, such as 12.5 and 1.25E+01. Other texts may be numbers too."""
    return bool(_PLAIN(text) or _SCIENTIFIC(text))


def is_absent(text: str) -> bool:
    """Whether the text stands for no value, as a dash or "n/a" does."""
    word = _word_key(_tidy(text))
    return word in _words("absent") or not word.strip("-_")


def decimal_evidence(text: str) -> str | None:
    """The decimal mark that the text proves, "?" if it reads differently with each, else None."""
    if "." not in text and "," not in text:
        return None
    point, comma = parse_number(text, "."), parse_number(text, ",")
    if math.isnan(point.value):
        return None if math.isnan(comma.value) else ","
    if math.isnan(comma.value):
        return "."
    return None if point.value == comma.value else "?"


def flag_meaning(text: str) -> str | None:
    """One of detected, below_limit, partly_detected, estimated and above; None for an unknown flag."""
    # A lone small letter is a footnote: "e" is not the laboratory's "E".
    if text.strip(" ()[]") == "e":
        return None
    return _flags().get(_word_key(text))


def _tidy(text: str) -> str:
    text = text.translate(_CHARACTERS).strip().removeprefix("'").strip()
    if not text.isascii():
        text = _RAISED.sub(lambda raised: "^" + raised[0].translate(_LOWERED), text)
    return text


def _word_key(text: str) -> str:
    return "".join(text.lower().replace(".", "").split()).strip("()[]")


@cache
def _words(kind: str) -> frozenset[str]:
    return frozenset(map(_word_key, read_toml("numbers.toml")[kind]))


@cache
def _flags() -> dict[str, str]:
    listed = read_toml("numbers.toml")["flags"]
    meanings = {_word_key(flag): meaning for meaning, flags in listed.items() for flag in flags}
    return dict.fromkeys(_words("nondetect"), "below_limit") | meanings


def _number(text: str, decimal: str) -> Reading | None:
    percent = text.endswith("%")
    text = text.removesuffix("%").strip()
    power = 0
    if exponent := _EXPONENT.search(text[-24:]):
        text, power = text[: -len(exponent[0])], int("".join(exponent[1].split()))
    parts = _MANTISSA[decimal].fullmatch(text)
    if not parts or not (parts[2] or parts[4]) or (exponent and parts[3]):
        return None
    whole = parts[2].replace(parts[3], "") if parts[3] else parts[2]
    places = parts[4] or ""
    value = float(f"{parts[1]}{whole or 0}.{places}e{power}")
    rounding = float(f"5e{power - len(places) - 1}")
    if math.isinf(value) or math.isinf(rounding) or (value == 0 and (whole + places).strip("0")):
        return None
    return Reading("number", value, rounding, "", percent)


def _bounded(text: str, decimal: str) -> Reading | None:
    """A number, alone or behind <, > or ~."""
    if text[:2] in ("(<", "[<") and text[-1] in ")]":
        text = text[1:-1]
    prefix = _PREFIX.fullmatch(text)
    if not prefix:
        return _number(text, decimal)
    reading = _number(prefix[2], decimal)
    if reading is None:
        return None
    if prefix[1] == "~":
        return reading._replace(flag="~")
    return reading._replace(kind="below" if prefix[1][0] == "<" else "above")


def _flagged(text: str, decimal: str) -> Reading | None:
    first = _WORD_FIRST.fullmatch(text)
    if first and (meaning := flag_meaning(first[1])) and (reading := _bounded(first[2] or first[3], decimal)):
        if meaning == "below_limit" and (first[2] or reading.kind == "below" or "@" in text):
            return reading._replace(kind="below")
        # "E-3" and "E3" are the remains of an exponent.
        return None if first[1] == "E" else reading._replace(flag=first[1].strip())
    last = _WORD_LAST.fullmatch(text)
    if last and (reading := _bounded(last[1], decimal)):
        flag = last[2] or last[3]
        touches = text[len(last[1])].isalpha()
        # "1.2E" has lost its exponent, and "1B" may be a misread 18 or a name.
        if touches and flag[0] in "EeDBb" and len(flag) == 1:
            return None
        if flag_meaning(flag) or _FOOTNOTE.fullmatch(flag):
            return reading._replace(flag=flag)
    return None


def _likely(text: str, decimal: str) -> float:
    """Undo one common misreading: a lost or swapped decimal mark, or a space for a thousands separator."""
    if re.fullmatch(r"-?[1-9][0-9]{0,2}( [0-9]{3})+([.,][0-9]+)?", text):
        return float(text.replace(" ", "").replace(",", "."))
    if re.fullmatch(r"-?0[0-9]+", text):
        return float(text.replace("0", "0.", 1))
    repairs = (
        (re.sub(r"\s*([.,])\s*", r"\1", text), decimal),
        (re.sub(r"(?<=[0-9]) (?=[0-9])", decimal, text), decimal),
        (text, "," if decimal == "." else "."),
    )
    return next((reading.value for repair in repairs if (reading := _number(*repair))), NAN)
