"""The field dictionary: each field's type, unit, meaning and range, and the tables made of them."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any


@dataclass(frozen=True)
class Field:
    name: str
    type: str
    meaning: str
    unit: str | None = None
    min: float | None = None
    max: float | None = None
    values: list[str] | None = None


@dataclass(frozen=True)
class Table:
    name: str
    kept: str
    meaning: str
    columns: tuple[Field, ...]
    history_of: str | None = None
    # Picks the rows of a per_file table that are worked out at each publish.
    derived_where: str | None = None


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((files("warehouse") / "dictionary" / name).read_text(encoding="utf-8"))


@cache
def fields() -> dict[str, Field]:
    return {name: Field(name, **entry) for name, entry in _read("fields.toml").items()}


@cache
def tables() -> dict[str, Table]:
    entries = _read("tables.toml")

    def column_names(entry: dict[str, Any]) -> list[str]:
        if "history_of" in entry:
            return [*entries[entry["history_of"]]["columns"], "superseded_in"]
        return entries[entry["columns_of"]]["columns"] if "columns_of" in entry else entry["columns"]

    return {
        name: Table(
            name,
            entry["kept"],
            entry["meaning"],
            tuple(fields()[column] for column in column_names(entry)),
            entry.get("history_of"),
            entry.get("derived_where"),
        )
        for name, entry in entries.items()
    }
