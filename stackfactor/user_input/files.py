"""Open the files that users give to a command, other than test records."""

from __future__ import annotations

import gzip
import tempfile
import zlib
from dataclasses import replace
from pathlib import Path

from extractors import extract
from extractors.options import ReadOptions
from stackfactor.pipeline.fingerprints import with_kept_layouts
from stackfactor.settings import Settings
from transforms.knowledge import Knowledge, load_knowledge
from warehouse import reader
from warehouse.errors import FileError, UsageError
from warehouse.grid import Grid

_GZIP = b"\x1f\x8b"
_CHUNK_BYTES = 1 << 20


def read_grids(path: Path, settings: Settings) -> list[Grid]:
    """The tables of a file in any format that ingest reads, gzipped or not."""
    if not path.is_file():
        raise UsageError(f"{path} {'is not a file' if path.exists() else 'does not exist'}. Check the path.")
    try:
        with path.open("rb") as file:
            is_gzip = file.read(2) == _GZIP
        grids = _read_gzip(path, settings) if is_gzip else extract(path, _read_options(settings))
    except FileError as error:
        raise FileError(f"{path}: {error}") from error
    return [grid for grid in grids if grid.is_table and grid.height]


def _read_options(settings: Settings) -> ReadOptions:
    """A user's own list is read whole: no record would show that a hidden row of it was left out."""
    return replace(settings.read_options(), keep_withdrawn=True)


def knowledge_for(warehouse: Path | None, settings: Settings) -> Knowledge:
    """The vocabulary that the warehouse was loaded with, so that the user's own synonyms hold here too."""
    if warehouse is not None:
        last = reader.query(warehouse, "SELECT settings FROM batches ORDER BY batch DESC LIMIT 1")
        settings = settings.remembering(last[0]["settings"] if last else None)
        settings = with_kept_layouts(settings, warehouse)
    folder = Path(settings.layouts) if settings.layouts else None
    return load_knowledge(folder if folder and folder.is_dir() else None)


def _read_gzip(path: Path, settings: Settings) -> list[Grid]:
    with tempfile.TemporaryDirectory(prefix="stackfactor-") as folder:
        unpacked = Path(folder) / path.stem
        try:
            with gzip.open(path) as packed, unpacked.open("wb") as file:
                while chunk := packed.read(_CHUNK_BYTES):
                    file.write(chunk)
                    megabytes = file.tell() / 1e6
                    settings.limits.check("unpacked_megabytes", megabytes, f"it unpacks to over {megabytes:,.1f} MB")
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise FileError(f"the gzip file is damaged ({error}). Get a fresh copy.") from error
        return extract(unpacked, _read_options(settings))
