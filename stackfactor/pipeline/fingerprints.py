"""What decides a file's rows besides its bytes. A file is processed again when its recipe changes."""

from __future__ import annotations

import hashlib
import json
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from extractors.options import Limits
from loaders.disk import write_atomically
from stackfactor.settings import WAREHOUSE_WIDE, Settings
from warehouse.hashing import hash_file

# Raise this in a release whose extractors, reader, vocabulary or checks give other rows for the same file.
READER_VERSION = 3

_CORRECTION = ("source_table", "source_row", "source_column", "text", "action", "corrected_to")
_USER_FILES = (".toml", ".csv")
_NOT_LAYOUTS = ("headers.toml", "pollutants.csv", "fuels.csv", "criteria.toml")


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:16]


def user_files(folder: str | Path | None) -> list[Path]:
    return (
        sorted(path for path in Path(folder).iterdir() if path.suffix in _USER_FILES and path.is_file())
        if folder
        else []
    )


class Recipe(NamedTuple):
    """Hashes of what the user chose for a file, kept apart to tell which of them changed."""

    values: str  # the settings and the user's vocabulary
    corrections: str
    layouts: str
    limits: str

    def __str__(self) -> str:
        return ".".join(self)

    @classmethod
    def parse(cls, text: str) -> Recipe | None:
        parts = text.split(".")
        return cls(*parts) if len(parts) == len(cls._fields) else None


@dataclass(frozen=True)
class Ingredients:
    """What the user chose for the whole warehouse. Nothing that an upgrade changes is among them."""

    values: dict[str, Any]
    vocabulary: list[tuple[str, str]]  # each file's name and hash
    layouts: list[tuple[str, str]]
    limits: dict[str, float]  # those that differ from their default

    @classmethod
    def of(cls, settings: Settings) -> Ingredients:
        own, usual = [*user_files(settings.layouts), *user_files(settings.saved_layouts)], asdict(Limits())
        return cls(
            # With no rule for single pollutants, the hash stays that of the releases which had none.
            {name: value for name in WAREHOUSE_WIDE if name != "layouts" and (value := getattr(settings, name)) != {}},
            _contents([path for path in own if path.name in _NOT_LAYOUTS]),
            _contents([path for path in own if path.name not in _NOT_LAYOUTS]),
            {name: value for name, value in asdict(settings.limits).items() if value != usual[name]},
        )

    def recipe(self, read_settings: str, corrections: Sequence[Mapping[str, Any]]) -> Recipe:
        values = digest(self.values, self.vocabulary, read_settings)
        return Recipe(values, corrections_digest(corrections), digest(self.layouts), digest(self.limits))


def corrections_digest(corrections: Sequence[Mapping[str, Any]]) -> str:
    return digest(sorted(json.dumps([row[name] for name in _CORRECTION]) for row in corrections))


def fingerprints(settings: Settings) -> tuple[str, str]:
    """One hash of everything, and one of what acts after the layouts."""
    chosen = Ingredients.of(settings)
    after_layouts = digest(READER_VERSION, chosen.values, chosen.vocabulary)
    return digest(after_layouts, chosen.layouts), after_layouts


def layout_names(paths: Sequence[Path]) -> set[str]:
    """Of the layouts among these files of the user's."""
    names = set()
    for path in paths:
        if path.name not in _NOT_LAYOUTS and path.suffix == ".toml":
            with suppress(ValueError):  # a slip is reported when the layouts are loaded
                names.add(str(tomllib.loads(path.read_text(encoding="utf-8-sig")).get("name", path.stem)))
    return names


def saved_layouts_folder(warehouse: Path) -> Path:
    return warehouse.resolve() / "layouts" / "saved"


def with_kept_layouts(settings: Settings, warehouse: Path) -> Settings:
    """Add the warehouse's saved layouts, and fall back on its copy of a layouts folder that this machine lacks."""
    saved = saved_layouts_folder(warehouse)
    settings = replace(settings, saved_layouts=str(saved) if saved.is_dir() else None)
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
    return [(path.name, hash_file(path)) for path in paths]
