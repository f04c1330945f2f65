"""Test efficiencies averaged by group, and controlled factors."""

from __future__ import annotations

import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

_STATISTICS = {"mean": "mean", "median": "median", "sd": "std", "minimum": "min", "maximum": "max"}


def counted_device(source_type: str | None, device: str | None) -> str | None:
    return _data()["counts_as"].get(source_type, {}).get(device, device)


def summarise(tests: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """Statistics of `percent`. Rows of a group with the same `point` are averaged first, and count once."""
    points = (
        tests.assign(n_nondetect=tests["qualifier"].isin(["<", "<<"]))
        .groupby([*by, "point"], dropna=False)
        .agg(percent=("percent", "mean"), n_tests=("percent", "size"), n_nondetect=("n_nondetect", "sum"))
    )
    return (
        points.groupby(list(by), dropna=False)
        .agg(
            n=("percent", "size"),
            n_tests=("n_tests", "sum"),
            n_nondetect=("n_nondetect", "sum"),
            **{name: ("percent", function) for name, function in _STATISTICS.items()},
        )
        .reset_index()
    )


def controlled(uncontrolled: Any, efficiency_percent: Any) -> Any:
    """Of numbers or of columns."""
    return uncontrolled * (1 - efficiency_percent / 100)


def gasolines() -> list[str]:
    """The kinds of gasoline whose vapor API 347 describes."""
    return list(_data()["vapor"])


def loading_factor(pollutant: str, gasoline: str, vapor_balance: bool = False) -> tuple[float, str] | None:
    """API 347's uncontrolled mg/L for one of the `gasolines`, and its arithmetic in words."""
    share = _data()["vapor"][gasoline].get(pollutant)
    if share is None:
        return None
    voc = _data()["loading_voc"]["vapor_balance" if vapor_balance else "normal"]
    return voc * share / 100, f"API 347: {voc} mg/L × {share:g}%"


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("controls.toml").read_text(encoding="utf-8"))
