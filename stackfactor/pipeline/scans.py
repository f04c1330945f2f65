"""For a file with scanned pages: read, check, read again, then repair or hold."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from extractors.ocr.rereading import reread_cells
from transforms.batch import Batch, prepare
from transforms.knowledge import Knowledge
from transforms.reading.entries import FileReading
from transforms.reading.source import Correction
from transforms.scans.cells import ScannedCells
from transforms.scans.figures import FigureChecker
from transforms.scans.spelling import Spelling
from transforms.scans.wording import hold_tests_short_of_a_condition, settle_wording
from warehouse.grid import Grid

# One repair can clear the way for another, as when a flow and a rate were both misread.
MOST_ROUNDS = 3


def checked_grids(
    grids: Sequence[Grid],
    read: Callable[[Sequence[Grid]], FileReading],
    knowledge: Knowledge,
    corrections: Sequence[Correction],
    cache: Path | None,
    sha256: str,
) -> list[Grid]:
    """The grids with their repairs made and their doubtful cells marked. `read` applies the layouts and corrections."""
    cells = ScannedCells(grids, corrections, partial(reread_cells, cache, sha256), Spelling(grids, knowledge))

    def prepared() -> Batch | None:
        reading = read(cells.decided_grids())
        return prepare([sha256], [reading], knowledge) if reading.size else None

    unknown_labels = settle_wording(cells, knowledge)
    for rounds_left in reversed(range(MOST_ROUNDS + 1)):
        batch = prepared()
        if batch is None:
            break
        checker = FigureChecker(cells, batch)
        cells.read_again(checker.cells_to_reread())
        if not rounds_left or not checker.repair():
            checker.hold()
            hold_tests_short_of_a_condition(cells, unknown_labels, batch)
            break
    return cells.decided_grids()
