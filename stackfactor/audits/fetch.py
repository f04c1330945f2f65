"""An audit from a warehouse, or from a file by way of a warehouse that is thrown away."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from stackfactor.audits.result import Audit, Row
from warehouse.errors import FileError, UsageError

if TYPE_CHECKING:
    from stackfactor.settings import Settings


def audit_file(file: str | os.PathLike[str], settings: Settings | None = None, test: str | None = None) -> Audit:
    """Read a file as an ingest does, and audit its tests, or the one with the ID `test`. Nothing is left on disk."""
    from stackfactor.pipeline.preview import require_file
    from stackfactor.pipeline.run import run_ingest
    from stackfactor.settings import load_settings

    require_file(Path(file))
    # A file with many impossible figures is what an audit is for, so none is blocked.
    unblocked = replace(settings or load_settings(), block_share=1.0)
    with TemporaryDirectory(prefix="stackfactor-audit-") as folder:
        warehouse = Path(folder, "warehouse")
        result = run_ingest([Path(file)], warehouse, unblocked)
        if result.unsettled:
            raise FileError(f"{file} is still being written. Try again when it is complete.")
        if len(result.files) != 1:
            raise UsageError(
                f"{file} holds {len(result.files)} files to read. Name one report, or ingest them and use --warehouse."
            )
        (read,) = result.files
        if result.problems:
            raise FileError(f"{file}: {read['message']}")
        if test is not None:
            return audit_test(warehouse, test)
        return _fetch(warehouse, read["file"], None)


def audit_test(warehouse: str | os.PathLike[str], test: str | int | None = None, file: str | None = None) -> Audit:
    """Audit the test with this ID or test_key. `file` tells apart tests of one ID; alone, it means all of its tests."""
    from stackfactor.tracing.source_cells import listed
    from warehouse import reader

    folder = Path(warehouse)
    tests = reader.query(
        folder,
        """SELECT file, test_key, test_id FROM tests
           WHERE ($test IS NULL OR test_id = $test OR test_key::VARCHAR = $test)
             AND ($file IS NULL OR file = $file OR ends_with(file, '/' || $file)) ORDER BY ALL""",
        {"test": None if test is None else str(test), "file": file},
    )
    if not tests or (test is None and file is None):
        known = reader.query(folder, "SELECT DISTINCT test_id, file FROM field_steps ORDER BY ALL LIMIT 100")
        asked = " in ".join(f'{name} "{value}"' for name, value in (("test", test), ("file", file)) if value)
        choices = listed([row["file"] if test is None and file else row["test_id"] or row["file"] for row in known])
        opening = f"There is no {asked}." if asked else "Name a test with --test."
        raise UsageError(f"{opening} These have field data: {choices}.")
    tests = [row for row in tests if row["file"] == file] or tests
    files = sorted({row["file"] for row in tests})
    if len(files) > 1:
        raise UsageError(f"Several files match. Add `--file` with one of: {listed(files)}.")
    return _fetch(folder, files[0], None if test is None else [row["test_key"] for row in tests])


def _fetch(warehouse: Path, file: str, test_keys: list[int] | None) -> Audit:
    from stackfactor.pipeline.fingerprints import READER_VERSION
    from warehouse import reader

    # One connection sees one generation, whatever is ingested meanwhile.
    with reader.connect(warehouse) as connection:

        def rows(table: str, where: str, order: str, **parameters: object) -> list[Row]:
            result = connection.execute(
                f"FROM {table} WHERE file = $file AND {where} ORDER BY {order}", {"file": file, **parameters}
            )
            names = [column[0] for column in result.description]
            return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

        chosen = "($keys::BIGINT[] IS NULL OR list_contains($keys::BIGINT[], test_key))"
        steps = rows("field_steps", chosen, "step", keys=test_keys)
        by_run = "test_key, location DESC, try_cast(run AS DOUBLE), run, pollutant NULLS FIRST, criterion, step_name"
        criteria = rows("method_checks", chosen, by_run, keys=test_keys)
        audited = sorted({row["test_key"] for row in (*steps, *criteria)}) or test_keys or []
        tests = rows("tests", chosen, "test_id, test_key", keys=audited)
        held = rows("quarantine", chosen, "source_table, source_row, source_column", keys=audited)
        # A later version that failed to read leaves the earlier one's rows in place.
        source = rows("file_history", "status <> 'failed'", "batch DESC")[0]
    note = ""
    if not steps and source["status"] != "loaded":
        note = source["message"] or ""
    elif not steps and (source["reader_version"] or 1) < READER_VERSION:
        note = "An earlier reader loaded the file. `stackfactor ingest --reread` reads it again."
    return Audit(file, source["sha256"], tests, steps, criteria, held, note)
