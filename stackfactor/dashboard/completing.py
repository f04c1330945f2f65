"""From the edited cells of the grid of tests to amendments and ratings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from stackfactor.amendments import Amendment, apply_amendments, set_field, void_run
from stackfactor.dashboard.visit import Row
from stackfactor.factors import rate_test
from stackfactor.output.control_names import control_in_words
from warehouse.errors import StackfactorError
from warehouse.plurals import counted

# The grid's columns that are not columns of `tests`.
VOID, RATING = "void", "rating"


@dataclass
class Changes:
    amendments: list[Amendment] = field(default_factory=list)
    ratings: list[tuple[Row, str | None]] = field(default_factory=list)  # None withdraws the test's rating

    def __len__(self) -> int:
        return len(self.amendments) + len(self.ratings)


def changes_in(tests: Sequence[Row], edited: Mapping[int, Mapping[str, Any]]) -> Changes:
    """`edited` has the new cells, by row of `tests` and column. A cell that was put back as it was is no change."""
    changes = Changes()
    for position, cells in sorted(edited.items()):
        test = tests[position]
        for name, value in cells.items():
            if name == VOID:
                changes.amendments += [void_run(test["test_key"], run, test["file"]) for run in value or ()]
            elif (new := None if value == "" else value) in (test[name], control_in_words(test[name], name)):
                continue
            elif name == RATING:
                changes.ratings.append((test, new))
            else:
                changes.amendments.append(set_field(test["test_key"], name, new, test["file"]))
    return changes


def save(warehouse: Path, changes: Changes, reason: str, author: str) -> tuple[list[str], list[str]]:
    """What was done, and what needs a look, in lines. If an amendment is refused, that is raised and nothing is stored.

    Ratings are a ledger of their own, so they follow one by one, and one that fails does not undo the rest.
    """
    done, doubts = [], []
    if changes.amendments:
        outcome = apply_amendments(warehouse, changes.amendments, reason, author)
        stored, files = counted(len(outcome.stored), "amendment"), counted(len(outcome.files), "file")
        done.append(
            f"Stored {stored}, and recomputed {files}." if outcome.stored else "Those amendments stood already."
        )
        doubts += [
            f"{row['file']} is now {row['status']}. {row['message'].replace('`', '')}"
            for row in outcome.files
            if row["status"] != "loaded"
        ]
        doubts += [
            f"{row['file']} has {counted(row['records_quarantined'], 'record')} in quarantine. See Review."
            for row in outcome.files
            if row["records_quarantined"]
        ]
        doubts += [*outcome.notes, *outcome.lapsed]
    for test, rating in changes.ratings:
        subject = f"test {test['test_id']} of {test['file']}"
        try:
            rate_test(warehouse, test["test_key"], rating, reason, file=test["file"], author=author)
        except StackfactorError as error:
            doubts.append(f"The rating of {subject} was not changed. {error}")
        else:
            done.append(f"Rated {subject} {rating}." if rating else f"Withdrew the rating of {subject}.")
    return done, doubts
