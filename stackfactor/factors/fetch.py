"""Everything that a selection needs from the warehouse, read in one connection and so from one generation."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa

from stackfactor.factors.conversion import Route, find_conversion_routes, is_through_heat, own_routes
from stackfactor.factors.filters import Filters, resolve_filters
from stackfactor.factors.ratings import rules
from stackfactor.factors.ratings.checks import Criteria
from stackfactor.factors.selection import Selection
from stackfactor.factors.stated_constants import stated_constants
from stackfactor.factors.steps import SERIES
from stackfactor.settings import Settings
from transforms.factors.field_support import MEASUREMENTS, RESULT_OF_UNIT
from transforms.field_data.definitions import load_criteria
from transforms.field_data.model import DILUENTS
from transforms.vocabulary.categories import Categories
from warehouse import reader
from warehouse.errors import StackfactorError, UsageError
from warehouse.sqltext import literals

_ROUTE_TYPES = {"scale": pa.float64(), "tier": pa.int64(), "test_key": pa.int64()}


@dataclass(frozen=True)
class Fetched:
    results: pd.DataFrame  # see results.sql
    missing: pd.DataFrame  # rows of `missing_factors`
    files: pd.DataFrame
    notes: list[str]
    criteria: Criteria
    runs: pd.DataFrame | None  # rows of `run_factors` that have a label and a value, if runs are the values


def fetch(warehouse: Path, selection: Selection) -> Fetched:
    """The results that pass the selection's filters, in its unit where they can be put in it."""
    with reader.connect(warehouse) as connection:
        try:
            return _fetch(connection, selection, _own_folders(connection, warehouse))
        except duckdb.CatalogException as error:
            raise StackfactorError(
                f"{warehouse} was written before factors were added. Run `stackfactor rebuild --warehouse {warehouse}`."
            ) from error
        except duckdb.OutOfMemoryException as error:
            raise StackfactorError("The selection does not fit in memory. Narrow it with --pollutant.") from error


def count_kept(warehouse: Path, results: pd.DataFrame, units: Sequence[str]) -> dict[tuple[int, str], int]:
    """How many of the results would count with each of `units` as `--unit`, by their `group` and that unit."""
    same = " AND ".join(f"asked.{name} IS NOT DISTINCT FROM other.{name}" for name in SERIES)
    held = f"SELECT asked.*, unit FROM asked JOIN test_factors other ON {same}"
    # A group uses only its lowest tier.
    counts = f"""SELECT "group", arg_min(n, tier) FROM (
            SELECT "group", tier, count(*) AS n
            FROM ({_sql("choices").format(candidates="FROM held")}) other JOIN routes USING (route) JOIN asked ON {same}
            GROUP BY ALL
        ) GROUP BY ALL"""
    kept: dict[tuple[int, str], int] = {}
    with reader.connect(warehouse) as connection:
        connection.register("asked", pa.Table.from_pandas(results[["group", *SERIES, "fuel", "source_type"]]))
        connection.register("held", table := connection.sql(held).to_arrow_table())
        stored, folders = table["unit"].unique().to_pylist(), _own_folders(connection, warehouse)
        for unit in units:
            with suppress(UsageError):  # a stored unit that --unit refuses, such as a wet concentration
                connection.register("routes", _route_table(_routes(connection, Selection(unit=unit), stored, folders)))
                kept |= {(group, unit): size for group, size in connection.execute(counts).fetchall()}
    return kept


def _fetch(connection: duckdb.DuckDBPyConnection, selection: Selection, folders: list[Path]) -> Fetched:
    def frame(sql: str) -> pd.DataFrame:
        return connection.sql(sql).to_arrow_table().to_pandas(types_mapper={pa.int32(): pd.Int32Dtype()}.get)

    filters, criteria = resolve_filters(connection, selection), load_criteria(folders)
    units = connection.execute(f"SELECT DISTINCT unit FROM test_factors WHERE {filters.pollutant_sql}").fetchall()
    connection.register("routes", _route_table(_routes(connection, selection, [unit for (unit,) in units], folders)))
    missing = f"""SELECT test_key, pollutant, location, unit, min(reason) AS needs FROM missing_factors
        WHERE {filters.pollutant_sql} AND unit IN ('lb/MMBtu', 'lb/hp-hr', 'lb/hr') GROUP BY ALL"""
    files = "SELECT file, sha256, format, layout, ingested_at, status FROM files ORDER BY file"
    labelled = f"""SELECT {", ".join(SERIES)}, unit AS stored_unit, run, value AS run_value, is_nondetect
        FROM run_factors WHERE {filters.pollutant_sql} AND run IS NOT NULL AND value IS NOT NULL
            AND test_key IN (SELECT test_key FROM factor_candidates WHERE {filters.sql})
        ORDER BY try_cast(run AS DOUBLE), run, record_id"""
    runs = frame(labelled) if selection.one_value_per == "run" else None
    return Fetched(frame(_results_sql(filters)), frame(missing), frame(files), filters.notes, criteria, runs)


def _own_folders(connection: duckdb.DuckDBPyConnection, warehouse: Path) -> list[Path]:
    """Those that the last batch was loaded with: the warehouse keeps a copy of the user's layouts folder."""
    last = connection.execute("SELECT arg_max(settings, batch) FROM batches").fetchall()[0][0]
    return [warehouse / "layouts"] if Settings().remembering(last).layouts else []


def _routes(
    connection: duckdb.DuckDBPyConnection, selection: Selection, stored: list[str], folders: list[Path]
) -> list[Route]:
    routes = find_conversion_routes(
        selection, stored, connection.execute("SELECT DISTINCT fuel, source_type FROM tests").fetchall()
    )
    if is_through_heat(selection.unit) and (stated := stated_constants(connection, Categories.load(folders))):
        tests = connection.execute("SELECT test_key, fuel, source_type FROM tests ORDER BY test_key").fetchall()
        own = [(key, fuel, source_type, stated[key]) for key, fuel, source_type in tests if key in stated]
        routes += own_routes(selection, stored, own)
    return routes


def _route_table(routes: list[Route]) -> pa.Table:
    columns = {
        name: pa.array([route[index] for route in routes], _ROUTE_TYPES.get(name, pa.string()))
        for index, name in enumerate(Route._fields)
    }
    return pa.table(columns | {"route": pa.array(range(len(routes)), pa.int64())})


def _sql(name: str) -> str:
    return Path(__file__).with_name(f"{name}.sql").read_text(encoding="utf-8")


def _results_sql(filters: Filters) -> str:
    ranges = [
        f"{function}(value) FILTER (condition = '{check}') AS {check}_{end}"
        for check in rules()["checks"]
        for function, end in (("min", "low"), ("max", "high"))
    ]
    return _sql("results").format(
        choices=_sql("choices").format(candidates=f"SELECT * FROM factor_candidates WHERE {filters.sql}"),
        filters=filters.sql,
        pollutants=filters.pollutant_sql,
        checks=literals(rules()["checks"]),
        check_ranges=", ".join(ranges),
        disagreements=literals(rules()["calculations"]["disagreements"]),
        measurements=literals(MEASUREMENTS),
        results=literals(list(RESULT_OF_UNIT.values())),
        diluents=literals(DILUENTS),
        lesser_criteria=literals(rules()["criteria"]["lesser"]),
        ungraded_criteria=literals(rules()["criteria"]["not_graded"]),
    )
