"""Finding again the input files that the warehouse knows, where they were last seen."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from extractors.options import Limits
from stackfactor.pipeline.discover import IN_ARCHIVE, Found, examine, with_slashes


class Originals:
    def __init__(self, scratch: Callable[[], Path], limits: Limits) -> None:
        self.scratch, self.limits = scratch, limits
        self._examined: dict[str, dict[str, Found]] = {}

    def find(self, row: dict[str, Any]) -> Found | None:
        """The file of this row of `files`, if it is still there with the same bytes."""
        outer = row["path"].partition(IN_ARCHIVE)[0]
        if outer not in self._examined:
            self._examined[outer] = {with_slashes(file.path): file for file in self._examine(Path(outer))}
        file = self._examined[outer].get(with_slashes(row["path"]))
        return file if file and not file.error and file.sha256 == row["sha256"] else None

    def _examine(self, path: Path) -> list[Found]:
        try:
            is_there = path.is_file()
        except OSError:  # a folder above it is closed to this user
            is_there = False
        return examine(path.name, path, (), self.scratch, self.limits) if is_there else []
