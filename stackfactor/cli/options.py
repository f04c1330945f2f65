"""Options that several commands share."""

import argparse
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

from stackfactor.output.rows import FORMATS

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def add_warehouse(parser: argparse.ArgumentParser) -> None:
    default = os.environ.get("STACKFACTOR_WAREHOUSE") or None
    parser.add_argument(
        "--warehouse",
        metavar="DIR",
        type=_path,
        default=default,
        required=default is None,
        help="the warehouse's folder (default: $STACKFACTOR_WAREHOUSE)",
    )


def add_format(parser: argparse.ArgumentParser, choices: Sequence[str] = FORMATS) -> None:
    """The first choice is the default."""
    parser.add_argument("--format", choices=choices, default=choices[0], help="how to print (default: %(default)s)")


def add_read_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--encoding", help="of delimited text and Access 97 files, such as cp1252 (default: detected)")
    parser.add_argument(
        "--separator", type=_separator, help="of delimited text, such as ';' or tab (default: detected)"
    )
    parser.add_argument("--config", metavar="FILE", type=_path, help="a settings file, in place of stackfactor.toml")


def add_value_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--layouts", metavar="DIR", type=_path, help="a folder of your own layouts and vocabulary")
    parser.add_argument(
        "--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or , (default: detected)"
    )
    parser.add_argument("--date-order", choices=["mdy", "dmy"], help="of dates like 01/02/2024 (default: detected)")


def _path(text: str) -> Path:
    if not text:  # an unset shell variable, which would otherwise mean the current folder
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(os.path.expanduser(text))  # noqa: PTH111 (Path.expanduser fails on a name like ~draft)


def _separator(text: str) -> str:
    separator = "\t" if text.lower() in ("tab", "\\t") else text
    if len(separator) != 1:
        raise argparse.ArgumentTypeError("give one character, or the word tab")
    return separator
