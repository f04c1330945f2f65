"""Layout files: their format, checked on loading so that a slip is named with its file and key."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from transforms.reading.layouts.figure_spec import FigureSpec, read_figure_spec
from transforms.reading.layouts.join_spec import (
    Derived,
    Join,
    RowFilter,
    read_derived,
    read_filter,
    read_join,
    read_quantities,
)
from transforms.reading.layouts.key_checks import check_choice, check_keys
from transforms.reading.layouts.meaning import UNKNOWN, Meaning, meaning_of
from transforms.reading.layouts.patterns import compiled
from transforms.reading.layouts.patterns import matches as matches
from transforms.reading.mapped.spec import MappedSpec, read_mapped
from transforms.reading.model import FACTS, KEYS
from transforms.vocabulary.headers import RESULT, Headers
from transforms.vocabulary.runs import run_label
from transforms.vocabulary.values import unit_with_basis
from warehouse.errors import UsageError

FORMAT_VERSION = 1
BUILTIN = Path(__file__).with_name("builtin")
VOCABULARY_FILES = ("headers.toml", "categories.toml", "criteria.toml", "stackfactor.toml")
FLAG_MEANINGS = ("detected", "estimated", "above", "partly_detected", "below_limit", "substituted", "absent")
_COLUMN_KEYS = (
    *("field", "pollutant", "unit", "run", "test", "location", "method"),
    *("unit_column", "flag_column", "limit_column", "zero_if", "zero_held_if"),
)
# Keys of a table that may also stand at the top of the file, for all its tables.
_SHARED_KEYS = {"columns": dict, "joins": list, "derived": dict, "quantities": dict, "figures": list, "skip_rows": dict}
_SWITCHES = ("vendor_data", "share_conditions", "require_test", "zero_is_missing", "pair_inlets")


@dataclass(frozen=True, eq=False)
class TableSpec:
    name: str = "*"
    headers: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()
    columns: dict[str, Meaning] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    joins: tuple[Join, ...] = ()
    derived: tuple[Derived, ...] = ()
    quantities: dict[str, str] = field(default_factory=dict)
    figures: tuple[FigureSpec, ...] = ()
    skip_rows: RowFilter = field(default_factory=dict)
    optional: bool = False
    synonyms: bool = True
    runs: str = "labelled"

    @property
    def all_joins(self) -> tuple[Join, ...]:
        return (*self.joins, *(join for figures in self.figures for join in figures.joins))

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
                    test=parts.get("test", meaning.test),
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
    vendor_unless: tuple[str, ...] = ()
    share_conditions: bool = True
    require_test: bool = False
    suspect_id: str = ""
    suspect_id_except_reports: tuple[str, ...] = ()
    zero_is_missing: bool = False
    pair_inlets: bool = False
    own_units: tuple[str, ...] = ()
    private_if: tuple[str, ...] = ()
    mapped: tuple[MappedSpec, ...] = field(default=(), repr=False)


# These stand for the reader where no layout file claims a table. `files.layout` shows their names.
BY_READER = Layout("header-synonyms", "A table recognised by the words of its labels.")
DATA_SHEET = Layout(
    "engine-data-sheet",
    "A maker's data sheet, with one test per load.",
    vendor_data=True,
    vendor_unless=("testing_firm",),
)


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
        return parse_layout(path.read_text(encoding="utf-8-sig"), path.stem, headers)
    except (ValueError, re.error) as error:
        raise UsageError(f"{path}: {error}") from error


def parse_layout(text: str, stem: str, headers: Headers) -> Layout:
    return _layout(tomllib.loads(text), stem, headers)


def _layout(data: dict[str, Any], stem: str, headers: Headers) -> Layout:
    kinds = {"format": int, "name": str, "description": str, "tables": list, "constants": dict, "flags": dict}
    kinds |= {"suspect_id": str, "own_units": list, "private_if": list, "vendor_unless": list, "mapped": list}
    kinds |= {"suspect_id_except_reports": list}
    check_keys(data, kinds | dict.fromkeys(_SWITCHES, bool) | _SHARED_KEYS, "")
    if data.pop("format", FORMAT_VERSION) > FORMAT_VERSION:
        raise ValueError("this layout was written for a newer stackfactor. Upgrade stackfactor.")
    if not data.get("tables") and not data.get("mapped"):
        raise ValueError("a layout needs at least one [[tables]] section.")
    for flag, meaning in data.get("flags", {}).items():
        check_choice(meaning, FLAG_MEANINGS, f"flags.{flag}")
    for fact in data.get("vendor_unless", ()):
        check_choice(fact, (*KEYS, *FACTS), "vendor_unless")
    re.compile(data.get("suspect_id", ""))
    shared = _shared({name: data.pop(name) for name in _SHARED_KEYS if name in data}, {}, headers, "")
    tables, mapped = (enumerate(data.get(name, ()), 1) for name in ("tables", "mapped"))
    parsed = {
        "name": data.get("name", stem),
        "tables": tuple(_table(entry, shared, headers, f"table {n}: ") for n, entry in tables),
        "mapped": tuple(read_mapped(entry, headers, f"mapped table {n}: ") for n, entry in mapped),
        "own_units": tuple(map(str, data.get("own_units", ()))),
        "private_if": tuple(map(str, data.get("private_if", ()))),
        "suspect_id_except_reports": tuple(map(str, data.get("suspect_id_except_reports", ()))),
        "vendor_unless": tuple(data.get("vendor_unless", ())),
        "constants": _constants(data, headers, ""),
        "flags": {flag.casefold(): meaning for flag, meaning in data.get("flags", {}).items()},
    }
    return Layout(**data | parsed)


def _table(data: Any, shared: TableSpec, headers: Headers, where: str) -> TableSpec:
    kinds = {"name": str, "headers": list, "rows": list, "constants": dict}
    check_keys(data, kinds | _SHARED_KEYS | {"optional": bool, "synonyms": bool, "runs": str}, where)
    if not any(data.get(name) for name in ("name", "headers", "rows")):
        raise ValueError(f"{where}give `headers`, `rows` or `name`, so that the table can be recognised.")
    check_choice(data.get("runs", "labelled"), ("labelled", "in_order", "in_order_then_total"), f"{where}runs")
    own = _shared(data, shared.quantities, headers, where)
    parsed = {
        "headers": tuple(map(str, data.get("headers", ()))),
        "rows": tuple(map(str, data.get("rows", ()))),
        "constants": _constants(data, headers, where),
        # The first pattern that fits a header wins, so the table's own come first.
        "columns": own.columns | {name: entry for name, entry in shared.columns.items() if name not in own.columns},
        "joins": shared.joins + own.joins,
        "derived": shared.derived + own.derived,
        "quantities": own.quantities,
        "figures": shared.figures + own.figures,
        "skip_rows": shared.skip_rows
        | {name: shared.skip_rows.get(name, ()) + texts for name, texts in own.skip_rows.items()},
    }
    return TableSpec(**data | parsed)


def _shared(data: Mapping[str, Any], inherited: dict[str, str], headers: Headers, where: str) -> TableSpec:
    quantities = inherited | read_quantities(data.get("quantities", {}), where)
    columns = data.get("columns", {})
    for pattern in columns:
        compiled(pattern)
    return TableSpec(
        columns={name: _column(entry, headers, f'{where}column "{name}": ') for name, entry in columns.items()},
        joins=tuple(read_join(join, f"{where}joins: ") for join in data.get("joins", ())),
        derived=tuple(read_derived(name, entry, quantities, where) for name, entry in data.get("derived", {}).items()),
        quantities=quantities,
        figures=tuple(read_figure_spec(entry, f"{where}figures: ") for entry in data.get("figures", ())),
        skip_rows=read_filter(data.get("skip_rows", {})),
    )


def _column(entry: Any, headers: Headers, where: str) -> Meaning:
    data = {"field": entry} if isinstance(entry, str) else entry
    check_keys(data, dict.fromkeys(_COLUMN_KEYS, str) | {"run": str | int}, where)
    name = data.get("field", RESULT)
    check_choice(name, (RESULT, *headers.roles, *headers.conditions), f"{where}field")
    check_choice(data.get("location", "outlet"), ("inlet", "outlet"), f"{where}location")
    if "unit" in data and unit_with_basis(data["unit"]) is None:
        raise ValueError(
            f'{where}the unit "{data["unit"]}" is not known. docs/reference/vocabulary.md lists the spellings.'
        )
    rest = {key: value for key, value in data.items() if key not in ("field", "pollutant", "run")}
    run = run_label(str(data.get("run", "")), headers)
    return Meaning(
        name, data.get("pollutant", ""), run=run, family=name, is_result=name == RESULT, is_known=True, **rest
    )


def _constants(data: Mapping[str, Any], headers: Headers, where: str) -> dict[str, str]:
    for name in data.get("constants", {}):
        check_choice(name, (*headers.roles, *headers.conditions), f"{where}constants")
    return {name: str(value) for name, value in data.get("constants", {}).items()}
