"""`stackfactor demo`: the real pipeline on the examples inside the package."""

import argparse
import shlex
from pathlib import Path

from stackfactor.cli.options import Subparsers, add_warehouse

ORDER = 5
_SAMPLE = """
    SELECT test_id AS test, pollutant, concat(qualifier, printf('%.4g', value)) AS factor,
        unit, n_runs AS runs, file
    FROM test_factors WHERE unit = 'lb/MMBtu' AND value IS NOT NULL AND location = 'outlet'
    QUALIFY row_number() OVER (PARTITION BY file ORDER BY test_id, pollutant) <= 2 ORDER BY file, test_id, pollutant
"""


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "demo",
        help="build a warehouse from made-up examples",
        description="Ingest the made-up examples that come with stackfactor. A few of their records are wrong on "
        "purpose, to show the gate at work.",
    )
    add_warehouse(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    import sys

    from stackfactor.api import EXAMPLES
    from stackfactor.cli.summary import ingest_with_summary
    from stackfactor.output.rows import printable, write_rows
    from stackfactor.settings import Settings
    from warehouse.reader import stream

    print(f"Ingesting the made-up examples in {EXAMPLES}")
    code = ingest_with_summary([EXAMPLES], args.warehouse, Settings())
    print("\nSome of the factors:")
    with stream(args.warehouse, _SAMPLE) as (columns, rows):
        write_rows(columns, rows, "table", sys.stdout)
    print("\nThe examples have data for each of these. The last two change the warehouse.")
    for command in commands_to_try(args.warehouse):
        print(printable(f"  stackfactor {shlex.join(command)}"))
    return code


def commands_to_try(warehouse: Path) -> list[list[str]]:
    """The arguments of a call of each command that shows something on the demo's warehouse."""
    from stackfactor.api import EXAMPLES

    permits = EXAMPLES.with_name("example_permits")
    commands = [
        ["status"],
        ["review"],
        ["audit", "--test", "LK-2"],
        ["factors"],
        ["compare", "--pollutant", "NOx"],
        ["efficiencies"],
        ["profiles"],
        ["limits", str(permits / "limits.csv")],
        ["estimate", str(permits / "facility")],
        ["amend", "--test", "LK-2", "--set", "fuel=natural gas", "--reason", "The permit names the fuel"],
        ["rate", "--test", "GT-2", "--rating", "A", "--reason", "Calibrations checked"],
    ]
    return [[*command, "--warehouse", str(warehouse)] for command in commands]
