"""Read a PDF page by page."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from statistics import median

import pdfplumber

from extractors.ocr.document import Scan
from extractors.options import ReadOptions
from extractors.pdf.comments import attach_comments
from extractors.pdf.document import open_document
from extractors.pdf.sharing import shared_layers
from extractors.pdf.text_layer import TextLayer, main_direction
from extractors.progress import tell_page
from extractors.structure import Box, Page, PageReader, wording
from warehouse.grid import Grid

# Of the middle cell of a pictured table, from 0 to 1. Noise scores under 0.2, and print over 0.9.
LEAST_CONFIDENCE_IN_A_PICTURE = 0.4


def read_pdf(path: Path, options: ReadOptions) -> list[Grid]:
    """Each page's tables and loose text, in reading order."""
    grids: list[Grid] = []
    structure, scan = PageReader(), Scan(path, options, "pdf")
    with open_document(path, options) as document, closing(shared_layers(document, options)) as layers:
        for number, layer in enumerate(layers, 1):
            grids += _page_grids(number, layer, structure, scan)
            tell_page(number, document.page_count)
    return grids


def _page_grids(number: int, layer: TextLayer, structure: PageReader, scan: Scan) -> list[Grid]:
    content, pictures, notes, comments = layer
    if content is None:
        return scan.grids(number, structure)
    grids = structure.read(content, "pdf")
    attach_comments(grids, comments, content.width, content.height)
    if grids:
        grids[0].notes += [f"On page {number}, {note}." for note in notes]
    return grids + _pictured_tables(scan.page(number, pictures)) if pictures else grids


def pictured_pages(path: Path, options: ReadOptions, among: Sequence[int] | None = None) -> dict[int, list[Box]]:
    """The pages that need OCR, each with the parts to read, or with none if the whole page is a scan."""
    with open_document(path, options) as document:
        numbers = [number for number in range(1, document.page_count + 1) if among is None or number in among]
        layers = ((number, document.layer(number)) for number in numbers if not document.is_plain_text(number))
        return {number: layer.pictures for number, layer in layers if layer.page is None or layer.pictures}


def text_layer(path: Path, number: int, options: ReadOptions) -> TextLayer:
    """Of one page, which the file must have."""
    with open_document(path, options) as document:
        return document.layer(number)


def text_direction(path: Path, number: int) -> int:
    """In quarter turns anticlockwise, the way most of a page's text runs."""
    with pdfplumber.open(path) as pdf:
        return main_direction(pdf.pages[number - 1])


def _pictured_tables(page: Page) -> list[Grid]:
    """What the pictures on a page of text hold, if that is a table of figures and not a chart or a photograph."""
    grids = PageReader().read(page, "scan")
    if not any(grid.is_table and _has_figures(grid) and _is_legible(grid) for grid in grids):
        return []
    return [replace(grid, name=grid.name.replace(f"{page.number} ", f"{page.number} picture ", 1)) for grid in grids]


def _has_figures(grid: Grid) -> bool:
    rows = [[text for text in row if text] for row in grid.rows()]
    full = [row for row in rows if len(row) >= 0.6 * grid.width and any(map(wording.is_value, row[1:]))]
    return len(full) >= max(2, 0.5 * grid.height)


def _is_legible(grid: Grid) -> bool:
    """The fine print of a screenshot or a map reads as noise, with stray digits."""
    return median(detail.confidence or 0 for detail in grid.details.values()) >= LEAST_CONFIDENCE_IN_A_PICTURE
