"""Break the text of a unit into the terms above and below its line."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from transforms.vocabulary.datafiles import read_toml

_REWRITES = [
    (re.compile(pattern, re.I), replacement)
    for pattern, replacement in (
        (r"[μµ]", "u"),
        (r"[‐‑‒–—−]", "-"),
        (r"[⁄∕]", "/"),
        (r"^#(?= ?/)", "lb"),
        (r"\bdeg(?:rees?)?\.?\s*(?=[fckr])|\bo(?=[fc]$)", "°"),
        (r"\bpercent ?\(%\)", "%"),
        (r"(?<=btu) using c?o2$", ""),
        (r"^(lbs?)(ton)$", r"\1/\2"),
        (r"\bper ?cent\b|\bpct\b", "%"),
        (r"\(?\bv/v\b\)?", "v"),
        (r"\bparts per ([mb])illion", r"pp\1"),
        (r"(?<=pp[mb]) by volume", "v"),
        (r"\bper\b(?: an?\b)?", "/"),
        # A bare "t" means two tons, but takes the system of the mass above it.
        (r"^(kg|m?g) ?/ ?m?t\b", r"\1/tonne"),
        (r"^(lbs?\.?) ?/ ?(?:t|tn|tap)\b(?![\s.-]*btu)", r"\1/ton"),
        (r"\b10e(?=[369]\b|[369][a-z]|12)", "10^"),
        (r"^(gr|grains?) ?/ ?scfd$", r"\1/dscf"),
        (r"/ ?24[ -]?h(?:ou)?r?s?\.?(?: period)?$", "/day"),
        (r"/ ?(?:sample|train)$", ""),
        (r"\bbrake[ -]horse ?power\b", "bhp"),
        (r'"\s*(?=h)', "in"),
        (r"[ ·.*]([a-z]+) ?\^?-1\b", r"/\1"),
        (r"[ ·.*](n?m) ?\^?-3\b", r"/\g<1>3"),
        (r"(?<=[a-z])\s*(?:\^|\*\*)\s*(?=[23])|(?<=\bm) (?=3\b)|(?<=\bft) (?=3\b)", ""),
        (r"(?<=\d),(?=000)", ""),
    )
]
# A power of ten whose superscript was flattened ("106 Btu") counts too.
_POWER_OF_TEN = re.compile(r"(?:1? ?[x×] ?)?(?:10 ?(?:\^|\*\*)? ?(3|6|9|12)|1?e\+?0?(3|6|9|12)|1(0{2,12}))(?!\d)")
_SMALL_POWER = re.compile(r"(?:1? ?[x×] ?)?(?:10 ?(?:\^|\*\*)?|1?e)-0?(3|6|9|12)(?!\d)")
_GAS_STATES = {"standard": "standard", "std": "standard", "normal": "normal", "actual": "actual"}
# A megagram per one of these is impossible, so "MG" above them is a milligram.
_SMALL_DENOMINATOR = re.compile(r"(?:[dw]?[sna]?(?:m3|cm|cf)|l|liter|litre|gal|kg|g|mj|kwh|kwhr|b?hphr|b?hph)s?")


@dataclass
class Spelled:
    """Terms as Pint expressions, with the Unit fields that their spellings set."""

    above: list[str] = field(default_factory=list)
    below: list[str] = field(default_factory=list)
    multiplier: float = 1.0
    divisor: float = 1.0
    liquid: bool = False
    fields: dict[str, Any] = field(default_factory=dict)


def read_spelling(text: str) -> Spelled | None:
    text = re.sub("⁻?[⁰¹²³⁴-⁹]+", lambda raised: "^" + raised[0], re.sub("[º˚]", "°", text))
    text = unicodedata.normalize("NFKC", text)
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    sides = [side.strip(" ()[]") for side in text.split("/")]
    spelled = Spelled()
    for position in range(len(sides)):
        side = _settle_mg(sides, position)
        if side is None or not _read_side(side.lower(), spelled, is_below=position > 0):
            return None
    return spelled


@cache
def _spellings() -> dict[str, dict[str, Any]]:
    return {spelling: entry for entry in read_toml("units.toml")["units"] for spelling in entry["spelled"]}


def _settle_mg(sides: list[str], position: int) -> str | None:
    side = sides[position]
    found = re.search(r"\bmg\b", side, re.I)
    if not found:
        return side
    below = re.sub(r"[\W_]", "", "".join(sides[1:])).lower()
    if position > 0:
        word = "megagram"  # nothing is reported per milligram
    elif found[0] == "mg" or _SMALL_DENOMINATOR.fullmatch(below):
        word = "milligram"
    elif found[0] == "Mg" and not any(other.istitle() for other in sides[1:]):
        word = "megagram"
    else:
        return None
    return side.replace(found[0], word)


def _read_side(side: str, spelled: Spelled, is_below: bool) -> bool:
    data = read_toml("units.toml")
    factor = 1.0
    if power := _POWER_OF_TEN.match(side):
        if power[3] == "00" and not is_below:
            return False  # "100 hp" is a value
        if power[0] in ("103", "106", "109", "1012") and not (is_below or re.search("btu|gal|cf|ft3|m3", side)):
            return False  # and so is "103 hp"
        factor, side = 10.0 ** (int(power[1] or power[2] or len(power[3]))), side[power.end() :]
    elif power := _SMALL_POWER.match(side):
        factor, side = 10.0 ** -int(power[1]), side[power.end() :]
    words = [word for word in re.split(r"[\s\-·•⋅*×.,()\[\]]+", side) if word]
    terms = spelled.below if is_below else spelled.above
    count = len(terms)
    while words:
        entry, length = _longest_spelling(words)
        if length == 1 and len(words) > 1 and len(terms) == count and words[0] in data["multipliers"]:
            entry = None  # "MM Btu" is not millimetres
        if entry:
            terms.append(entry["is"])
            spelled.liquid |= entry.get("liquid", False)
            for key in entry.keys() - {"is", "spelled", "liquid"}:
                if spelled.fields.setdefault(key, entry[key]) != entry[key]:
                    return False
        elif words[0] in data["multipliers"] and len(terms) == count:
            factor *= data["multipliers"][words[0]]
        elif state := _GAS_STATES.get(words[0]):
            if spelled.fields.setdefault("gas_state", state) != state:
                return False
        elif not (is_below and len(terms) > count and words[0] in data["materials"]):
            return False
        del words[:length]
    if is_below:
        spelled.divisor *= factor
    else:
        spelled.multiplier = factor
    return len(terms) > count


def _longest_spelling(words: list[str]) -> tuple[dict[str, Any] | None, int]:
    spellings = _spellings()
    for length in range(min(len(words), 3), 0, -1):
        word = "".join(words[:length])
        if length > 1 and word in (
            "lbh",
            "lbhr",
            "mmbtuh",
            "btuh",
            "mw",
            "gm",
            "cf",
            "mm",
            "cm",
            "kg",
            "lbmmbtu",
            "lbshr",
            "ghphr",
            "gbhphr",
            "grdscf",
        ):
            continue  # the blank is not a slash, and stray letters are not a unit
        singular = word.removesuffix("s") if len(word) > (2 if length == 1 else 5) else word
        if entry := spellings.get(word) or spellings.get(singular):
            return entry, length
    return None, 1
