"""`stackfactor review`: list quarantined cells, export them for a person to decide, and take the decisions back."""

import argparse
import shlex
import sys
from pathlib import Path

from stackfactor.cli.fitting import wrapped
from stackfactor.cli.options import Subparsers, add_format, add_warehouse
from stackfactor.output.rows import printable, write_rows
from warehouse.errors import UsageError
from warehouse.plurals import counted

ORDER = 32
_MOST_PROBLEMS = 30
_LISTED = ("status", "file", "source_table", "source_row", "source_column", "test_id", "text", "suggestion", "message")


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "review",
        help="list quarantined cells, export them with their crops, and import corrections",
        description="List the cells behind quarantined results, by cause. Export them as a workbook with their crops, "
        "and import the decisions: correct, accept or reject. The input files are never changed.",
    )
    add_warehouse(parser)
    step = parser.add_mutually_exclusive_group()
    step.add_argument("--export", metavar="DIR", type=Path, help="write the cells into this new folder")
    step.add_argument("--import", metavar="FILE", type=Path, dest="filled", help="apply a filled-in review file")
    parser.add_argument("--findings", action="store_true", help="also the cells of findings, which quarantine nothing")
    parser.add_argument("--unchecked", action="store_true", help="also the scanned figures that no other figure checks")
    parser.add_argument("--file", metavar="NAME", help="only the cells of this input file")
    parser.add_argument("--author", default="", help="with --import: the author of rows that name none")
    parser.add_argument("--reason", default="", help="with --import: the reason of rows that give none")
    add_format(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    if args.filled and (args.findings or args.unchecked or args.file):
        raise UsageError(
            "`--import` applies the whole review file. Leave out `--findings`, `--unchecked` and `--file`."
        )
    if not args.filled and (args.author or args.reason):
        raise UsageError("`--author` and `--reason` go with `--import FILE`.")
    return _import(args) if args.filled else _export(args) if args.export else _list(args)


def _list(args: argparse.Namespace) -> int:
    from stackfactor.review import open_doubts
    from stackfactor.review.causes import by_cause

    doubts = open_doubts(args.warehouse, args.findings, args.file, unchecked=args.unchecked)
    cells = [vars(doubt) | {"source_row": row} for doubt in doubts for row in doubt.rows]
    if args.format != "table":
        columns = [*_LISTED, "code", "run", "page"]
        write_rows(columns, ([cell[name] for name in columns] for cell in cells), args.format, sys.stdout)
    elif cells:
        for cause in by_cause(args.warehouse, doubts):
            details = [line for detail in cause.details() for line in wrapped(detail, "  ", "")]
            print(*wrapped(cause.heading()), *details, "", sep="\n")
        chosen = " --findings" * args.findings + " --unchecked" * args.unchecked
        chosen += f" --file {shlex.quote(args.file)}" if args.file else ""
        _offer_unchecked(args)
        print(printable(f"Next: {_command(args)}{chosen} --export review"))
    else:
        print(_nothing_waits(args))
        _offer_unchecked(args)
    return 0


def _export(args: argparse.Namespace) -> int:
    from stackfactor.review import export_review

    export = export_review(args.warehouse, args.export, args.findings, args.file, unchecked=args.unchecked)
    if not export.workbook:
        print(_nothing_waits(args))
        _offer_unchecked(args)
        return 0
    for line in (
        f"Exported {counted(export.n_cells, 'cell')} and {counted(export.n_crops, 'crop')}.",
        *export.notes,
        f"Look at {export.sheet}, and fill in the yellow columns of {export.workbook}.",
        f"Next: {_command(args)} --import {shlex.quote(str(export.workbook))}",
    ):
        print(printable(line))
    return 0


def _import(args: argparse.Namespace) -> int:
    from stackfactor.review import import_review
    from stackfactor.review.decisions import BadDecisions

    def waiting() -> None:
        print("Waiting for an ingest into this warehouse to finish.", file=sys.stderr)

    try:
        outcome = import_review(args.warehouse, args.filled, args.author, args.reason, waiting)
    except BadDecisions as error:
        for problem in error.problems[:_MOST_PROBLEMS]:
            print(printable(problem), file=sys.stderr)
        unlisted = len(error.problems) - _MOST_PROBLEMS
        more = f" and {unlisted:,} more" if unlisted > 0 else ""
        raise UsageError(f"Nothing was changed. Mend the rows above{more}, and import the file again.") from error
    for line in outcome.lines():
        print(printable(line))
    return 0 if outcome.ok else 1


def _offer_unchecked(args: argparse.Namespace) -> None:
    from stackfactor.review.queue import count_unchecked

    if not args.unchecked and (count := count_unchecked(args.warehouse, args.file)):
        print(f"Optional: `--unchecked` adds {counted(count, 'scanned figure')} that nothing checks, with crops.")


def _command(args: argparse.Namespace) -> str:
    return f"stackfactor review --warehouse {shlex.quote(str(args.warehouse))}"


def _nothing_waits(args: argparse.Namespace) -> str:
    if args.findings:
        return "Nothing waits for review."
    return "Nothing is quarantined. `--findings` adds the cells of findings."
