"""`stackfactor sql`: one read-only query."""

import argparse
import sys

from stackfactor.cli.options import Subparsers, add_format, add_warehouse
from stackfactor.output.rows import write_rows

ORDER = 40


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "sql",
        help="run a read-only SQL query",
        description="Run one read-only query in DuckDB's SQL. A table rounds numbers; csv and json do not.",
        epilog="Start with 'SHOW TABLES' and 'DESCRIBE test_factors'.",
    )
    parser.add_argument("query", metavar="QUERY", help="the query, or - to read it from standard input")
    add_warehouse(parser)
    add_format(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from warehouse.reader import stream

    with stream(args.warehouse, sys.stdin.read() if args.query == "-" else args.query) as (columns, rows):
        if args.format == "table" and columns == ["explain_key", "explain_value"]:
            columns, rows = ["plan"], ((line,) for _, plan in list(rows) for line in plan.splitlines())
        write_rows(columns, rows, args.format, sys.stdout)
    return 0
