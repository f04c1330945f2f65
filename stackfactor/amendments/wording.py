"""Telling the user of a value that the vocabulary lacks. It may be a blend or a rare source, or a slip of the pen."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from transforms.reading.amendments import SET
from transforms.vocabulary.categories import Categories

_CONSEQUENCES = {
    "fuel": "no F factor is assumed for it",
    "source_type": "no reference O2 is assumed for it",
    "engine_family": "its tests are grouped under that name alone",
}


def unknown_words(warehouse: Path, stored: Sequence[dict[str, Any]]) -> list[str]:
    """A line for each such value among these rows of `amendment_states`."""
    values = [json.loads(row["details"]) for row in stored if row["kind"] == SET]
    words = dict.fromkeys((each["field"], each["value"]) for each in values if each["field"] in _CONSEQUENCES)
    kept = warehouse / "layouts"
    categories = Categories.load([kept] if kept.is_dir() else [])
    return [
        f'The vocabulary has no {field} "{value}", so {_CONSEQUENCES[field]}. Check its spelling.'
        for field, value in words
        if value and not getattr(categories, field)(value)
    ]
