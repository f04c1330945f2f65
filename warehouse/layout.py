"""Where things are in a warehouse folder, and which format this release reads."""

from pathlib import Path

from warehouse.errors import StackfactorError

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


def check_format(warehouse: Path, found: int) -> None:
    if found > FORMAT_VERSION:
        raise StackfactorError(
            f"The warehouse in {warehouse} has format version {found}, and this release reads up to "
            f"{FORMAT_VERSION}. Nothing was changed. Upgrade stackfactor to use it."
        )
