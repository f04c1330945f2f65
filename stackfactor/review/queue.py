"""What waits for a decision: the cells behind held records and, on request, behind findings or unchecked on a scan."""

from __future__ import annotations

from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

from expectations.rules import FILE_BLOCKED, SCAN_UNCHECKED, TEST_HELD, written_rules
from stackfactor.review.cells import Place
from warehouse import reader
from warehouse.errors import UsageError

# The text itself is the fault, so confirming it would release nothing.
_BEYOND_ACCEPTING = {
    "condition_out_of_range",
    "conflicting_conditions",
    "conflicting_results",
    "impossible_concentration",
    "missing_unit",
    "no_pollutant",
    "no_test",
    "o2_out_of_range",
    "unknown_unit",
    "unreadable_limit",
    "unreadable_number",
}


@dataclass(frozen=True)
class Doubt:
    """One fault. It has several cells where a long table repeats it, as a run's O2 in each pollutant's row."""

    file: str
    source_table: str
    page: int | None
    rows: list[int]
    source_column: int
    status: str  # "held", "unchecked", or a finding's severity
    code: str
    message: str
    text: str | None  # the text at fault, which may be only a part of the cell, such as a header's unit
    suggestion: str | None
    test_key: int | None
    test_id: str | None
    facility: str | None
    run: str | None
    pollutants: list[str]
    n_tests: int
    n_held: int
    n_doubts: int  # in the whole queue

    @property
    def places(self) -> list[Place]:
        return [Place(self.file, self.source_table, row, self.source_column) for row in self.rows]

    @property
    def can_accept(self) -> bool:
        return self.status != "held" or self.code not in _BEYOND_ACCEPTING

    def suggested_cell(self, cell_text: str) -> str:
        """The whole cell with the suggestion in place of the text at fault, or the empty text."""
        if self.suggestion and self.text and cell_text.count(self.text) == 1:
            return cell_text.replace(self.text, self.suggestion)
        return self.suggestion or ""


def open_doubts(
    warehouse: Path,
    findings: bool = False,
    file: str | None = None,
    limit: int | None = None,
    offset: int = 0,
    *,
    unchecked: bool = False,
) -> list[Doubt]:
    """Held cells first, in the order of the source. A finding leaves the queue once its cell is accepted.

    `unchecked` adds, last, the scanned figures that are in use with nothing to check them.
    """
    if file is not None and not reader.query(warehouse, "SELECT 1 FROM files WHERE file = ?", [file]):
        raise UsageError(f'The warehouse has no file "{file}". `stackfactor status --all` lists them.')
    sql = (files(__package__) / "queue.sql").read_text(encoding="utf-8")
    # A finding about a whole test points at the test's ID, which is not the cell at fault.
    not_about_cells = [TEST_HELD, FILE_BLOCKED, *(rule.code for rule in written_rules()["tests"])]
    parameters = {
        "findings": findings,
        "unchecked": unchecked,
        "file": file,
        "not_about_cells": not_about_cells,
        "n": limit,
        "skip": offset,
    }
    return [Doubt(**row) for row in reader.query(warehouse, f"{sql} LIMIT $n OFFSET $skip", parameters)]


def count_unchecked(warehouse: Path, file: str | None = None) -> int:
    """How many scanned figures are in use that neither another figure nor a person has checked."""
    sql = "SELECT count(*) AS n FROM findings WHERE code = ? AND file = coalesce(?, file)"
    return int(reader.query(warehouse, sql, [SCAN_UNCHECKED, file])[0]["n"])


def decisions_by_place(warehouse: Path) -> dict[Place, list[dict[str, Any]]]:
    """Every stored decision that has not lapsed or moved away, oldest first."""
    history: dict[Place, list[dict[str, Any]]] = {}
    for row in reader.query(warehouse, "FROM correction_states WHERE change IS NULL ORDER BY position"):
        history.setdefault(Place.of(row), []).append(row)
    return history


def describe_decision(row: dict[str, Any]) -> str:
    done = {"correct": f'Corrected to "{row["corrected_to"]}"', "accept": "Accepted", "reject": "Rejected"}
    return f"{done[row['action']]} by {row['author']} on {row['corrected_at']:%Y-%m-%d}: {row['justification']}"
