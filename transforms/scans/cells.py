"""The scanned cells of one file, with what the recogniser proposed for each and what has been decided."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from transforms.reading.source import REJECTED, Correction, cell_id, cell_place
from warehouse.grid import CellDetail, Grid

# A reading with a lower chance is not listed among a repaired or held cell's alternatives.
WORTH_LISTING = 0.05

# Each reading with its chance.
Proposals = dict[str, float]
# Reads these boxes of a page again at other scales.
Rereader = Callable[[int, Sequence[tuple[float, float, float, float]]], list[Proposals]]
# Mends the spelling of what was proposed for a grid's cell, at this row and column.
Speller = Callable[[Grid, int, int, Proposals], Proposals]


@dataclass
class ScannedCell:
    first_reading: str
    proposals: Proposals
    text: str
    problem: str | None = None
    suggestion: str | None = None
    # What a reviewer made of it.
    reviewed: str | None = None
    is_read_again: bool = False

    @property
    def current(self) -> str:
        return self.text if self.reviewed is None else self.reviewed

    @property
    def confidence(self) -> float:
        return self.proposals.get(self.text, 0) if self.reviewed is None else 1

    def hold(self, problem: str, suggestion: str | None = None) -> None:
        if self.reviewed is None and self.problem is None:
            self.problem, self.suggestion = problem, suggestion


class ScannedCells(dict[int, ScannedCell]):
    """By cell ID."""

    def __init__(
        self, grids: Sequence[Grid], corrections: Sequence[Correction], reread: Rereader, respell: Speller
    ) -> None:
        self.grids, self._reread, self._respell = grids, reread, respell
        for table, grid in enumerate(grids):
            for (row, column), detail in grid.details.items():
                if detail.confidence is not None and (text := grid.text(row, column)):
                    proposals = {text: detail.confidence} | dict(zip(detail.alternatives, detail.chances, strict=False))
                    proposals = respell(grid, row, column, proposals)
                    self[cell_id(table, row, column)] = ScannedCell(
                        text, proposals, next(iter(proposals)), detail.problem
                    )
        tables = {grid.name: table for table, grid in enumerate(grids)}
        for correction in corrections:
            place = cell_id(tables.get(correction.table, len(grids)), correction.row, correction.column)
            if place in self:
                self._review(place, correction)

    def _review(self, place: int, correction: Correction) -> None:
        """The reviewer saw the first reading, or a repair, which may have come from a second look."""
        cell = self[place]
        if correction.text not in (cell.first_reading, *cell.proposals):
            self.read_again([place])
        if correction.text in (cell.first_reading, *cell.proposals):
            cell.text = correction.text
            cell.reviewed = {"accept": cell.text, "reject": REJECTED}.get(correction.action, correction.corrected_to)

    def read_again(self, places: Iterable[int]) -> None:
        """The later looks count as much as the first ones."""
        pages = defaultdict(list)
        for place in sorted(set(places)):
            table, row, column = cell_place(place)
            grid, cell = self.grids[table], self[place]
            if (
                not cell.is_read_again
                and cell.reviewed is None
                and grid.page
                and (box := grid.details[row, column].box)
            ):
                cell.is_read_again = True
                pages[grid.page].append((place, box))
        for page, wanted in pages.items():
            for (place, _), later in zip(wanted, self._reread(page, [box for _, box in wanted]), strict=True):
                if later:
                    table, row, column = cell_place(place)
                    cell, later = self[place], self._respell(self.grids[table], row, column, later)
                    first = cell.proposals
                    cell.proposals = {text: (first.get(text, 0) + later.get(text, 0)) / 2 for text in first | later}

    def decided_grids(self) -> list[Grid]:
        """The grids with the repairs and holds. Corrections are left for the layouts to apply."""
        grids = list(self.grids)
        changed = defaultdict(list)
        for place, cell in self.items():
            if cell.text != cell.first_reading or cell.problem:
                changed[cell_place(place)[0]].append((cell_place(place)[1:], cell))
        for table, cells in changed.items():
            grid = grids[table]
            rows, details = grid.rows(), dict(grid.details)
            for (row, column), cell in cells:
                rows[row][column], details[row, column] = cell.text, _detail(details[row, column], cell)
            mended = Grid.from_rows(grid.name, grid.origin, rows)
            grids[table] = replace(grid, codes=mended.codes, texts=mended.texts, details=details)
        return grids


def _detail(detail: CellDetail, cell: ScannedCell) -> CellDetail:
    # The first alternative is shown as the suggestion, so one that the recogniser hardly believes is left out.
    others = (text for text, chance in cell.proposals.items() if text != cell.text and chance >= WORTH_LISTING)
    ranked = sorted(
        {*others, *filter(None, [cell.suggestion])}, key=lambda t: (t != cell.suggestion, -cell.proposals[t], t)
    )
    return replace(
        detail,
        confidence=cell.proposals.get(cell.text, 0),
        alternatives=tuple(ranked),
        chances=tuple(cell.proposals[text] for text in ranked),
        problem=cell.problem,
        first_reading=cell.first_reading if cell.text != cell.first_reading else None,
    )
