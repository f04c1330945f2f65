"""`stackfactor limits`: each test against its emission limits."""

import argparse
from pathlib import Path

from stackfactor.cli.commands._summaries import add_filters, print_frame, print_notes
from stackfactor.cli.options import Subparsers, add_format, add_read_options, add_warehouse
from stackfactor.factors import selection_from_args

ORDER = 27


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "limits",
        help="show each test as a percentage of its limit",
        description="Show each test as a percentage of the limits that cover it, and flag a detection limit that "
        "lies above a limit.",
        epilog="FILE has the columns pollutant, value, unit and, where needed, reference_o2 and sources. "
        "A row: NOx,82,ppmvd,15,engine",
    )
    parser.add_argument("file", metavar="FILE", type=Path, help="the limits, as CSV or a workbook")
    add_warehouse(parser)
    add_format(parser)
    add_read_options(parser)
    parser.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark (default: detected)")
    add_filters(parser, without=("include", "by"))
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from stackfactor.limits import check_limits
    from stackfactor.settings import settings_from_args

    found = check_limits(args.warehouse, args.file, selection_from_args(args), settings_from_args(args))
    print_frame(found["tests"], args.format, ("source_id", "test_date", "method", "detection_limit_above", "rule"))
    print_notes(found.notes)
    return 0
