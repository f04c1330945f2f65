"""Access 97 and later, through mdbtools."""

import csv
import io
import mmap
import shutil
import tempfile
from pathlib import Path

from extractors.access.grids import LINKED_TABLES, LOCAL_TABLE, SYSTEM_FLAGS, note_links
from extractors.access.lookups import column_properties, show_lookups
from extractors.access.mdbtools import COPY_NAME, damaged, export
from extractors.access.pages import Database
from extractors.access.tables import read_table
from extractors.encodings import codec_name
from extractors.options import ReadOptions
from warehouse.errors import FileError
from warehouse.grid import Grid


def read_access(path: Path, options: ReadOptions) -> list[Grid]:
    """One grid a table, with the column names as row 0."""
    with tempfile.TemporaryDirectory(prefix="stackfactor-") as folder:
        # mdbtools reads a copy, in which columns that it would print wrongly are given a type that it prints exactly.
        copy = Path(shutil.copyfile(path, Path(folder, COPY_NAME)))
        with copy.open("r+b", buffering=0) as file:
            database = Database(file, codec_name(options.encoding) if options.encoding else None)
            catalog = list(
                csv.DictReader(io.StringIO(export(copy, "MSysObjects", options.limits).decode(), newline=""))
            )
            if len(catalog) < database.table(2).row_count:
                raise damaged("its list of tables is incomplete")
            own = [entry for entry in catalog if not int(entry["Flags"] or 0) & SYSTEM_FLAGS]
            grids = [
                read_table(copy, database, entry["Name"], int(entry["Id"]) & 0xFFFFFF, options.limits)
                for entry in own
                if int(entry["Type"] or 0) == LOCAL_TABLE
            ]
        listed = [entry["Name"] for entry in own if int(entry["Type"] or 0) == LOCAL_TABLE]
        show_lookups(grids, _designs(copy, listed, grids, options))
    links = [entry for entry in own if int(entry["Type"] or 0) in LINKED_TABLES]
    return note_links(grids, [(database.recode(link["Name"]), database.recode(link["Database"])) for link in links])


def _designs(
    copy: Path, listed: list[str], grids: list[Grid], options: ReadOptions
) -> dict[str, dict[str, dict[str, str]]]:
    """By table and column, the design's properties. They are asked for only where the file may have a lookup."""
    with copy.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        if all(data.find("RowSource".encode(encoding)) < 0 for encoding in ("ascii", "utf-16-le")):
            return {}
    designs = {}
    for name, grid in zip(listed, grids, strict=True):
        try:
            designs[grid.name] = column_properties(copy, name, options.limits)
        except FileError:
            grid.notes.append("This table's design could not be read, so a lookup column may show its stored numbers.")
    return designs
