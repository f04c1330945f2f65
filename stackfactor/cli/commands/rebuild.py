"""`stackfactor rebuild`: restore the DuckDB file from Parquet."""

import argparse
import sys

from stackfactor.cli.options import Subparsers, add_warehouse
from stackfactor.output.rows import printable

ORDER = 81


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "rebuild",
        help="restore the DuckDB file from Parquet",
        description="Replace warehouse.duckdb with one made from the Parquet files. The input files are not needed.",
    )
    add_warehouse(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from loaders.rebuild import rebuild
    from warehouse.layout import database_path

    rebuild(args.warehouse, on_wait=lambda: print("Waiting for another writer to finish.", file=sys.stderr))
    print(printable(f"Rebuilt {database_path(args.warehouse)} from Parquet."))
    return 0
