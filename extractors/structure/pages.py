"""Find the tables of each page in turn."""

from __future__ import annotations

from extractors.structure.grids import page_grids
from extractors.structure.model import Box, Page, type_size
from extractors.structure.ruled import drop_empty_rows, read_frame
from extractors.structure.rules import frames, mend
from warehouse.grid import Grid, Origin


class PageReader:
    """Reads the pages of one document, in order."""

    def read(self, page: Page, origin: Origin) -> list[Grid]:
        em = type_size(page.words)
        tables = []
        for frame in frames(mend(page.rules, em), em):
            box = Box.around(rule.box for rule in frame)
            table = drop_empty_rows(read_frame(frame, [word for word in page.words if box.holds(word.box)], em))
            if table.cells and table.width > 1:
                tables.append(table)
        return page_grids(page, sorted(tables, key=lambda table: table.box.top), origin)
