"""Writes the data dictionary page. `make docs` runs this."""

import sys
import tomllib
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

from warehouse import schema
from warehouse.fields import Field, fields, tables

_KEPT = {
    "per_file": "A file's rows are replaced when it is loaded again.",
    "ledger": "Rows are only ever added.",
    "derived": "Rows are worked out from the other tables at each publish.",
}


def data_dictionary() -> str:
    lines = [
        "# Data dictionary",
        "",
        "Generated from `warehouse/dictionary/` by `make docs`. Every column may be null.",
        "[The warehouse](../internals/warehouse.md) describes the files that hold these tables.",
        "",
        *_table(["Table", "Holds"], ([f"[`{name}`](#{name})", table.meaning] for name, table in tables().items())),
    ]
    for name, table in tables().items():
        lines += ["", f"## {name}", "", f"{table.meaning} {_KEPT[table.kept]}"]
        if table.derived_where:
            lines += [f"Rows where `{table.derived_where}` are worked out at each publish."]
        if table.history_of:
            lines += ["", f"It has the columns of [`{table.history_of}`](#{table.history_of}), then:"]
        lines += ["", *_field_table("Column", table.columns[-1:] if table.history_of else table.columns)]
    if views := schema.views():
        lines += ["", "## Views", "", *_table(["View", "Holds"], ([f"`{view.name}`", view.meaning] for view in views))]
    lines += [
        "",
        "## Run conditions",
        "",
        "The values of `conditions.condition`. A value outside its range is impossible, and quarantines the records",
        "that depend on it.",
        "",
        *_field_table("Condition", run_conditions()),
    ]
    return "\n".join(lines) + "\n"


def run_conditions() -> list[Field]:
    """The fields of the dictionary's "Run conditions" section, which ends at the next blank line."""
    text = (files("warehouse") / "dictionary" / "fields.toml").read_text(encoding="utf-8")
    section = text[text.index("# Run conditions") :].split("\n\n")[0]
    return [fields()[name] for name in tomllib.loads(section)]


def _field_table(heading: str, listed: Iterable[Field]) -> list[str]:
    return _table(
        [heading, "Type", "Unit", "Meaning", "Allowed"],
        ([f"`{f.name}`", schema.SQL_TYPES[f.type], f.unit or "", f.meaning, _allowed(f)] for f in listed),
    )


def _allowed(field: Field) -> str:
    if field.values:
        return ", ".join(f"`{value}`" if value else "empty" for value in field.values)
    if field.min is not None:
        return f"{field.min:g} or more" if field.max is None else f"{field.min:g} to {field.max:g}"
    return "" if field.max is None else f"up to {field.max:g}"


def _table(header: list[str], rows: Iterable[list[str]]) -> list[str]:
    return [
        "| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |"
        for row in [header, ["---"] * len(header), *rows]
    ]


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(data_dictionary(), encoding="utf-8")
