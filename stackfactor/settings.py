"""Settings: an option outranks stackfactor.toml, which outranks what the warehouse last used, then the default."""

from __future__ import annotations

import argparse
import codecs
import json
import math
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from extractors.options import Limits, ReadOptions
from warehouse.errors import UsageError

CONFIG_NAME = "stackfactor.toml"
CHOICES = {
    "nondetects": ("half", "api347", "zero", "limit"),
    "decimal": (".", ","),
    "date_order": ("mdy", "dmy"),
}
RANGES = {
    "block_share": (0, 1),
    "tolerance_percent": (0, math.inf),
    "run_spread": (1, math.inf),
    "reference_o2": (0, 20),
    "workers": (1, math.inf),
}
# These hold for a whole warehouse, so that its factors are comparable; it remembers them.
WAREHOUSE_WIDE = (
    "nondetects", "nondetects_for", "block_share", "tolerance_percent", "run_spread", "reference_o2", "layouts",
)  # fmt: skip
# These describe the files of one call; each file remembers its own.
PER_FILE = ("encoding", "separator", "decimal", "date_order")


@dataclass(frozen=True)
class Settings:
    nondetects: str = "half"
    block_share: float = 0.5
    tolerance_percent: float = 5.0
    run_spread: float = 3.0
    reference_o2: float | None = None
    layouts: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    workers: int | None = None
    limits: Limits = field(default_factory=Limits)
    # The warehouse's folder of layouts that were made by mapping a table. No user sets it.
    saved_layouts: str | None = None
    # The names that the user set, as opposed to defaults.
    given: frozenset[str] = frozenset()
    # The rule of single pollutants or classes of them, in place of `nondetects`.
    nondetects_for: dict[str, str] = field(default_factory=dict, hash=False)

    def read_options(self, cache: Path | None = None) -> ReadOptions:
        return ReadOptions(self.encoding, self.separator, self.limits, cache)

    def remembering(self, stored: str | None) -> Settings:
        """Fill what the user did not set from stored JSON."""
        remembered = json.loads(stored or "{}")
        names = [name for name in (*WAREHOUSE_WIDE, *PER_FILE) if name in remembered and name not in self.given]
        return replace(self, **{name: remembered[name] for name in names})

    def to_json(self, names: tuple[str, ...]) -> str:
        return json.dumps({name: getattr(self, name) for name in names if getattr(self, name) not in (None, {})})


NAMES = [entry.name for entry in fields(Settings) if entry.name not in ("given", "saved_layouts")]


def load_settings(config: str | os.PathLike[str] | None = None, **options: Any) -> Settings:
    """Read `config`, else $STACKFACTOR_CONFIG, else ./stackfactor.toml if it exists, and lay `options` over it."""
    named = config or os.environ.get("STACKFACTOR_CONFIG")
    path = Path(named or CONFIG_NAME)
    values = _checked(_read_config(path), f"{path}: ", path.parent) if named or path.is_file() else {}
    values |= _checked({name: value for name, value in options.items() if value is not None}, "", Path())
    return Settings(**values, given=frozenset(values))


def settings_from_args(args: argparse.Namespace) -> Settings:
    options = {name: getattr(args, name, None) for name in NAMES if name != "limits"}
    return load_settings(getattr(args, "config", None), **options)


def _read_config(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise UsageError(f"{path}: cannot read the settings file ({error.strerror}). Check the path.") from error
    except ValueError as error:
        raise UsageError(f"{path}: not valid UTF-8 TOML: {error}") from error


def _checked(values: Mapping[str, Any], where: str, base: Path) -> dict[str, Any]:
    checked = {}
    for name, value in values.items():
        if name not in NAMES:
            raise UsageError(f"{where}there is no setting `{name}`. The settings are {', '.join(NAMES)}.")
        try:
            checked[name] = _checked_value(name, value, base)
        except ValueError as error:
            raise UsageError(f"{where}`{name}` is {value!r}, but {error}.") from None
    return checked


def _checked_value(name: str, value: Any, base: Path) -> Any:
    if name in CHOICES:
        if value not in CHOICES[name]:
            raise ValueError(f"must be one of {' '.join(CHOICES[name])}")
        return value
    if name in RANGES:
        low, high = RANGES[name]
        if not _is_number(value) or not low <= value <= high:
            raise ValueError(f"must be a number from {low}" + (f" to {high}" if high < math.inf else " up"))
        return int(value) if name == "workers" else float(value)
    if name == "nondetects_for":
        return _checked_rules(value)
    if name == "limits":
        return _checked_limits(value)
    if not isinstance(value, str | Path):
        raise ValueError("must be text")
    if name == "layouts":
        folder = (base / Path(value).expanduser()).resolve()
        if not folder.is_dir():
            raise ValueError("there is no such folder")
        return str(folder)
    if name == "separator":
        separator = {"tab": "\t", "\\t": "\t"}.get(str(value), str(value))
        if len(separator) != 1:
            raise ValueError("must be one character, or `tab`")
        return separator
    try:
        codecs.lookup(str(value))
    except LookupError:
        raise ValueError("that is not a known encoding; try cp1252, cp850 or utf-8") from None
    return value


def _checked_rules(value: Any) -> dict[str, str]:
    """From a table of names and rules, or from texts such as "metals=zero". "none" alone means no rules."""
    texts = [value] if isinstance(value, str) else value
    if texts == ["none"]:
        return {}
    if isinstance(texts, list | tuple):
        pairs = [str(text).rpartition("=")[::2] for text in texts]
    else:
        pairs = list(value.items()) if isinstance(value, Mapping) else [("", "")]
    rules: dict[str, str] = {}
    for name, rule in pairs:
        if not isinstance(name, str) or not name.strip() or str(rule).strip() not in CHOICES["nondetects"]:
            raise ValueError(
                f"takes a pollutant or class and one of {' '.join(CHOICES['nondetects'])}, such as metals=zero "
                '(in a settings file, "PM2.5" = "zero" under [nondetects_for])'
            )
        if rules.setdefault(name.strip(), rule.strip()) != rule.strip():
            raise ValueError(f"{name.strip()} can have only one rule")
    return rules


def _checked_limits(value: Any) -> Limits:
    if isinstance(value, Limits):
        return value
    known = [entry.name for entry in fields(Limits)]
    if not isinstance(value, dict) or any(key not in known or not _is_number(n) or n <= 0 for key, n in value.items()):
        raise ValueError(f"takes positive numbers for {', '.join(known)}")
    return Limits(**value)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
