"""A stored number as text: never rounded, but with the zeros, scale, percent sign and words that its format shows."""

import math
import operator
import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import takewhile, zip_longest

from extractors.dates import iso_text

TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]|[\\_*].|general|e[+-][0#]+|am/pm|a/p|.', re.IGNORECASE | re.DOTALL)
CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?[\d.]+(?:[eE][+-]?\d+)?)\]")
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
# After a number shown in thousands or millions, these give it back its size.
SCALE_WORD = re.compile(r"(?i)\s*(?:k|m|mm|mn|b|bn|thousands?|millions?|billions?)\s*\)?\s*")
CURRENCY_SIGNS = str.maketrans("", "", "$€£¥")
# The built-in formats by number, as far as they differ from General here. All dates are alike, as are all times.
BUILT_IN_FORMATS = {
    **dict.fromkeys((2, 4, 7, 8, 39, 40, 43, 44), "0.00"),
    **dict.fromkeys((*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((*range(18, 22), *range(32, 36), 45, 47), "h:mm:ss"),
    9: "0%",
    10: "0.00%",
    11: "0.00E+00",
    46: "[h]:mm:ss",
    48: "0.0E+0",
}


@dataclass
class _Section:
    """One of a format's parts between semicolons."""

    kind: str = "words"  # or number, date, duration
    condition: tuple[str, float] | None = None
    before: str = ""
    after: str = ""
    whole_digits: int = 0
    decimals: int = 0
    percent: bool = False
    thousands: int = 0  # how often the number is divided by 1,000
    scientific: bool = False
    picture: tuple[str, ...] = ()  # for digits with text between them, as in 000-00-0


def number_text(value: float, code: str = "General", from_1904: bool = False) -> str:
    if not math.isfinite(value):
        return "#NUM!"
    plain = f"{value + 0.0:.15g}"
    if code == "General" and "e" not in plain:
        return plain
    sections = _sections(code)
    section = _choose(sections, value)
    if section.kind in ("date", "duration"):
        return _serial_text(value, section.kind, from_1904) or plain
    before, after = section.before, section.after
    if section.kind == "words":
        # "ND" or "<0.5" is what the sheet reports; a dash or a blank only dresses a number.
        if re.search(r"[^\W\d_]|[<>]", before):
            return before.strip()
        before = ""
    sign = "-" if value < 0 else ""
    if value < 0 and section is not sections[0]:
        if before.strip() == "<":  # some laboratories store a detection limit as a negative number
            sign = ""
        before, after = re.sub(r"[-−(]", "", before), re.sub(r"[-−)]", "", after)
    elif before.strip() in ("-", "−", "–"):
        before = ""
    digits = _digits(abs(Decimal(plain)), section)
    return f"{before}{sign}{digits}{after}".strip()


def _choose(sections: list[_Section], value: float) -> _Section:
    if not any(section.condition for section in sections):
        index = 1 if value < 0 else 2 if value == 0 else 0
        return sections[index if index < len(sections) else 0]
    # A section with no condition keeps its usual one, unless it is the last.
    usual = [(">" if len(sections) > 2 else ">=", 0.0), ("<", 0.0)][: len(sections) - 1]
    for section, fallback in zip_longest(sections, usual):
        condition = section.condition or fallback
        if not condition or COMPARISONS[condition[0]](value, condition[1]):
            return section
    return _Section()


def _digits(number: Decimal, section: _Section) -> str:
    number = number.scaleb(2 * section.percent - 3 * section.thousands).normalize()
    exponent = ""
    if section.scientific or not -10 < number.adjusted() < 21:
        exponent = f"E{number.adjusted():+03}"
        number = number.scaleb(-number.adjusted())
    whole, _, fraction = format(number, "f").partition(".")
    whole, fraction = whole.zfill(0 if exponent else section.whole_digits), fraction.ljust(section.decimals, "0")
    if section.picture and not fraction and not exponent:
        left, placed = list(whole), ""
        for part in reversed(section.picture):
            placed = (part if part not in ("0", "#", "?") else left.pop() if left else "") + placed
        return "".join(left) + placed
    return f"{whole}{'.' if fraction else ''}{fraction}{exponent}"


def _serial_text(serial: float, kind: str, from_1904: bool) -> str | None:
    if not 0 <= serial < 2_957_000:
        return None
    seconds = round(serial * 86400)
    if kind == "duration" or seconds < 86400:
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    # Excel counts a 29 February 1900 that never was.
    day_zero = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 31 if serial < 60 else 30)
    return iso_text(day_zero + timedelta(seconds=seconds))


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for token in TOKEN.findall(code):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [_section(tokens) for tokens in parts[:3] if "@" not in tokens] or [_Section()]


def _section(tokens: list[str]) -> _Section:
    section = _Section()
    for token in tokens:
        if condition := CONDITION.fullmatch(token):
            section.condition = (condition[1], float(condition[2]))
    places = [i for i, token in enumerate(tokens) if re.fullmatch(r"(?i)[0#?]|general|e[+-][0#]+", token)]
    if any(re.fullmatch(r"(?i)\[(h+|m+|s+)\]", token) for token in tokens):
        section.kind = "duration"
    elif any(token.lower() in ("y", "m", "d", "h", "s") for token in tokens) and (
        not places or re.search(r"(?i)s[.,]0", "".join(tokens))
    ):
        section.kind = "date"
    elif not places:
        section.before = _literal(tokens)
    else:
        section.kind = "number"
        first = places[0] - (places[0] > 0 and tokens[places[0] - 1] == ".")
        before, body, after = tokens[:first], tokens[first : places[-1] + 1], tokens[places[-1] + 1 :]
        commas = list(takewhile(",".__eq__, after))
        after = after[len(commas) :]
        # A fraction, or a number that names its scale as in 1.5K, is given as it is stored.
        if "/" not in body and not (commas and SCALE_WORD.fullmatch(_literal(after))):
            whole = body[: body.index(".")] if "." in body else body
            section.thousands = len(commas) + len(list(takewhile(",".__eq__, reversed(whole))))
            section.before, section.after = _literal(before), _literal(after[after[:1] == ["."] :])
            section.whole_digits, section.decimals = whole.count("0"), body[len(whole) :].count("0")
            section.percent = "%" in tokens
            section.scientific = body[-1][0] in "eE"
            if "-" in _literal(whole) and not section.scientific:
                section.picture = tuple(_literal([token]) for token in whole)
    return section


def _literal(tokens: list[str]) -> str:
    """The text shown, without padding, colours and currency signs."""
    shown = (token.strip('"') if token[0] == '"' else token[-1] for token in tokens if token[0] not in "[_*")
    return "".join(shown).translate(CURRENCY_SIGNS)
