"""The method checks that a report states as conditions, against the limits of criteria.toml."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from transforms.ratings import rules

Criteria = Mapping[str, Mapping[str, Any]]


def load_criteria(folder: Path | None = None) -> Criteria:
    paths = [
        Path(__file__).parents[1] / "field_data/data/criteria.toml",
        *([folder / "criteria.toml"] if folder else []),
    ]
    found: dict[str, dict[str, Any]] = {}
    for path in filter(Path.is_file, paths):
        for key, entry in tomllib.loads(path.read_text(encoding="utf-8-sig")).items():
            found.setdefault(key, {}).update(entry)
    return found


def stated_checks(tests: pd.DataFrame, criteria: Criteria) -> Iterator[tuple[str, pd.Series, pd.Series, str]]:
    """For each limit of each check: the check, the tests that state it, those that fail it, and the limit in words.

    Where the audit of a test's field data has judged the same criterion, its verdict stands alone.
    """
    for check, rule in rules()["checks"].items():
        keys = rule.get("criteria", [])
        is_audited = _matches(tests["audited_criteria"], rf"\b(?:{'|'.join(keys)})\b") if keys else False
        for limit in [criteria[key] for key in keys] or [rule]:
            if not limit.get("is_on", True):
                continue
            is_stated = tests[f"{check}_low"].notna() & ~np.asarray(is_audited)
            if "methods" in limit:
                is_stated &= _matches(tests["method"], limit["methods"])
            if "not_methods" in limit:
                is_stated &= ~_matches(tests["method"], limit["not_methods"])
            most, least = limit.get("most"), limit.get("least")
            if not isinstance(most, int | float) or not isinstance(least, int | float | None):
                continue  # a formula needs the field data
            # A limit with no lower end is on the size: a stated bias or drift has a sign.
            fails = (tests[f"{check}_low"] < (-most if least is None else least)) | (tests[f"{check}_high"] > most)
            span = f"over {most:g}" if least is None else f"outside {least:g} to {most:g}"
            yield check, is_stated, is_stated & fails, span + limit["unit"]


def _matches(texts: pd.Series, pattern: str) -> pd.Series:
    return texts.isin([text for text in texts.dropna().unique() if re.search(pattern, text, re.IGNORECASE)])
