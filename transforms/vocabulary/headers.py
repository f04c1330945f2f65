"""What a header or row label names: a role such as the test ID, a run condition, or a pollutant's result."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from transforms.vocabulary.datafiles import DATA
from transforms.vocabulary.pollutants import Pollutants
from transforms.vocabulary.units import MULTIPLIER, Unit, split_label, strip_basis
from transforms.vocabulary.values import kind_of, unit_with_basis
from warehouse.errors import UsageError

RESULT, OTHER = "result", "other"
RESULT_KINDS = ("fraction", "mass_concentration", "mass_rate", "per_heat", "per_work", "per_process")
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")


@lru_cache(maxsize=50_000)
def key(text: str) -> str:
    """The words of a label in lower case, which is how synonyms are compared."""
    return " ".join(re.findall(r"[^\W_]+|#", unicodedata.normalize("NFKC", text).casefold()))


def words_pattern(phrases: Iterable[str]) -> re.Pattern[str]:
    """Matches any of the phrases as whole words, however they are spaced."""
    spelled = sorted((r"[\W_]*".join(map(re.escape, key(phrase).split())) for phrase in phrases if phrase), key=len)
    return re.compile(rf"(?<![^\W_])(?:{'|'.join(reversed(spelled)) or '(?!)'})(?![^\W_])", re.I)


def without(pattern: re.Pattern[str], text: str) -> str:
    """The text with the pattern cut out and the gap closed."""
    rest, cuts = pattern.subn(" ", text)
    if not cuts:
        return text
    return " ".join(re.sub(r"\(\s*\)|\[\s*\]", " ", rest).split()).strip(" ,;:_-–./")


class Quantity(NamedTuple):
    field: str  # a condition's name, RESULT or OTHER
    name: str  # a result's pollutant as reported; empty where the label names none
    unit: str
    location: str = ""
    # What a unit, flag or limit column would call this quantity.
    family: str = ""
    is_known: bool = False


@dataclass(frozen=True)
class ConditionRule:
    names: frozenset[str]
    words: re.Pattern[str]
    not_words: re.Pattern[str]
    takes_bare_unit: bool
    kinds: tuple[str, ...]
    unit: str
    located: bool
    zero_is_missing: bool


class Headers:
    def __init__(self, data: dict[str, Any], pollutants: Pollutants) -> None:
        self.pollutants = pollutants
        self._roles = {_tight(name): role for role, names in data["roles"].items() for name in names}
        self._unit_columns = {_tight(name): of for of, names in data["unit_columns"].items() for name in names}
        self._result_words = {family: words_pattern(names) for family, names in data["result_words"].items()}
        self._any_result_word = words_pattern(name for names in data["result_words"].values() for name in names)
        self._implied_units = data["implied_units"]
        self.words = {name: words_pattern(phrases) for name, phrases in data["words"].items()}
        self.conditions = {
            field: ConditionRule(
                frozenset(map(_tight, rule["names"])),
                words_pattern(rule.get("words", ())),
                words_pattern(rule.get("not_words", ())),
                "" in rule.get("words", ()),
                tuple(rule["kinds"]),
                rule.get("unit", ""),
                rule.get("located", False),
                rule.get("zero_is_missing", False),
            )
            for field, rule in data["conditions"].items()
        }
        self.roles = tuple(data["roles"])
        self.quantity = cache(self._quantity)
        self.condition = cache(self._condition)
        self.pollutant_name = cache(self._pollutant_name)

    @classmethod
    def load(cls, pollutants: Pollutants, extra_folders: Sequence[Path] = ()) -> Headers:
        data = tomllib.loads((DATA / "headers.toml").read_text(encoding="utf-8"))
        for path in (folder / "headers.toml" for folder in extra_folders):
            if path.is_file():
                try:
                    _extend(data, tomllib.loads(path.read_text(encoding="utf-8-sig")))
                except ValueError as error:
                    raise UsageError(f"{path}: {error}") from error
        return cls(data, pollutants)

    def role(self, label: str) -> str | None:
        return self._roles.get(_tight(label)) if "%" not in label else None

    def unit_column_family(self, label: str) -> str | None:
        return self._unit_columns.get(_tight(label))

    def location(self, text: str) -> str:
        """ "inlet" or "outlet" if the text names just one of them."""
        named = [place for place in ("inlet", "outlet") if self.words[place].search(text)]
        return named[0] if len(named) == 1 else ""

    def location_of_cell(self, text: str) -> str:
        whole = (place for place in ("inlet", "outlet") if self.words[f"{place}_cell"].fullmatch(text))
        return next(whole, "") or self.location(text)

    def _pollutant_name(self, name: str) -> str:
        """A result's name without its basis and words such as "emission rate". Empty if it names no pollutant."""
        bare = strip_basis(name)[0]
        if not key(without(self._any_result_word, bare)):
            return ""
        # Brackets after a name tell fractions apart, whatever words they hold.
        start, bracket, rest = bare.partition(" (")
        plain = without(self._any_result_word, start)
        for shorter in (without(self.words["place"], plain), plain):
            if self.pollutants.match(shorter).pollutant:
                return self._without_sorts(shorter + bracket + rest)
        return bare if self.pollutants.match(bare).pollutant else self._without_sorts(bare)

    def _without_sorts(self, name: str) -> str:
        for family, words in self._result_words.items():
            name = name if family == "any" else without(words, name)
        return name

    def is_pollutant(self, name: str) -> bool:
        return self.pollutants.match(self.pollutant_name(name)).pollutant is not None

    def _quantity(self, label: str, unit_text: str = "", is_analyte: bool = False) -> Quantity:
        """Read a label with the unit beside it. `is_analyte` says that its column lists pollutants only."""
        location = self.location(label)
        if location:
            label = without(self.words[location], label)
        name, unit_text = _name_and_unit(label, unit_text, is_analyte)
        if condition := self.condition(name, unit_text, exact_only=is_analyte):
            return Quantity(condition[0], name, condition[1], location, condition[0], True)
        if is_analyte:
            return Quantity(RESULT, name, unit_text, location, key(name), self.is_pollutant(name))
        family = next((family for family, words in self._result_words.items() if words.search(name)), "any")
        bare, unit = self.pollutant_name(name), unit_with_basis(unit_text)
        if not key(bare):
            fits = unit is None or unit.kind in RESULT_KINDS
            return Quantity(RESULT if fits else OTHER, "", unit_text, location, family)
        is_known = self.is_pollutant(name)
        field = RESULT if self._is_emission(bare, unit, is_known) else OTHER
        return Quantity(field, name, unit_text, location, key(bare), is_known)

    def _is_emission(self, name: str, unit: Unit | None, is_known: bool) -> bool:
        if is_known and self.pollutants.get(self.pollutants.match(name).name):
            return unit is None or unit.kind in RESULT_KINDS
        if self.words["not_emission"].search(without(self.words["place"], name) if is_known else name):
            return False
        if unit is None or unit.is_percent:
            return is_known
        return unit.kind in RESULT_KINDS

    def _condition(self, name: str, unit_text: str, exact_only: bool) -> tuple[str, str] | None:
        """The run condition that a name stands for, and its unit."""
        bare = strip_basis(name)[0]
        if not re.search(r"[^\W_]|%", unit_text):
            unit_text = next(
                (self._implied_units[word] for word in key(name).split() if word in self._implied_units), ""
            )
        unit = unit_with_basis(unit_text)
        spellings = {_tight(name), _tight(bare)}
        unbracketed = _tight(_BRACKETS.sub("", bare))
        fitting = {
            field: rule for field, rule in self.conditions.items() if unit is None or kind_of(unit) in rule.kinds
        }
        for field, rule in fitting.items():
            if spellings & rule.names:
                return field, unit_text or rule.unit
            if unbracketed in rule.names:
                # With no unit elsewhere, the brackets hold one that is not known.
                return field, unit_text or _BRACKETS.findall(bare)[-1]
        if unit is None or exact_only:
            return None
        for field, rule in fitting.items():
            # In "HHV (Btu/scf)" the whole label reads as a unit.
            named = rule.words.search(name or unit_text) if field == "heating_value" else rule.words.search(bare)
            if (named and not rule.not_words.search(bare)) or (rule.takes_bare_unit and not key(bare)):
                return field, unit_text
        return None


def _tight(text: str) -> str:
    return key(text).replace(" ", "")


def _name_and_unit(label: str, unit_text: str, is_analyte: bool) -> tuple[str, str]:
    name, label_unit = split_label(label)
    if not label_unit and unit_text and (multiplier := MULTIPLIER.search(label)):
        # The values may have been multiplied or may need to be, so this must not read as a known unit.
        return without(MULTIPLIER, label), f"{unit_text} (label: {multiplier[0]})"
    if not label_unit or (is_analyte and not name):
        return label, unit_text
    if not re.search(r"[^\W_]|%", unit_text):  # a stray mark, such as a misread "%"
        return name, label_unit
    given, labelled = unit_with_basis(unit_text), unit_with_basis(label_unit)
    if given and labelled and given.kind in RESULT_KINDS and labelled.kind not in RESULT_KINDS:
        return label, unit_text  # the "OC" of "Backup OC" is no temperature
    if given and labelled and (given.kind, given.scale) != (labelled.kind, labelled.scale):
        return name, f"{label_unit} or {unit_text}"
    return name, unit_text or label_unit


def _extend(data: dict[str, Any], extra: dict[str, Any], where: str = "") -> None:
    for name, value in extra.items():
        if name not in data:
            raise ValueError(f"`{where}{name}` is not known. Use one of: {', '.join(data)}.")
        if isinstance(data[name], dict) and isinstance(value, dict):
            _extend(data[name], value, f"{where}{name}.")
        elif isinstance(data[name], list) and isinstance(value, list) and all(isinstance(item, str) for item in value):
            data[name] += value
        else:
            raise ValueError(f'`{where}{name}` must be a list of texts, such as ["my header"].')
