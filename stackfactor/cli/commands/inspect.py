"""`stackfactor inspect`: how a file is understood, with the reasons, and a draft layout for it."""

import argparse
import json
import shlex
import sys
from pathlib import Path
from typing import Any

from stackfactor.cli.options import Subparsers, add_format, add_read_options, add_value_options
from stackfactor.output.rows import printable, write_rows
from stackfactor.output.words import field_in_words, with_fields_in_words
from warehouse.errors import FileError, UsageError

ORDER = 61
_MOST_QUANTITIES = 60
_MOST_WORDS = 70  # characters of the words that a fact was read from
_USED = ("results", "summary of results", "process data", "list of tests", "unclear")


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "inspect",
        help="show how a file is understood, or draft a layout for it",
        description="Say what each table is for and why, what its columns become, and which tests and facts were "
        "found. Nothing is loaded.",
    )
    parser.add_argument("file", metavar="FILE", type=Path)
    parser.add_argument("--draft", action="store_true", help="print only a layout to edit")
    parser.add_argument("--warehouse", metavar="DIR", type=Path, help="also use the layouts saved in this warehouse")
    add_value_options(parser)
    add_read_options(parser)
    add_format(parser, ["text", "json"])
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from stackfactor.pipeline.fingerprints import with_kept_layouts
    from stackfactor.pipeline.preview import inspect_file
    from stackfactor.settings import settings_from_args
    from warehouse.manifest import refuse_newer_format

    settings = settings_from_args(args)
    if args.warehouse:
        if not args.warehouse.is_dir():
            raise UsageError(f"There is no warehouse at {args.warehouse}. Check the folder, or leave --warehouse out.")
        refuse_newer_format(args.warehouse)
        settings = with_kept_layouts(settings, args.warehouse)
    report = inspect_file(args.file, settings)
    if args.format == "json":
        print(json.dumps(report, indent=1))
    elif not args.draft:
        _print_report(report, args.file)
    elif report["draft"]:
        _print_lines(report["draft"])
    else:
        raise FileError(f"{args.file}: it has no table that a layout file does not already read.")
    return 0


def _print_report(report: dict[str, Any], file: Path) -> None:
    for table in report["tables"]:
        _print_lines(_heading(table))
        if table["purpose"] in _USED:
            _print_lines(f"  Shape: {table['shape']}." if table["shape"] else "")
            _print_table(table["columns"])
    print()
    for test in report["tests"]:
        runs = f"runs {', '.join(test['runs'])}" if test["runs"] else "no runs"
        _print_lines(f"Test {test['name'] or file.stem}: {runs}; from {', '.join(test['tables'])}")
        _print_lines("\n".join(f"  {remark}" for remark in test["remarks"]))
        _print_table([_fact_in_words(fact) for fact in test["facts"]])
    _print_table(report["quantities"][:_MOST_QUANTITIES])
    if len(report["quantities"]) > _MOST_QUANTITIES:
        print(f"{len(report['quantities']) - _MOST_QUANTITIES} more; --format json lists them.")
    for part in report["left_over"]:
        _print_lines(f"In doubt, and not used: {part['table']}, rows {part['rows'][0]}-{part['rows'][1]}")
    for note in report["notes"]:
        _print_lines(f"Note: {note}")
    if report["seems"] and not report["recognized"]:
        print(f"It holds no source test: it seems to be {report['seems']}.")
    elif not report["recognized"]:
        print(
            "No source test was recognised."
            + (" If there is one, start from this layout:\n" if report["draft"] else "")
        )
        _print_lines(report["draft"])
    elif report["draft"]:
        _print_lines(f"To change how it is read: stackfactor inspect {shlex.quote(str(file))} --draft")


def _heading(table: dict[str, Any]) -> str:
    place = f"{table['table']}, rows {table['rows'][0]}-{table['rows'][1]}"
    if table["last_page"] != table["page"]:
        place = f"{table['table']} to page {table['last_page']}"
    caption = f' "{table["caption"][:_MOST_WORDS]}"' if table["caption"] else ""
    return f"{place}{caption}: {table['purpose']}, because {table['reason']}."


def _fact_in_words(fact: dict[str, Any]) -> dict[str, Any]:
    return fact | {"fact": field_in_words(fact["fact"]), "words": _around(fact["text"], fact["words"])}


def _around(fact: str, words: str) -> str:
    """The stretch of a long sentence that holds the fact."""
    start = max(words.lower().find(fact.lower()[:12]) - _MOST_WORDS // 3, 0) if len(words) > _MOST_WORDS else 0
    return "…" * (start > 0) + words[start : start + _MOST_WORDS] + "…" * (start + _MOST_WORDS < len(words))


def _print_table(rows: list[dict[str, Any]]) -> None:
    if rows:
        write_rows(list(rows[0]), ([_in_words(*cell) for cell in row.items()] for row in rows), "table", sys.stdout)
        print()


def _in_words(column: str, value: Any) -> Any:
    """A header is the file's own text. A name is too, unless it was read from a sentence and is the field's."""
    return with_fields_in_words(value) if column in ("became", "name", "words") else value


def _print_lines(text: str) -> None:
    for line in text.splitlines():
        print(printable(line))
