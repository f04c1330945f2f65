"""The words that tell tests apart: which source, at which load, in which state."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

from transforms.reading.cues import compile_cues, cues
from transforms.vocabulary.datafiles import read_toml

_ID = (
    r"(?!(?:C?O2|[SN]O[23]|H2[OS]|PM|NH3|CH4|N2|F\b|M3))(?-i:[A-Z]{1,4}-?\d{1,4}[A-Z]?|\d{1,4}[A-Z]?|[A-HJ-Z]"
    r"|I{1,3})(?![\w%]|[.,/]\d| ?%)"
)
_NUMBERED = r"(?:no\.? ?|nos\.? ?|number |# ?)"
# Such as C-1 or EU-03.
_TAG = re.compile(
    r"(?<![\w/-])(?!(?<=[(\[])E-0\d[)\]]|AP-|PM-|PCB-|H?[CH]FC-|BDE-|CO-2|PS-|CTM-|ST-|M-?\d|SW-|EN-|R-?\d)([A-Z]{1,4})-(\d{1,4}[A-Z]?)(?![\w-]|\.\d)"
)
_LONE_FUEL = re.compile(
    r"(?i)(?:^|(?<=[,(:–-]))\s*((?:natural )?gas|(?:no\. ?\d |#\d )?(?:distillate |fuel )*oil|ulsd|distillate)\s*"
    r"(?=$|[,)–-](?! ?fired))"
)
_SHARES = {
    "full": "100",
    "half": "50",
    "quarter": "25",
    "threequarter": "75",
    "1/4": "25",
    "1/2": "50",
    "3/4": "75",
    "4/4": "100",
}
_SAME = {
    **dict.fromkeys(("up", "inservice", "operating", "firing", "with", "ductfired"), "on"),
    **dict.fromkeys(("down", "outofservice", "without", "no", "w/o", "unfired"), "off"),
    **dict.fromkeys(("nonsootblow", "nonsootblowing", "normaloperation", "normaloperations"), "steadystate"),
    **dict.fromkeys(("fueloil", "diesel", "ulsd", "distillate"), "oil"),
    **{"naturalgas": "gas", "sootblow": "sootblowing", "minimum": "min", "maximum": "max", "medium": "mid"},
}


class Facet(NamedTuple):
    kind: str  # such as "load", or a source's noun
    value: str
    words: str
    is_source: bool = False


@cache
def _mode_patterns() -> list[tuple[str, re.Pattern[str]]]:
    return [(kind, compile_cues([cue])) for kind, found in read_toml("cues.toml")["facets"].items() for cue in found]


@cache
def _source_patterns() -> list[re.Pattern[str]]:
    noun, side = (cues("sources")[name].pattern for name in ("nouns", "sides"))
    return [
        re.compile(pattern, re.I)
        for pattern in (
            rf"(?P<noun>{noun})[ -]{_NUMBERED}?(?P<is>{_ID}(?:(?:, | and | & |, and ){_ID})*)",
            rf"(?<!\w){_NUMBERED}(?P<is>{_ID}) (?!(?:fuel )?oil|diesel)(?:[\w-]+ ){{0,3}}?(?P<noun>{noun})",
            rf"(?P<is>{side}) (?:[\w-]+ )?(?P<noun>{noun})",
        )
    ]


@lru_cache(maxsize=20_000)
def split_facets(text: str) -> tuple[tuple[Facet, ...], str]:
    """The facets that a text names, and the text without them."""
    facets: list[Facet] = []
    for kind, pattern in _mode_patterns():
        for found in list(pattern.finditer(text)):
            value = re.sub(r"[\s.-]", "", found["is"].lower())
            facets.append(
                Facet(kind, _SHARES.get(value, value) if kind == "load" else _SAME.get(value, value), found[0])
            )
        text = pattern.sub(" ", text)
    for pattern in _source_patterns():
        for found in list(pattern.finditer(text)):
            noun = found["noun"].lower().removesuffix("s")
            for name in re.split(r", and |, | and | & ", found["is"]):
                tag = re.fullmatch(r"([A-Z]+)-?(\d\w*)", name)
                kind, value = (tag[1].lower(), tag[2]) if tag else (noun, name)
                facets.append(Facet(kind, value.lower().lstrip("0"), found[0], True))
        text = pattern.sub(" ", text)
    facets += [Facet(found[1].lower(), found[2].lower().lstrip("0"), found[0], True) for found in _TAG.finditer(text)]
    return tuple(facets), _TAG.sub(" ", text)


def named(facets: Iterable[Facet], is_source: bool) -> str:
    """The document's own words for the source, or for the operating condition."""
    return ", ".join(dict.fromkeys(facet.words for facet in facets if facet.is_source == is_source))


def contradict(first: Iterable[Facet], second: Iterable[Facet]) -> bool:
    """Whether both name a facet of one kind, and share no value of it."""
    ours, theirs = ({facet[:2] for facet in facets} for facets in (first, second))
    both = {kind for kind, _ in ours} & {kind for kind, _ in theirs}
    return bool(both - {kind for kind, _ in ours & theirs})


def with_fuel(facets: tuple[Facet, ...], text: str) -> tuple[Facet, ...]:
    """In a caption or a condition's name, a fuel that stands alone between commas tells tests apart too."""
    found = _LONE_FUEL.findall(text)
    if len(found) != 1 or any(facet.kind == "fuel" for facet in facets):
        return facets
    return (*facets, Facet("fuel", "gas" if found[0].lower().endswith("gas") else "oil", found[0]))
