"""Pages that a user left out, such as a superseded edition of a table."""

from __future__ import annotations

from collections.abc import Sequence

from transforms.reading.amendments import APPLIES, LEAVE_OUT_PAGES, Amendment, Amendments
from warehouse.grid import Grid
from warehouse.plurals import counted

# Enough of a page's opening to know it again, in characters.
_OPENING_LENGTH = 80


def without_left_out_pages(grids: Sequence[Grid], amendments: Amendments) -> Sequence[Grid]:
    """The other pages' grids. It can be called again on what it gave."""
    for amendment in amendments.of_kind(LEAVE_OUT_PAGES):
        if amendments.is_settled(amendment):
            continue
        contents = _contents([grid for grid in grids if grid.page in _pages(amendment)])
        if amendment.earlier_text in (None, contents):
            amendments.applied(amendment, contents)
        else:
            amendments.lapsed(amendment, f"the file has changed, and now has {contents} there")
    ranges = left_out_pages(amendments)
    return [grid for grid in grids if not any(grid.page in pages for pages in ranges)] if ranges else grids


def left_out_pages(amendments: Amendments) -> list[range]:
    return [_pages(each) for each in amendments.of_kind(LEAVE_OUT_PAGES) if amendments.effect(each).state == APPLIES]


def _pages(amendment: Amendment) -> range:
    return range(amendment.details["first"], amendment.details["last"] + 1)


def _contents(grids: Sequence[Grid]) -> str:
    """Enough to tell whether a changed file still has the same matter on these pages."""
    filled = [grid for grid in grids if len(grid.texts) > 1]
    if not filled:
        return "no text"
    opening = " ".join(" ".join(filled[0].texts).split())[:_OPENING_LENGTH]
    n_tables, n_rows = sum(grid.is_table for grid in filled), sum(grid.height for grid in filled)
    return f'{n_rows:,} lines with {counted(n_tables, "table")}, from "{opening}"'
