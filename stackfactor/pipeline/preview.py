"""Looking at one file without loading it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stackfactor.settings import Settings
from warehouse.errors import FileError, UsageError

if TYPE_CHECKING:
    from warehouse.grid import Grid


@contextmanager
def _naming(file: Path) -> Iterator[None]:
    try:
        yield
    except FileError as error:
        raise FileError(f"{file}: {error}") from error


def require_file(file: Path) -> None:
    if not file.is_file():
        raise UsageError(f"{file} {'is not a file' if file.exists() else 'does not exist'}. Name one file.")


def read_grids(file: Path, settings: Settings) -> list[Grid]:
    from extractors import extract

    require_file(file)
    with _naming(file):
        return extract(file, settings.read_options())


def inspect_file(file: Path, settings: Settings) -> dict[str, Any]:
    from stackfactor.pipeline.fingerprints import fingerprints
    from stackfactor.pipeline.reading import knowledge_of
    from transforms.reading.inspection.account import inspect_grids

    knowledge = knowledge_of(settings, fingerprints(settings)[0])
    grids = read_grids(file, settings)
    with _naming(file):
        return inspect_grids(grids, knowledge, file.stem, settings.decimal)
