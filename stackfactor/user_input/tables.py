"""Small tables that users type in, such as limits and equipment. Every complaint names the cell."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from transforms.vocabulary.dates import parse_date
from transforms.vocabulary.numbers import decimal_evidence, parse_number
from transforms.vocabulary.pollutants import Pollutants
from transforms.vocabulary.units import convert, parse_unit, split_label
from warehouse.errors import UsageError
from warehouse.grid import Grid

# Each field, and the other headers that it goes by.
Columns = Mapping[str, Sequence[str]]
_ROWS_ABOVE_HEADER = 10
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")


class Cell(NamedTuple):
    header: str
    text: str
    header_unit: str | None = None


@dataclass(frozen=True)
class Row:
    place: str
    cells: Mapping[str, Cell]  # the filled ones, by field
    decimal: str | None = "."  # None where the table proves neither mark

    def error(self, problem: str) -> UsageError:
        return UsageError(f"{self.place}: {problem}")

    def text(self, field: str) -> str | None:
        return self.cells[field].text if field in self.cells else None

    def required(self, field: str) -> str:
        if field not in self.cells:
            raise self.error(f"`{field}` is empty. Fill it in.")
        return self.cells[field].text

    def names(self, field: str) -> list[str]:
        return [name.strip() for name in re.split(r"[|;]", self.text(field) or "") if name.strip()]

    def is_yes(self, field: str) -> bool:
        word = (self.text(field) or "no").lower()
        if word not in ("yes", "y", "true", "1", "no", "n", "false", "0"):
            raise self.error(f"`{field}` is {word!r}. Write yes or no.")
        return word in ("yes", "y", "true", "1")

    def number(self, field: str, highest: float = float("inf")) -> float | None:
        """A number from zero up. An empty cell, NR and the like are None."""
        value = self._number(field, self.text(field) or "")
        if value is not None and value > highest:
            raise self.error(f"`{field}` is {self.text(field)}, but it cannot be above {highest:g}.")
        return value

    def quantity(self, field: str, unit_field: str = "", usual: str | None = None) -> tuple[float, str] | None:
        """A number with the unit that its cell, its header or the column `unit_field` gives, else `usual`."""
        if field not in self.cells:
            return None
        cell = self.cells[field]
        number, own_unit = split_quantity(cell.text)
        value = self._number(field, number)
        if value is None:
            return None
        units = [unit for unit in (own_unit, cell.header_unit, self.text(unit_field)) if unit]
        units = units or ([usual] if usual else [])
        if not units:
            raise self.error(f"`{cell.header}` has no unit. Write it after the number, or in brackets in the header.")
        if len({parse_unit(unit) for unit in units}) > 1:
            raise self.error(f"`{cell.header}` is given in both {' and '.join(units)}. Keep one unit.")
        return value, units[0]

    def measure(self, field: str, unit: str, usual: str | None = None) -> float | None:
        """A quantity converted to `unit`."""
        quantity = self.quantity(field, usual=usual)
        try:
            return convert(*quantity, unit) if quantity else None
        except ValueError as error:
            raise self.error(f"`{field}`: {error}. Give it in {unit}, for instance.") from None

    def pollutant(self, field: str, pollutants: Pollutants, gas: bool | None = None) -> str:
        match = pollutants.match(self.required(field), gas)
        if match.doubt:
            raise self.error(match.doubt)
        return match.name

    def month(self, field: str) -> date | None:
        text = self.text(field)
        month = parse_month(text) if text else None
        if text and not month:
            raise self.error(f"`{field}` is {text!r}, which is not clearly a month. Write it like 2025-03.")
        return month

    def _number(self, field: str, text: str) -> float | None:
        if self.decimal is None and decimal_evidence(text) == "?":
            raise self.error(f"`{field}` is {text!r}, and the decimal mark is unclear. Give --decimal . or --decimal ,")
        reading = parse_number(text, self.decimal or ".")
        if reading.kind == "absent":
            return None
        if reading.kind != "number" or reading.flag or reading.value < 0:
            raise self.error(f"`{field}` is {text!r}. Write a plain number, zero or more.")
        return reading.value


def split_quantity(text: str) -> tuple[str, str | None]:
    """ "12 1000 gal" as ("12", "1000 gal"), and "500kW" as ("500", "kW")."""
    for gap in re.finditer(r"(?<=\d)(?:\s+(?!\d{3}\b)|(?![eE][+-]?\d)(?=[A-Za-zµ]))", text):
        if parse_unit(text[gap.end() :]):
            return text[: gap.start()], text[gap.end() :]
    return text, None


def parse_month(text: str) -> date | None:
    """The first day of a month written as 2025-03, 3/2025, Mar 2025 or any clear date within it."""
    text = text.strip()
    if found := re.fullmatch(r"(\d{4})[-/](\d\d?)", text) or re.fullmatch(r"(\d\d?)[-/.](\d{4})", text):
        month, year = sorted(found.groups(), key=len)
        text = f"{year}-{month}-1"
    elif re.fullmatch(r"[A-Za-z]{3,9}\.?[ ,/-]+(?:\d{4}|\d\d)", text):
        text = f"1 {text}"
    day = parse_date(text)
    return day.replace(day=1) if day else None


def read_rows(
    grid: Grid, file: str, columns: Columns, needed: Sequence[str], decimal: str | None = None
) -> list[Row] | None:
    """The rows below the first header that has the `needed` fields; None if there is no such header."""
    known = {_key(word): field for field, words in columns.items() for word in (field, *words)}
    for top in range(min(grid.height, _ROWS_ABOVE_HEADER)):
        headers = [text or "" for text in grid.row(top)]
        fields = [_field(header, known) for header in headers]
        if set(needed) <= {field for field, _ in fields}:
            break
    else:
        return None
    where = file if grid.origin == "delimited" else f"{file}, {grid.name}"
    mark = decimal or _decimal_mark(grid)
    rows = []
    for index in range(top + 1, grid.height):
        place = f"{where}, row {index + 1}"
        cells: dict[str, Cell] = {}
        for column, (header, (field, unit), text) in enumerate(zip(headers, fields, grid.row(index), strict=True)):
            detail = grid.details.get((index, column))
            if field and detail and detail.problem:
                raise UsageError(f"{place}: `{header}` cannot be trusted: {detail.problem}")
            if not text or not text.strip() or _key(header) in _REMARKS:
                continue
            # A misspelt column would otherwise change the result unseen.
            if not field:
                raise UsageError(
                    f"{place}: {text!r} stands under {f'the unknown header {header!r}' if header else 'no header'}. "
                    f"The columns are {', '.join(columns)} and note."
                )
            if field in cells:
                raise UsageError(f"{place}: `{cells[field].header}` and `{header}` both give `{field}`. Keep one.")
            cells[field] = Cell(header, " ".join(text.split()), unit)
        if cells:
            rows.append(Row(place, cells, mark))
    return rows


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower().replace("₂", "2"))


def _field(header: str, known: Mapping[str, str]) -> tuple[str | None, str | None]:
    if _key(header) in known:
        return known[_key(header)], None
    name, unit = split_label(header)
    if not unit and (bracketed := re.fullmatch(r"(.+?)\s*[(\[](.+)[)\]]", header.strip())):
        name, unit = bracketed.groups()
    return known.get(_key(name)), unit


def _decimal_mark(grid: Grid) -> str | None:
    if grid.origin in ("sheet", "database"):
        return "."
    marks = {decimal_evidence(split_quantity(text.strip())[0]) for text in grid.texts} & {".", ","}
    if len(marks) == 1:
        return marks.pop()
    return "." if grid.separator == "," else None
