"""Fuels, source types, engine families and control devices, by any of their names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self, TypeVar

from transforms.vocabulary.datafiles import one_of, positive_number, read_rows, read_toml, synonyms_of

_FUEL_COLUMNS = ("name", "state", "fd", "fc", "hhv_to_lhv", "unchecked", "synonyms")
_Entry = TypeVar("_Entry")


@dataclass(frozen=True)
class Fuel:
    name: str
    fd: float | None  # dscf/MMBtu at 68 °F
    fc: float | None  # scf of CO2/MMBtu at 68 °F
    hhv_to_lhv: float | None  # the higher heating value divided by the lower
    state: str


@dataclass(frozen=True)
class SourceType:
    name: str
    reference_o2: float | None


@dataclass(frozen=True)
class EngineFamily:
    name: str
    source_type: str
    o2_min: float
    o2_max: float


def _key(text: str) -> str:
    text = re.sub(r"\b(?:no\.?|number) ?(?=\d)", "", text.lower())
    text = re.sub(r"\btwo\b", "2", re.sub(r"\bfour\b", "4", text))
    return re.sub(r"[\W_]", "", text).removesuffix("s")


def _find(entries: Mapping[str, _Entry], text: str) -> _Entry | None:
    """Look up a name, or a name and its abbreviation as in "Natural gas (NG)" if both mean the same."""
    if entry := entries.get(_key(text)):
        return entry
    parts = re.fullmatch(r"([^()]+)\(([^()]+)\)\s*", text)
    if parts and (entry := entries.get(_key(parts[1]))) and entry == entries.get(_key(parts[2])):
        return entry
    return None


class Categories:
    def __init__(self) -> None:
        data = read_toml("categories.toml")
        self._fuels: dict[str, Fuel] = {}
        self._fuel_names: dict[str, str] = {}
        self._source_types: dict[str, SourceType] = {}
        self._scc_prefixes: dict[str, SourceType] = {}
        self._families: dict[str, EngineFamily] = {}
        self._controls_on: dict[str, dict[str, str]] = {}
        for name, entry in data["source_types"].items():
            self._controls_on[name] = {_key(word): usual for word, usual in entry.get("controls", {}).items()}
            source_type = SourceType(name, float(entry["reference_o2"]) if "reference_o2" in entry else None)
            self._source_types |= dict.fromkeys(map(_key, [name, *entry.get("synonyms", [])]), source_type)
            self._scc_prefixes |= dict.fromkeys(entry.get("scc", []), source_type)
        for name, entry in data["engine_families"].items():
            family = EngineFamily(name, "Reciprocating engine", float(entry["o2"][0]), float(entry["o2"][1]))
            self._families |= dict.fromkeys(map(_key, [name, *entry.get("synonyms", [])]), family)
        self._controls = {_key(word): name for name, words in data["controls"].items() for word in (name, *words)}

    @classmethod
    def load(cls, extra_folders: Sequence[Path] = ()) -> Self:
        """The built-in categories, extended by fuels.csv in each folder that has one."""
        categories = cls()
        read_rows("fuels.csv", extra_folders, _FUEL_COLUMNS, categories._add_fuel)
        return categories

    def names(self) -> dict[str, list[str]]:
        """The canonical names, by the column of `tests` that takes them."""
        names = {
            "fuel": self._fuels,
            "source_type": (each.name for each in self._source_types.values()),
            "engine_family": (each.name for each in self._families.values()),
            "control_device": self._controls.values(),
        }
        return {column: list(dict.fromkeys(found)) for column, found in names.items()}

    def fuel(self, text: str) -> Fuel | None:
        """A single fuel. A blend is None, since no default F factor fits it."""
        return self._fuels.get(_find(self._fuel_names, text) or "")

    def source_type(self, text: str) -> SourceType | None:
        if source_type := _find(self._source_types, text):
            return source_type
        # "Natural gas-fired boiler", "4SLB engine"
        described = re.fullmatch(r"(.+?)[ -](?:fired|fuell?ed) (.+)|(.+) (engines?|boilers?)", text.strip(), re.I)
        if described and (described[1] or self.fuel(described[3]) or self.engine_family(described[3])):
            return _find(self._source_types, described[2] or described[4])
        return None

    def engine_family(self, text: str) -> EngineFamily | None:
        return _find(self._families, re.sub(r"(?i)\bengines?\b", "", text))

    def control(self, text: str) -> str:
        """The device's canonical name, or the tidied text. Empty text stays empty: unstated is not uncontrolled."""
        return _find(self._controls, text) or " ".join(text.split())

    def controls_on(self, source_type: str, devices: str) -> str:
        """The devices, joined by " + ", under the names that they have on this kind of source."""
        usual = self._controls_on.get(source_type, {})
        return " + ".join(dict.fromkeys(usual.get(_key(device), device) for device in devices.split(" + ")))

    def source_type_of_scc(self, scc: str) -> SourceType | None:
        digits = re.sub(r"[\s-]", "", scc).removesuffix(".0")
        if not re.fullmatch(r"[0-9]{8}", digits):
            return None
        return next(filter(None, (self._scc_prefixes.get(digits[:length]) for length in range(8, 2, -1))), None)

    def _add_fuel(self, row: dict[str, str]) -> None:
        old = self.fuel(row["name"])
        state = one_of(row, "state", ("gas", "liquid", "solid")) or (old.state if old else None)
        if not state:
            raise ValueError("a new fuel needs a state: gas, liquid or solid")
        ratio = positive_number(row, "hhv_to_lhv")
        if ratio and ratio < 1:
            raise ValueError("hhv_to_lhv is the higher heating value divided by the lower, so it is at least 1")
        base = old or Fuel(row["name"], None, None, None, state)
        fd, fc = positive_number(row, "fd") or base.fd, positive_number(row, "fc") or base.fc
        self._fuels[base.name] = Fuel(base.name, fd, fc, ratio or base.hhv_to_lhv, state)
        for word in (base.name, *synonyms_of(row)):
            owner = self._fuel_names.setdefault(_key(word), base.name)
            if owner != base.name:
                raise ValueError(f"{word!r} already means {owner}; remove it, or name the row {owner!r} to extend that")
