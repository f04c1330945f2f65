"""`stackfactor profiles`: what PM2.5 is made of."""

import argparse

from stackfactor.cli.commands._summaries import add_filters, add_output, print_frame, print_notes
from stackfactor.cli.options import Subparsers, add_warehouse
from stackfactor.factors import selection_from_args

ORDER = 25


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "profiles",
        help="give PM2.5 species profiles",
        description="Give each species as a percentage of the PM2.5 mass reconstructed from carbon, ions and "
        "elements, per test or averaged by group. `--show mass` sets that mass beside the weighed one.",
    )
    add_warehouse(parser)
    add_output(parser, ("groups", "tests", "mass", "excluded"))
    parser.add_argument(
        "--oc-multiplier", type=float, default=1.0, metavar="X", help="organic matter per organic carbon (default: 1)"
    )
    parser.add_argument("--subtract-backup", action="store_true", help="take the backup filter's organic carbon off")
    add_filters(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from stackfactor.profiles import GROUPS, species_profiles

    found = species_profiles(args.warehouse, selection_from_args(args), args.oc_multiplier, args.subtract_backup)
    print_frame(found[args.show], args.format, () if args.show == "groups" else GROUPS)
    print_notes(found.notes)
    return 0
