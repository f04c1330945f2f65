"""Finding the file and the test that a user names."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from pathlib import Path
from typing import Any

from stackfactor.tracing.source_cells import listed
from warehouse import reader
from warehouse.errors import UsageError

Row = dict[str, Any]
# From the records, because a blocked file has no rows in `tests`, and nor has a test whose runs are all voided.
# A name that an amendment set is given as the source has it.
_TESTS = """
    WITH named AS (
        SELECT file, test_key, test_id, t.facility AS shown_facility, r.page,
            if(f.amendment IS NULL, t.facility, f.source_text) AS facility,
            if(s.amendment IS NULL, t.source_id, s.source_text) AS source_id
        FROM (
            SELECT file, test_key, test_id, min(page) AS page FROM records WHERE test_id IS NOT NULL GROUP BY ALL
        ) r
        LEFT JOIN tests t USING (file, test_key, test_id)
        LEFT JOIN (FROM amendment_states WHERE state = 'applies' AND kind = 'set' AND subject = 'facility') f
            USING (file, test_key, test_id)
        LEFT JOIN (FROM amendment_states WHERE state = 'applies' AND kind = 'set' AND subject = 'source_id') s
            USING (file, test_key, test_id)
    )
    SELECT *, count(*) OVER (PARTITION BY file) = 1 AS is_only_test,
        count(*) OVER (PARTITION BY file, test_id) = 1 AS is_only_of_its_id,
        count(*) OVER (PARTITION BY file, test_id, facility, source_id) = 1 AS is_only_of_its_source
    FROM named ORDER BY file, test_id, test_key
"""
IDENTITY = ("test_id", "facility", "source_id", "page", "is_only_test", "is_only_of_its_id", "is_only_of_its_source")


class Places:
    def __init__(self, warehouse: Path) -> None:
        self.warehouse = warehouse
        self.files = {row["file"]: row for row in reader.query(warehouse, "FROM files ORDER BY file")}

    def file(self, name: str) -> Row:
        """Its row of `files`, by its name there or by the end of that name."""
        found = [name] if name in self.files else [each for each in self.files if each.endswith(f"/{name}")]
        if not found:
            raise UsageError(f'There is no file "{name}". Choose from: {listed(list(self.files))}.')
        if len(found) > 1:
            raise UsageError(f'Several files are called "{name}". Choose from: {listed(found)}.')
        return self.files[found[0]]

    def test(self, name: str, file: str | None) -> Row:
        """By its ID or key, with `file`, `test_key` and the columns of IDENTITY. `file` is a full name."""
        found = [row for row in self._by_name.get(name, []) if file in (None, row["file"])]
        if not found:
            choices = list(dict.fromkeys(row["test_id"] for row in self._tests if file in (None, row["file"])))
            place = f" in {file}" if file else ""
            raise UsageError(f'There is no test "{name}"{place}. Choose from: {listed(choices)}.')
        if len(found) > 1:
            keys = [
                f"{row['test_key']} ({'; '.join(filter(None, [row['file'], row['shown_facility']]))})" for row in found
            ]
            raise UsageError(f'{len(found)} tests have the ID "{name}". Name the file, or give a key: {listed(keys)}.')
        return found[0]

    @cached_property
    def _tests(self) -> list[Row]:
        return reader.query(self.warehouse, _TESTS)

    @cached_property
    def _by_name(self) -> dict[str, list[Row]]:
        tests = defaultdict(list)
        for row in self._tests:
            tests[row["test_id"]].append(row)
            tests[str(row["test_key"])].append(row)
        return tests
