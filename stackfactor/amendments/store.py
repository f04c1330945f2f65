"""Checking amendments, storing them, and reading their files again, all as one batch."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from loaders.lock import writer_lock
from loaders.publish import recover
from stackfactor.amendments.kinds import KINDS
from stackfactor.amendments.listing import list_amendments
from stackfactor.amendments.outcome import AmendOutcome
from stackfactor.amendments.places import IDENTITY, Places
from stackfactor.amendments.wording import unknown_words
from stackfactor.factors.overrides import author_or_login
from stackfactor.pipeline.amendments import WITHDRAWAL
from stackfactor.pipeline.corrections import tidy
from stackfactor.pipeline.run import run_ingest
from stackfactor.settings import Settings, load_settings
from stackfactor.tracing.source_cells import listed
from transforms.reading.amendments import APPLIES, Amendment
from warehouse import reader
from warehouse.errors import FileError, UsageError
from warehouse.fields import tables

Row = dict[str, Any]
OnWait = Callable[[], None] | None


class BadAmendments(UsageError):
    def __init__(self, problems: list[str]) -> None:
        super().__init__(problems)
        self.problems = problems

    def __str__(self) -> str:
        return "Nothing was changed. " + " ".join(self.problems)


def apply_amendments(
    warehouse: Path,
    amendments: Sequence[Amendment],
    reason: str = "",
    author: str | None = None,
    on_wait: OnWait = None,
) -> AmendOutcome:
    """Store all of the amendments and recompute their files once, or store none.

    `reason` and `author` serve those that have none of their own. One that stands already is not stored again.
    """
    warehouse = Path(warehouse)
    with _as_only_writer(warehouse, on_wait):
        standing = {_subject(row): row for row in list_amendments(warehouse)}
        rows, new = _checked_rows(warehouse, amendments, reason, author), []
        for row in rows:
            earlier = standing.get(_subject(row))
            if not (earlier and earlier["state"] == APPLIES and earlier["details"] == row["details"]):
                new.append(row | {"ends": earlier["amendment"] if earlier else None})
        outcome = _store(warehouse, new)
        outcome.n_repeated = len(rows) - len(new)
        outcome.notes += unknown_words(warehouse, outcome.stored)
        return outcome


def withdraw_amendments(
    warehouse: Path, ids: Sequence[int], reason: str, author: str | None = None, on_wait: OnWait = None
) -> AmendOutcome:
    """Go back to what the source says. The amendments stay on record, with who withdrew them and why."""
    warehouse = Path(warehouse)
    with _as_only_writer(warehouse, on_wait):
        standing = {row["amendment"]: row for row in list_amendments(warehouse)}
        if unknown := [str(number) for number in ids if number not in standing]:
            choices = f"Choose from: {listed(list(map(str, standing)))}." if standing else "None does."
            raise BadAmendments([f"No amendment {', '.join(unknown)} stands. {choices}"])
        signature = _signature(reason, author) | {"kind": WITHDRAWAL}
        kept = ("file", "test_key", "test_id", "subject", "description")
        rows = [{name: standing[number][name] for name in kept} | {"ends": number} for number in dict.fromkeys(ids)]
        return _store(warehouse, [row | signature for row in rows])


@contextmanager
def _as_only_writer(warehouse: Path, on_wait: OnWait) -> Iterator[None]:
    """What is checked and numbered within this still holds when it is stored, whoever else is amending."""
    reader.connect(warehouse).close()  # the lock would make the folder
    with writer_lock(warehouse, on_wait):
        recover(warehouse)
        yield


def _checked_rows(warehouse: Path, amendments: Sequence[Amendment], reason: str, author: str | None) -> list[Row]:
    """The amendments as rows of `amendments`, one for each subject."""
    places, rows, problems = Places(warehouse), dict[tuple[Any, ...], Row](), list[str]()
    for amendment in amendments:
        try:
            _require_utf8(amendment.file, amendment.test, *amendment.details.values())
            row = _checked(places, amendment) | _signature(amendment.reason or reason, amendment.author or author)
            first = rows.setdefault(_subject(row), row)
            if first["details"] != row["details"]:
                raise UsageError(f"Two amendments disagree: {first['description']}, and {row['description']}.")
        except (UsageError, FileError) as error:
            problems.append(str(error))
    if problems:
        raise BadAmendments(list(dict.fromkeys(problems)))
    return list(rows.values())


def _checked(places: Places, amendment: Amendment) -> Row:
    if not (kind := KINDS.get(amendment.kind)):
        raise UsageError(f'"{amendment.kind}" is not a kind of amendment. Choose from: {", ".join(KINDS)}.')
    if not (amendment.test or (amendment.file and not kind.needs_test)):
        raise UsageError(f"Name the {'test' if kind.needs_test else 'file'} to amend.")
    name = places.file(amendment.file)["file"] if amendment.file else None
    test = places.test(str(amendment.test), name) if amendment.test else {}
    file = places.file(name or test["file"])
    if file["status"] == "failed" or not file["format"]:
        raise UsageError(f"{file['file']} could not be read, so it cannot be amended. {file['message']}")
    identity = {column: test[column] for column in IDENTITY} if test else {}
    key = str(test["test_key"]) if test else None
    details = kind.check(places.warehouse, replace(amendment, file=file["file"], test=key, identity=identity))
    return {
        "file": file["file"],
        "sha256": file["sha256"],
        "test_key": test.get("test_key"),
        "test_id": test.get("test_id"),
        "identity": json.dumps(identity) if identity else None,
        "kind": amendment.kind,
        "subject": kind.subject(details),
        "details": json.dumps(dict(details), ensure_ascii=False, sort_keys=True),
        "description": kind.describe(details),
    }


def _signature(reason: str, author: str | None) -> Row:
    _require_utf8(reason, author)
    if not tidy(reason):
        raise UsageError("Give the reason, for the record.")
    return {"author": tidy(author_or_login(author)), "justification": tidy(reason)}


def _require_utf8(*values: object) -> None:
    try:
        "".join(map(str, values)).encode()
    except UnicodeEncodeError:
        raise UsageError("A name, value or reason is not valid UTF-8 text.") from None


def _subject(row: Row) -> tuple[Any, ...]:
    return row["file"], row["test_key"], row["kind"], row["subject"]


def _store(warehouse: Path, rows: list[Row]) -> AmendOutcome:
    if not rows:
        return AmendOutcome()
    last = reader.query(warehouse, "SELECT coalesce(max(amendment), 0) AS last FROM amendments")[0]["last"]
    blank = dict.fromkeys(column.name for column in tables()["amendments"].columns)
    now = datetime.now(UTC).isoformat()
    rows = [blank | row | {"amendment": number, "amended_at": now} for number, row in enumerate(rows, last + 1)]
    # The settings that shape results stay as the warehouse remembers them, whatever stackfactor.toml says.
    local = load_settings()
    result = run_ingest([], warehouse, Settings(limits=local.limits, workers=local.workers), new_amendments=rows)
    numbers = {row["ends"] if row["kind"] == WITHDRAWAL else row["amendment"] for row in rows}
    files = Places(warehouse).files
    return AmendOutcome(
        stored=[row for row in list_amendments(warehouse, everything=True) if row["amendment"] in numbers],
        files=[files[name] for name in dict.fromkeys(row["file"] for row in rows)],
        lapsed=result.lapsed,
        notes=result.carried,
    )
