"""`stackfactor factors`: emission factors from the tests in a warehouse."""

from __future__ import annotations

import argparse
import io
import sys
from pathlib import Path
from typing import TextIO

from stackfactor.cli.options import Subparsers, add_format, add_warehouse
from stackfactor.factors import FactorSet, add_selection_options, derive_factors, selection_from_args
from stackfactor.output.rows import FORMATS, printable, write_rows
from warehouse.errors import UsageError

ORDER = 45


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "factors",
        help="derive emission factors, with statistics and ratings",
        description="Average the tests into emission factors. By default pollutants, source types, engine families, "
        "fuels, controls and incompatible methods stay apart, and suspect, D-rated, duplicate and vendor data is "
        "left out. A filter takes several values; 'not stated' is one.",
    )
    add_warehouse(parser)
    add_format(parser, (*FORMATS, "xlsx"))
    parser.add_argument("--output", "-o", metavar="FILE", type=Path, help="write here (default: standard output)")
    parser.add_argument(
        "--show",
        choices=("factors", "statistics", "tests", "excluded", "best-performers"),
        default="factors",
        help="the factors, every statistic of each, the tests behind them, what was left out, or the sources that "
        "--best-performers chose (default: %(default)s)",
    )
    add_selection_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from stackfactor.report import save, workbook_bytes

    if args.format == "xlsx" and not args.output and sys.stdout.isatty():
        raise UsageError("A workbook cannot be shown in a terminal. Add --output factors.xlsx.")
    if args.output and args.output.suffix.lower() == ".xlsx" and args.format == "table":
        args.format = "xlsx"
    if args.show == "best-performers" and not args.best_performers:
        raise UsageError("--show best-performers lists the sources that --best-performers chooses. Add that option.")
    args.show = args.show.replace("-", "_")
    found = derive_factors(args.warehouse, selection_from_args(args))
    if args.format == "xlsx":
        content = workbook_bytes(found)
        if args.output:
            save(args.output, content)
        else:
            sys.stdout.buffer.write(content)
    elif args.output:
        _write(found, args.show, args.format, text := io.StringIO())
        save(args.output, text.getvalue().encode(errors="backslashreplace"))
    else:
        _write(found, args.show, args.format, sys.stdout)
    if args.format != "table":
        sys.stderr.writelines(f"{printable(note)}\n" for note in found.notes)
    return 0


def _write(found: FactorSet, show: str, format: str, stream: TextIO) -> None:
    if format == "table":
        from stackfactor.cli.factor_tables import write_for_people

        write_for_people(found, show, stream)
    else:
        rows = found.factors if show == "statistics" else getattr(found, show)
        write_rows(list(rows.columns), rows.itertuples(index=False), format, stream)
