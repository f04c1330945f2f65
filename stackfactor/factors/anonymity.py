"""A set of factors without the names of makers, facilities, files and tests."""

import re
import secrets
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from stackfactor.factors.result import FactorSet
from stackfactor.factors.selection import TEXT_FILTERS, Selection

HIDDEN = "[hidden]"
_ALIASES = {"facility": "Facility", "manufacturer": "Maker", "model": "Model", "source_id": "Source", "file": "File"}
_DROPPED = ("test_date", "sha256", "layout", "ingested_at")
# Text from the records, which may mention a name: "Acme catalyst".
_FREE_TEXT = (
    "pollutant", "source_type", "engine_family", "fuel", "control_device", "device", "method", "scc", "reason",
    "assumed", "pooled", "run",
)  # fmt: skip
_SHORTEST_NAME = 3


def anonymize(found: FactorSet) -> FactorSet:
    """Aliases are drawn at random, and rows sorted by them, so that their order gives nothing away."""
    results = pd.concat([found.tests, found.excluded])
    aliases = {column: _draw(results[column].dropna().unique()) for column in (*_ALIASES, "test_key")}
    names = {name for column in ("facility", "manufacturer", "model", "file") for name in map(str, aliases[column])}
    scrub = _scrubber(names)

    def hide(rows: pd.DataFrame, *order: str) -> pd.DataFrame:
        rows = rows.assign(**{column: None for column in _DROPPED if column in rows})
        for column in rows.columns.intersection(list(_ALIASES)):
            labels = {name: f"{_ALIASES[column]} {number}" for name, number in aliases[column].items()}
            rows[column] = rows[column].map(labels).astype("str")
        if "test_key" in rows:
            rows["test_key"] = rows["test_key"].map(aliases["test_key"]).astype("int64")
            rows["test_id"] = "Test " + rows["test_key"].astype("str")
        for column in rows.columns.intersection(_FREE_TEXT):
            rows[column] = (
                rows[column].map({text: scrub(text) for text in rows[column].dropna().unique()}).astype("str")
            )
        return rows.sort_values(list(order), kind="stable", ignore_index=True)

    factors, tests = hide(found.factors, "group"), hide(found.tests, "group", "test_key")
    best = hide(found.best_performers, "group", "rank")
    if not _ALIASES.keys().isdisjoint(found.keys):
        factors = factors.sort_values(list(found.keys), ignore_index=True)
        numbers = dict(zip(factors["group"], factors.index + 1, strict=True))
        factors, tests, best = (rows.assign(group=rows["group"].map(numbers)) for rows in (factors, tests, best))
        best = best.sort_values(["group", "rank"], ignore_index=True)
        tests = tests.sort_values(["group", "test_key"], ignore_index=True)
    tests["point"] = pd.factorize(tests["point"])[0] + 1
    return FactorSet(
        _hide_selection(found.selection, scrub),
        found.keys,
        factors,
        tests,
        hide(found.excluded, "left_out", "test_key"),
        hide(found.sources, "file"),
        [scrub(note) for note in found.notes],
        best,
    )


def _hide_selection(selection: Selection, scrub: Callable[[str], str]) -> Selection:
    hidden: dict[str, Any] = {
        name: [HIDDEN if name in _ALIASES else scrub(text) for text in getattr(selection, name)]
        for name in TEXT_FILTERS
    }
    return replace(selection, weights=Path(HIDDEN) if selection.weights else None, **hidden)


def _draw(names: Iterable[object]) -> dict[object, int]:
    shuffled = list(names)
    secrets.SystemRandom().shuffle(shuffled)
    return {name: number for number, name in enumerate(shuffled, 1)}


def _scrubber(names: set[str]) -> Callable[[str], str]:
    folded = {name.casefold() for name in names if len(name) >= _SHORTEST_NAME and not name.isdigit()}

    def scrub(text: str) -> str:
        for name in sorted((name for name in folded if name in text.casefold()), key=len, reverse=True):
            text = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", HIDDEN, text, flags=re.IGNORECASE)
        return text

    return scrub
