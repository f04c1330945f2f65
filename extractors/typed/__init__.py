"""Text that was typed or printed in characters of one width: letters, memos, printouts and fixed-width exports."""

from pathlib import Path

from extractors.encodings import to_utf8
from extractors.flow import Flow
from extractors.options import ReadOptions
from extractors.typed.layout import LineReader
from extractors.typed.paging import split_pages
from extractors.typed.regular import find_regular
from extractors.typed.tabs import lay_out_text
from warehouse.grid import Grid

# Rows from which a table is cut into columns at once, not word by word. A long listing has few to a page.
LONG_TABLE_ROWS, LONG_LISTING_LINES, LISTING_PAGE_ROWS = 200, 5000, 20


def read_typed(path: Path, options: ReadOptions) -> list[Grid]:
    """Loose text and tables in reading order. Pages are numbered if the file marks them."""
    data, notes = to_utf8(path.read_bytes(), options.encoding)
    pages, is_paged = split_pages(data.decode().rstrip("\x00\x1a"))
    options.limits.check("pages", len(pages), f"it has {len(pages):,} pages")
    least_rows = LISTING_PAGE_ROWS if sum(map(len, pages)) > LONG_LISTING_LINES else LONG_TABLE_ROWS
    grids, reader = [], LineReader()
    for number, lines in enumerate(pages, 1):
        flow, done = Flow(options.limits, number if is_paged else None), 0
        for start, stop, table in find_regular(lines, least_rows, options.limits):
            flow.add_grids([*reader.read(lay_out_text(lines[done:start])), table])
            done = stop
        flow.add_grids(reader.read(lay_out_text(lines[done:])))
        grids += flow.finish()
    if grids:
        grids[0].notes += notes
    return grids
