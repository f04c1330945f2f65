"""The results that a selection takes, for the commands that summarise something other than a factor."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pandas as pd

from stackfactor.factors import Selection
from stackfactor.factors.filters import resolve_filters
from warehouse import reader
from warehouse.errors import StackfactorError, UsageError
from warehouse.sqltext import literals

_APPLIES = {"duplicate": "is_duplicate", "vendor": "is_vendor_data", "suspect": "is_suspect", "d-rated": "rating = 'D'"}


@contextmanager
def selected(warehouse: Path, selection: Selection) -> Iterator[tuple[duckdb.DuckDBPyConnection, str, list[str]]]:
    """A connection, a WITH clause that defines `chosen`, and notes on the filters.

    `chosen` holds the rows of `factor_candidates` that pass the filters. Its `left_out` heeds the selection's
    `include`, and is not set for want of a value.
    """
    with reader.connect(warehouse) as connection:
        filters = resolve_filters(connection, selection)
        rating = f"rating IN ({literals(selection.rating)})" if selection.rating else "true"
        cases = " ".join(f"WHEN {sql} THEN '{kind}'" for kind, sql in _APPLIES.items() if kind not in selection.include)
        clause = f"""WITH chosen AS (
            SELECT * REPLACE (CASE WHEN false THEN '' {cases} END AS left_out) FROM factor_candidates
            WHERE {filters.sql} AND {rating}
        )"""
        try:
            yield connection, clause, filters.notes
        except duckdb.CatalogException as error:
            raise StackfactorError(
                f"{warehouse} was written before factors were added. Run `stackfactor rebuild --warehouse {warehouse}`."
            ) from error


def frame(connection: duckdb.DuckDBPyConnection, sql: str) -> pd.DataFrame:
    return connection.sql(sql).to_arrow_table().to_pandas()


def group_columns(selection: Selection, default: tuple[str, ...], allowed: tuple[str, ...]) -> list[str]:
    if selection.by == Selection.by:
        return list(default)
    if unknown := [name for name in selection.by if name not in (*allowed, "pollutant")]:
        raise UsageError(f"--by does not take {unknown[0]!r} here. Choose from {', '.join(allowed)}.")
    return [name for name in selection.by if name != "pollutant"]


def left_out_notes(excluded: pd.DataFrame) -> list[str]:
    return [
        f"Left out {count:,}: {reason}." + (f" `--include {reason}` counts them." if reason in _APPLIES else "")
        for reason, count in excluded["left_out"].value_counts().head(8).items()
    ]
