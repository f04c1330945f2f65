"""Checks the stored extractions, which review and a change of settings read in place of the input files."""

from pathlib import Path

from extractors.stored import load_grids
from stackfactor.pipeline.discover import IN_ARCHIVE
from stackfactor.pipeline.reading import extraction_path
from stackfactor.settings import Settings
from warehouse import reader
from warehouse.errors import FileError

_READ_FILES = """SELECT file, path, sha256, read_settings FROM files
                 WHERE status <> 'failed' AND format IS NOT NULL ORDER BY file"""


def extraction_problems(warehouse: Path) -> list[str]:
    problems = []
    for row in reader.query(warehouse, _READ_FILES):
        stored = extraction_path(warehouse, row["sha256"], Settings().remembering(row["read_settings"]))
        try:
            load_grids(stored)
        except FileError:
            problems.append(
                f"{stored.relative_to(warehouse)}, the stored extraction of {row['file']}, is "
                f"{'damaged' if stored.exists() else 'missing'}. Restore it from a backup, or ingest "
                f"{row['path'].partition(IN_ARCHIVE)[0]} again with `--force`."
            )
    return problems
