"""Everything that stackfactor knows as data, with the user's own additions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from transforms.field_data.definitions import Criterion, load_criteria
from transforms.reading.layouts.spec import Layout, load_layouts
from transforms.vocabulary.categories import Categories
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.pollutants import Pollutants


@dataclass(frozen=True, eq=False)
class Knowledge:
    pollutants: Pollutants
    categories: Categories
    headers: Headers
    layouts: tuple[Layout, ...]
    criteria: Mapping[str, Criterion]


@lru_cache(maxsize=4)
def load_knowledge(folder: Path | None = None, fingerprint: str = "", saved: Path | None = None) -> Knowledge:
    """`fingerprint` only keys the cache, so that a long-lived process sees edits to the folders.

    `saved` holds the layouts that were made by mapping a table.
    """
    folders = [folder] if folder else []
    pollutants = Pollutants.load(folders)
    headers = Headers.load(pollutants, folders)
    layouts = load_layouts(headers, [*folders, saved] if saved else folders)
    return Knowledge(pollutants, Categories.load(folders), headers, layouts, load_criteria(folders))
