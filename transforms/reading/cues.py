"""The cues of the vocabulary's cues.toml and facts.toml, compiled."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache

from transforms.vocabulary.datafiles import read_toml

_GAP = r"[\s\-–—/._'’]"
_CAMEL = re.compile(r"(?<=[a-z]{3})(?=[A-Z][a-z]|ID\b)")


def compile_cues(cues: Iterable[str]) -> re.Pattern[str]:
    """One pattern that matches any of the cues as whole words."""
    # A look behind must have a fixed width.
    fixed = (re.sub(r"\(\?<[!=][^)]*\)", lambda found: found[0].replace(" ", r"\W"), cue) for cue in cues)
    spaced = (cue.replace(" ?", f"{_GAP}*").replace(" ", f"{_GAP}+") for cue in fixed)
    return re.compile(rf"(?<![^\W_])(?:{'|'.join(f'(?:{cue})' for cue in spaced)})(?![^\W_])", re.I)


@cache
def cues(section: str, file: str = "cues.toml") -> dict[str, re.Pattern[str]]:
    """Each key of a section with its pattern, in the file's order."""
    return {name: compile_cues(found) for name, found in read_toml(file)[section].items()}


def word(name: str) -> re.Pattern[str]:
    return cues("words")[name]


def first_cue(section: str, text: str) -> tuple[str, str]:
    """The first key of the section that the text has a cue of, and the words that matched. Else two empty texts."""
    for name, pattern in cues(section).items():
        if found := pattern.search(text):
            return name, found[0]
    return "", ""


@lru_cache(maxsize=50_000)
def plain_words(text: str) -> str:
    """The words of a label in lower case, with run-together and abbreviated ones spelled out."""
    abbreviations = read_toml("cues.toml")["abbreviations"]
    words = re.findall(r"[^\W_]+|#", unicodedata.normalize("NFKC", _CAMEL.sub(" ", text)).casefold())
    return " ".join(abbreviations.get(each, each) for each in words)
