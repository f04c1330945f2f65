"""The recipe as the first release hashed it, to tell whether the user has changed anything since.

That hash also covered the release's version and data files, which `first_recipe.json` lists as they were.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from stackfactor.pipeline.fingerprints import Ingredients, digest

_VERSION = "0.1.0"
_SETTINGS = ("nondetects", "block_share", "tolerance_percent", "run_spread", "reference_o2")
_CORRECTION = ("source_table", "source_row", "source_column", "text", "action", "corrected_to")


@cache
def _release() -> dict[str, Any]:
    return json.loads(Path(__file__).with_suffix(".json").read_bytes())


def first_recipe(ingredients: Ingredients, read_settings: str, corrections: Sequence[dict[str, Any]]) -> str:
    values = [ingredients.values[name] for name in _SETTINGS]
    after_layouts = digest(_VERSION, values, [*_release()["data_files"], *ingredients.vocabulary])
    own = sorted([*ingredients.vocabulary, *ingredients.layouts])
    decisions = [{name: row[name] for name in _CORRECTION} for row in corrections]
    return digest(digest(after_layouts, own, _limits(ingredients.limits)), read_settings, decisions)


def _limits(changed: dict[str, float]) -> str:
    listed = (f"{name}={changed.get(name, usual)!r}" for name, usual in _release()["limits"].items())
    return f"Limits({', '.join(listed)})"
