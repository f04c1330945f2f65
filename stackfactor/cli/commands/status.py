"""`stackfactor status`: the batches and files of a warehouse."""

import argparse
import sys
from collections import Counter
from typing import Any

from stackfactor.cli.options import Subparsers, add_format, add_warehouse
from stackfactor.cli.upgrade import earlier_reader_lines
from stackfactor.output.rows import printable, write_rows
from stackfactor.output.words import reason_in_words

ORDER = 30
RECENT_BATCHES = 10
LISTED_FILES = 50

# Each column of the printed tables, and its heading.
_BATCH_COLUMNS = {
    "batch": "batch",
    "finished_at": "finished (UTC)",
    "files_loaded": "files loaded",
    "files_unrecognized": "unrecognized",
    "files_blocked": "blocked",
    "files_failed": "failed",
    "records_loaded": "records loaded",
    "records_quarantined": "quarantined",
    "records_skipped": "skipped",
}
_FILE_COLUMNS = {
    "file": "file",
    "status": "status",
    "n_tests": "tests",
    "records_read": "records",
    "records_loaded": "loaded",
    "records_quarantined": "quarantined",
    "records_skipped": "skipped",
    "message": "message",
}
_BATCHES = "SELECT * REPLACE (date_trunc('second', finished_at) AS finished_at) FROM batches ORDER BY batch"
_FILES = """
    SELECT * FROM files
    ORDER BY list_position(['failed', 'blocked', 'unrecognized', 'loaded'], status), records_quarantined DESC, file
"""
_LAPSED = "FROM lapsed_decisions ORDER BY file, decided_at, message"


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "status",
        help="list the batches and files",
        description="List the batches, then the files, with those that need attention first, "
        "then the decisions of users that have lapsed, and what to do next. "
        "csv gives the files alone; json gives an object with all.",
    )
    add_warehouse(parser)
    add_format(parser)
    parser.add_argument("--all", action="store_true", help="do not shorten the tables of a large warehouse")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from stackfactor.cli.next_steps import next_steps
    from stackfactor.pipeline.staleness import is_by_earlier_reader
    from warehouse.reader import connect

    # One connection, so that the lists are of one generation.
    with connect(args.warehouse) as connection:
        batch_columns, batches = _fetch(connection.execute(_BATCHES))
        file_columns, files = _fetch(connection.execute(_FILES))
        lapsed_columns, lapsed = _fetch(connection.execute(_LAPSED))
        steps = next_steps(connection, files, args.warehouse) if args.format == "table" else []
    if args.format == "table":
        _print_tables(batches, files, args.all)
        _print_lapsed(lapsed, args.all)
        n_earlier = sum(file["status"] == "loaded" and is_by_earlier_reader(file) for file in files)
        for line in earlier_reader_lines(n_earlier, args.warehouse):
            print(f"\n{printable(line)}")
        print("\nNext:", *steps, sep="\n")
    elif args.format == "csv":
        write_rows(file_columns, (list(file.values()) for file in files), "csv", sys.stdout)
    else:
        print('{"batches":')
        write_rows(batch_columns, (list(batch.values()) for batch in batches), "json", sys.stdout)
        print(', "files":')
        write_rows(file_columns, (list(file.values()) for file in files), "json", sys.stdout)
        print(', "lapsed_decisions":')
        write_rows(lapsed_columns, (list(row.values()) for row in lapsed), "json", sys.stdout)
        print("}")
    return 0


def _fetch(result: Any) -> tuple[list[str], list[dict[str, Any]]]:
    columns = [column[0] for column in result.description]
    return columns, [dict(zip(columns, row, strict=True)) for row in result.fetchall()]


def _print_tables(batches: list[dict[str, Any]], files: list[dict[str, Any]], everything: bool) -> None:
    print(f"Batches: {len(batches):,}")
    _print_table(_BATCH_COLUMNS, batches if everything else batches[-RECENT_BATCHES:], len(batches))
    counts = ", ".join(f"{count:,} {status}" for status, count in Counter(file["status"] for file in files).items())
    print(f"\nFiles: {counts or 0}")
    listed = files if everything else files[:LISTED_FILES]
    listed = [file | {"message": reason_in_words(file["message"] or "")} for file in listed]
    _print_table(_FILE_COLUMNS, listed, len(files))


def _print_lapsed(lapsed: list[dict[str, Any]], everything: bool) -> None:
    if lapsed:
        print(f"\nLapsed corrections, ratings and amendments: {len(lapsed):,}")
    listed = lapsed if everything else lapsed[:LISTED_FILES]
    for row in listed:
        print(printable(f"{row['file']}: {row['message']}"))
    if len(lapsed) > len(listed):
        print(f"{len(lapsed) - len(listed):,} more; --all lists them.")


def _print_table(headings: dict[str, str], rows: list[dict[str, Any]], total: int) -> None:
    if rows:
        write_rows(list(headings.values()), ([row[name] for name in headings] for row in rows), "table", sys.stdout)
    if total > len(rows):
        print(f"{total - len(rows):,} more; --all lists them.")
