"""`stackfactor tables`: what the extractors read from a file."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from stackfactor.cli.options import Subparsers, add_format, add_read_options
from stackfactor.output.rows import printable, write_rows

if TYPE_CHECKING:
    from warehouse.grid import Grid

ORDER = 60


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "tables",
        help="show the tables read from a file",
        description="Show each table of a file as text, before any layout is applied. Nothing is loaded.",
    )
    parser.add_argument("file", metavar="FILE", type=Path, help="a database, workbook, delimited text file or PDF")
    parser.add_argument("--text", action="store_true", help="also show the text outside the tables")
    add_format(parser)
    add_read_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from stackfactor.pipeline.preview import read_grids
    from stackfactor.settings import settings_from_args

    found = read_grids(args.file, settings_from_args(args))
    grids = [grid for grid in found if grid.is_table or args.text]
    if args.format == "json":
        write_rows(
            ["name", "page", "rows"], ((grid.name, grid.page, grid.rows()) for grid in grids), "json", sys.stdout
        )
    else:
        for index, grid in enumerate(grids):
            if index:
                print()
            _print_grid(grid, args.format, titled=args.format == "table" or len(grids) > 1)
    for note in dict.fromkeys(note for grid in grids for note in grid.notes):
        print(printable(f"Note: {note}"), file=sys.stderr)
    if not grids:
        hint = " --text shows the text that was read." if found else ""
        print(printable(f"No table was found in {args.file}.{hint}"), file=sys.stderr)
    return 0


def _print_grid(grid: Grid, format: str, titled: bool) -> None:
    if titled:
        title = f"{grid.name} ({f'page {grid.page}, ' if grid.page else ''}{grid.height:,} × {grid.width:,})"
        if format == "csv":
            write_rows([title], [], format, sys.stdout)
        else:
            print(printable(title))
    if grid.height:
        write_rows([text or "" for text in grid.row(0)], map(grid.row, range(1, grid.height)), format, sys.stdout)
