"""The warehouse as one view of a page sees it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from warehouse import reader
from warehouse.layout import database_path, manifest_path

Row = dict[str, Any]


@dataclass(frozen=True)
class Visit:
    """It equals another only while no batch is published, so it is the key of every cached result."""

    warehouse: Path
    may_write: bool
    webfire: Path | None = None
    stamp: tuple[int, ...] = ()  # of the DuckDB file, which each publish replaces; empty where there is none
    may_upload: bool = False

    def now(self) -> Visit:
        try:
            found = database_path(self.warehouse).stat()
        except OSError:
            return replace(self, stamp=())
        return replace(self, stamp=(found.st_ino, found.st_mtime_ns, found.st_size))

    def is_empty(self) -> bool:
        """Whether the warehouse has no file yet, or does not exist."""
        is_absent = not self.stamp and not manifest_path(self.warehouse).exists()
        return is_absent or not self.rows("SELECT 1 FROM files LIMIT 1")

    def rows(self, sql: str, *parameters: Any) -> list[Row]:
        """Shared between visits, so do not change them."""
        return _rows(self, sql, parameters)


@lru_cache(maxsize=128)
def _rows(visit: Visit, sql: str, parameters: tuple[Any, ...]) -> list[Row]:
    return reader.query(visit.warehouse, sql, parameters)
