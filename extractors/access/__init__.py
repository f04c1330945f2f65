"""Access 97 and later, through mdbtools."""

import csv
import io
import shutil
import tempfile
from pathlib import Path

from extractors.access.mdbtools import COPY_NAME, damaged, export
from extractors.access.pages import Database
from extractors.access.tables import read_table
from extractors.encodings import codec_name
from extractors.options import ReadOptions
from warehouse.errors import FileError
from warehouse.grid import Grid

LOCAL_TABLE, LINKED_TABLES = "1", ("4", "6")
SYSTEM_FLAGS = 0x80000002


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
                if entry["Type"] == LOCAL_TABLE
            ]
    links = [
        f"The table {database.recode(entry['Name'])!r} is only a link to "
        f"{database.recode(entry['Database']) or 'another database'}, which must be read itself."
        for entry in own
        if entry["Type"] in LINKED_TABLES
    ]
    if links and not grids:
        raise FileError(f"it holds no data of its own. {' '.join(links[:3])}")
    if grids:
        grids[0].notes += links
    return grids
