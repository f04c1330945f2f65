"""What decides a file's rows besides its bytes. A file is processed again when its recipe changes."""

from __future__ import annotations

import hashlib
import json
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import expectations
import transforms
from loaders.disk import write_atomically
from stackfactor.settings import WAREHOUSE_WIDE, Settings

_USER_FILES = (".toml", ".csv")
_NOT_LAYOUTS = ("headers.toml", "pollutants.csv", "fuels.csv")


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:16]


def user_files(folder: str | Path | None) -> list[Path]:
    return (
        sorted(path for path in Path(folder).iterdir() if path.suffix in _USER_FILES and path.is_file())
        if folder
        else []
    )


def fingerprints(settings: Settings) -> tuple[str, str]:
    """One hash of everything, and one of what acts after the layouts."""
    packaged = [
        path
        for package in (transforms, expectations)
        for path in sorted(Path(package.__path__[0]).rglob("*.*"))
        if path.suffix in (*_USER_FILES, ".txt")
    ]
    own = user_files(settings.layouts)
    values = [getattr(settings, name) for name in WAREHOUSE_WIDE if name != "layouts"]
    after_layouts = digest(
        version("stackfactor"), values, _contents([*packaged, *(path for path in own if path.name in _NOT_LAYOUTS)])
    )
    return digest(after_layouts, _contents(own), settings.limits), after_layouts


def with_kept_layouts(settings: Settings, warehouse: Path) -> Settings:
    """Fall back on the warehouse's copy of the layouts folder, so that it still works on another machine."""
    if settings.layouts and not Path(settings.layouts).is_dir():
        return replace(settings, layouts=str(kept) if (kept := warehouse.resolve() / "layouts").is_dir() else None)
    return settings


def keep_layouts(settings: Settings, warehouse: Path) -> None:
    kept = warehouse.resolve() / "layouts"
    if not settings.layouts or not Path(settings.layouts).is_dir() or Path(settings.layouts) == kept:
        return
    own = user_files(settings.layouts)
    kept.mkdir(exist_ok=True)
    for path in own:
        write_atomically(kept / path.name, path.read_bytes())
    for path in user_files(kept):
        if path.name not in {mine.name for mine in own}:
            path.unlink()


def _contents(paths: list[Path]) -> list[tuple[str, str]]:
    return [(path.name, hashlib.sha256(path.read_bytes()).hexdigest()) for path in paths]
