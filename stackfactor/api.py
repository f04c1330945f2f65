"""The Python API. Each function does what the command of its name does, and imports what it needs when called."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from warehouse.errors import UsageError

if TYPE_CHECKING:
    import pandas as pd

    from stackfactor.amendments import AmendOutcome
    from stackfactor.audits import Audit
    from stackfactor.pipeline.finish import IngestResult

Location = str | os.PathLike[str]
EXAMPLES = Path(__file__).with_name("examples")


def ingest(
    paths: Location | Iterable[Location],
    warehouse: Location,
    *,
    config: Location | None = None,
    force: bool = False,
    reread: bool = False,
    **settings: Any,
) -> IngestResult:
    """Load files and folders. `settings` are those of stackfactor.toml, such as `nondetects="zero"`.

    `reread` also reads again every file that an earlier release's reader loaded.
    A bad file does not raise: see the result's `ok` and `problems`.
    """
    from stackfactor.pipeline.run import run_ingest
    from stackfactor.settings import load_settings

    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    chosen = load_settings(config, **settings)
    return run_ingest([Path(path) for path in given], Path(warehouse), chosen, force, reread=reread)


def demo(warehouse: Location, **settings: Any) -> IngestResult:
    """Ingest the made-up examples that come with the package."""
    return ingest(EXAMPLES, warehouse, **settings)


def sql(query: str, warehouse: Location, parameters: Sequence[Any] | Mapping[str, Any] = ()) -> pd.DataFrame:
    """Run one read-only query. `parameters` fill its `?` or `$name` placeholders."""
    from warehouse.reader import query_frame

    return query_frame(Path(warehouse), query, parameters)


def status(warehouse: Location) -> dict[str, pd.DataFrame]:
    """The tables `batches`, `files` and `lapsed_decisions`."""
    return {
        name: sql(f"SELECT * FROM {name} ORDER BY 1", warehouse) for name in ("batches", "files", "lapsed_decisions")
    }


def explain(
    warehouse: Location,
    test: str | None = None,
    pollutant: str | None = None,
    unit: str | None = None,
    *,
    heating_value: float | None = None,
    fuel_consumption: float | None = None,
    **filters: str,
) -> dict[str, Any]:
    """One factor with its support, runs, equations, conditions and source cells, and its test's facts and amendments.

    `unit` is any that `factors` takes, and `conversion` the step to it. `filters`: file, facility, location, method.
    """
    from stackfactor.tracing.any_unit import explain_factor

    asked = {"test": test, "pollutant": pollutant, **filters}
    return explain_factor(Path(warehouse), unit, heating_value, fuel_consumption, **asked)[0]


def amend(
    warehouse: Location,
    test: str | None = None,
    file: str | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    void_runs: Iterable[str | int] | str | int = (),
    leave_out_pages: str | int | None = None,
    reason: str,
    author: str | None = None,
) -> AmendOutcome:
    """Set columns of `tests`, void runs, or leave out pages such as "50-101,163"; and recompute the file.

    `stackfactor.amendments` lists and withdraws amendments, and makes those of many tests at once.
    """
    from stackfactor.amendments import apply_amendments
    from stackfactor.amendments.kinds import from_options

    runs = [void_runs] if isinstance(void_runs, str | int) else list(void_runs)
    pages = [] if leave_out_pages is None else [leave_out_pages]
    if not (amendments := from_options(test, file, (set or {}).items(), runs, pages)):
        raise UsageError("Give `set`, `void_runs` or `leave_out_pages`.")
    return apply_amendments(Path(warehouse), amendments, reason, author)


def audit(
    file: Location | None = None,
    *,
    warehouse: Location | None = None,
    test: str | None = None,
    config: Location | None = None,
    **settings: Any,
) -> Audit:
    """A file's tests, or one `test`, recomputed from the field data. With `warehouse`, `file` is a name in it.

    The result has the `verdict`, the `steps` and `criteria`, and `text()`, `html()` and `workbook_bytes()`.
    """
    from stackfactor.audits import audit_file, audit_test
    from stackfactor.settings import load_settings

    if warehouse is None:
        if file is None:
            raise UsageError("Give a file to audit, or a warehouse and a test.")
        return audit_file(file, load_settings(config, **settings), test)
    if config or settings:
        raise UsageError("A warehouse holds the audit made at ingest. Give the settings to `ingest`, or audit a file.")
    return audit_test(warehouse, test, None if file is None else os.fspath(file))


def tables(file: Location, *, config: Location | None = None, **settings: Any) -> list[dict[str, Any]]:
    """What is read from a file: each table's `name`, `page` and `rows` of text."""
    from stackfactor.pipeline.preview import read_grids
    from stackfactor.settings import load_settings

    grids = read_grids(Path(file), load_settings(config, **settings))
    return [{"name": grid.name, "page": grid.page, "rows": grid.rows()} for grid in grids if grid.is_table]


def inspect(file: Location, *, config: Location | None = None, **settings: Any) -> dict[str, Any]:
    """How a file is understood: its `tables`, `quantities`, what is `left_over`, and a `draft` layout."""
    from stackfactor.pipeline.preview import inspect_file
    from stackfactor.settings import load_settings

    return inspect_file(Path(file), load_settings(config, **settings))
