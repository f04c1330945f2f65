"""Ratings that users set, kept in the warehouse's `rating_overrides` ledger."""

import getpass
import os
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import pyarrow as pa

from loaders.lock import writer_lock
from loaders.publish import publish, recover
from loaders.staging import staging_folder, write_part
from stackfactor.factors.filters import matching_names
from stackfactor.factors.selection import RATINGS
from stackfactor.output.words import pollutant_hint
from warehouse import reader
from warehouse.errors import UsageError
from warehouse.layout import manifest_path

_TESTS_LISTED = 10


def record_rating(
    warehouse: Path,
    test: str,
    rating: str | None,
    reason: str,
    file: str | None,
    pollutant: str | None,
    author: str | None,
) -> dict[str, Any]:
    if rating is not None and rating not in RATINGS:
        raise UsageError(f"A rating is one of {', '.join(RATINGS)}, not {rating!r}.")
    if not reason.strip():
        raise UsageError("Give the reason for the rating with --reason.")
    if any("\ud800" <= char <= "\udfff" for char in f"{test}{reason}{file}{pollutant}{author}"):
        raise UsageError("An option is not valid UTF-8 text.")
    if not manifest_path(warehouse).exists():
        raise reader.no_warehouse(warehouse)
    with writer_lock(warehouse):
        recover(warehouse)
        row = _find_rating(warehouse, test, pollutant) if rating is None else None
        if row is None:
            row = _find_test(warehouse, test, file)
            row["pollutant"] = _find_pollutant(warehouse, row, pollutant) if pollutant else None
        if rating is None:
            _check_is_rated(warehouse, row)
        now = _next_time(warehouse)
        row |= {"rating": rating, "author": author_or_login(author), "justification": reason.strip(), "rated_at": now}
        batch = f"{now:%Y%m%dT%H%M%S%f}Z-{os.urandom(2).hex()}"
        folder = staging_folder(warehouse, batch)
        write_part(folder, "ledgers", {"rating_overrides": pa.Table.from_pylist([row])})
        publish(warehouse, batch, folder, [], [])
    return row


def _find_rating(warehouse: Path, test_key: str, pollutant: str | None) -> dict[str, Any] | None:
    """By its key alone, so that a rating can be withdrawn after its test has gone."""
    sql = """SELECT file, test_key, test_id, pollutant FROM rating_overrides
             WHERE test_key::VARCHAR = ? AND pollutant IS NOT DISTINCT FROM ? LIMIT 1"""
    return next(iter(reader.query(warehouse, sql, [test_key, pollutant])), None)


def _find_test(warehouse: Path, test: str, file: str | None) -> dict[str, Any]:
    found = reader.query(
        warehouse,
        """SELECT file, test_key, test_id, facility FROM tests
           WHERE $test IN (test_id, test_key::VARCHAR)
               AND ($file::VARCHAR IS NULL OR file = $file OR ends_with(file, '/' || $file))
           ORDER BY file, facility, test_key""",
        {"test": test, "file": file},
    )
    if not found:
        place = f" in {file}" if file else ""
        raise UsageError(f"There is no test {test!r}{place}. `stackfactor factors --show tests` lists the tests.")
    if len(found) > 1:
        listed = "; ".join(
            f"{row['test_key']} ({', '.join(filter(None, [row['file'], row['facility']]))})"
            for row in found[:_TESTS_LISTED]
        )
        raise UsageError(f"{len(found)} tests have the ID {test!r}. Add --file, or give --test a key: {listed}.")
    return {name: found[0][name] for name in ("file", "test_key", "test_id")}


def _find_pollutant(warehouse: Path, test: dict[str, Any], text: str) -> str:
    sql = "SELECT DISTINCT pollutant FROM factor_candidates WHERE test_key = ? ORDER BY pollutant"
    present = [row["pollutant"] for row in reader.query(warehouse, sql, [test["test_key"]])]
    if len(found := matching_names("pollutant", text, present)) != 1:
        hint = pollutant_hint(text, present)
        raise UsageError(f"Test {test['test_id']} has no one pollutant {text!r}.{hint} It has {', '.join(present)}.")
    return found[0]


def _check_is_rated(warehouse: Path, row: dict[str, Any]) -> None:
    sql = "FROM assigned_ratings WHERE test_key = ? AND pollutant IS NOT DISTINCT FROM ?"
    if not reader.query(warehouse, sql, [row["test_key"], row["pollutant"]]):
        scope = row["pollutant"] or "the whole test"
        raise UsageError(f"Test {row['test_id']} has no user's rating for {scope}. `assigned_ratings` lists them.")


def _next_time(warehouse: Path) -> datetime:
    """The latest rating applies, so a clock that is behind another user's must not hide this one."""
    now = datetime.now(UTC).replace(tzinfo=None)
    last = reader.query(warehouse, "SELECT max(rated_at) AS last FROM rating_overrides")[0]["last"]
    return max(now, last + timedelta(microseconds=1)) if last else now


def author_or_login(given: str | None) -> str:
    try:
        return (given or "").strip() or getpass.getuser()
    except (KeyError, OSError) as error:
        raise UsageError("Your login name is not known. Give --author.") from error
