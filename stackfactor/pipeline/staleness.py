"""Whether a file that the warehouse knows must be read again, and why."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto
from pathlib import Path
from typing import Any

from stackfactor.pipeline.fingerprints import READER_VERSION, Ingredients, Recipe, user_files
from stackfactor.pipeline.first_fingerprints import first_recipe
from stackfactor.settings import Settings

Row = dict[str, Any]


class Need(Enum):
    NOTHING = auto()
    # Only the user's layouts changed, so an earlier reader's rows stay unless one of those layouts reads the file.
    CHECK_LAYOUTS = auto()
    READING = auto()


def is_by_earlier_reader(row: Row) -> bool:
    return (row.get("reader_version") or 1) < READER_VERSION


class Staleness:
    def __init__(self, settings: Settings, warehouse: Path, retry: bool, reread: bool) -> None:
        """`retry` asks for what an earlier reader could not load, and `reread` also for what it loaded."""
        self.retry, self.reread = retry, reread
        self.now = Ingredients.of(settings)
        kept = warehouse / "layouts"
        self.kept_files = user_files(kept if kept.is_dir() else None)
        self._kept_layouts = Ingredients.of(replace(settings, layouts=str(kept) if kept.is_dir() else None)).layouts

    def need(self, row: Row, read_settings: str, corrections: Sequence[Row]) -> Need:
        """For a file whose bytes are unchanged, given its row of `files` and what applies to it now."""
        wanted, stored = self.now.recipe(read_settings, corrections), self._stored(row, read_settings, corrections)
        if not is_by_earlier_reader(row):
            return Need.NOTHING if stored == wanted else Need.READING
        if row["status"] != "loaded":
            return Need.READING if self.retry or stored != wanted else Need.NOTHING
        if self.reread or stored is None or (stored.values, stored.corrections) != (wanted.values, wanted.corrections):
            return Need.READING
        # Limits are passed over: they decide whether a file can be read, and this one was.
        return Need.NOTHING if stored.layouts == wanted.layouts else Need.CHECK_LAYOUTS

    def _stored(self, row: Row, read_settings: str, corrections: Sequence[Row]) -> Recipe | None:
        """The first release stored one hash of everything, so its parts are found by trying the likely ones."""
        text = (row["recipe"] or "").partition(":")[0]
        if recipe := Recipe.parse(text):
            return recipe
        values = {name: value for name, value in self.now.values.items() if name != "nondetects_for"}
        for layouts in (self.now.layouts, self._kept_layouts, []):
            for limits in (self.now.limits, {}):
                then = replace(self.now, values=values, layouts=layouts, limits=limits)
                if first_recipe(then, read_settings, corrections) == text:
                    return then.recipe(read_settings, corrections)
        return None
