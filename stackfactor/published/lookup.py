"""Published factors for a source: the built-in ones, and those of a WebFIRE file that the user supplies."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from stackfactor.factors.constants import is_plausible
from stackfactor.factors.unit_scales import rescale
from stackfactor.published import webfire as layouts
from stackfactor.published.table import Published, builtin_factors, matching, related_pollutants
from stackfactor.settings import Settings
from stackfactor.user_input.files import read_grids
from transforms.knowledge import Knowledge, load_knowledge
from transforms.vocabulary.units import parse_unit
from warehouse.errors import FileError, UsageError

COLUMNS = (
    "pollutant", "value", "unit", "as_published", "source", "scc", "control", "quality", "marks", "applies_to", "note",
    "reference",
)  # fmt: skip
OTHER_POLLUTANT = "related pollutant"
_CODE_TABLES = {"pollutant": layouts.POLLUTANT_TABLE, "control_measure": layouts.CONTROL_TABLE}

Library = Mapping[str, Sequence[Published]]  # by pollutant, in lower case


def published_factors(
    pollutant: str,
    unit: str,
    source_type: str | None = None,
    engine_family: str | None = None,
    fuel: str | None = None,
    scc: str | Sequence[str] | None = None,
    webfire: str | os.PathLike[str] | None = None,
    *,
    heating_value: float | None = None,
    fuel_consumption: float | None = None,
    knowledge: Knowledge | None = None,
    library: Library | None = None,
) -> pd.DataFrame:
    """Every match, with `value` in `unit`. It is null for a formula, a range or a unit that does not convert.

    `marks` is null for a factor that can be used as it stands; `note` repeats the marks.
    """
    knowledge = knowledge or load_knowledge()
    library = library or load_library(webfire, knowledge)
    name = knowledge.pollutants.match(pollutant).name
    source_type, engine_family, fuel = (
        text if isinstance(text, str) else None for text in (source_type, engine_family, fuel)
    )
    sccs = [scc] if isinstance(scc, str) else list(scc) if isinstance(scc, Sequence) else []
    named = [factor for each in (name, *sorted(related_pollutants(name))) for factor in library.get(each.lower(), ())]
    found = matching(named, knowledge.categories, source_type, engine_family, fuel, sccs)
    rows = [_row(factor, name, unit, heating_value, fuel_consumption) for factor in one_basis_per_factor(found, unit)]
    rows.sort(key=lambda row: (row["marks"] is not None, row["value"] is None))
    return pd.DataFrame(rows, columns=COLUMNS).astype({"value": float})


def load_library(
    webfire: str | os.PathLike[str] | None, knowledge: Knowledge, settings: Settings | None = None
) -> Library:
    path = None if webfire is None else Path(webfire)
    changed = path.stat().st_mtime_ns if path and path.exists() else 0
    return _library(path, changed, knowledge, settings or Settings())


def one_basis_per_factor(factors: Sequence[Published], unit: str) -> list[Published]:
    """A built-in table may print one factor on two bases. Keep that on the basis of `unit`, else that per heat."""

    def rank(factor: Published) -> tuple[bool, bool]:
        kind = getattr(parse_unit(factor.unit), "kind", None)
        return kind != getattr(parse_unit(unit), "kind", None), kind != "per_heat"

    best: dict[Any, Published] = {}
    for index, factor in enumerate(factors):
        key = index if factor.scc or factor.factor_id else (factor.source, factor.pollutant, factor.applies_to)
        best[key] = min(best.get(key, factor), factor, key=rank)
    return list(best.values())


@lru_cache(maxsize=2)
def _library(path: Path | None, changed: int, knowledge: Knowledge, settings: Settings) -> Library:
    """`changed` only keys the cache, so that a long-lived process sees a new file."""
    library = defaultdict(list)
    for factor in builtin_factors() + (_read_webfire(path, knowledge, settings) if path else []):
        library[factor.pollutant.lower()].append(factor)
    return dict(library)


def _read_webfire(path: Path, knowledge: Knowledge, settings: Settings) -> list[Published]:
    grids = read_grids(path, settings)
    pollutants, controls = [_code_table(path, word, columns, settings) for word, columns in _CODE_TABLES.items()]
    factors = [
        f for grid in grids for f in layouts.read_webfire(grid, knowledge, pollutants, controls, settings.decimal)
    ]
    if not factors:
        raise UsageError(
            f"{path} holds no WebFIRE factors. It needs the columns {', '.join(layouts.OWN_COLUMNS).upper()}, "
            f"or else {', '.join(layouts.CODED_COLUMNS)}."
        )
    return factors


def _code_table(path: Path, word: str, columns: tuple[str, str], settings: Settings) -> dict[str, str]:
    """Names by code, from a CSV file beside the factors. Without one the codes stand for themselves."""
    names: dict[str, str] = {}
    for sibling in sorted(path.parent.glob(f"*{word}*.csv*")):
        try:
            grids = read_grids(sibling, settings) if sibling != path and sibling.is_file() else []
        except FileError:
            continue
        rows = (row for grid in grids for row in layouts.entries(grid, columns))
        names |= {row[columns[0]]: row[columns[1]] for row in rows if row.keys() >= set(columns)}
    return names


def _suits(heating_value: float | None, *units: str) -> bool:
    """A gas's heating value must not convert a factor per gallon."""
    bases = (f"lb/{getattr(parse_unit(unit), 'per', None)}" for unit in units)
    return any(heating_value and is_plausible(heating_value, basis) for basis in bases)


def _row(
    factor: Published, pollutant: str, unit: str, heating_value: float | None, fuel_consumption: float | None
) -> dict[str, Any]:
    marks, notes, value = list(factor.marks), [factor.applies_to, factor.note], None
    if factor.pollutant.lower() != pollutant.lower():
        marks.append(OTHER_POLLUTANT)
        notes.insert(0, f"published for {factor.pollutant}")
    if factor.value is not None:
        # Only an amount of fuel has a heating value.
        is_fuel = bool(factor.fuels) and not factor.is_per_output
        fuel = factor.fuels[0] if is_fuel else None
        heat = heating_value if is_fuel and _suits(heating_value, factor.unit, unit) else None
        try:
            scale, assumed = rescale(factor.unit, unit, fuel, factor.source_type, heat, fuel_consumption)
            value = factor.value * scale
            notes.insert(0, assumed and f"converted with {assumed}")
        except ValueError:
            marks.append("other unit")
    return {
        "pollutant": factor.pollutant,
        "value": value,
        "unit": unit,
        "as_published": f"{factor.text} {factor.unit}".strip(),
        "source": factor.source,
        "scc": factor.scc,
        "control": factor.control,
        "quality": factor.quality,
        "marks": ", ".join(marks) or None,
        "applies_to": factor.applies_to or None,
        "note": "; ".join(filter(None, [*(mark for mark in marks if not factor.note.startswith(mark)), *notes])),
        "reference": factor.reference,
    }
