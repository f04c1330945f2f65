"""`stackfactor rate`: set or withdraw a test's quality rating."""

import argparse

from stackfactor.cli.options import Subparsers, add_warehouse
from stackfactor.factors.selection import RATINGS
from stackfactor.output.rows import printable

ORDER = 47


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "rate",
        help="set a test's quality rating",
        description="Rate a test A to D, in place of its reported or suggested rating. The warehouse keeps who did "
        "so, when and why, and the rating outlasts a new ingest of the file. D leaves the test out of factors.",
        epilog="`stackfactor factors --show tests` lists the present ratings.",
    )
    add_warehouse(parser)
    parser.add_argument("--test", required=True, metavar="ID", help="the test's ID, or its test_key")
    parser.add_argument("--file", help="the test's file, where several have the ID")
    parser.add_argument("--pollutant", help="rate only this pollutant's result")
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("--rating", type=str.upper, choices=RATINGS, help="A is best")
    choice.add_argument("--withdraw", action="store_true", help="go back to the reported or suggested rating")
    parser.add_argument("--reason", required=True, help="why, for the record")
    parser.add_argument("--author", help="who decides (default: your login name)")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from stackfactor.factors import rate_test

    row = rate_test(
        args.warehouse,
        args.test,
        args.rating,
        args.reason,
        file=args.file,
        pollutant=args.pollutant,
        author=args.author,
    )
    subject = f"{row['pollutant'] + ' of ' if row['pollutant'] else ''}test {row['test_id']} in {row['file']}"
    print(printable(f"Rated {subject} {args.rating}." if args.rating else f"Withdrew the rating of {subject}."))
    return 0
