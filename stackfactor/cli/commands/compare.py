"""`stackfactor compare`: the warehouse's factors beside published ones."""

import argparse
from pathlib import Path
from textwrap import shorten

from stackfactor.cli.commands._summaries import add_output, print_frame, print_notes
from stackfactor.cli.options import Subparsers, add_read_options, add_warehouse
from stackfactor.factors import add_selection_options, selection_from_args

ORDER = 23
_WIDE = ("group", "reference", "note", "published_pollutant", "method_group")


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "compare",
        help="set factors beside published ones",
        description="Set each factor beside every published factor that fits its source. `ratio` is ours ÷ theirs. "
        "csv and json add each published factor's notes and reference.",
    )
    add_warehouse(parser)
    parser.add_argument("--webfire", type=Path, metavar="FILE", help="WebFIRE factors, gzipped or not")
    add_output(parser, ("matches", "unmatched"))
    add_read_options(parser)
    add_selection_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from stackfactor.compare import compare_factors
    from stackfactor.settings import settings_from_args

    found = compare_factors(args.warehouse, selection_from_args(args), args.webfire, settings_from_args(args))
    shown = found[args.show]
    if args.format == "table" and args.show == "matches" and len(shown):
        other = (shown["published_pollutant"] + " ").where(shown["published_pollutant"] != shown["pollutant"], "")
        shown = shown.assign(as_published=other + shown["as_published"])
        shown["applies_to"] = shown["applies_to"].map(lambda text: shorten(text, 40, placeholder="…"), "ignore")
    print_frame(shown, args.format, _WIDE if shown["method_group"].isna().all() else _WIDE[:-1])
    print_notes(found.notes)
    return 0
