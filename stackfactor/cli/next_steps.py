"""What to do next with a warehouse, the most pressing first."""

import shlex
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from stackfactor.output.rows import printable
from warehouse.plurals import counted

# A loading rack burns nothing, so it lacks no fuel. A `test_held` finding only repeats the quarantine.
_WAITING = """
    SELECT (SELECT count(*) FROM tests),
        (SELECT count(*) FROM tests WHERE source_type IS NULL OR control_device IS NULL
            OR (fuel IS NULL AND source_type <> 'Loading rack')),
        (SELECT count(*) FROM findings WHERE severity <> 'info' AND code <> 'test_held')
"""


def next_steps(connection: DuckDBPyConnection, files: Sequence[Mapping[str, Any]], warehouse: Path) -> list[str]:
    """Lines that say what waits, each above the command that deals with it. `files` are the rows of that table."""
    [(n_tests, n_incomplete, n_findings)] = connection.execute(_WAITING).fetchall()
    statuses = Counter(file["status"] for file in files)
    n_quarantined = sum(file["records_quarantined"] or 0 for file in files)
    steps = [
        (statuses["failed"], "file", "failed. Mend or replace as the message says, and ingest again", "ingest PATH"),
        (statuses["unrecognized"], "file", 'unrecognized. Mend the reading on the page "Documents"', "dashboard"),
        (n_quarantined, "result", "quarantined. Correct, accept or reject the cells", "review"),
        (n_incomplete, "test", 'with no source type, fuel or control. Use the page "Complete tests"', "dashboard"),
        (n_findings, "finding", "to look at", "review --findings"),
        (n_tests, "test", 'loaded. If a table was missed or misread, mend it on the page "Documents"', "dashboard"),
    ]
    waiting = [(f"{counted(count, noun)} {advice}", command) for count, noun, advice, command in steps if count]
    if n_tests:
        waiting.append(("Derive factors", "factors"))
    where = printable(f"--warehouse {shlex.quote(str(warehouse))}")
    return [
        line
        for advice, command in waiting or [("Add reports", "ingest PATH")]
        for line in (f"  {advice}:", f"    stackfactor {command} {where}")
    ]
