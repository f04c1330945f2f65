"""The grid: what every extractor gives and every layout reads."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Origin = Literal["database", "sheet", "delimited", "pdf", "scan", "document"]


class Span(NamedTuple):
    """A merged cell, by its first and last row and column. Only its top left cell holds text."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class CellDetail:
    """What is known of a cell beside its text."""

    # Left, top, right and bottom, as shares of the upright page's width and height.
    box: tuple[float, float, float, float] | None = None
    # The recogniser's confidence from 0 to 1; None where the text was not recognised from an image.
    confidence: float | None = None
    # Other readings that the recogniser proposed.
    alternatives: tuple[str, ...] = ()
    # The recogniser's chance for each of them.
    chances: tuple[float, ...] = ()
    # A raised mark that was split from the text.
    footnote: str | None = None
    # Why the text cannot be trusted, such as a formula with no stored value.
    problem: str | None = None
    # What the recogniser read first, where a second reading replaced it.
    first_reading: str | None = None
    # The words of a comment or note that is attached to the cell.
    comment: str | None = None


@dataclass
class Grid:
    """A table of text. Row and column indexes start at 0 and are the source's own: nothing is trimmed at the start.

    Each distinct text is kept once in `texts`, and `codes` points into it, so that a million rows are a few integer
    columns and every string is parsed once. Code 0 is the empty cell.
    """

    name: str  # unique in its file
    origin: Origin
    codes: NDArray[np.int32]
    texts: list[str]
    page: int | None = None  # from 1
    # False for a page's loose text (titles, "Key: value" facts), one row per line, split at wide gaps.
    is_table: bool = True
    spans: list[Span] = field(default_factory=list)
    details: dict[tuple[int, int], CellDetail] = field(default_factory=dict)
    # The field separator of delimited text, which hints at the decimal mark.
    separator: str | None = None
    # What the user should know about how this was read, such as an assumed encoding.
    notes: list[str] = field(default_factory=list)

    @classmethod
    def from_rows(cls, name: str, origin: Origin, rows: Iterable[Sequence[str | None]], **rest: Any) -> Grid:
        """Build from rows of any lengths; None and "" are both the empty cell."""
        known = {"": 0}
        coded = [[known.setdefault(text or "", len(known)) for text in row] for row in rows]
        codes = np.zeros((len(coded), max(map(len, coded), default=0)), np.int32, order="F")
        for index, row in enumerate(coded):
            codes[index, : len(row)] = row
        return cls(name, origin, codes, list(known), **rest)

    @classmethod
    def from_arrow(cls, name: str, origin: Origin, table: pa.Table, **rest: Any) -> Grid:
        """Build from string columns whose first row is the source's first row; column names are not used.

        A column may be dictionary-coded already, if it has no nulls.
        """
        known = {"": 0}
        codes = np.zeros((table.num_rows, table.num_columns), np.int32, order="F")
        for index, column in enumerate(table.columns):
            is_coded = pa.types.is_dictionary(column.type)
            encoded = (column if is_coded else pc.dictionary_encode(column, null_encoding="encode")).combine_chunks()
            lookup = [known.setdefault(text or "", len(known)) for text in encoded.dictionary.to_pylist()]
            codes[:, index] = np.array(lookup, np.int32)[encoded.indices.to_numpy()]
        return cls(name, origin, codes, list(known), **rest)

    @property
    def height(self) -> int:
        return self.codes.shape[0]

    @property
    def width(self) -> int:
        return self.codes.shape[1]

    def text(self, row: int, column: int) -> str | None:
        return self.texts[self.codes[row, column]] or None

    def row(self, row: int) -> list[str | None]:
        return [self.texts[code] or None for code in self.codes[row].tolist()]

    def rows(self) -> list[list[str | None]]:
        return [self.row(row) for row in range(self.height)]
