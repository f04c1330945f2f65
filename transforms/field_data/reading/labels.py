"""A field sheet's label as plain words and a unit, and the quantity that it names."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from typing import NamedTuple

from transforms.field_data.definitions import quantities, read_data
from transforms.field_data.model import Value
from transforms.reading.labels.tags import join_subscripts
from transforms.vocabulary.units import convert, parse_unit

WATER_PER_MERCURY = 13.6
GRAMS_PER_ML = 0.9982
_SIGNS = str.maketrans(
    {
        "Δ": " delta ",
        "∆": " delta ",
        "√": " sqrt ",
        "³": "3",
        "²": "2",
        "μ": "µ",
        "_": " ",
        "”": '"',
        "“": '"',
        "″": '"',
    }
)
_ROOT = re.compile(r"\^ ?\(?(?:0?\.5|1/2|½)\)?|½|\)1/2")
_ENUMERATOR = re.compile(r"^\s*(?:[A-Z]{1,2}|[a-z]|\d{1,2})[.)] +(?=[A-Za-z%])")
_METRIC_VOLUME = re.compile(r"m3|cm\b|cm[mh]|cubic m|cu\.? ?m")


class Label(NamedTuple):
    words: str = ""
    kind: str = ""  # of its unit, as in labels.toml
    unit: str = ""  # as the vocabulary spells it


def _whole(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])(?:{pattern})(?![^\W_])")


@cache
def word(name: str) -> re.Pattern[str]:
    return _whole(read_data("labels.toml")["words"][name])


@cache
def _spellings() -> list[tuple[re.Pattern[str], str]]:
    return [(_whole(pattern), usual) for usual, pattern in read_data("labels.toml")["spellings"].items()]


def _unit(says: str) -> re.Pattern[str]:
    return re.compile(rf'(?:(?<![^\W_])|(?=["%°º]))(?:{says})(?:(?![^\W_])|(?<=%))')


@cache
def _units() -> list[tuple[re.Pattern[str], re.Pattern[str] | None, dict[str, str]]]:
    units = read_data("labels.toml")["units"]
    return [(_unit(each["says"]), _whole(each["needs"]) if "needs" in each else None, each) for each in units]


@cache
def _any_unit_and_spelling() -> tuple[re.Pattern[str], re.Pattern[str]]:
    """Most labels have neither, and one search for all is several times as fast as one for each."""
    data = read_data("labels.toml")
    return _unit("|".join(each["says"] for each in data["units"])), _whole("|".join(data["spellings"].values()))


@lru_cache(maxsize=20_000)
def read_label(text: str) -> Label:
    """The words of a label, spelled one way, and the first unit among them."""
    text = join_subscripts(_ENUMERATOR.sub("", text[:240])).translate(_SIGNS).lower().replace("^3", "3")
    text = " ".join(
        re.sub(r"(?<![a-z])(?:ug|mcg)(?![a-z])", "µg", _ROOT.sub(" sqrt ", text.replace("^2", "2"))).split()
    )
    kind = unit = implied = ""
    any_unit, any_spelling = _any_unit_and_spelling()
    for pattern, needs, entry in _units() if any_unit.search(text) else ():
        if (found := pattern.search(text)) and (needs is None or needs.search(text)):
            kind, unit = entry["kind"], entry["is"] if "is" in entry else _spelled(found[0], entry["kind"])
            implied = _implied_by(found[0]) if kind in ("flow", "gas volume") else ""
            # A sheet may give the unit twice, in the label and in a column of its own.
            text = pattern.sub(" ", text) if kind not in ("length", "temperature") else _cut_last(pattern, text)
            break
    words = " ".join(re.findall(r"[^\W_]+(?:\.\d+)?|[@#&]", re.sub(r"\bi\.d\b", "id", text)))
    for pattern, usual in _spellings() if any_spelling.search(words) else ():
        words = pattern.sub(usual, words)
    return Label(f"{words} {implied}".strip(), kind, unit)


def _cut_last(pattern: re.Pattern[str], text: str) -> str:
    *_, last = pattern.finditer(text)
    return f"{text[: last.start()]} {text[last.end() :]}"


def _implied_by(unit: str) -> str:
    """What a unit such as dscfm says of its gas."""
    letters = re.match(r"[dwsarn]*(?=c[fm]|m3)", unit)
    said = letters[0] if letters else ""
    is_standard = bool(set(said) & set("srn"))
    # A reference cubic metre is dry, and so is a standard one on a field sheet unless it says otherwise.
    is_dry = "d" in said or "r" in said or unit.endswith(("md", "hd"))
    return " ".join(
        word
        for word, holds in (("standard", is_standard), ("dry", is_dry), ("wet", "w" in said), ("actual", "a" in said))
        if holds
    )


def _spelled(unit: str, kind: str) -> str:
    if kind == "temperature":
        return f"°{unit[-1].upper()}"
    if kind in ("flow", "gas volume"):
        volume = "m3" if _METRIC_VOLUME.search(unit) else "L" if unit.startswith("l") else "ft3"
        per = re.search(r"(?:/|per) ?(.)", unit) or re.search(r"(?:cf|cm|lp)([mh])", unit)
        return volume if kind == "gas volume" or not per else f"{volume}/{ {'m': 'min', 'h': 'hr', 's': 's'}[per[1]] }"
    return {'"': "in", "gm": "g", "gms": "g"}.get(unit, unit.replace(" per ", "/"))


class _LabelPattern(NamedTuple):
    quantity: str
    has: list[re.Pattern[str]]
    lacks: re.Pattern[str] | None
    kinds: list[str] | None


@cache
def _rules() -> list[_LabelPattern]:
    return [
        _LabelPattern(
            each["is"],
            list(map(_whole, each["has"])),
            _whole(each["lacks"]) if "lacks" in each else None,
            each.get("kinds"),
        )
        for each in read_data("labels.toml")["quantities"]
    ]


@lru_cache(maxsize=20_000)
def quantities_named(label: Label) -> tuple[str, ...]:
    """The quantities that a label could name, likeliest first. It ends with the empty text if it is none of ours."""
    named: list[str] = []
    for rule in _rules():
        is_of_kind = rule.kinds is None or label.kind in rule.kinds
        if is_of_kind and all(each.search(label.words) for each in rule.has):
            if not (rule.lacks and rule.lacks.search(label.words)):
                named.append(rule.quantity)
            if named[-1:] == [""]:
                break
    return tuple(named)


def in_unit_of(quantity: str, value: Value, unit: str) -> Value | None:
    """A figure in the quantity's own unit; None if the two units do not go together."""
    definition = quantities()[quantity]
    wanted = {"dscf": "ft3", "scf": "ft3", "acfm": "ft3/min", "scfm": "ft3/min", "dscfm": "ft3/min"}.get(
        definition.unit, definition.unit
    )
    error = 0.0 if definition.is_exact else value.error
    if not unit or unit == wanted or wanted in ("", "%", "ppm"):
        return Value(value.number, error)
    try:
        if wanted == "√inH2O":
            low, scale = 0.0, _converted(1, unit, "inH2O") ** 0.5
        else:
            low = _converted(0, unit, wanted)
            scale = _converted(1, unit, wanted) - low
    except ValueError:
        return None
    return Value(value.number * scale + low, error * scale)


@lru_cache(maxsize=1000)
def _converted(number: float, unit: str, wanted: str) -> float:
    if unit.startswith("L") and wanted.startswith("ft3"):
        return convert(number / 1000, unit.replace("L", "m3"), wanted)
    parsed = parse_unit(unit)
    if parsed and parsed.kind == "pressure" and wanted == "inH2O":
        return convert(number, unit, "inHg") * WATER_PER_MERCURY
    if parsed and parsed.kind == "mass" and wanted == "mL":
        return convert(number, unit, "g") / GRAMS_PER_ML
    if wanted == "mg/L":
        return number * {"µg/ml": 1, "mg/l": 1, "µg/l": 1e-3, "mg/ml": 1e3}[unit.replace(" ", "").lower()]
    return convert(number, unit, wanted)
