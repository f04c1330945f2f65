"""Reading value cells: the number, and the unit if it stands in the cell."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from transforms.columns import Array, Distinct
from transforms.records.combine import Places
from transforms.vocabulary.numbers import HALF_UNITS, PLAIN_NUMBER, Reading, decimal_evidence, parse_number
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
    decimals, texts = places.decimal_of(entries["cell"].to_numpy()), entries["text"].array
    value, rounding = (each[texts.codes] for each in _plain_numbers(texts.categories))
    is_plain = ~np.isnan(value) & (decimals == ".")
    # Plain numbers differ only in value and rounding, so one stands for them all.
    others = pd.Categorical.from_codes(
        np.where(is_plain, texts.codes[is_plain.argmax()] if is_plain.any() else 0, texts.codes), dtype=texts.dtype
    )
    cells = Distinct(read_cell, others, decimals)
    readings = [cell.reading for cell in cells.results]
    numbers = np.array([(reading.value, reading.rounding, reading.likely) for reading in readings], float).reshape(
        -1, 3
    )
    return entries.assign(
        kind=cells.text(lambda cell: cell.reading.kind),
        cell_flag=cells.text(lambda cell: cell.reading.flag),
        number=np.where(is_plain, value, numbers[cells.ids, 0]),
        rounding=np.where(is_plain, rounding, np.nan_to_num(numbers[:, 1])[cells.ids]),
        likely=numbers[cells.ids, 2],
        unit=Distinct(_one_unit, entries["unit"], cells.text(lambda cell: cell.unit)).text(),
    )


def _plain_numbers(texts: pd.Index) -> tuple[Array, Array]:
    """The value and rounding of each text such as 12.5, and NaN for any other, as `parse_number` would give them."""
    strings = pa.array(texts, pa.large_string())
    plain = pc.if_else(pc.match_substring_regex(strings, f"^{PLAIN_NUMBER}$"), strings, None)
    point = pc.find_substring(plain, ".").fill_null(-1).to_numpy()
    places = np.where(point < 0, 0, pc.binary_length(plain).fill_null(0).to_numpy() - point - 1)
    return plain.cast(pa.float64()).to_numpy(zero_copy_only=False), np.array(HALF_UNITS)[places]


def units_of(entries: pd.DataFrame) -> Distinct[Unit | None]:
    return Distinct(unit_with_basis, entries["unit"], entries["label"])


def _one_unit(of_column: str, of_cell: str) -> str:
    first, second = unit_with_basis(of_column), unit_with_basis(of_cell)
    if of_column == "fraction" and of_cell:
        return of_cell
    if first and second and (first.kind, first.scale) != (second.kind, second.scale):
        return f"{of_column} or {of_cell}"
    return of_column or of_cell
