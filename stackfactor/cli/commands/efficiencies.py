"""`stackfactor efficiencies`: control efficiencies by device and pollutant, and controlled factors."""

import argparse

from stackfactor.cli.commands._summaries import add_filters, add_output, print_frame, print_notes
from stackfactor.cli.options import Subparsers, add_warehouse
from stackfactor.factors import selection_from_args

ORDER = 24


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "efficiencies",
        help="summarise control efficiencies and derive controlled factors",
        description="Average the tests' control efficiencies, in percent, by source type, device and pollutant, "
        "and apply each mean to an uncontrolled factor.",
    )
    add_warehouse(parser)
    add_output(parser, ("summary", "tests", "excluded"))
    parser.add_argument("--keep-devices", action="store_true", help="keep a loading rack's flare apart from oxidizers")
    add = parser.add_argument_group("controlled factors (default: from the mean of the tests' inlets)").add_argument
    add("--uncontrolled", metavar="FACTOR", help="with its unit, such as '2.21 lb/MMBtu'")
    add(
        "--gasoline",
        metavar="KIND",
        help="use API 347's factors for loading normal, oxygenated, reformulated or reformulated-oxygenated gasoline",
    )
    add("--vapor-balance", action="store_true", help="with --gasoline: the trucks are in vapor balance service")
    add("--throughput", metavar="AMOUNT", help="a year's activity, such as '500 MMgal', for tons per year")
    add("--unit", help="of the factors, such as 'lb/1000 gal'")
    add_filters(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from stackfactor.efficiencies import Uncontrolled, summarise_efficiencies

    uncontrolled = Uncontrolled(args.uncontrolled, args.gasoline, args.vapor_balance, args.throughput)
    found = summarise_efficiencies(args.warehouse, selection_from_args(args), uncontrolled, args.keep_devices)
    shown = found[args.show]
    if args.format == "table":
        # Four figures would show 99.996 as 100.
        percents = [name for name in ("percent", "mean", "minimum", "maximum") if name in shown]
        shown = shown.assign(**{name: shown[name].map("{:7.3f}".format, na_action="ignore") for name in percents})
    hidden = ("median", "n_tests") if args.show == "summary" else ("manufacturer", "model", "scc", "reported_device")
    print_frame(shown, args.format, hidden)
    print_notes(found.notes)
    return 0
