"""Reading the stored amendments."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from stackfactor.amendments.places import Places
from stackfactor.pipeline.amendments import for_reading, standing_amendments
from transforms.reading.amendments import Amendments
from warehouse import reader

_LISTING = """
    FROM amendment_states
    WHERE ($file::VARCHAR IS NULL OR file = $file) AND ($test::VARCHAR IS NULL OR $test IN (test_id, test_key::VARCHAR))
        AND ($everything OR state IN ('applies', 'lapsed'))
    ORDER BY amendment
"""


def list_amendments(
    warehouse: Path, file: str | None = None, test: str | None = None, everything: bool = False
) -> list[dict[str, Any]]:
    """Rows of `amendment_states`, oldest first. `everything` adds those that were withdrawn or replaced."""
    name = Places(Path(warehouse)).file(file)["file"] if file else None
    return reader.query(Path(warehouse), _LISTING, {"file": name, "test": test, "everything": everything})


def stored_amendments(warehouse: Path, file: str) -> Amendments:
    """A file's standing amendments, as `recognize` and `read_file` take them."""
    row = Places(warehouse).file(file)
    return for_reading(standing_amendments(warehouse).get(row["file"], []), row["sha256"])
