"""Where things are in a warehouse folder, and which format this release reads."""

from pathlib import Path

from warehouse.errors import StackfactorError, UsageError
from warehouse.system import IS_POSIX

FORMAT_VERSION = 1
# One row that says which generation the DuckDB file holds. Its own schema keeps it out of SHOW TABLES.
STATE_TABLE = "internal.state"
MANIFEST_NAME = "manifest.json"


def database_path(warehouse: Path) -> Path:
    return warehouse / "warehouse.duckdb"


def parquet_folder(warehouse: Path) -> Path:
    return warehouse / "parquet"


def manifest_path(warehouse: Path) -> Path:
    return parquet_folder(warehouse) / MANIFEST_NAME


def check_path(warehouse: Path, writing: bool = False) -> None:
    """Refuse a path that DuckDB would take for another. Windows allows neither sign in a name."""
    # DuckDB turns a backslash into a slash, and names its log as if `?` began a URL's query.
    faults = [("\\", warehouse.absolute()), *([("?", warehouse.resolve())] if writing else [])]
    for sign, path in faults:
        if IS_POSIX and sign in str(path):
            raise UsageError(
                f"The warehouse's path {path} has a `{sign}` in it, which DuckDB cannot work with. Nothing was "
                "changed. Rename that folder, or give another with --warehouse."
            )


def check_format(warehouse: Path, found: int) -> None:
    if found > FORMAT_VERSION:
        raise StackfactorError(
            f"The warehouse in {warehouse} has format version {found}, and this release reads up to "
            f"{FORMAT_VERSION}. Nothing was changed. Upgrade stackfactor to use it."
        )
