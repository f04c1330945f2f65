"""The layouts that were made by mapping a table. They are kept in the warehouse, and every ingest uses them."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from loaders.disk import disk_faults, write_atomically
from loaders.lock import writer_lock
from loaders.publish import recover
from stackfactor.factors.overrides import author_or_login
from stackfactor.mending.mapping import Mapping
from stackfactor.mending.preview import preview_mapping
from stackfactor.mending.stored import row_of
from stackfactor.pipeline.fingerprints import saved_layouts_folder
from stackfactor.pipeline.run import run_ingest
from stackfactor.settings import Settings, load_settings
from warehouse import reader
from warehouse.errors import UsageError


@dataclass(frozen=True)
class SavedLayout:
    name: str
    description: str
    text: str


def saved_layouts(warehouse: Path) -> list[SavedLayout]:
    found = []
    for path in _paths(Path(warehouse)):
        text, description = path.read_text(encoding="utf-8-sig"), ""
        with suppress(ValueError):  # an ingest names the slip
            description = str(tomllib.loads(text).get("description", ""))
        found.append(SavedLayout(path.stem, description, text))
    return found


def save_mapping(
    warehouse: Path, file: str, mapping: Mapping, name: str = "", *, author: str | None = None, reason: str = ""
) -> dict[str, Any]:
    """Keep it as a layout, and read again the files that it fits. Returns this file's new row of `files`."""
    warehouse = Path(warehouse)
    made = f"Mapped from {file} by {author_or_login(author)} on {datetime.now(UTC):%Y-%m-%d}. {reason}".strip()
    with _changing_layouts(warehouse) as folder:
        preview = preview_mapping(warehouse, file, mapping, name, made)
        if preview.problems:
            raise UsageError("Nothing was saved. " + " ".join(preview.problems))
        with disk_faults(warehouse):
            folder.mkdir(parents=True, exist_ok=True)
            write_atomically(folder / f"{preview.name}.toml", preview.layout.encode(errors="replace"))
            for earlier in set(preview.replaces) - {preview.name}:
                (folder / f"{earlier}.toml").unlink()
    return row_of(warehouse, file)


def remove_layout(warehouse: Path, name: str) -> None:
    """The files that it read are read again without it."""
    warehouse = Path(warehouse)
    with _changing_layouts(warehouse):
        paths = {path.stem: path for path in _paths(warehouse)}
        if name not in paths:
            raise UsageError(f'There is no saved layout "{name}". The saved ones are: {", ".join(paths) or "none"}.')
        with disk_faults(warehouse):
            paths[name].unlink()


def _paths(warehouse: Path) -> list[Path]:
    return sorted(saved_layouts_folder(warehouse).glob("[!.]*.toml"))


@contextmanager
def _changing_layouts(warehouse: Path) -> Iterator[Path]:
    """As the only writer. If the files cannot be read again afterwards, the layouts are put back."""
    reader.connect(warehouse).close()  # the lock would make the folder
    with writer_lock(warehouse):
        recover(warehouse)
        before = {path: path.read_bytes() for path in _paths(warehouse)}
        yield saved_layouts_folder(warehouse)
        local = load_settings()
        try:
            run_ingest([], warehouse, Settings(limits=local.limits, workers=local.workers))
        except BaseException:
            for path in set(_paths(warehouse)) - before.keys():
                path.unlink()
            for path, content in before.items():
                write_atomically(path, content)
            raise
