"""A file of the warehouse, read again from its stored extraction just as an ingest would read it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path, PurePosixPath
from typing import Any

from extractors.stored import load_grids
from stackfactor.pipeline.amendments import for_reading, standing_amendments
from stackfactor.pipeline.fingerprints import fingerprints, with_kept_layouts
from stackfactor.pipeline.reading import as_corrections, extraction_path, knowledge_of
from stackfactor.pipeline.scans import checked_grids
from stackfactor.settings import Settings, load_settings
from transforms.knowledge import Knowledge
from transforms.reading.amending.areas import with_areas
from transforms.reading.amending.pages import without_left_out_pages
from transforms.reading.amendments import Amendments
from transforms.reading.entries import FileReading
from transforms.reading.read import Recognition, entries_of, recognize
from warehouse import reader
from warehouse.errors import UsageError
from warehouse.grid import Grid

_CORRECTIONS = """SELECT * FROM correction_states
                  WHERE file = ? AND coalesce(change, '') NOT IN ('moved', 'lapsed') ORDER BY position"""


@dataclass(frozen=True)
class StoredDocument:
    warehouse: Path
    file: str
    # These key the cache: anything that is published, and any edit of a layout, gives another document.
    generation: int
    batch_settings: Settings
    fingerprint: str

    @cached_property
    def row(self) -> dict[str, Any]:
        return row_of(self.warehouse, self.file)

    @cached_property
    def settings(self) -> Settings:
        return self.batch_settings.remembering(self.row["read_settings"])

    @cached_property
    def knowledge(self) -> Knowledge:
        return knowledge_of(self.settings, self.fingerprint)

    @property
    def has_extraction(self) -> bool:
        return self.row["status"] != "failed" and bool(self.row["format"])

    @cached_property
    def extracted(self) -> list[Grid]:
        """Its grids with the marked areas, and with the pages that were left out."""
        if not self.has_extraction:
            raise UsageError(f"{self.file} could not be read, so it has no tables to mend. {self.row['message']}")
        grids = load_grids(extraction_path(self.warehouse, self.row["sha256"], self.settings))
        return with_areas(grids, self._amendments(), self.row["sha256"])

    @cached_property
    def found(self) -> Recognition:
        return self.recognized(self.knowledge)

    @cached_property
    def reading(self) -> FileReading:
        return self.entries(self.found, self.knowledge)

    def recognized(self, knowledge: Knowledge) -> Recognition:
        amendments = self._amendments()
        grids = without_left_out_pages(self.extracted, amendments)
        corrections = as_corrections(reader.query(self.warehouse, _CORRECTIONS, [self.file]))

        def read(grids: Sequence[Grid]) -> FileReading:
            return self.entries(recognize(grids, knowledge, corrections, amendments), knowledge)

        if any(grid.origin == "scan" for grid in grids):
            grids = checked_grids(grids, read, knowledge, corrections, self.warehouse / "cache", self.row["sha256"])
        return recognize(grids, knowledge, corrections, amendments)

    def entries(self, found: Recognition, knowledge: Knowledge) -> FileReading:
        return entries_of(found, knowledge, self.stem, self.settings.decimal, self.settings.date_order)

    @property
    def stem(self) -> str:
        return PurePosixPath(self.file).stem

    def _amendments(self) -> Amendments:
        return for_reading(standing_amendments(self.warehouse).get(self.file, []), self.row["sha256"])


def row_of(warehouse: Path, file: str) -> dict[str, Any]:
    rows = reader.query(warehouse, "FROM files WHERE file = ?", [file])
    if not rows:
        raise UsageError(f'The warehouse has no file "{file}". `stackfactor status --all` lists them.')
    return rows[0]


def open_document(warehouse: Path, file: str) -> StoredDocument:
    warehouse = Path(warehouse)
    last = reader.query(warehouse, "SELECT settings FROM batches ORDER BY finished_at DESC LIMIT 1")
    settings = replace(Settings(), limits=load_settings().limits).remembering(last[0]["settings"] if last else None)
    settings = with_kept_layouts(settings, warehouse)
    return _kept(StoredDocument(warehouse, file, reader.generation(warehouse), settings, fingerprints(settings)[0]))


@lru_cache(maxsize=4)
def _kept(document: StoredDocument) -> StoredDocument:
    """The equal document that was opened before, with all that has been read of it."""
    return document
