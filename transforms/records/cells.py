"""Reading value cells: the number, and the unit if it stands in the cell."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from transforms.columns import Distinct
from transforms.records.combine import Places
from transforms.vocabulary.numbers import Reading, decimal_evidence, parse_number
from transforms.vocabulary.units import Unit
from transforms.vocabulary.values import split_value, unit_with_basis

_SPACE_IN_THOUSANDS = re.compile(r"(?<=\d) (?=\d{3}(?!\d))")


class Cell(NamedTuple):
    reading: Reading
    unit: str


def read_cell(text: str, decimal: str) -> Cell:
    if decimal == "spaced":
        text, decimal = _SPACE_IN_THOUSANDS.sub("\u202f", text), "."
    mark = ("." if decimal_evidence(split_value(text)[0]) == "." else ",") if decimal == "either" else decimal
    reading = parse_number(text, mark)
    if reading.kind == "unreadable" or len(reading.flag) > 1:
        number, unit = split_value(text)
        if unit:
            return Cell(parse_number(number, mark), unit)
    return Cell(reading, "%" if reading.percent else "")


def read_values(entries: pd.DataFrame, places: Places) -> pd.DataFrame:
    """Adds `kind`, `number`, `rounding`, `cell_flag` and `likely`, and settles the `unit` text."""
    cells = Distinct(read_cell, entries["text"], places.decimal_of(entries["cell"].to_numpy()))
    readings = [cell.reading for cell in cells.results]
    numbers = np.array([(reading.value, reading.rounding, reading.likely) for reading in readings], float).reshape(
        -1, 3
    )
    return entries.assign(
        kind=cells.text(lambda cell: cell.reading.kind),
        cell_flag=cells.text(lambda cell: cell.reading.flag),
        number=numbers[cells.ids, 0],
        rounding=np.nan_to_num(numbers[:, 1])[cells.ids],
        likely=numbers[cells.ids, 2],
        unit=Distinct(_one_unit, entries["unit"], cells.text(lambda cell: cell.unit)).text(),
    )


def units_of(entries: pd.DataFrame) -> Distinct[Unit | None]:
    return Distinct(unit_with_basis, entries["unit"], entries["label"])


def _one_unit(of_column: str, of_cell: str) -> str:
    first, second = unit_with_basis(of_column), unit_with_basis(of_cell)
    if of_column == "fraction" and of_cell:
        return of_cell
    if first and second and (first.kind, first.scale) != (second.kind, second.scale):
        return f"{of_column} or {of_cell}"
    return of_column or of_cell
