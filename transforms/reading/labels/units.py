"""Finding a unit wherever it stands among a label's words."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

from transforms.reading.cues import word
from transforms.vocabulary.datafiles import read_toml
from transforms.vocabulary.units import parse_unit

_MOST_WORDS = 8
_TOKEN = re.compile(r"(?:[^\s,;:_()\[\]=@%]|(?<=\d),(?=000))+|%[a-z/]*", re.I)
# "lb NOx/hr", "tons of lime per hour", "ng TEQ/dscm"
_INTERRUPTED = re.compile(
    r"(?<![\w/])((?:lbs?|pounds?|tons?|tonnes?|kg|[mµμunp]?g|gr|grains?|grams?)\.?)[ -]((?:of )?"
    r"(?!per\b)[A-Za-z][\w.-]*(?: (?!per\b)\w+)?) ?(/|per )",
    re.I,
)
_SPELLED_OUT = re.compile(r"[^\W\d]{2,}|[°%]")
_SLASHED = re.compile(
    r"(?<![\w/])(?:lbs?|kg|[mµμunp_?]?g|gr|tons?)\.? ?(?:/|per ) ?[^\s,;()\[\]]+(?: [A-Za-z]+\b)?", re.I
)


class FoundUnit(NamedTuple):
    unit: str = ""
    # The label's text before and after the unit.
    before: str = ""
    after: str = ""

    @property
    def start(self) -> int:
        return len(self.before)


@lru_cache(maxsize=50_000)
def find_unit(text: str, follows_number: bool = False) -> FoundUnit:
    """The longest stretch of the text that is a unit; of equals, one with a slash, then the last."""
    if parse_unit(text) and (follows_number or _is_unit_here(text, "", True)):
        return FoundUnit(text)
    inside = ""
    if (
        (split := _INTERRUPTED.search(text))
        and not (follows_number and split.start())
        and (split[2] == "C" or not parse_unit(split[2]))
    ):
        inside, text = (
            "" if split[2] == "C" else f"{split[2]} ",
            f"{text[: split.start()]}{split[1]}/{text[split.end() :]}",
        )
    tokens = list(_TOKEN.finditer(text[:200]))
    best: tuple[tuple[Any, ...], FoundUnit] = ((), FoundUnit(before=text))
    for first, token in enumerate(tokens[:1] if follows_number and text[:3] not in ("dry", "wet") else tokens):
        if not _may_open(token[0]):
            continue
        for last in reversed(range(first, min(first + _MOST_WORDS, len(tokens)))):
            before, unit, after = (
                text[: token.start()],
                text[token.start() : tokens[last].end()],
                text[tokens[last].end() :],
            )
            if unit.count("(") > unit.count(")") and after[:1] == ")":
                unit, after = f"{unit})", after[1:]
            is_set_off = before.rstrip()[-1:] in ",([" and after.strip()[:1] in ",)]"
            if unit.count("(") != unit.count(")") or _is_cut(before, after) or not (parsed := parse_unit(unit)):
                continue
            if follows_number or _is_unit_here(unit, before + after, is_set_off):
                rank = (parsed.kind not in ("other", "temperature"), "/" in unit, is_set_off, last - first, first)
                best = max(best, (rank, FoundUnit(unit, inside + before, after)))
                break
    return best[1] if best[1].unit else _counted_unit(text) or best[1]


def unknown_unit(text: str) -> str:
    """What looks like a unit in a label that has no known one."""
    found = _SLASHED.search(text)
    return found[0] if found else ""


def _counted_unit(text: str) -> FoundUnit | None:
    """A mass per thing counted, in the quotes that `parse_unit` takes for it."""
    for found in re.finditer(r"(?<![\w/])(lbs?|kg|g) ?(?:/|per ) ?", text, re.I):
        if counted := word("own_units").match(text, found.end()):
            return FoundUnit(f'"{found[1]}/{counted[0]}"', text[: found.start()], text[counted.end() :])
    return None


@cache
def _openers() -> frozenset[str]:
    data = read_toml("units.toml")
    spellings = [spelling for entry in data["units"] for spelling in entry["spelled"]]
    leads = (
        "mg standard std normal actual deg degree degrees per percent pct parts cubic cu short metric us vol dry lbton"
    )
    return frozenset([*spellings, *data["multipliers"], *leads.split()])


def _may_open(token: str) -> bool:
    start = re.split(r"[/.\-^·]", token.lower().replace("µ", "u").replace("μ", "u").replace("³", "3"))[0]
    return start in _openers() or start.removesuffix("s") in _openers() or start[:1] in '1°º#"%' or start[:3] == "deg"


def _is_cut(before: str, after: str) -> bool:
    """Whether the stretch is only part of a longer unit, which is not understood."""
    unfinished = read_toml("units.toml")["unfinished"]
    last = re.split(r"[\s_]+", before.strip(" _").lower())[-1]
    return bool(re.match(r"[\s_]*(/|per\b)", after, re.I)) or last.endswith("/") or last in unfinished


def _is_unit_here(unit: str, rest: str, is_set_off: bool) -> bool:
    """Short units are also symbols, initials and words."""
    if re.fullmatch(r"M-?\d|M/s\.?", unit):  # a method, or "Messrs"
        return False
    if unit in ("FPM", "fPM") and not re.search(r"(?i)veloc|speed", rest):
        return False
    if unit.lower() == "mg":
        return unit == "mg"
    if unit in ("Pa", "As", "In", "Cm", "Ba") or (
        unit.lower() in ("in", "min", "day", "year", "hour") and not is_set_off
    ):
        return False
    for spellings, needed in read_toml("units.toml")["label_cues"].items():
        if unit.lower() in spellings.split():
            return any(cue in rest.lower() for cue in needed) or (
                is_set_off and bool(rest) and unit in ("F", "MW", "ng")
            )
    if unit.lower() in ("horsepower", "grain", "grains", "ton", "tons", "barrel", "therm") and not is_set_off:
        return False
    return bool(_SPELLED_OUT.search(unit)) or "/" in unit or (is_set_off and bool(rest)) or unit[-1] in "3³"
