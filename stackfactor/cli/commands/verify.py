"""`stackfactor verify`: check a warehouse against its hashes."""

import argparse

from stackfactor.cli.options import Subparsers, add_warehouse
from stackfactor.output import printable

ORDER = 80


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "verify",
        help="check the warehouse against its hashes",
        description="Check each Parquet file against its hash, and the DuckDB file against Parquet. "
        "Changes nothing. Exits with 1 if there is a problem.",
    )
    add_warehouse(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from loaders.verify import verify

    problems = verify(args.warehouse)
    for line in problems or ["The warehouse is whole: each Parquet file matches its hash, and DuckDB matches Parquet."]:
        print(printable(line))
    return 1 if problems else 0
