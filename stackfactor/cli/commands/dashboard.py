"""`stackfactor dashboard`: the data quality dashboard, in a browser."""

import argparse
from pathlib import Path

from stackfactor.cli.options import Subparsers, add_warehouse

ORDER = 33


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "dashboard",
        help="serve the data quality dashboard",
        description="Serve the dashboard until Ctrl-C. Unless it is given a shared secret, in a file or in "
        "$STACKFACTOR_DASHBOARD_SECRET, whoever can reach its address can read the warehouse.",
    )
    add_warehouse(parser)
    parser.add_argument("--port", type=_port, default=8501, metavar="N", help="(default: %(default)s)")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    parser.add_argument(
        "--allow-writes", action="store_true", help="take corrections even beyond loopback, and with a secret, files"
    )
    parser.add_argument(
        "--secret-file", metavar="FILE", type=Path, help="ask every visitor for the secret in this file"
    )
    parser.add_argument(
        "--allow-host",
        metavar="NAME",
        action="append",
        default=[],
        help="a name by which browsers reach it; other names are refused (repeat for more)",
    )
    parser.add_argument("--webfire", metavar="FILE", type=Path, help="more published factors to show beside the tests")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from stackfactor.dashboard.server import serve

    serve(args.warehouse, args.host, args.port, args.allow_writes, args.webfire, args.secret_file, args.allow_host)
    return 0


def _port(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 65535):
        raise argparse.ArgumentTypeError("give a number from 1 to 65535")
    return int(text)
