"""The manifest: which Parquet parts make up a generation of the warehouse."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from warehouse.errors import StackfactorError
from warehouse.layout import FORMAT_VERSION, check_format, manifest_path, parquet_folder


@dataclass(frozen=True)
class Part:
    name: str  # of the file, in its table's folder
    sha256: str
    rows: int
    files: list[str]  # the input files whose rows it holds
    derived: bool = False


@dataclass
class Manifest:
    generation: int = 0
    batches: list[str] = field(default_factory=list)
    columns: dict[str, dict[str, str]] = field(default_factory=dict)  # by table, each column's type
    parts: dict[str, list[Part]] = field(default_factory=dict)  # by table

    def to_json(self) -> str:
        return json.dumps({"format_version": FORMAT_VERSION, **vars(self)}, default=vars)


def read_manifest(warehouse: Path) -> Manifest:
    """The published manifest, or generation 0 where nothing is published. A newer format is refused."""
    path = manifest_path(warehouse)
    if not parquet_folder(warehouse).exists():
        return Manifest()
    try:
        entries = json.loads(path.read_bytes())
        check_format(warehouse, entries["format_version"])
        parts = {table: [Part(**part) for part in listed] for table, listed in entries["parts"].items()}
        return Manifest(entries["generation"], entries["batches"], entries["columns"], parts)
    except FileNotFoundError:
        if not any(parquet_folder(warehouse).iterdir()):
            return Manifest()
        problem = "missing"
    except (ValueError, KeyError, TypeError, AttributeError):
        problem = "damaged"
    raise StackfactorError(f"{path} is {problem}. Restore it from a backup, or ingest into a new folder.")


def refuse_newer_format(warehouse: Path) -> None:
    """Check the version alone. A damaged manifest is left to the writer to report: queries do not need it."""
    try:
        check_format(warehouse, json.loads(manifest_path(warehouse).read_bytes())["format_version"])
    except (OSError, ValueError, KeyError, TypeError):
        return
