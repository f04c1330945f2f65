"""The words that the page and the workbook share."""

import tomllib
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from stackfactor.control_names import control_in_words
from stackfactor.factors import Selection


@cache
def labels() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("labels.toml").read_text(encoding="utf-8"))


def describe_selection(selection: Selection) -> list[tuple[str, str]]:
    """The choices made, and the defaults that a reader needs to interpret the figures."""
    always = ("by", "one_value_per", "measurement_bias", "bound_confidence", "future_values")
    chosen = selection.changed() | {name: getattr(selection, name) for name in always}
    lines = [(name.replace("_", " ").capitalize(), _in_words(name, value)) for name, value in chosen.items()]
    return [*lines, ("Made with", f"stackfactor {version('stackfactor')}")]


def _in_words(name: str, value: Any) -> str:
    if name in ("size", "load"):
        ends = [f"{word} {end:g}" for word, end in zip(("from", "up to"), value, strict=True) if end is not None]
        return " ".join(ends) + (" hp" if name == "size" else "%")
    if name == "control_device":
        return ", ".join(control_in_words(text) for text in value)
    if name == "by":
        return ", ".join(value).replace("_", " ")
    if name in ("measurement_bias", "bound_confidence"):
        return f"{value:g}%"
    if isinstance(value, tuple):
        return ", ".join(_in_words("", item) for item in value)
    if isinstance(value, Path):
        return value.name
    return "yes" if value is True else f"{value:g}" if isinstance(value, float) else str(value)
