"""What came of amending, for a program and in words."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

Row = dict[str, Any]


@dataclass
class AmendOutcome:
    # Rows of `amendment_states`: those that the call added, or withdrew.
    stored: list[Row] = field(default_factory=list)
    n_repeated: int = 0  # amendments that stood already, and were not stored again
    files: list[Row] = field(default_factory=list)  # their files' rows of `files`, as they are now
    # A line for each amendment, correction or rating that lapsed through this call.
    lapsed: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        lines = [
            f"{'Withdrew' if row['state'] == 'withdrawn' else 'Stored'} amendment {row['amendment']}: {in_words(row)}."
            for row in self.stored
        ]
        if self.n_repeated:
            lines.append(f"{self.n_repeated} stood already, and {'was' if self.n_repeated == 1 else 'were'} left so.")
        return [*lines, *map(_file_in_words, self.files), *self.notes, *self.lapsed]


def in_words(row: Row) -> str:
    """A row of `amendment_states`, with its test and file."""
    place = f"test {row['test_id']} of {row['file']}" if row["test_id"] else row["file"]
    return f"{row['description']}, in {place}"


def _file_in_words(row: Row) -> str:
    if row["status"] != "loaded":
        return f"{row['file']} is {row['status']}. {row['message']}"
    counts = "tests {n_tests:,}, records loaded {records_loaded:,}, in quarantine {records_quarantined:,}"
    return f"{row['file']} is recomputed: {counts.format_map(row)}."
