"""`stackfactor verify`: check a warehouse against its hashes."""

import argparse

from stackfactor.cli.options import Subparsers, add_warehouse
from stackfactor.output.rows import printable

ORDER = 80


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "verify",
        help="check the warehouse against its hashes",
        description="Check each Parquet file against its hash, the DuckDB file against Parquet, and the stored "
        "extractions against their checksums. Changes nothing. Exits with 1 if there is a problem.",
    )
    add_warehouse(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from loaders.verify import verify
    from stackfactor.pipeline.extractions import extraction_problems

    # The list of extractions comes from the tables, so those must be whole first.
    problems = verify(args.warehouse) or extraction_problems(args.warehouse)
    for line in problems or ["The warehouse is whole: each Parquet file matches its hash, and DuckDB matches Parquet."]:
        print(printable(line))
    return 1 if problems else 0
