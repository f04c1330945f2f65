"""Source cells as they were extracted: their text, their neighbours and their image."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, NamedTuple

from stackfactor.pipeline.amendments import for_reading, standing_amendments
from stackfactor.pipeline.corrections import tidy
from stackfactor.pipeline.discover import IN_ARCHIVE, with_slashes
from stackfactor.pipeline.reading import extraction_path
from stackfactor.settings import Settings
from warehouse import reader
from warehouse.errors import FileError, StackfactorError
from warehouse.hashing import hash_file

if TYPE_CHECKING:
    from warehouse.grid import Grid

_ROWS_AROUND, _COLUMNS_AROUND = 2, 2
_LABEL_COLUMNS = 3
_HEADER_ROWS_SEARCHED = 20


class Place(NamedTuple):
    """Rows and columns count from 1, as in the warehouse."""

    file: str
    table: str
    row: int
    column: int

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Place:
        return cls(row["file"], row["source_table"], row["source_row"], row["source_column"])

    def __str__(self) -> str:
        return f"{self.file}, {self.table}, row {self.row}, column {self.column}"


@dataclass(frozen=True)
class Excerpt:
    """A cell among its neighbours, with the table's likely header and row labels."""

    place: Place
    columns: list[int]
    rows: dict[int, list[str]]


class Sources:
    """The stored extractions of a warehouse. Only the latest file is kept in memory, so ask file by file."""

    def __init__(self, warehouse: Path) -> None:
        self.warehouse = warehouse
        self.files = {row["file"]: row for row in reader.query(warehouse, "FROM files")}
        self._latest: tuple[str | None, dict[str, Grid]] = (None, {})
        self._originals: dict[str, Path | None] = {}
        self._scratch = ExitStack()

    def __enter__(self) -> Sources:
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch.close()
        self._originals.clear()

    def grids(self, file: str) -> dict[str, Grid]:
        from extractors.stored import load_grids
        from transforms.reading.amending.areas import with_areas
        from transforms.reading.amending.typed_values import TYPED_VALUE, typed_grid

        name, grids = self._latest
        if name == file:
            return grids
        if file not in self.files:
            raise FileError(f'the warehouse has no file "{file}". `stackfactor status --all` lists them.')
        row = self.files[file]
        if row["status"] == "failed":
            raise FileError(f"the latest version of {file} could not be read. Mend it and ingest it first.")
        amendments = for_reading(standing_amendments(self.warehouse).get(file, []), row["sha256"])
        stored = load_grids(extraction_path(self.warehouse, row["sha256"], _settings(row)))
        typed = map(typed_grid, amendments.of_kind(TYPED_VALUE))
        grids = {grid.name: grid for grid in (*with_areas(stored, amendments, row["sha256"]), *typed)}
        self._latest = file, grids
        return grids

    def grid(self, place: Place) -> Grid:
        grid = self.grids(place.file).get(place.table)
        if grid is None:
            raise FileError(f'{place.file} has no table "{place.table}". Export the review again.')
        if not (1 <= place.row <= grid.height and 1 <= place.column <= grid.width):
            raise FileError(
                f"there is no cell at {place}: the table has {grid.height} rows and {grid.width} columns. "
                "Export the review again."
            )
        return grid

    def text(self, place: Place) -> str:
        """The whole cell as read, before any correction."""
        return tidy(self.grid(place).text(place.row - 1, place.column - 1))

    def readings(self, place: Place) -> list[str]:
        """The texts that a correction may name: the cell's, and the first reading of a repaired scan cell."""
        detail = self.grid(place).details.get((place.row - 1, place.column - 1))
        first = [] if detail is None or detail.first_reading is None else [tidy(detail.first_reading)]
        return [self.text(place), *first]

    def excerpt(self, place: Place) -> Excerpt:
        grid, row, column = self.grid(place), place.row - 1, place.column - 1
        near_rows = range(max(0, row - _ROWS_AROUND), min(grid.height, row + _ROWS_AROUND + 1))
        near_columns = range(max(0, column - _COLUMNS_AROUND), min(grid.width, column + _COLUMNS_AROUND + 1))
        # Titles and facts above a table are narrow, so the header is the first row that is as full as the cell's own.
        filled = (grid.codes[: min(row + 1, _HEADER_ROWS_SEARCHED)] > 0).sum(axis=1)
        header = int((filled >= min(filled.max(), (grid.codes[row] > 0).sum())).argmax())
        columns = sorted({*range(min(_LABEL_COLUMNS, grid.width)), *near_columns})
        rows = {at + 1: [tidy(grid.text(at, index)) for index in columns] for at in sorted({header, *near_rows})}
        return Excerpt(place, [index + 1 for index in columns], rows)

    def image(self, place: Place) -> bytes | None:
        """The cell on its page as PNG; None where it is on no page, or the page is no longer at hand."""
        grid, row = self.grid(place), self.files[place.file]
        if grid.page is None:
            return None
        from extractors.crops import cell_image  # with its imaging libraries

        options = _settings(row).read_options(self.warehouse / "cache")
        try:
            return cell_image(self.original(row), row["sha256"], grid, place.row - 1, place.column - 1, options)
        except (StackfactorError, OSError):
            return None

    def original(self, row: Mapping[str, Any]) -> Path | None:
        """The input file, if it still has the bytes that were read. A crop of a newer version would mislead."""
        from extractors.archives import unpack

        if row["file"] not in self._originals:
            outer, _, member = row["path"].partition(IN_ARCHIVE)
            path: Path | None = Path(outer) if Path(outer).is_file() else None
            if path and member:
                folder = Path(self._scratch.enter_context(TemporaryDirectory()))
                members = dict(unpack(path, folder, Settings().limits))
                unpacked = members.get(member) or members.get(with_slashes(row["path"]).partition(IN_ARCHIVE)[2])
                path = unpacked if isinstance(unpacked, Path) else None
            self._originals[row["file"]] = path if path and hash_file(path) == row["sha256"] else None
        return self._originals[row["file"]]


def _settings(file: Mapping[str, Any]) -> Settings:
    return Settings().remembering(file["read_settings"])
