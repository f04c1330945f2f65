"""Finding the pollutant among a label's words."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from transforms.reading.cues import word
from transforms.vocabulary.pollutants import Pollutants

_MOST_WORDS = 7
# Commas and brackets between digits or inside a word belong to a chemical's name.
_TOKEN = re.compile(r"(?:[^\s,;:()\[\]/_–—]|(?<=\w),(?=\w\b|\d)|(?<=\w)[(\[](?=[\w,-]+[)\]]\w)|[)\]](?=\w))+")
# Short names that mean the pollutant even among other words.
_SURE_SYMBOLS = ("CO", "NO", "HF", "HC", "PM", "Hg", "Pb", "Cd", "Cr", "Mn", "Ni", "Zn")
_ALSO_WORDS = ("in", "as", "at", "be", "no", "he", "am", "i", "In", "At")
PARTICULATE = re.compile(r"(?:(Filterable|Condensable|Total) )?(PM(?:10|2\.5)?)(?: \(.*\))?")
ORGANICS = ("VOC", "THC", "NMHC", "NMOC", "NMNEHC", "TOC", "Total organic carbon")
# Whatever else their label says, these are the whole pollutant: there are no fractions or compounds of them.
_WHOLE = (*ORGANICS, "NOx", "CO", "SO2", "SOx", "CO2", "HCl", "HF", "NH3", "H2SO4", "TRS", "H2S", "Formaldehyde")
TEQ = "PCDD/PCDF TEQ"


class Named(NamedTuple):
    pollutant: str = ""  # the vocabulary's name
    # The words around it.
    rest: str = ""
    # Another pollutant is named too, as in "Cd + Tl".
    is_one_of_several: bool = False


@lru_cache(maxsize=20_000)
def find_pollutant(text: str, pollutants: Pollutants, is_gas: bool | None) -> Named:
    """The first and longest name of the vocabulary in the text."""
    if text.strip(" ,;:-.") in _ALSO_WORDS:
        return Named(rest=text)
    whole = pollutants.match(text.strip(" ,;:-"), is_gas)
    if whole.pollutant and whole.name == whole.pollutant.name:
        return Named(whole.name)
    found, rest = _first_name(text, pollutants, is_gas)
    if not found:
        return Named("PM", word("particulate").sub(" ", text)) if word("particulate").search(text) else Named(rest=text)
    is_one_of_several = False
    while (more := _first_name(rest, pollutants, is_gas))[0]:
        other, rest = more
        if found == "PM" and PARTICULATE.fullmatch(other) and "/" not in text:
            found = other
        is_one_of_several |= family_of(other) != family_of(found) and other not in ("NO", "NO2", "Methane", "Ethane")
    return Named(found, word("particulate").sub(" ", rest) if family_of(found) == "PM" else rest, is_one_of_several)


def _first_name(text: str, pollutants: Pollutants, is_gas: bool | None) -> tuple[str, str]:
    tokens = list(_TOKEN.finditer(text))[:30]
    for first, token in enumerate(tokens):
        most_words = _MOST_WORDS if pollutants.may_open_a_name(token[0]) else 1
        for last in reversed(range(first, min(first + most_words, len(tokens)))):
            name, rest = (
                text[token.start() : tokens[last].end()],
                f"{text[: token.start()]} {text[tokens[last].end() :]}",
            )
            name = name.rstrip(".-")
            pollutant = pollutants.named(name, is_gas if len(tokens) == 1 else None) if name else None
            if pollutant and pollutant.name != "TPH" and (len(name) > 2 or _is_symbol_here(name, rest, pollutants)):
                return pollutant.name, rest
    return "", text


def _is_symbol_here(name: str, rest: str, pollutants: Pollutants) -> bool:
    if name in _ALSO_WORDS or (name == "NO" and re.search(r"(?i)\b(run|test|unit|sample)\b|^\W*\d", rest)):
        return False
    if name in _SURE_SYMBOLS or name.lower() in ("pm", "hc", "hf"):
        return True
    for kind in ("concentration", "rate", "factor", "catch", "result"):
        rest = word(kind).sub(" ", rest)
    return len(name) == 2 and not re.search(r"\w", rest) and (pollutants.is_symbol(name) or name.lower() == "co")


def fraction_of(text: str) -> tuple[str, str]:
    """The share of a particulate catch that the text names, and the text without those words."""
    has = {kind: bool(word(kind).search(text)) for kind in ("filterable", "condensable", "whole_catch")}
    rest = text
    for kind in ("whole_catch", "filterable", "condensable"):
        rest = word(kind).sub(" ", rest)
    whole = word("whole_catch").findall(text) and any(
        found[0].lower() != "total" for found in word("whole_catch").finditer(text)
    )
    if whole or (has["filterable"] and has["condensable"]):
        return "Total", rest
    return next(
        (name for name, found in zip(("Filterable", "Condensable", "Total"), has.values(), strict=True) if found), ""
    ), rest


def with_fraction(pollutant: str, fraction: str) -> str:
    """ "PM10" and "Filterable" as "Filterable PM10". Condensable particulate has no size."""
    parts = PARTICULATE.fullmatch(pollutant)
    if not parts or not fraction or (parts[1] and parts[1] != "Total" and fraction == "Total" and "(" in pollutant):
        return pollutant
    return "Condensable PM" if fraction == "Condensable" else f"{fraction} {parts[2]}"


@lru_cache(maxsize=5000)
def family_of(pollutant: str) -> str:
    """Names that one report may use for one another."""
    if PARTICULATE.fullmatch(pollutant):
        return "PM"
    if pollutant in (TEQ, "Total PCDD/PCDF", "Total PCDD", "Total PCDF"):
        return TEQ
    return "VOC" if pollutant in ORGANICS else "SO2" if pollutant == "SOx" else pollutant


def is_whole(pollutant: str) -> bool:
    return pollutant in _WHOLE


def looks_chemical(text: str) -> bool:
    return bool(word("chemical").search(word("not_chemical").sub(" ", text)) or re.search(r"\d,\d\S*-", text))
