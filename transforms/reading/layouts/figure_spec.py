"""The `figures` of a layout file: the columns that hold field data, for the audit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from transforms.field_data.definitions import quantities
from transforms.reading.layouts.join_spec import Join, RowFilter, read_filter, read_join, read_texts
from transforms.reading.layouts.key_checks import check_choice, check_keys


@dataclass(frozen=True, eq=False)
class FigureSpec:
    # The header of each quantity.
    columns: dict[str, str]
    joins: tuple[Join, ...]
    only_rows: RowFilter
    skip_rows: RowFilter
    # A gas level or a fraction.
    part: str = ""
    unit_column: str = ""
    # Columns that are filled where the figure is a detection limit, and where its zero is a reading.
    nondetect_if: str = ""
    zero_if: str = ""
    are_points: bool = False

    @property
    def headers(self) -> list[str]:
        optional = filter(None, (self.unit_column, self.nondetect_if, self.zero_if))
        return [*self.columns.values(), *self.only_rows, *self.skip_rows, *optional]


def read_figure_spec(data: Any, where: str) -> FigureSpec:
    kinds: dict[str, type] = dict.fromkeys(("columns", "only_rows", "skip_rows"), dict) | {"joins": list}
    kinds |= dict.fromkeys(("part", "unit_column", "nondetect_if", "zero_if"), str)
    check_keys(data, kinds | {"are_points": bool}, where)
    if not data.get("columns"):
        raise ValueError(f'{where}give `columns`, such as {{ barometric_pressure = "Pbar" }}.')
    for quantity in read_texts(data["columns"], f"{where}`columns`"):
        check_choice(quantity, quantities(), f"{where}columns")
    parsed = {
        "joins": tuple(read_join(join, f"{where}joins: ") for join in data.get("joins", ())),
        "only_rows": read_filter(data.get("only_rows", {})),
        "skip_rows": read_filter(data.get("skip_rows", {})),
    }
    return FigureSpec(**data | parsed)
