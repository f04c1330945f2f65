"""What the commands that summarise tests share: their filters, and how their tables are printed."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from stackfactor.cli.options import add_format
from stackfactor.factors.options import add_range_filters
from stackfactor.factors.selection import INCLUDABLE, TEXT_FILTERS
from stackfactor.output.control_names import with_controls_in_words
from stackfactor.output.rows import printable, write_rows
from stackfactor.output.words import reason_in_words

if TYPE_CHECKING:
    import pandas as pd

_MANY: dict[str, Any] = {"nargs": "+", "action": "extend"}
_REASONS = ["reason", "left_out", "note"]
_SHORT = {"engine_family": ["--family"], "control_device": ["--control"]}


def add_filters(parser: argparse.ArgumentParser, without: Sequence[str] = ()) -> None:
    add = parser.add_argument_group("which tests, as for `stackfactor factors`").add_argument
    for name in (*TEXT_FILTERS, "rating"):
        if name not in without:
            add(*_SHORT.get(name, []), f"--{name.replace('_', '-')}", dest=name, metavar="TEXT", **_MANY)
    add_range_filters(add)
    if "include" not in without:
        add("--include", metavar="KIND", help=f"count data left out by default: {', '.join(INCLUDABLE)}", **_MANY)
    if "by" not in without:
        add("--by", metavar="FIELD", help="group by these, such as fuel or facility", **_MANY)


def add_output(parser: argparse.ArgumentParser, tables: Sequence[str]) -> None:
    parser.add_argument("--show", choices=tables, default=tables[0], help="which table (default: %(default)s)")
    add_format(parser)


def print_frame(frame: pd.DataFrame, format: str, hidden: Sequence[str] = ()) -> None:
    """csv and json have every column. A table drops the `hidden` and the empty ones."""
    if format == "table":
        if frame.empty:
            return
        frame = with_controls_in_words(frame.drop(columns=list(hidden), errors="ignore"))
        frame = frame.loc[:, (frame.notna() & frame.astype(object).ne("")).any()]
        for name in frame.columns.intersection(_REASONS):
            frame = frame.assign(**{name: frame[name].map(reason_in_words, na_action="ignore")})
    write_rows(list(frame.columns), frame.itertuples(index=False, name=None), format, sys.stdout)


def print_notes(notes: Sequence[str]) -> None:
    sys.stdout.flush()
    for note in notes:
        print(printable(reason_in_words(note)), file=sys.stderr)
