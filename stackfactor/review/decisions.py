"""Checking decisions against the source, storing them, and passing their files through the gate again."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from stackfactor.output.rows import printable
from stackfactor.review.cells import Place, Sources, tidy
from stackfactor.review.outcome import ReviewOutcome, Snapshot
from stackfactor.review.queue import Doubt, decisions_by_place, open_doubts
from stackfactor.settings import Settings, load_settings
from warehouse import reader
from warehouse.errors import FileError, UsageError

ACTIONS = ("correct", "accept", "reject")
Row = dict[str, Any]


@dataclass(frozen=True)
class Decision:
    place: Place
    text: str  # what the author saw in the cell; a decision on a cell that has since changed is refused
    action: str
    author: str
    reason: str
    corrected_to: str = ""
    label: str = ""  # names the decision in an error, as "row 7"


class BadDecisions(UsageError):
    def __init__(self, problems: list[str]) -> None:
        super().__init__(problems)
        self.problems = problems

    def __str__(self) -> str:
        return "Nothing was changed. " + " ".join(self.problems)


def apply_decisions(
    warehouse: Path, decisions: Sequence[Decision], on_wait: Callable[[], None] | None = None
) -> ReviewOutcome:
    """Store all of the decisions in one batch, or none. One that is already stored is not stored again."""
    from loaders.lock import writer_lock
    from loaders.publish import recover
    from stackfactor.pipeline.run import run_ingest

    reader.connect(warehouse).close()  # the lock would make the folder
    with writer_lock(warehouse, on_wait):
        recover(warehouse)
        history = decisions_by_place(warehouse)
        rows, problems = check_decisions(warehouse, decisions)
        if problems:
            raise BadDecisions(problems)
        new = [row for row in rows if _essence(row) not in map(_essence, history.get(Place.of(row), []))]
        overruled = [Place.of(row) for row in rows if _essence(row) in _replaced(history.get(Place.of(row), []))]
        files = sorted({row["file"] for row in new})
        before, result = Snapshot.of(warehouse, files), None
        if new:
            # The settings that shape results stay as the warehouse remembers them, whatever stackfactor.toml says.
            local = load_settings()
            settings = Settings(limits=local.limits, workers=local.workers)
            result = run_ingest([], warehouse, settings, new_corrections=new)
        return ReviewOutcome.between(
            before,
            Snapshot.of(warehouse, files),
            warehouse,
            stored=[Place.of(row) for row in new],
            n_repeated=len(rows) - len(new),
            overruled=overruled,
            failed=[row for row in result.files if row["status"] == "failed"] if result else [],
            notes=[*result.carried, *result.lapsed] if result else [],
        )


def check_decisions(warehouse: Path, decisions: Sequence[Decision]) -> tuple[list[Row], list[str]]:
    """The decisions as rows of `corrections`, one for each cell, and what is wrong with them."""
    sources, history = Sources(warehouse), decisions_by_place(warehouse)
    has_accept = any(decision.action == "accept" for decision in decisions)
    doubts = {place: doubt for doubt in open_doubts(warehouse) for place in doubt.places} if has_accept else {}
    now = datetime.now(UTC).isoformat()
    rows: dict[Place, Row] = {}
    problems: dict[int, str] = {}
    for index, decision in sorted(enumerate(decisions), key=lambda entry: entry[1].place.file):
        place = decision.place
        try:
            row = _checked(decision, sources) | {"corrected_at": now}
            # Accepting a cell that has an earlier decision takes that decision back, which is always allowed.
            if decision.action == "accept" and place in doubts and place not in history:
                _check_acceptable(doubts[place])
            first = rows.setdefault(place, row)
            if (first["action"], first["corrected_to"]) != (row["action"], row["corrected_to"]):
                raise FileError(f"there is another, different decision on {place}. Keep one.")
        except FileError as error:
            problems[index] = sentence(decision.label, str(error))
    return list(rows.values()), list(dict.fromkeys(problems[index] for index in sorted(problems)))


def sentence(label: str, problem: str) -> str:
    text = f"{label}: {problem}" if label else problem
    return text[:1].upper() + text[1:]


def _checked(decision: Decision, sources: Sources) -> Row:
    place, action = decision.place, decision.action
    corrected_to, author, reason = tidy(decision.corrected_to), tidy(decision.author), tidy(decision.reason)
    if action not in ACTIONS:
        given = f'"{action}" is not an action' if action else "there is a corrected text and no action"
        raise FileError(f"{given}. Choose correct, accept or reject.")
    readings = sources.readings(place)
    if printable(tidy(decision.text)) not in map(printable, readings):
        raise FileError(
            f'{place} holds "{readings[0]}", not "{decision.text}". If the file has changed, export the review '
            "again; else restore `text`, and put the new text in `corrected_to`."
        )
    if action == "correct" and not corrected_to:
        raise FileError("the corrected text is empty. Give it, or reject the cell.")
    if action == "correct" and corrected_to == readings[0]:
        raise FileError(f'the cell already holds "{corrected_to}". Give another text, or accept the cell.')
    if action != "correct" and corrected_to:
        raise FileError(f'"{corrected_to}" would not be used by {action}. Choose correct, or clear it.')
    missing = [name for name, value in (("author", author), ("reason", reason)) if not value]
    if missing:
        raise FileError(f"a decision needs its {' and '.join(missing)}. Fill {'them' if missing[1:] else 'it'} in.")
    return {
        "file": place.file,
        "source_table": place.table,
        "source_row": place.row,
        "source_column": place.column,
        "text": readings[0] or None,
        "action": action,
        "corrected_to": corrected_to or None,
        "author": author,
        "justification": reason,
    }


def _check_acceptable(doubt: Doubt) -> None:
    if not doubt.can_accept:
        raise FileError(f"accepting cannot release a cell held as {doubt.code}. Correct it or reject it.")


def _essence(row: Row) -> tuple[Any, ...]:
    return tuple(row[name] for name in ("text", "action", "corrected_to", "author", "justification"))


def _replaced(history: list[Row]) -> set[tuple[Any, ...]]:
    return {_essence(row) for row in history[:-1]} - {_essence(row) for row in history[-1:]}
