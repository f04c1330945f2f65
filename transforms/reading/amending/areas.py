"""Parts of a page that a user has marked as a table. The amendment holds its cells, so no original is needed again."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from transforms.reading.amendments import Amendments
from warehouse.grid import CellDetail, Grid, Span

AREA = "area"
Box = Sequence[float]


def stored_form(grid: Grid) -> dict[str, Any]:
    """An area's grid as JSON can hold it."""
    blank = asdict(CellDetail())
    details = [
        [row, column, {name: value for name, value in asdict(detail).items() if value != blank[name]}]
        for (row, column), detail in grid.details.items()
    ]
    return {"name": grid.name, "origin": grid.origin, "rows": grid.rows(), "spans": grid.spans, "details": details}


def with_areas(grids: Sequence[Grid], amendments: Amendments, sha256: str | None) -> list[Grid]:
    """The grids with each area's table in its place on the page, and its words taken out of all others."""
    result = list(grids)
    for amendment in amendments.of_kind(AREA):
        page, box = amendment.details["page"], amendment.details["box"]
        if amendment.details["sha256"] != sha256:
            amendments.lapsed(amendment, "the file has changed since the area was marked")
            continue
        covered = [grid.name for grid in result if grid.page == page and _cells_in(grid, box)]
        amendments.applied(amendment, ", ".join(covered))
        before, after = list[Grid](), list[Grid]()
        for grid in result:
            if grid.page == page:
                above, below = _around(grid, box)
                before, after = before + above, after + below
            else:
                (before if (grid.page or 0) < page else after).append(grid)
        result = [*before, _grid(amendment.details["grid"], page), *after]
    return result


def _grid(stored: Mapping[str, Any], page: int) -> Grid:
    details = {}
    for row, column, said in stored["details"]:
        values: dict[str, Any] = {name: tuple(each) if isinstance(each, list) else each for name, each in said.items()}
        details[row, column] = CellDetail(**values)
    spans = [Span(*span) for span in stored["spans"]]
    return Grid.from_rows(stored["name"], stored["origin"], stored["rows"], page=page, spans=spans, details=details)


def _cells_in(grid: Grid, box: Box) -> set[tuple[int, int]]:
    return {
        place
        for place, detail in grid.details.items()
        if detail.box and all(box[at] <= (detail.box[at] + detail.box[at + 2]) / 2 <= box[at + 2] for at in (0, 1))
    }


def _around(grid: Grid, box: Box) -> tuple[list[Grid], list[Grid]]:
    """What is left of a grid before the area, and after it. Its cells keep their rows and columns."""
    taken = _cells_in(grid, box)
    lower = {place for place, detail in grid.details.items() if detail.box and detail.box[1] >= box[1]} - taken
    upper = grid.details.keys() - lower - taken
    if upper and lower and not grid.is_table:
        # The lines above the area are its caption, and those below it are not.
        return [_without(grid, taken | lower)], [replace(_without(grid, taken | upper), name=f"{grid.name}, continued")]
    rest = [_without(grid, taken)] if upper or lower or not taken else []
    return (rest, []) if upper else ([], rest)


def _without(grid: Grid, places: set[tuple[int, int]]) -> Grid:
    rows = grid.rows()
    for row, column in places:
        rows[row][column] = None
    emptied = Grid.from_rows(grid.name, grid.origin, rows)
    details = {place: detail for place, detail in grid.details.items() if place not in places}
    spans = [span for span in grid.spans if (span.top, span.left) not in places]
    return replace(grid, codes=emptied.codes, texts=emptied.texts, details=details, spans=spans)
