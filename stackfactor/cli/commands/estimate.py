"""`stackfactor estimate`: a facility's tons per year, potential to emit and rolling totals."""

import argparse
import os
from pathlib import Path

from stackfactor.cli.commands._summaries import print_frame, print_notes
from stackfactor.cli.options import Subparsers, add_format, add_read_options

ORDER = 26
_TABLES = ("emissions", "limits", "rolling", "monthly", "tanks")


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "estimate",
        help="estimate a facility's yearly emissions against its limits",
        description="From a facility's equipment, factors, monthly activity and limits, give tons per year, the "
        "potential to emit, twelve-month rolling totals and fixed-roof tank losses.",
        epilog="Each table is told by its columns. Equipment: source, source_type, fuel, rated_power, heat_input. "
        "Factors: source, pollutant, factor, unit. Activity: source, month, hours, fuel, throughput. "
        "Limits: source, quantity, limit, unit. Tanks: source, shape, liquid, capacity, diameter, height.",
    )
    parser.add_argument("paths", metavar="PATH", nargs="+", type=Path, help="CSV files, a workbook or their folder")
    parser.add_argument(
        "--warehouse",
        metavar="DIR",
        type=Path,
        default=os.environ.get("STACKFACTOR_WAREHOUSE") or None,
        help="for factors given as `warehouse` or `vendor` (default: $STACKFACTOR_WAREHOUSE)",
    )
    parser.add_argument("--webfire", type=Path, metavar="FILE", help="for factors given as `webfire`")
    parser.add_argument("--through", metavar="MONTH", help="the year's last month (default: the last with a record)")
    parser.add_argument("--show", choices=_TABLES, help="which table (default: emissions, and as a table, limits too)")
    add_format(parser)
    add_read_options(parser)
    parser.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark (default: detected)")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from stackfactor.estimates import estimate_emissions
    from stackfactor.settings import settings_from_args

    found = estimate_emissions(args.paths, args.warehouse, args.webfire, args.through, settings_from_args(args))
    if args.show or args.format != "table":
        print_frame(found[args.show or "emissions"], args.format)
        print_notes(found.notes)
        return 0
    emissions = found["emissions"]
    print_frame(emissions, "table", ("potential_basis", "assumed"))
    if len(found["limits"]):
        print()
        print_frame(found["limits"], "table", ("assumed",))
    assumed = emissions.dropna(subset="assumed").drop_duplicates(["source", "assumed"]).dropna(subset="factor_source")
    unbounded = emissions.loc[emissions["potential_tons_per_year"].isna(), "potential_basis"].unique()
    print_notes(
        found.notes
        + [f"{name} assumes {text}." for name, text in zip(assumed["source"], assumed["assumed"], strict=True)]
        + [f"No potential to emit: {reason}." for reason in unbounded]
    )
    return 0
