"""The keys of a layout file that add columns to a table: `joins` and `derived`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from transforms.field_data import definitions
from transforms.formulas import HEADER, check_formula
from transforms.reading.layouts.descriptions import DESCRIBED_FACTS
from transforms.reading.layouts.key_checks import check_choice, check_keys
from transforms.reading.layouts.quantities import formula_for

# Headers, each with the cell texts that it looks for.
RowFilter = dict[str, tuple[str, ...]]
# Kinds of derived column that take one thing from free text, and need no more of it.
FACT_IN = {f"{fact}_in": fact for fact in DESCRIBED_FACTS}
FROM_FREE_TEXT = ("unit_in", *FACT_IN)


@dataclass(frozen=True, eq=False)
class Join:
    table: str
    alias: str
    on: dict[str, str]
    # What several matching rows give: "each" a row, the "first", only what is "agreed", or a "list".
    several: str
    only_rows: RowFilter
    skip_rows: RowFilter
    totals: dict[str, str]
    joins: tuple[Join, ...]


@dataclass(frozen=True, eq=False)
class Derived:
    """A column made of others: the `first` filled template, the `largest`, a `formula`, or what free text names."""

    name: str
    kind: str
    parts: tuple[str, ...]
    # Where given, a text is replaced by its entry here, and one with no entry is dropped.
    values: dict[str, str] = field(default_factory=dict)
    # It is empty in other rows.
    only_rows: RowFilter = field(default_factory=dict)
    skip_rows: RowFilter = field(default_factory=dict)

    @property
    def headers(self) -> list[str]:
        """Those whose whole text it needs."""
        return [*([] if self.kind in FROM_FREE_TEXT else self.inputs), *self.only_rows, *self.skip_rows]

    @property
    def inputs(self) -> list[str]:
        return [header for part in self.parts for header in HEADER.findall(part)]


def read_join(data: Any, where: str) -> Join:
    kinds = {"table": str, "as": str, "on": dict, "several": str, "joins": list}
    check_keys(data, kinds | dict.fromkeys(("only_rows", "skip_rows", "totals"), dict), where)
    if "table" not in data:
        raise ValueError(f"{where}each join needs `table`.")
    where = f"{where}{data['table']}: "
    on, totals = (read_texts(data.get(name, {}), f"{where}`{name}`") for name in ("on", "totals"))
    several = data.get("several", "each" if on and not totals else "first")
    check_choice(several, ("each", "first", "agreed", "list"), f"{where}several")
    for formula in totals.values():
        _check_formula(formula, True, where)
    return Join(
        data["table"],
        data.get("as", data["table"]),
        on,
        several,
        read_filter(data.get("only_rows", {})),
        read_filter(data.get("skip_rows", {})),
        totals,
        tuple(read_join(join, where) for join in data.get("joins", ())),
    )


def read_quantities(data: dict[str, Any], where: str) -> dict[str, str]:
    """The formula over headers that gives each quantity of field data."""
    for quantity, formula in read_texts(data, f"{where}`quantities`").items():
        check_choice(quantity, definitions.quantities(), f"{where}quantities")
        _check_formula(formula, False, f"{where}quantities.{quantity}: ")
    return data


def read_derived(name: str, entry: Any, quantities: Mapping[str, str], where: str) -> Derived:
    where = f'{where}derived "{name}": '
    data: Any = entry if isinstance(entry, dict) else {"first": entry if isinstance(entry, list) else [entry]}
    makers = {"first": list, "largest": list, "formula": str, "quantity": str} | dict.fromkeys(FROM_FREE_TEXT, list)
    check_keys(data, makers | dict.fromkeys(("values", "only_rows", "skip_rows"), dict), where)
    kinds = [kind for kind in makers if data.get(kind)]
    if len(kinds) != 1:
        others = ", ".join(("quantity", *FROM_FREE_TEXT))
        raise ValueError(f"{where}give one of `first`, `largest` and `formula`, or of {others}.")
    (kind,) = kinds
    if kind == "quantity":
        kind, data = "formula", data | {"formula": formula_for(data[kind], quantities, where)}
    parts = (data[kind],) if kind == "formula" else tuple(map(str, data[kind]))
    if kind == "formula":
        _check_formula(parts[0], False, where)
    elif not any(map(HEADER.search, parts)):
        raise ValueError(f'{where}write headers in braces, as in "{{{parts[0]}}}".')
    values = read_texts(data.get("values", {}), f"{where}`values`")
    only_rows, skip_rows = read_filter(data.get("only_rows", {})), read_filter(data.get("skip_rows", {}))
    return Derived(name, kind, parts, values, only_rows, skip_rows)


def read_filter(data: Mapping[str, Any]) -> RowFilter:
    return {name: tuple(map(str, texts if isinstance(texts, list) else [texts])) for name, texts in data.items()}


def read_texts(data: dict[str, Any], where: str) -> dict[str, str]:
    for name, value in data.items():
        if not isinstance(value, str):
            raise ValueError(f"{where}: `{name}` must be text in quotes. A name with a full stop needs quotes too.")
    return data


def _check_formula(formula: str, has_totals: bool, where: str) -> None:
    try:
        check_formula(formula, has_totals)
    except ValueError as error:
        raise ValueError(f"{where}{error}") from error
