"""Factors with everything that is needed to defend them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from stackfactor.factors.selection import Selection

if TYPE_CHECKING:
    import pandas as pd


def _no_rows() -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame()


@dataclass(frozen=True)
class FactorSet:
    selection: Selection
    # The columns that tell groups apart, in both `factors` and `tests`. A null key means not stated.
    keys: tuple[str, ...]
    # One row per group: `group` (1, 2, ...), its keys, `unit`, the statistics, ratings and reasons.
    factors: pd.DataFrame
    # One row per result that counts: `group`, `test_key`, `file`, `test_id`, the test's facts, `value` in `unit`,
    # `qualifier`, `rating` and `is_outlier`. Rows of a group with the same `point` are averaged into one value,
    # and name each other in `merged_with`. With one value per run, there is a row per `run`.
    tests: pd.DataFrame
    # One row per result that passed the filters and was left out, with a short `left_out` and a `reason` in words.
    excluded: pd.DataFrame
    # One row per file behind `tests` or `excluded`.
    sources: pd.DataFrame
    notes: list[str]
    # One row per source that `best_performers` chose, by `group` and `rank`, with its `mean`. Otherwise empty.
    best_performers: pd.DataFrame = field(default_factory=_no_rows)
