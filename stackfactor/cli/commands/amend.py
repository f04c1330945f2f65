"""`stackfactor amend`: set a test's facts, void its runs, or leave out pages; and list or withdraw such amendments."""

import argparse
import sys
from collections.abc import Callable

from stackfactor.cli.options import Subparsers, add_format, add_warehouse
from stackfactor.output.rows import printable, write_rows
from warehouse.errors import UsageError

ORDER = 46
_IN_A_TABLE = ("amendment", "state", "file", "test_id", "description", "source_text", "author", "amended_at", "reason")


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "amend",
        help="state a test's fuel or other fact, void a run, or leave out pages",
        description="Amend what was read from a file, and recompute its factors. The warehouse keeps who did so, "
        "when and why, and the amendment outlasts a new ingest of the file.",
        epilog="`stackfactor explain` shows a factor's amendments beside the source's own text.",
    )
    add_warehouse(parser)
    parser.add_argument("--test", metavar="ID", help="the test's ID, or its test_key")
    parser.add_argument("--file", metavar="NAME", help="the file, for its pages or where several have the test's ID")
    repeated: dict[str, tuple[str, Callable[[str], object], str]] = {
        "--set": ("FIELD=VALUE", _assignment, "give a column of `tests` a value, such as fuel=diesel; none clears it"),
        "--void-run": ("N", str, "leave this run out of the test's factors and its audit"),
        "--leave-out-pages": ("PAGES", str, "read the file without these pages, such as 50-101,163-168"),
        "--withdraw": ("NUMBER", int, "take back the amendment of this number"),
    }
    for name, (metavar, kind, meaning) in repeated.items():
        parser.add_argument(name, metavar=metavar, type=kind, action="append", default=[], help=meaning)
    parser.add_argument("--reason", metavar="TEXT", help="why, for the record")
    parser.add_argument("--author", help="who decides (default: your login name)")
    parser.add_argument("--list", action="store_true", help="list the amendments, of --file or --test if given")
    parser.add_argument("--all", action="store_true", help="also list those that were withdrawn or replaced")
    add_format(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from stackfactor.amendments import apply_amendments, withdraw_amendments
    from stackfactor.amendments.kinds import from_options

    is_new = bool(args.set or args.void_run or args.leave_out_pages)
    if is_new + bool(args.withdraw) + (args.list or args.all) != 1:
        raise UsageError("Give --set, --void-run or --leave-out-pages; or else --withdraw; or else --list.")
    if args.list or args.all:
        return _list(args)
    if not (args.reason or "").strip():
        raise UsageError("Give the reason with --reason.")

    def on_wait() -> None:
        print(printable(f"Waiting for another writer of {args.warehouse}."), file=sys.stderr)

    if args.withdraw:
        outcome = withdraw_amendments(args.warehouse, args.withdraw, args.reason, args.author, on_wait)
    else:
        amendments = from_options(args.test, args.file, args.set, args.void_run, args.leave_out_pages)
        outcome = apply_amendments(args.warehouse, amendments, args.reason, args.author, on_wait)
    for line in outcome.lines():
        print(printable(line))
    return 0


def _list(args: argparse.Namespace) -> int:
    from stackfactor.amendments import list_amendments

    rows = list_amendments(args.warehouse, args.file, args.test, args.all)
    if not rows and args.format == "table":
        print("There are no amendments.")
        return 0
    columns = list(rows[0]) if rows and args.format != "table" else [*_IN_A_TABLE, "message"]
    write_rows(columns, ([row[name] for name in columns] for row in rows), args.format, sys.stdout)
    return 0


def _assignment(text: str) -> tuple[str, str]:
    field, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f'write FIELD=VALUE, such as fuel=diesel, not "{text}"')
    return field, value
