"""Where each of a test's facts was read, and from which words."""

from __future__ import annotations

import pandas as pd

from transforms.columns import Distinct, group, stack

_CONDITIONS = ("rated_hp", "standard_temp_f")
_COLUMNS = ["test", "field", "text", "words", "cell"]


def facts_in_force(facts: pd.DataFrame, stated: pd.DataFrame, tests: pd.DataFrame) -> pd.DataFrame:
    """One row per test and fact: of those that describe it, and of the conditions that count as facts."""
    has_no_date = tests["test_date"].isna().to_numpy()[facts["test"]]
    facts = facts[~(facts["field"].eq("test_date") & has_no_date)]
    stated = stated[stated["field"].isin(_CONDITIONS) & stated["value"].notna()]
    stated = stated.iloc[group(stated["test"], stated["field"])[1]]
    words = Distinct(_in_words, stated["label"], stated["text"], stated["unit"]).text()
    return stack([facts[_COLUMNS], stated.assign(words=words)[_COLUMNS]]).sort_values("test", kind="stable")


def _in_words(label: str, text: str, unit: str) -> str:
    if text in label:
        return label
    value = text if unit in text or unit in label else f"{text} {unit}"
    return f"{label}: {value}" if label else value
