"""The results that a selection takes, for the commands that summarise something other than a factor."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pandas as pd

from stackfactor.factors import Selection
from stackfactor.factors.fetch import fetch
from stackfactor.factors.filters import resolve_filters
from stackfactor.factors.ratings.suggestion import suggest_ratings
from warehouse import reader
from warehouse.errors import StackfactorError, UsageError
from warehouse.sqltext import literals

_APPLIES = {"duplicate": "is_duplicate", "vendor": "is_vendor_data", "suspect": "is_suspect", "d-rated": "rating = 'D'"}
_SERIES = ("test_key", "pollutant", "location", "method")
_SUGGESTED = "SELECT min(letter::VARCHAR) FROM suggested s WHERE " + " AND ".join(
    f"s.{name}::VARCHAR IS NOT DISTINCT FROM c.{name}::VARCHAR" for name in _SERIES
)


@contextmanager
def selected(warehouse: Path, selection: Selection) -> Iterator[tuple[duckdb.DuckDBPyConnection, str, list[str]]]:
    """A connection, a WITH clause that defines `chosen`, and notes on the filters.

    `chosen` holds the rows of `factor_candidates` that pass the filters. Its `left_out` heeds the selection's
    `include`, and is not set for want of a value. Where the selection filters or groups by rating, a result with no
    rating takes its suggested one, as in `factors`.
    """
    by_rating = selection.rating or "rating" in selection.by
    suggested = _suggested_ratings(warehouse, selection) if by_rating else None
    with reader.connect(warehouse) as connection:
        filters = resolve_filters(connection, selection)
        rating = f"rating IN ({literals(selection.rating)})" if selection.rating else "true"
        cases = " ".join(f"WHEN {sql} THEN '{kind}'" for kind, sql in _APPLIES.items() if kind not in selection.include)
        rated = "rating"
        if suggested is not None:
            connection.register("suggested", suggested)
            rated = f"coalesce(rating, ({_SUGGESTED}))"
        # A suggested D leaves nothing out, so `left_out` goes by the rating that the result had.
        clause = f"""WITH chosen AS (
            FROM (
                SELECT * REPLACE (CASE WHEN false THEN '' {cases} END AS left_out, {rated} AS rating)
                FROM factor_candidates c WHERE {filters.sql}
            ) WHERE {rating}
        )"""
        try:
            yield connection, clause, filters.notes
        except duckdb.CatalogException as error:
            raise StackfactorError(
                f"{warehouse} was written before factors were added. Run `stackfactor rebuild --warehouse {warehouse}`."
            ) from error


def _suggested_ratings(warehouse: Path, selection: Selection) -> pd.DataFrame:
    fetched = fetch(warehouse, Selection(pollutant=selection.pollutant))
    return fetched.results[list(_SERIES)].assign(letter=suggest_ratings(fetched.results, fetched.criteria)["rating"])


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
