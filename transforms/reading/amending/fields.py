"""A column of `tests` that a user has set."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from transforms.reading.amending.targets import Target
from transforms.reading.amendments import Amendment
from transforms.reading.entries import FileReading, concatenate, entries, select
from transforms.reading.model import KEYS
from transforms.reading.source import Pool

# These columns are means of run conditions, so they are set as conditions, in these units.
CONDITION_UNITS = {"rated_hp": "hp", "load_percent": "%"}


def stated_text(reading: FileReading, target: Target, field: str) -> str:
    """What the source itself says."""
    if field in KEYS:
        return target.names[field]
    rows = reading.conditions if field in CONDITION_UNITS else reading.facts
    at = np.flatnonzero(rows["test"] == target.number)
    return _joined(reading.texts[rows["text"][row]] for row in at if reading.texts[rows["field"][row]] == field)


def set_field(reading: FileReading, pool: Pool, target: Target, amendment: Amendment) -> None:
    """Put the amendment's value in the place of all that the source says. An empty value only takes that away."""
    name, value = amendment.details["field"], amendment.details["value"]
    kind = "conditions" if name in CONDITION_UNITS else "facts"
    rows, words = getattr(reading, kind), pool.id(f"Amendment {amendment.id}")
    others = select(rows, (rows["test"] != target.number) | (rows["field"] != pool.id(name)))
    new = {"test": target.number, "field": pool.id(name), "text": pool.id(value)}
    if kind == "facts":
        added = entries(kind, 1, **new, words=words, is_amended=1)
    else:
        own_set = max(reading.results["set"].max(initial=0), rows["set"].max(initial=0)) + 1
        unit = pool.id(CONDITION_UNITS[name])
        added = entries(kind, int(bool(value)), **new, label=words, unit=unit, shared=1, set=own_set)
    setattr(reading, kind, concatenate(kind, [others, added]))


def _joined(texts: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, texts)))
