"""Where a file's stored corrections stand in its present extraction: they apply, move with their cell, or lapse."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from loaders.disk import link_or_copy
from stackfactor.pipeline.fingerprints import Recipe, corrections_digest, digest
from stackfactor.pipeline.plan import Job, Row
from warehouse.errors import FileError

if TYPE_CHECKING:
    from warehouse.grid import Grid

_GAPS = re.compile(r"[ \t\r\n]+")
_PLACE = ("source_table", "source_row", "source_column")


class Cell(NamedTuple):
    grid: Grid
    row: int  # from 0
    column: int

    @property
    def place(self) -> Row:
        return dict(zip(_PLACE, (self.grid.name, self.row + 1, self.column + 1), strict=True))

    @property
    def text(self) -> str:
        return tidy(self.grid.text(self.row, self.column))

    @property
    def box(self) -> tuple[float, float, float, float] | None:
        detail = self.grid.details.get((self.row, self.column))
        return detail.box if detail else None

    @property
    def line(self) -> tuple[list[str], int]:
        """The filled texts of its row, and how many of them stand before it."""
        texts = [tidy(text) for text in self.grid.row(self.row)]
        return [text for text in texts if text], sum(map(bool, texts[: self.column]))

    def holds(self, text: str | None) -> bool:
        detail = self.grid.details.get((self.row, self.column))
        first_reading = detail.first_reading if detail else None
        return tidy(text) == self.text or (first_reading is not None and tidy(text) == tidy(first_reading))


def tidy(text: str | None) -> str:
    """Trimmed, on one line and with single spaces, so that it comes back from a spreadsheet the same."""
    return _GAPS.sub(" ", (text or "").strip())


def corrected_grids(job: Job, stored: Path) -> list[Grid] | None:
    """The extraction that the corrections were made on, where the same bytes may now be cut differently.

    Call it before extracting. It keeps a link to that extraction, which a run that is killed would otherwise lose.
    """
    from extractors.stored import load_grids

    if not (job.corrections and job.earlier and job.earlier["sha256"] == job.sha256):
        return None
    # Any new decision, move or lapse changes this name, and then all that stand fit the stored extraction again.
    kept = stored.with_suffix(f".{digest(job.corrections)}.parquet")
    if job.read_afresh and stored.exists() and not kept.exists():
        with suppress(FileExistsError):
            link_or_copy(stored, kept)
    try:
        return load_grids(kept) if kept.exists() else None
    except FileError:
        return None


def place_corrections(job: Job, grids: Sequence[Grid], before: Sequence[Grid] | None) -> tuple[Job, list[Row]]:
    """The job with its `correction_changes`, and the corrections that apply to these grids."""
    applying, changes, remaining = list[Row](), list[Row](), list[Row]()
    for decision in job.corrections:
        lapsed_in = decision.get("lapsed_in")
        cell = None if lapsed_in == job.sha256 else _find(decision, grids, before)
        if cell is None:
            remaining.append(decision)
            if not lapsed_in and (why := _why_lapsed(decision, grids)):
                changes.append(_change(decision, "lapsed", f"has lapsed: {why}. Decide it again with `review`."))
            continue
        placed = decision | cell.place
        applying.append(placed)
        remaining.append(placed)
        if placed != decision:
            changes.append(_change(decision, "moved", f"moved with its cell to {_named(placed)}.") | {"to": cell.place})
        elif lapsed_in:
            changes.append(_change(decision, "restored", "applies again."))
    recipe = Recipe.parse(job.recipe)
    assert recipe
    recipe = recipe._replace(corrections=corrections_digest(remaining))
    return replace(job, recipe=str(recipe), correction_changes=changes), applying


def _find(decision: Row, grids: Sequence[Grid], before: Sequence[Grid] | None) -> Cell | None:
    here, was = _cell_at(decision, grids), _cell_at(decision, before or ())
    here = here if here and here.holds(decision["text"]) else None
    if before is None:
        return here
    if not (was and was.holds(decision["text"])):
        return None
    if here and _is_cut_alike(was.grid, here.grid):
        return here
    # The same text may now stand at the old place and be another run's, so the place alone proves nothing.
    alike = _cells_like(was, grids)
    if was.box:
        found = [cell for cell in alike if cell.box and _overlap(cell.box, was.box)]
    elif here and here.line == was.line:
        return here  # off a page, rows are the source's own
    else:
        is_unique = sum(cell.line == was.line for cell in _cells_like(was, before)) == 1
        found = [cell for cell in alike if is_unique and cell.line == was.line]
    return found[0] if len(found) == 1 else None


def _cell_at(decision: Row, grids: Sequence[Grid]) -> Cell | None:
    table, row, column = (decision[name] for name in _PLACE)
    fitting = (grid for grid in grids if grid.name == table and row <= grid.height and column <= grid.width)
    return next((Cell(grid, row - 1, column - 1) for grid in fitting), None)


def _is_cut_alike(one: Grid, other: Grid) -> bool:
    return one.texts == other.texts and one.codes.shape == other.codes.shape and bool((one.codes == other.codes).all())


def _cells_like(cell: Cell, grids: Sequence[Grid]) -> list[Cell]:
    """The cells of its page that hold its text."""
    import numpy as np

    found = []
    for grid in grids:
        if grid.page == cell.grid.page and cell.text:
            codes = [code for code, text in enumerate(grid.texts) if tidy(text) == cell.text]
            found += [Cell(grid, row, column) for row, column in np.argwhere(np.isin(grid.codes, codes)).tolist()]
    return found


def _overlap(one: Sequence[float], other: Sequence[float]) -> bool:
    """Whether the middle of the first box lies in the second."""
    return all(other[axis] <= (one[axis] + one[axis + 2]) / 2 <= other[axis + 2] for axis in (0, 1))


def _why_lapsed(decision: Row, grids: Sequence[Grid]) -> str:
    """Empty where the file itself now says what the correction said."""
    cell = _cell_at(decision, grids)
    if cell is None:
        return "the file no longer has that cell"
    if cell.holds(decision["text"]):
        return "the table is now cut differently, and that place may be another cell"
    if decision["action"] == "correct" and cell.text == decision["corrected_to"]:
        return ""
    return f'the cell now holds "{cell.text}"' if cell.text else "the cell is now empty"


def _change(decision: Row, change: str, what: str) -> Row:
    text = decision["text"] or ""
    subject = {
        "correct": f'The correction of "{text}" to "{decision["corrected_to"]}"',
        "accept": f'The acceptance of "{text}"',
        "reject": f'The rejection of "{text}"',
    }[decision["action"]]
    message = f"{subject} at {_named(decision)} {what}"
    return {name: decision[name] for name in (*_PLACE, "text")} | {"change": change, "message": message}


def _named(place: Row) -> str:
    return "{source_table}, row {source_row}, column {source_column}".format_map(place)
