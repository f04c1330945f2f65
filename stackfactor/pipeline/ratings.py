"""Users' ratings follow their tests when reading a file again changes the tests' keys."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from loaders import database
from loaders.draft import parts_with_files
from loaders.staging import parts_folder, staged_parts
from warehouse import reader
from warehouse.manifest import read_manifest
from warehouse.sqltext import literal

Row = dict[str, Any]
# The latest decision applies, so one that must outrank another is dated this much after it.
JUST_AFTER = timedelta(microseconds=1)
_RATINGS = """
    SELECT file, test_key, test_id, pollutant, rating, author, justification, rated_at FROM rating_overrides
    QUALIFY row_number() OVER (PARTITION BY test_key, pollutant ORDER BY rated_at DESC) = 1
"""
_TESTS = """
    SELECT test_key, any_value(r.test_id), count(*), list(DISTINCT (pollutant, pollutant_as_reported)),
        any_value([lower(t.facility), lower(t.source_id), t.test_date::VARCHAR])
    FROM {side}_records r LEFT JOIN {side}_tests t USING (test_key) GROUP BY test_key
"""
_SHARED_CELLS = """
    SELECT a.test_key, b.test_key, count(DISTINCT a.record_id)
    FROM old_records a JOIN new_records b USING (source_table, source_row, source_column, text) GROUP BY ALL
"""


@dataclass(frozen=True)
class SeenTest:
    """A test as one reading of its file gave it."""

    test_id: str | None
    n_cells: int = 1
    names: list[tuple[str, str]] = field(default_factory=list)  # each pollutant, and its name as reported
    facts: list[str | None] = field(default_factory=list)  # facility, source and date


@dataclass(frozen=True)
class Readings:
    """A file's tests by key, before and after it was read again."""

    old: Mapping[int, SeenTest]
    new: Mapping[int, SeenTest]
    shared_cells: Mapping[tuple[int, int], int]
    is_same_bytes: bool

    def successor(self, key: int) -> int | None:
        """The key that the old test has now, where that is beyond doubt."""
        if key in self.new:
            return key
        if not self.is_same_bytes:
            found = self._by_id(key)
            pairs = zip(self.old[key].facts, self.new[found].facts, strict=True) if found is not None else ()
            found = None if any(was and now and was != now for was, now in pairs) else found
        elif len(self.old) == len(self.new) == 1:
            (found,) = self.new
        elif (found := self._by_cells(key)) is None:
            found = self._by_id(key)
        return None if found in self.old else found

    def pollutant(self, key: int, successor: int, name: str) -> str | None:
        """The name that a rated pollutant has now, since a newer vocabulary may call it something else."""
        now = self.new[successor].names
        reported = {text for pollutant, text in self.old[key].names if pollutant == name}
        found = {pollutant for pollutant, _ in now if pollutant == name}
        found = found or {pollutant for pollutant, text in now if text in reported}
        return found.pop() if len(found) == 1 else None

    def _by_cells(self, key: int) -> int | None:
        """The one test that has most of its cells, and shares cells with no other."""
        takers = [new for old, new in self.shared_cells if old == key]
        if len(takers) != 1 or sum(new == takers[0] for _, new in self.shared_cells) != 1:
            return None
        return takers[0] if 2 * self.shared_cells[key, takers[0]] > self.old[key].n_cells else None

    def _by_id(self, key: int) -> int | None:
        old, new = (
            [other for other, test in tests.items() if test.test_id == self.old[key].test_id]
            for tests in (self.old, self.new)
        )
        return new[0] if len(old) == len(new) == 1 else None


def follow_ratings(warehouse: Path, staged: Path, is_changed: Mapping[str, bool]) -> tuple[list[Row], list[str]]:
    """Rows to add to `rating_overrides`, and a line for each rating that moved.

    `is_changed` has the files that the staged batch replaces, and whether their bytes changed.
    """
    latest = {(row["test_key"], row["pollutant"]): row for row in reader.query(warehouse, _RATINGS)}
    by_file = defaultdict(list)
    for row in latest.values():
        if row["rating"] and row["file"] in is_changed:
            by_file[row["file"]].append(row)
    rows, lines, now = list[Row](), list[str](), datetime.now(UTC).replace(tzinfo=None)
    for file, ratings in by_file.items():
        readings = _readings(warehouse, staged, file, not is_changed[file])
        for rating, moved in _moves(ratings, readings):
            there = latest.get((moved["test_key"], moved["pollutant"]))
            if there and there["rating"]:
                continue
            moved["rated_at"] = max(rating["rated_at"], there["rated_at"] + JUST_AFTER if there else datetime.min)
            why = f"Moved to test_key {moved['test_key']} when the file was read again."
            withdrawn = {"rating": None, "author": "stackfactor", "justification": why}
            rows += [moved, rating | withdrawn | {"rated_at": max(now, rating["rated_at"] + JUST_AFTER)}]
            scope = f"{rating['pollutant']} of " if rating["pollutant"] else ""
            renamed = f", now {moved['test_id']}" if moved["test_id"] != rating["test_id"] else ""
            lines.append(f"{file}: The rating {rating['rating']} followed {scope}test {rating['test_id']}{renamed}.")
    return rows, lines


def _moves(ratings: list[Row], readings: Readings) -> list[tuple[Row, Row]]:
    """Each rating that has a new home to itself, and the rating as it stands there."""
    moves = []
    for rating in ratings:
        key, name = rating["test_key"], rating["pollutant"]
        successor = readings.successor(key) if key in readings.old else None
        if successor is None:
            continue
        pollutant = name and readings.pollutant(key, successor, name)
        if (successor, pollutant) != (key, name) and bool(pollutant) == bool(name):
            home = {"test_key": successor, "test_id": readings.new[successor].test_id, "pollutant": pollutant}
            moves.append((rating, rating | home))
    claims = Counter((moved["test_key"], moved["pollutant"]) for _, moved in moves)
    return [(rating, moved) for rating, moved in moves if claims[moved["test_key"], moved["pollutant"]] == 1]


def _readings(warehouse: Path, staged: Path, file: str, is_same_bytes: bool) -> Readings:
    published, incoming = read_manifest(warehouse).parts, staged_parts(staged)
    with database.engine(staged / "spill") as connection:
        # Tests are taken from the records, because a blocked file has none in `tests`.
        for table, kept in (("records", "outcome <> 'skipped' AND test_key IS NOT NULL"), ("tests", "true")):
            old = database.part_paths(warehouse, table, parts_with_files(published[table], {file}))
            new = [parts_folder(staged) / part.name for part in parts_with_files(incoming.get(table, []), {file})]
            for side, paths in (("old", old), ("new", new)):
                # With no part of its own, any part gives the columns.
                source = database.scan(paths or database.part_paths(warehouse, table, published[table][:1]))
                where = f"file = {literal(file)} AND {kept}" if paths else "false"
                connection.execute(f"CREATE VIEW {side}_{table} AS FROM {source} WHERE {where}")
        before, after = (
            {key: SeenTest(*rest) for key, *rest in connection.execute(_TESTS.format(side=side)).fetchall()}
            for side in ("old", "new")
        )
        shared = {(was, now): count for was, now, count in connection.execute(_SHARED_CELLS).fetchall()}
    return Readings(before, after, shared, is_same_bytes)
