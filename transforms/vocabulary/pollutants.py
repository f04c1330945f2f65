"""Pollutant names. Matching is exact but for case, blanks and punctuation: a near miss is never another pollutant."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple, Self

from transforms.vocabulary.datafiles import one_of, positive_number, read_rows, synonyms_of

GROUPS = ("criteria", "greenhouse gas", "HAP", "PAH", "metal", "element", "ion", "carbon", "hydrocarbon", "other")
_COLUMNS = ("name", "cas", "formula", "molecular_weight", "group", "particulate", "symbol", "synonyms")
_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]")
_AS_SPECIES = re.compile(r"(?:(?<=.)|(?-i:(?=as )))\b(?:(?:expressed|reported|measured) )?as[ -]+([\w-]+)( \w+)?", re.I)
# Symbols that are also everyday abbreviations or misreadings. The symbol as it should be written is never in doubt.
_LOOKALIKES = {"na": "sodium (Na) or 'not available'", "ci": "chlorine (Cl) misread", "ai": "aluminum (Al) misread"}


@dataclass(frozen=True)
class Pollutant:
    name: str
    cas: str | None
    molecular_weight: float | None
    group: str
    particulate: bool


class PollutantMatch(NamedTuple):
    name: str
    pollutant: Pollutant | None = None
    as_species: Pollutant | None = None
    doubt: str | None = None


def normal_cas(text: str) -> str | None:
    """The CAS number with its hyphens and no leading zeros, if its check digit is right."""
    found = re.fullmatch(r"0*([1-9][0-9]{1,6})(-?)([0-9]{2})\2([0-9])", text.strip())
    if not found:
        return None
    total = sum(place * int(digit) for place, digit in enumerate(reversed(found[1] + found[3]), 1))
    return f"{found[1]}-{found[3]}-{found[4]}" if total % 10 == int(found[4]) else None


def restore_cas(text: str, name: str) -> str | None:
    """The CAS number that a spreadsheet turned into the ISO date `text`, for the built-in pollutants."""
    return builtin_pollutants().restore_cas(text, name)


@cache
def builtin_pollutants() -> "Pollutants":
    return Pollutants.load()


@lru_cache(maxsize=50_000)
def _key(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).lower().replace("sulph", "sulf")
    text = re.sub(r"(?<=pm)[ _-]?2[,_]5", "2.5", text)
    return re.sub(r"[^\w+.<>&/]|_|\.(?!\d)", "", text)


class Pollutants:
    def __init__(self) -> None:
        self._by_name: dict[str, Pollutant] = {}
        self._names: dict[str, str] = {}  # by the key of a name or synonym
        self._symbols: dict[str, str] = {}  # by exact case
        self._cas: dict[str, str] = {}

    @classmethod
    def load(cls, extra_folders: Sequence[Path] = ()) -> Self:
        """The built-in pollutants, extended by pollutants.csv in each folder that has one."""
        pollutants = cls()
        read_rows("pollutants.csv", extra_folders, _COLUMNS, pollutants._add)
        return pollutants

    def get(self, name: str) -> Pollutant | None:
        """The pollutant with this canonical name."""
        return self._by_name.get(name)

    def named(self, text: str, gas: bool | None = None) -> Pollutant | None:
        """The pollutant that has exactly this name, synonym or symbol."""
        return self._lookup(text, gas)

    def may_open_a_name(self, word: str) -> bool:
        """False only if no name starts with the word."""
        if not (word.isascii() and word.isalpha()):
            return True
        at = bisect_left(self._keys_in_order, key := _key(word))
        return at < len(self._keys_in_order) and self._keys_in_order[at].startswith(key)

    @cached_property
    def _keys_in_order(self) -> list[str]:
        return sorted({*self._names, *map(_key, self._by_name), *map(_key, self._symbols)})

    def is_symbol(self, text: str) -> bool:
        """Whether it is a symbol in its proper case."""
        return text in self._symbols

    def names(self) -> list[str]:
        """Every canonical name, in the order of the vocabulary."""
        return list(self._by_name)

    def spellings(self) -> list[str]:
        """Every name and synonym, in lower case and without blanks."""
        return list(self._names)

    def match(self, text: str, gas: bool | None = None, cas: str | None = None) -> PollutantMatch:
        """Identify a reported name. `gas` is True when its unit is ppm or the like; `cas` is its reported number."""
        text = " ".join(text.split())
        rest, species = self.strip_as_species(text)
        found = self._match_name(rest, gas)
        numbered = self._by_name.get(self._cas.get(normal_cas(cas or "") or "", ""))
        if numbered and not found.pollutant:
            # "Benzene front half" shares benzene's number but is not all of the benzene.
            is_qualified = numbered.name.lower() in rest.lower().split() and " " in rest
            found = PollutantMatch(rest if is_qualified else numbered.name, numbered)
        elif numbered and found.pollutant and found.pollutant.cas not in (None, numbered.cas):
            found = found._replace(doubt=f"{text!r} is reported with CAS number {cas}, which is {numbered.name}'s.")
        return found._replace(as_species=species, name=found.name if found.pollutant else text)

    def strip_as_species(self, text: str) -> tuple[str, Pollutant | None]:
        """Take "as propane" or "(as NO2)" out of a label."""
        found = _AS_SPECIES.search(text)
        if not found:
            return text, None
        for end in (found.end(), found.end(1)):
            word = text[found.start(1) : end]
            species = self._lookup({"c": "Carbon", "c3": "Propane"}.get(word.lower(), word), gas=True)
            if species and species.molecular_weight:
                rest = re.sub(r"[(\[]\s*[)\]]|[\s,]+(?=[)\]])", "", f"{text[: found.start()]} {text[end:]}")
                return " ".join(rest.split()).strip(" ,;-"), species
        return text, None

    def restore_cas(self, text: str, name: str) -> str | None:
        """The CAS number that a spreadsheet turned into an ISO date, if its check digit and the name agree."""
        found = re.fullmatch(r"(\d{4})-(\d\d)-0(\d)(?:[T ]00:00(?::00)?)?", text.strip())
        pollutant = self.match(name).pollutant
        if not found or not pollutant:
            return None
        years = [found[1], found[1][2:]] if found[1][:2] in ("19", "20") else [found[1]]
        return pollutant.cas if pollutant.cas in [f"{year}-{found[2]}-{found[3]}" for year in years] else None

    def _match_name(self, text: str, gas: bool | None) -> PollutantMatch:
        if pollutant := self._lookup(text, gas):
            return PollutantMatch(pollutant.name, pollutant)
        if doubt := self._doubt(text):
            return PollutantMatch(text, doubt=doubt)
        if text.lower().startswith("total "):
            # "Total CO" is CO. Where the word matters, as in "Total PM", the vocabulary has an entry for it.
            inner = self._match_name(text[6:], gas)
            if inner.pollutant and (total := self._by_name.get(f"Total {inner.pollutant.name}")):
                return PollutantMatch(f"Total {inner.name}", total)
            return inner if inner.pollutant or inner.doubt else PollutantMatch(text)
        parts = _BRACKETED.fullmatch(text) or re.fullmatch(r"(.+?)(?:, | - )(.+)", text)
        if parts and (head := self._match_name(parts[1], gas)).pollutant:
            aside = parts[2].strip()
            repeated = self._lookup(aside, gas)
            if repeated is head.pollutant or self._symbols.get(aside.capitalize()) == head.pollutant.name:
                return head
            if joined := self._lookup(f"{aside} {head.name}", gas) or self._lookup(f"{head.name} {aside}", gas):
                return PollutantMatch(joined.name, joined)
            if aside.lower() == "total":
                return head
            if repeated and repeated.name.startswith(head.name) and head.name.startswith("PM"):
                return PollutantMatch(repeated.name, repeated)  # "Particulate matter (PM10)"
            # "Benzene, 1,2-dimethyl" is another compound, so only brackets qualify a name that has a weight.
            if text[-1] in ")]" or head.pollutant.molecular_weight is None:
                return PollutantMatch(f"{head.name} ({aside})", head.pollutant)
        return PollutantMatch(text)

    def _lookup(self, text: str, gas: bool | None) -> Pollutant | None:
        if text in self._by_name:
            return self._by_name[text]
        if name := self._symbols.get(text):
            # A sheet in title case writes "Co" for CO, and cobalt is never in ppm of a gas.
            rival = self._symbols.get(text.upper()) if gas else None
            return self._by_name[rival or name]
        if (number := normal_cas(text)) and ("-" in text or number in self._cas):
            return self._by_name.get(self._cas.get(number, ""))
        if re.fullmatch(r"(?i)no\. ?\d", text):
            return None  # "No. 2" is not NO2
        if name := self._names.get(_key(text)):
            return self._by_name[name]
        if len(text) > 2 or text.lower() in _LOOKALIKES:
            return None
        candidates = self._in_any_case(text)
        if gas:
            candidates = [pollutant for pollutant in candidates if not pollutant.particulate] or candidates
        # "no" is also a word.
        return candidates[0] if len(candidates) == 1 and (gas or text.lower() != "no") else None

    def _in_any_case(self, text: str) -> list[Pollutant]:
        return [self._by_name[name] for symbol, name in self._symbols.items() if symbol.lower() == text.lower()]

    def _doubt(self, text: str) -> str | None:
        meanings = _LOOKALIKES.get(text.lower()) or " or ".join(each.name for each in self._in_any_case(text))
        if text.lower() == "no":
            meanings = "nitric oxide (NO) or the word 'no'"
        return f"{text!r} may be {meanings}; write the name in full or in its usual case." if meanings else None

    def _add(self, row: dict[str, str]) -> None:
        old = self._by_name.get(self._symbols.get(row["name"]) or self._names.get(_key(row["name"]), row["name"]))
        name = old.name if old else row["name"]
        cas = normal_cas(row["cas"])
        if row["cas"] and not cas:
            raise ValueError(f"{row['cas']!r} is not a CAS number with a valid check digit; correct it or leave it out")
        particulate = one_of(row, "particulate", ("yes", "no", "true", "false"))
        base = old or Pollutant(name, None, None, "other", False)
        self._by_name[name] = Pollutant(
            name,
            cas or base.cas,
            positive_number(row, "molecular_weight") or base.molecular_weight,
            one_of(row, "group", GROUPS) or base.group,
            particulate in ("yes", "true") if particulate else base.particulate,
        )
        if cas:
            self._cas.setdefault(cas, name)
        if row["symbol"] and self._symbols.setdefault(row["symbol"], name) != name:
            raise ValueError(f"the symbol {row['symbol']!r} already means {self._symbols[row['symbol']]}; remove it")
        for word in (name, *synonyms_of(row)):
            if word in self._symbols and self._symbols[word] == name:
                continue
            owner = self._symbols.get(word) or self._names.setdefault(_key(word), name)
            if owner != name or not _key(word):
                raise ValueError(f"{word!r} already means {owner}; remove it, or name the row {owner!r} to extend that")
