"""`stackfactor factors`: emission factors from the tests in a warehouse."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from stackfactor.cli.options import Subparsers, add_format, add_warehouse
from stackfactor.control_names import with_controls_in_words
from stackfactor.factors import FactorSet, add_selection_options, derive_factors, selection_from_args
from stackfactor.output import FORMATS, format_number, printable, write_rows
from warehouse.errors import UsageError

if TYPE_CHECKING:
    import pandas as pd

ORDER = 45
# What fits a terminal. The other formats have every column.
_BRIEF = {
    "factors": ("unit", "qualifier", "mean", "weighted_mean", "n", "sd", "rsd_percent", "upper_bound", "rating",
                "unstated"),
    "tests": ("group", "file", "test_id", "run", "pollutant", "location", "qualifier", "value", "unit", "n_runs",
              "rating", "rating_source", "is_outlier", "merged_with"),
    "best_performers": ("group", "rank", "facility", "source_id", "file", "test_id", "n_tests", "mean", "unit"),
    "excluded": ("file", "test_id", "run", "pollutant", "location", "left_out", "reason"),
}  # fmt: skip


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
    rows = found.factors if show == "statistics" else getattr(found, show)
    if format != "table":
        write_rows(list(rows.columns), rows.itertuples(index=False), format, stream)
        return
    if show == "statistics":
        stream.writelines(f"{line}\n" for line in _statistics(rows))
    else:
        _write_brief(rows, (*(found.keys if show == "factors" else ()), *_BRIEF[show]), stream)
    if show in ("factors", "statistics"):
        _write_brief(found.best_performers, _BRIEF["best_performers"], stream)
    stream.writelines(f"{printable(note)}\n" for note in found.notes)
    if show == "factors" and len(rows) + len(found.excluded):
        stream.write("For more, add `--show statistics`, `--show tests` or `--show excluded`.\n")


def _write_brief(rows: pd.DataFrame, columns: tuple[str, ...], stream: TextIO) -> None:
    """A table of those columns that hold anything."""
    if len(rows):
        filled = [name for name in columns if rows[name].replace("", None).notna().any()]
        shown = with_controls_in_words(rows[filled])
        write_rows(filled, shown.itertuples(index=False), "table", stream)
        stream.write("\n")


def _statistics(factors: pd.DataFrame) -> Iterator[str]:
    width = max(map(len, factors.columns))
    for _, row in with_controls_in_words(factors).astype(object).iterrows():
        for name, value in row.dropna().items():
            if value != "":
                yield f"{name:{width}}  {format_number(value) if isinstance(value, float) else printable(str(value))}"
        yield ""
