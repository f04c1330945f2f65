"""Checks on the keys of a layout file. Each raises ValueError with the place and the fix."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Mapping
from typing import Any


def check_keys(data: Any, kinds: Mapping[str, Any], where: str) -> None:
    if not isinstance(data, dict):
        raise ValueError(f"{where}expected a table of keys, such as {{ {next(iter(kinds))} = ... }}.")
    words = {str: "text in quotes", list: "a list", dict: "a table", bool: "true or false", int: "a number"}
    for name, value in data.items():
        check_choice(name, kinds, f"{where}key")
        if not isinstance(value, kinds[name]):
            raise ValueError(f"{where}`{name}` must be {words.get(kinds[name], 'text or a number')}.")


def check_choice(value: Any, choices: Collection[str], what: str) -> None:
    if not isinstance(value, str) or value not in choices:
        near = difflib.get_close_matches(str(value), list(choices), 1)
        fix = f"Did you mean `{near[0]}`?" if near else f"Use one of: {', '.join(choices)}."
        raise ValueError(f"{what}: `{value}` is not known. {fix}")
