"""`stackfactor audit`: a test recomputed from its field data, as a verdict, an HTML page and a workbook."""

from __future__ import annotations

import argparse
import json
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

from stackfactor.cli.options import Subparsers, add_format, add_read_options, add_value_options
from stackfactor.output.rows import printable
from warehouse.errors import UsageError

if TYPE_CHECKING:
    from stackfactor.audits import Audit

ORDER = 36
_FOR_READING = ("layouts", "decimal", "date_order", "encoding", "separator")
# In characters. It keeps a name made from a test's ID within the 255 bytes that file systems allow.
_LONGEST_STEM = 60


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "audit",
        help="recompute a test from its field data, and check its arithmetic and criteria",
        description="Print the verdict, and write an HTML page and a workbook of live formulas. Give a FILE, which "
        "needs no warehouse, or --warehouse and --test. The exit code is 0 whatever the verdict.",
    )
    parser.add_argument("path", metavar="FILE", nargs="?", type=Path, help="a report or a field sheet")
    parser.add_argument(
        "--warehouse", metavar="DIR", help="the warehouse's folder, in place of FILE (default: $STACKFACTOR_WAREHOUSE)"
    )
    parser.add_argument("--test", metavar="ID", help="the test's ID, or its test_key (default: all tests of the file)")
    parser.add_argument("--file", metavar="NAME", help="the file's name in the warehouse, where two have the test")
    outputs = parser.add_mutually_exclusive_group()
    outputs.add_argument(
        "--output",
        "-o",
        metavar="NAME",
        type=Path,
        help="writes NAME.html and NAME.xlsx; a name with one of those endings writes only that, and a folder takes "
        "both (default: the name of the file or test and -audit, in the current folder)",
    )
    outputs.add_argument("--no-output", action="store_true", help="print the verdict and write no file")
    add_format(parser, ["text", "json"])
    add_value_options(parser)
    add_read_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from stackfactor.report import output_paths, save

    stem = args.path.stem if args.path else args.test or Path(args.file or "").stem
    name = re.sub(r"[^\w.-]+", "_", stem)[:_LONGEST_STEM].lstrip(".-") + "-audit"
    paths = [] if args.no_output else output_paths(args.output or Path(), name)
    _refuse_overwriting(paths, [args.path] if args.path else [])
    found = _audit_file(args) if args.path else _audit_test(args, paths)
    paths = paths if found.has_field_data else []
    for path in paths:
        is_page = path.suffix.lower() == ".html"
        save(path, found.html().encode(errors="backslashreplace") if is_page else found.workbook_bytes())
    if args.format == "json":
        print(json.dumps(found.as_dict() | {"written": paths}, default=str, indent=1))
    else:
        print("\n".join([found.text(), *[""] * bool(paths), *(f"Wrote {printable(str(path))}" for path in paths)]))
    return 0


def _audit_file(args: argparse.Namespace) -> Audit:
    from stackfactor.audits import audit_file
    from stackfactor.settings import settings_from_args

    if args.warehouse is not None or args.file is not None:
        raise UsageError("Give either a FILE, or --warehouse with --test or --file. See `stackfactor audit --help`.")
    return audit_file(args.path, settings_from_args(args), args.test)


def _audit_test(args: argparse.Namespace, outputs: list[Path]) -> Audit:
    from stackfactor.audits import audit_test
    from warehouse import reader

    folder = os.environ.get("STACKFACTOR_WAREHOUSE") if args.warehouse is None else args.warehouse
    if not folder:
        raise UsageError("Give a FILE to audit, or --warehouse DIR --test ID. See `stackfactor audit --help`.")
    for name in _FOR_READING:
        if getattr(args, name) is not None:
            option = f"--{name.replace('_', '-')}"
            raise UsageError(f"A warehouse holds the audit made at ingest. Give {option} to `ingest`, or audit a FILE.")
    warehouse = Path(os.path.expanduser(folder))  # noqa: PTH111 (Path.expanduser fails on a name like ~draft)
    found = audit_test(warehouse, args.test, args.file)
    _refuse_overwriting(outputs, [Path(row["path"]) for row in reader.query(warehouse, "SELECT path FROM files")])
    return found


def _refuse_overwriting(outputs: list[Path], inputs: list[Path]) -> None:
    for output in filter(Path.exists, outputs):
        if any(os.path.exists(path) and output.samefile(path) for path in inputs):  # noqa: PTH110 (it never raises)
            raise UsageError(f"{output} is an input file, and is not overwritten. Give another name with --output.")
