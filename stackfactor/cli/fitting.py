"""Tables and sentences made to fit a terminal."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from textwrap import wrap
from typing import Any, TextIO

from stackfactor.output.rows import display_width, printable, table_cell

LINE_WIDTH = 120  # characters; fixed, so that a saved table is the same on every screen
_GAP = "  "
_NARROWEST_TEXT = 10  # characters; text wrapped more tightly is harder to read than a long line


def wrapped(text: str, indent: str = "", hanging: str = "  ") -> list[str]:
    """The text as lines that fit. A path or a number is never split."""
    return wrap(
        printable(text),
        LINE_WIDTH,
        initial_indent=indent,
        subsequent_indent=indent + hanging,
        break_long_words=False,
        break_on_hyphens=False,
    )


def write_fitted(
    columns: Mapping[str, Sequence[Any]], stream: TextIO, figures: Sequence[str] = (), optional: Sequence[str] = ()
) -> None:
    """Write `columns`, by heading, as a table. Those named in `figures` stand to the right and are never wrapped.

    While the table is too wide it drops the `optional` columns, in their order, and then wraps the widest text.
    """
    cells = {heading: [heading, *map(table_cell, values)] for heading, values in columns.items()}
    widths = {heading: max(map(display_width, texts)) for heading, texts in cells.items()}

    def is_too_wide() -> bool:
        return sum(widths.values()) + len(_GAP) * (len(widths) - 1) > LINE_WIDTH

    for heading in optional:
        if is_too_wide():
            widths.pop(heading, None)
    while is_too_wide() and (wide := [h for h in widths if h not in figures and widths[h] > _NARROWEST_TEXT]):
        widths[max(wide, key=widths.__getitem__)] -= 1
    headings, *rows = zip(*(cells[heading] for heading in widths), strict=True)
    for row in (headings, ["-" * width for width in widths.values()], *rows):
        for line in zip_longest(*map(_cell_lines, row, widths.values()), fillvalue=""):
            padded = (_padded(text, widths[h], h in figures) for text, h in zip(line, widths, strict=True))
            stream.write(_GAP.join(padded).rstrip() + "\n")


def _cell_lines(text: str, width: int) -> list[str]:
    return [text] if len(text) <= width else wrap(text, width, subsequent_indent=" ")


def _padded(text: str, width: int, is_figure: bool) -> str:
    padding = " " * (width - display_width(text))
    return padding + text if is_figure else text + padding
