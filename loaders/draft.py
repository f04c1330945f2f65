"""The next Parquet folder: links to the parts that stay, and new files for those that change."""

from collections.abc import Collection, Sequence
from itertools import count
from pathlib import Path

from loaders import database, disk
from warehouse import schema
from warehouse.errors import StackfactorError
from warehouse.fields import Table, tables
from warehouse.hashing import hash_file
from warehouse.layout import manifest_path, parquet_folder
from warehouse.manifest import Manifest, Part
from warehouse.sqltext import literal, literals

# Small parts are merged once a table has this many, so that daily loads do not pile up files.
MAX_SMALL_PARTS = 32
SMALL_PART_ROWS = 20_000


def of_files(files: Collection[str]) -> str:
    return f"file IN ({literals(sorted(files))})"


def parts_with_files(parts: Sequence[Part], files: set[str]) -> list[Part]:
    """Of a table's Parquet parts, those with rows loaded from any of these input files. Derived parts never count."""
    return [part for part in parts if not part.derived and not files.isdisjoint(part.files)]


class Draft:
    def __init__(self, connection: database.Connection, warehouse: Path, work: Path, old: Manifest, batch: str) -> None:
        self.connection, self.warehouse, self.work, self.old, self.batch = connection, warehouse, work, old, batch
        self.manifest = Manifest(
            old.generation + 1,
            [*old.batches, batch],
            {name: schema.column_types(table) for name, table in tables().items()},
            {name: [] for name in tables()},
        )
        self._numbers = count(1)
        for name in tables():
            (parquet_folder(work) / name).mkdir(parents=True)

    def carry_over(self, table: Table, dropped: set[str]) -> None:
        """Take the table's published rows, less those of the dropped files and the derived ones."""
        parts = [part for part in self.old.parts.get(table.name, []) if part.rows and not part.derived]
        small = [part for part in parts if part.rows < SMALL_PART_ROWS]
        if len(small) < MAX_SMALL_PARTS:
            small = []
        reshaped = list(self.old.columns.get(table.name, {}).items()) != list(schema.column_types(table).items())
        for part in parts:
            if part in small or (dropped and dropped.issuperset(part.files)):
                continue
            if reshaped or not dropped.isdisjoint(part.files):
                self._rewrite(table, [part], dropped)
            else:
                self._link(table, self._published(table.name, [part], check=False)[0], part)
        if small:
            self._rewrite(table, small, dropped)

    def add_staged(self, table: Table, folder: Path, part: Part) -> Part:
        return self._link(table, folder / part.name, Part(self._next_name(), part.sha256, part.rows, part.files))

    def add_history(self, table: Table, source: str, files: set[str]) -> list[Part]:
        """Copy these files' published rows of `source` to the table of its history."""
        if not (parts := parts_with_files(self.old.parts.get(source, []), files)):
            return []
        rows = f"SELECT *, {literal(self.batch)} AS superseded_in FROM {database.scan(self._published(source, parts))}"
        columns = schema.padded(table, [*self.old.columns[source], "superseded_in"])
        return [self.write(table, f"SELECT {columns} FROM ({rows}) WHERE {of_files(files)}")]

    def write(self, table: Table, select: str, derived: bool = False) -> Part:
        path = parquet_folder(self.work) / table.name / self._next_name()
        copy = f"COPY ({select}) TO {literal(path.absolute())} (FORMAT parquet, COMPRESSION zstd)"
        rows = database.count(self.connection, copy)
        files = []
        if rows and "file" in schema.column_types(table):
            listing = f"SELECT DISTINCT file FROM {database.scan([path])} WHERE file IS NOT NULL ORDER BY file"
            files = [file for (file,) in self.connection.execute(listing).fetchall()]
        disk.sync(path)
        part = Part(path.name, hash_file(path), rows, files, derived)
        self.manifest.parts[table.name].append(part)
        return part

    def finish(self) -> None:
        for name, table in tables().items():
            if not self.manifest.parts[name]:  # a glob that matches no file is an error in most readers
                self.write(table, f"SELECT {schema.padded(table, [])} LIMIT 0")
            disk.sync(parquet_folder(self.work) / name)
        disk.write_atomically(manifest_path(self.work), self.manifest.to_json())

    def _rewrite(self, table: Table, parts: Sequence[Part], dropped: set[str]) -> None:
        source = database.scan(self._published(table.name, parts))
        where = f"WHERE NOT {of_files(dropped)}" if dropped else ""
        self.write(table, f"SELECT {schema.padded(table, self.old.columns[table.name])} FROM {source} {where}")

    def _published(self, table: str, parts: Sequence[Part], check: bool = True) -> list[Path]:
        """Parts that are rewritten are checked first, or their damage would get a new, valid hash."""
        paths = database.part_paths(self.warehouse, table, parts)
        for path, part in zip(paths, parts, strict=True):
            if not path.is_file() or (check and hash_file(path) != part.sha256):
                raise StackfactorError(
                    f"{path} is missing or damaged, so nothing was published. "
                    "Restore it from a backup, or ingest into a new folder."
                )
        return paths

    def _link(self, table: Table, source: Path, part: Part) -> Part:
        disk.link_or_copy(source, parquet_folder(self.work) / table.name / part.name)
        self.manifest.parts[table.name].append(part)
        return part

    def _next_name(self) -> str:
        return f"{self.manifest.generation:06d}-{next(self._numbers):05d}.parquet"
