"""`stackfactor data-docs`: the gate's results as Great Expectations' Data Docs."""

import argparse
from pathlib import Path

from stackfactor.cli.options import Subparsers, add_warehouse
from stackfactor.output.rows import printable

ORDER = 70


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "data-docs",
        help="write the gate's results as Data Docs",
        description="Write what Great Expectations found in each batch as HTML pages that need no network.",
    )
    add_warehouse(parser)
    parser.add_argument(
        "--output",
        metavar="DIR",
        type=Path,
        help="the folder for the pages (default: reports/data-docs in the warehouse)",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from expectations.data_docs import build_data_docs

    index = build_data_docs(args.warehouse, args.output or args.warehouse / "reports" / "data-docs")
    print(printable(f"Wrote {index}"))
    return 0
