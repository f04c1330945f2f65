"""`stackfactor report`: a selection's factors as an HTML page and an Excel workbook."""

import argparse
from pathlib import Path

from stackfactor.cli.options import Subparsers, add_warehouse
from stackfactor.factors import add_selection_options, derive_factors, selection_from_args
from stackfactor.output.rows import printable
from warehouse.errors import UsageError

ORDER = 46


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "report",
        help="write a factor report as HTML and Excel",
        description="Write the factors with their tests, plots, exclusions and sources. The page needs no network.",
    )
    add_warehouse(parser)
    parser.add_argument(
        "--output",
        "-o",
        metavar="NAME",
        type=Path,
        default=Path("factor-report"),
        help="writes NAME.html and NAME.xlsx; a name with one of those endings writes only that (default: %(default)s)",
    )
    add_selection_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from stackfactor.report import html_report, output_paths, save, workbook_bytes

    paths = output_paths(args.output, "factor-report")
    found = derive_factors(args.warehouse, selection_from_args(args))
    if found.factors.empty and found.excluded.empty:
        raise UsageError(f"No report was written. {' '.join(found.notes)}")
    for path in paths:
        is_page = path.suffix.lower() == ".html"
        save(path, html_report(found).encode(errors="backslashreplace") if is_page else workbook_bytes(found))
        print(f"Wrote {printable(str(path))}")
    for note in found.notes:
        print(printable(note))
    return 0
