"""Layout files: their format, checked on loading so that a slip is named with its file and key."""

from __future__ import annotations

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from transforms.layouts.meaning import UNKNOWN, Meaning, meaning_of
from transforms.vocabulary.headers import RESULT, Headers
from transforms.vocabulary.runs import run_label
from transforms.vocabulary.values import unit_with_basis
from warehouse.errors import UsageError

FORMAT_VERSION = 1
BUILTIN = Path(__file__).with_name("builtin")
VOCABULARY_FILES = ("headers.toml", "categories.toml", "stackfactor.toml")
FLAG_MEANINGS = ("detected", "estimated", "above", "partly_detected", "below_limit", "substituted", "absent")
_COLUMN_KEYS = ("field", "pollutant", "unit", "run", "location", "method", "unit_column", "flag_column", "limit_column")


@dataclass(frozen=True)
class Join:
    table: str
    on: dict[str, str]


@dataclass(frozen=True, eq=False)
class TableSpec:
    name: str = "*"
    headers: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()
    columns: dict[str, Meaning] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    joins: tuple[Join, ...] = ()
    skip_rows: dict[str, list[str]] = field(default_factory=dict)
    optional: bool = False
    synonyms: bool = True
    runs: str = "labelled"

    def fits(self, table_name: str, labels: Sequence[str]) -> bool:
        return bool(matches(self.name, table_name)) and all(
            any(matches(pattern, label) for label in labels) for pattern in self.headers
        )

    def listed(self, label: str, headers: Headers) -> Meaning | None:
        """The meaning that `columns` gives this header, with its placeholders filled."""
        for pattern, meaning in self.columns.items():
            if found := matches(pattern, label):
                parts = found.groupdict()
                return replace(
                    meaning,
                    name=parts.get("pollutant", meaning.name),
                    unit=parts.get("unit", meaning.unit),
                    run=run_label(parts["run"], headers) if "run" in parts else meaning.run,
                )
        return None

    def meaning(self, label: str, headers: Headers) -> Meaning:
        return self.listed(label, headers) or (meaning_of(label, headers) if self.synonyms else Meaning(UNKNOWN))


@dataclass(frozen=True, eq=False)
class Layout:
    name: str
    description: str = ""
    tables: tuple[TableSpec, ...] = ()
    constants: dict[str, str] = field(default_factory=dict)
    flags: dict[str, str] = field(default_factory=dict)
    vendor_data: bool = False
    share_conditions: bool = True
    require_test: bool = False
    suspect_id: str = ""


# What reads a table that no layout file claims.
BY_SYNONYMS = Layout("header-synonyms", "A run table or long table, recognised by its headers.", (TableSpec(),))


def matches(pattern: str, label: str) -> re.Match[str] | None:
    """Compare a header with a pattern, ignoring case, spacing and punctuation. `*` stands for anything."""
    return _compiled(pattern).fullmatch(unicodedata.normalize("NFKC", label)) if len(label) <= 300 else None


@lru_cache(maxsize=5000)
def _compiled(pattern: str) -> re.Pattern[str]:
    placeholders = {
        "*": ".*?",
        "{run}": r"(?P<run>[^\W_]+)",
        "{pollutant}": r"(?P<pollutant>\S.*?)",
        "{unit}": r"(?P<unit>[^\s(].*?)",
    }
    tokens = re.findall(r"\{(?:run|pollutant|unit)\}|\*|[^\W_]", unicodedata.normalize("NFKC", pattern))
    gap = r"[\W_]*"
    return re.compile(gap + gap.join(placeholders.get(token) or re.escape(token) for token in tokens) + gap, re.I)


def load_layouts(headers: Headers, folders: Sequence[Path] = ()) -> tuple[Layout, ...]:
    """The user's layouts, then the built-in ones whose names they do not take."""
    layouts: dict[str, Layout] = {}
    for folder in (*folders, BUILTIN):
        for path in sorted(folder.glob("*.toml")):
            if path.name not in VOCABULARY_FILES and not path.name.startswith("."):
                layout = read_layout(path, headers)
                layouts.setdefault(layout.name, layout)
    return tuple(layouts.values())


def read_layout(path: Path, headers: Headers) -> Layout:
    try:
        return _layout(tomllib.loads(path.read_text(encoding="utf-8-sig")), path.stem, headers)
    except (ValueError, re.error) as error:
        raise UsageError(f"{path}: {error}") from error


def _layout(data: dict[str, Any], stem: str, headers: Headers) -> Layout:
    kinds = {"format": int, "name": str, "description": str, "tables": list, "constants": dict, "flags": dict}
    _check(data, kinds | {"vendor_data": bool, "share_conditions": bool, "require_test": bool, "suspect_id": str}, "")
    if data.pop("format", FORMAT_VERSION) > FORMAT_VERSION:
        raise ValueError("this layout was written for a newer stackfactor. Upgrade stackfactor.")
    if not data.get("tables"):
        raise ValueError("a layout needs at least one [[tables]] section.")
    for flag, meaning in data.get("flags", {}).items():
        _check_choice(meaning, FLAG_MEANINGS, f"flags.{flag}")
    re.compile(data.get("suspect_id", ""))
    parsed = {
        "name": data.get("name", stem),
        "tables": tuple(_table(entry, headers, f"table {n}: ") for n, entry in enumerate(data["tables"], 1)),
        "constants": _constants(data, headers, ""),
        "flags": {flag.casefold(): meaning for flag, meaning in data.get("flags", {}).items()},
    }
    return Layout(**data | parsed)


def _table(data: Any, headers: Headers, where: str) -> TableSpec:
    kinds = {"name": str, "headers": list, "rows": list, "columns": dict, "constants": dict, "joins": list}
    _check(data, kinds | {"skip_rows": dict, "optional": bool, "synonyms": bool, "runs": str}, where)
    if not any(data.get(name) for name in ("name", "headers", "rows")):
        raise ValueError(f"{where}give `headers`, `rows` or `name`, so that the table can be recognised.")
    _check_choice(data.get("runs", "labelled"), ("labelled", "in_order", "in_order_then_total"), f"{where}runs")
    for join in data.get("joins", ()):
        _check(join, {"table": str, "on": dict}, f"{where}joins: ")
        if "table" not in join:
            raise ValueError(f"{where}each join needs `table`.")
    columns = data.get("columns", {})
    for pattern in columns:
        _compiled(pattern)
    parsed = {
        "headers": tuple(map(str, data.get("headers", ()))),
        "rows": tuple(map(str, data.get("rows", ()))),
        "columns": {name: _column(entry, headers, f'{where}column "{name}": ') for name, entry in columns.items()},
        "constants": _constants(data, headers, where),
        "joins": tuple(Join(join["table"], join.get("on", {})) for join in data.get("joins", ())),
        "skip_rows": {
            name: [str(text) for text in (texts if isinstance(texts, list) else [texts])]
            for name, texts in data.get("skip_rows", {}).items()
        },
    }
    return TableSpec(**data | parsed)


def _column(entry: Any, headers: Headers, where: str) -> Meaning:
    data = {"field": entry} if isinstance(entry, str) else entry
    _check(data, dict.fromkeys(_COLUMN_KEYS, str) | {"run": str | int}, where)
    name = data.get("field", RESULT)
    _check_choice(name, (RESULT, *headers.roles, *headers.conditions), f"{where}field")
    _check_choice(data.get("location", "outlet"), ("inlet", "outlet"), f"{where}location")
    if "unit" in data and unit_with_basis(data["unit"]) is None:
        raise ValueError(f'{where}the unit "{data["unit"]}" is not known. docs/vocabulary.md lists the spellings.')
    rest = {key: value for key, value in data.items() if key not in ("field", "pollutant", "run")}
    run = run_label(str(data.get("run", "")), headers)
    return Meaning(
        name, data.get("pollutant", ""), run=run, family=name, is_result=name == RESULT, is_known=True, **rest
    )


def _constants(data: Mapping[str, Any], headers: Headers, where: str) -> dict[str, str]:
    for name in data.get("constants", {}):
        _check_choice(name, (*headers.roles, *headers.conditions), f"{where}constants")
    return {name: str(value) for name, value in data.get("constants", {}).items()}


def _check(data: Any, kinds: Mapping[str, Any], where: str) -> None:
    if not isinstance(data, dict):
        raise ValueError(f"{where}expected a table of keys, such as {{ {next(iter(kinds))} = ... }}.")
    words = {str: "text in quotes", list: "a list", dict: "a table", bool: "true or false", int: "a number"}
    for name, value in data.items():
        _check_choice(name, kinds, f"{where}key")
        if not isinstance(value, kinds[name]):
            raise ValueError(f"{where}`{name}` must be {words.get(kinds[name], 'text or a number')}.")


def _check_choice(value: Any, choices: Collection[str], what: str) -> None:
    if not isinstance(value, str) or value not in choices:
        near = difflib.get_close_matches(str(value), list(choices), 1)
        fix = f"Did you mean `{near[0]}`?" if near else f"Use one of: {', '.join(choices)}."
        raise ValueError(f"{what}: `{value}` is not known. {fix}")
