"""`python -m stackfactor.scheduling`: find the DAGs, or start a local Airflow with them."""

import argparse
import sys
from pathlib import Path

from stackfactor.scheduling import local
from warehouse.errors import StackfactorError, UsageError


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m stackfactor.scheduling")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("dags", help="print the folder that holds the DAG files")
    start = commands.add_parser("start", help="run a local Airflow on loopback, until Ctrl-C")
    start.add_argument("--home", metavar="DIR", type=Path, required=True, help="for Airflow's database and logs")
    start.add_argument("--port", type=int, default=8080, help="(default: %(default)s)")
    args = parser.parse_args()
    try:
        if args.command == "dags":
            print(local.dags_folder())
        else:
            local.start(args.home, args.port)
    except (StackfactorError, OSError) as error:
        print(f"stackfactor: {error}", file=sys.stderr)
        return 2 if isinstance(error, UsageError) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
