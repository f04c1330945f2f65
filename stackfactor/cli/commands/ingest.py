"""`stackfactor ingest`: load files into the warehouse."""

import argparse
from pathlib import Path

from stackfactor.cli.options import Subparsers, add_read_options, add_value_options, add_warehouse

ORDER = 10


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "ingest",
        help="load files and folders of test records",
        description="Read, check and load every new or changed file. Exit code 1 means that a file failed or was "
        "blocked; the others still load. The warehouse remembers the settings of its last ingest.",
    )
    parser.add_argument("paths", metavar="PATH", nargs="*", type=Path, help="a file, a folder or a zip")
    add_warehouse(parser)
    parser.add_argument(
        "--nondetects", choices=["half", "api347", "zero", "limit"], help="what a non-detect counts as (default: half)"
    )
    parser.add_argument(
        "--nondetects-for",
        action="append",
        metavar="NAME=RULE",
        help="another rule for one pollutant or class, such as benzene=limit or metals=zero; repeat it for more, "
        "or give `none` to drop them all",
    )
    parser.add_argument(
        "--block-share",
        type=float,
        metavar="SHARE",
        help="block a file with more than this share of its records quarantined (default: 0.5)",
    )
    parser.add_argument(
        "--tolerance-percent",
        type=float,
        metavar="PERCENT",
        help="how far a reported figure may lie from the recomputed one, beyond rounding (default: 5)",
    )
    parser.add_argument(
        "--run-spread", type=float, metavar="RATIO", help="flag runs more than this many times apart (default: 3)"
    )
    parser.add_argument(
        "--reference-o2",
        type=float,
        metavar="PERCENT",
        help="correct concentrations to this O2 (default: 15 for engines and turbines, 3 for boilers)",
    )
    add_value_options(parser)
    add_read_options(parser)
    parser.add_argument("--workers", type=int, metavar="N", help="files read at once (default: one per core)")
    parser.add_argument("--force", action="store_true", help="read these files again even if they are unchanged")
    parser.add_argument(
        "--reread",
        action="store_true",
        help="read again every file that an earlier release's reader loaded; this needs no PATH",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from stackfactor.cli.summary import ingest_with_summary
    from stackfactor.settings import settings_from_args
    from warehouse import reader
    from warehouse.errors import UsageError

    if not args.paths:
        if not args.reread:
            raise UsageError("Give a PATH to ingest: a file, a folder or a zip.")
        reader.connect(args.warehouse).close()  # refuses a folder that holds no warehouse
    return ingest_with_summary(args.paths, args.warehouse, settings_from_args(args), args.force, args.reread)
