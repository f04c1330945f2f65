"""From a facility's files to its estimate."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from extractors.clutter import is_clutter
from stackfactor.estimates.lookup import FactorFinder, rescale_for
from stackfactor.estimates.reading import TABLES, read_facility
from stackfactor.estimates.tables import estimate_tables
from stackfactor.output.named_tables import Tables
from stackfactor.published import load_library
from stackfactor.settings import Settings
from stackfactor.user_input.files import knowledge_for, read_grids
from stackfactor.user_input.tables import Row, parse_month, read_rows
from warehouse.errors import UsageError

Location = str | os.PathLike[str]
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".gz")


def estimate_emissions(
    paths: Location | Iterable[Location],
    warehouse: Location | None = None,
    webfire: Location | None = None,
    through: str | None = None,
    settings: Settings | None = None,
) -> Tables:
    """The tables `emissions`, `limits`, `rolling`, `monthly` and `tanks`, for the year that ends with `through`."""
    settings, store = settings or Settings(), None if warehouse is None else Path(warehouse)
    last_month = parse_month(through) if through else None
    if through is not None and not last_month:
        raise UsageError(f"--through takes a month such as 2025-12, not {through!r}.")
    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    tables, skipped = _read_tables([file for path in given for file in _files(Path(path))], settings)
    if not tables["equipment"] and not tables["tanks"]:
        raise UsageError("No file lists the equipment. Give a table with a `source` column and a row for each source.")
    knowledge = knowledge_for(store, settings)
    finder = FactorFinder(knowledge, load_library(webfire, knowledge, settings), store)
    facility = read_facility(tables, knowledge, finder, rescale_for)
    if not facility.emitters() and not facility.limits:
        raise UsageError(
            "There is nothing to estimate. Add a table with the columns source, pollutant, factor and unit."
        )
    frames, notes = estimate_tables(facility, last_month)
    return Tables(frames, notes + skipped)


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = sorted(file for file in path.iterdir() if file.is_file() and not is_clutter(file.name))
    return [file for file in files if file.suffix.lower() in _TABLE_SUFFIXES]


def _read_tables(files: list[Path], settings: Settings) -> tuple[dict[str, list[Row]], list[str]]:
    """Each table is told by its columns."""
    tables: dict[str, list[Row]] = defaultdict(list)
    skipped = []
    for file in dict.fromkeys(files):
        for grid in read_grids(file, settings):
            for name, (columns, needed) in TABLES.items():
                if (rows := read_rows(grid, str(file), columns, needed, settings.decimal)) is not None:
                    tables[name] += rows
                    break
            else:
                where = file if grid.origin == "delimited" else f"{file}, {grid.name}"
                skipped.append(f"{where} was not read: it has the columns of none of {', '.join(TABLES)}.")
    return tables, skipped
