"""The method checks that a report states as conditions, against the limits of criteria.toml."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

import pandas as pd

from stackfactor.factors.ratings import rules
from transforms.field_data.definitions import Criterion

Criteria = Mapping[str, Criterion]


def stated_checks(tests: pd.DataFrame, criteria: Criteria) -> Iterator[tuple[str, pd.Series, pd.Series, str]]:
    """For each limit of each check: the check, the tests that state it, those that fail it, and the limit in words.

    Where the audit of a test's field data has judged the same criterion, its verdict stands alone.
    """
    for check, rule in rules()["checks"].items():
        is_given = tests[f"{check}_low"].notna()
        if keys := rule.get("criteria"):
            is_given &= ~_matches(tests["audited_criteria"], rf"\b(?:{'|'.join(keys)})\b")
        for limit in [criteria[key] for key in keys if key in criteria] if keys else [Criterion(check, "test", **rule)]:
            most, least = limit.most, limit.least
            if not isinstance(most, int | float) or not isinstance(least, int | float | None):
                continue  # a formula needs the field data
            is_stated = is_given
            if limit.methods:
                is_stated = is_stated & _matches(tests["method"], limit.methods)
            if limit.not_methods:
                is_stated = is_stated & ~_matches(tests["method"], limit.not_methods)
            # A limit with no lower end is on the size: a stated bias or drift has a sign.
            fails = (tests[f"{check}_low"] < (-most if least is None else least)) | (tests[f"{check}_high"] > most)
            span = f"over {most:g}" if least is None else f"outside {least:g} to {most:g}"
            yield check, is_stated, is_stated & fails, span + limit.unit


def _matches(texts: pd.Series, pattern: str) -> pd.Series:
    return texts.isin([text for text in texts.dropna().unique() if re.search(pattern, text, re.IGNORECASE)])
