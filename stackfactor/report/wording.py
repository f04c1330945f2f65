"""The words that the page, the workbook and the dashboard share."""

import re
import tomllib
from collections.abc import Callable, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from stackfactor.factors import Selection
from stackfactor.factors.statistics.prediction import LIMIT_OF, applicable_limit
from stackfactor.output.control_names import control_in_words
from stackfactor.output.rows import format_number

NOT_RATED = "Not rated"


@cache
def labels() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("labels.toml").read_text(encoding="utf-8"))


def records(rows: pd.DataFrame) -> list[Any]:
    """Each row as a dictionary, with None for whatever is missing."""
    return rows.astype(object).where(rows.notna(), None).to_dict("records")


def describe_selection(selection: Selection) -> list[tuple[str, str]]:
    """The choices made, and the defaults that a reader needs to interpret the figures."""
    always = ("by", "one_value_per", "measurement_bias", "bound_confidence", "future_values")
    chosen = selection.changed() | {name: getattr(selection, name) for name in always}
    lines = [(name.replace("_", " ").capitalize(), _in_words(name, value)) for name, value in chosen.items()]
    return [*lines, ("Made with", f"stackfactor {version('stackfactor')}")]


def describe_limit(
    factor: Mapping[str, Any], selection: Selection, number: Callable[[float], str] = format_number
) -> str | None:
    """Which prediction limit applies to a factor, whose missing figures are None, and why. None if it has no limit."""
    if factor["upl"] is None:
        return None
    distribution, reasons = factor["distribution"], factor["distribution_reasons"]
    if distribution is None:
        return "Neither prediction limit is shown to apply: choosing a distribution needs 3 or more values that differ."
    if (key := applicable_limit(factor)) is None:
        verdict = f"The {distribution} limit cannot be computed" if distribution in LIMIT_OF else "No distribution fits"
        return f"{verdict}, so neither prediction limit applies. {reasons}"
    k = selection.future_values
    future = "one future value" if k == 1 else f"the mean of {k:,} future values"
    return (
        f"The {distribution} prediction limit applies: {number(factor[key])} {factor['unit']}, for {future}. {reasons}"
    )


def rating_in_words(factor: Mapping[str, Any]) -> str:
    """The suggested letter, or what is not stated where there is none."""
    return factor["rating"] or f"{NOT_RATED}: {factor['unstated']} not stated"


def with_labels(reasons: str) -> str:
    """The lists of keys in `not_computed`, as their labels."""

    def relabel(keys: re.Match[str]) -> str:
        return "; ".join(labels()["figures"][key][0] for key in keys[0].split(", ") if key in labels()["figures"])

    return re.sub(r"\w+(?:, \w+)*(?=: needs)", relabel, reasons)


def _in_words(name: str, value: Any) -> str:
    if name in ("size", "load"):
        ends = [f"{word} {end:g}" for word, end in zip(("from", "up to"), value, strict=True) if end is not None]
        return " ".join(ends) + (" hp" if name == "size" else "%")
    if name == "control_device":
        return ", ".join(control_in_words(text) for text in value)
    if name == "pool":
        return " and ".join(f"{kind}s" for kind in value) + " are averaged together"
    if name == "by":
        return ", ".join(value).replace("_", " ")
    if name in ("measurement_bias", "bound_confidence"):
        return f"{value:g}%"
    if isinstance(value, tuple):
        return ", ".join(_in_words("", item) for item in value)
    if isinstance(value, Path):
        return value.name
    return "yes" if value is True else f"{value:g}" if isinstance(value, float) else str(value)
