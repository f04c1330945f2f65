"""The command line: finds the commands, runs one, and turns its errors into a message and an exit code."""

import argparse
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from stackfactor.cli import commands
from stackfactor.output.rows import printable
from warehouse.errors import StackfactorError, UsageError
from warehouse.system import IS_POSIX

# As a shell reports death by SIGINT and SIGPIPE.
INTERRUPTED = 130
PIPE_CLOSED = 141


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Windows would write a redirected table in its code page, which lacks signs such as ≤ and ₂.
        sys.stdout.reconfigure(encoding=None if IS_POSIX else "utf-8", errors="backslashreplace")
    try:
        code = _run(arguments)
        sys.stdout.flush()
        return code
    except BrokenPipeError:
        # Else the interpreter's last flush would meet the closed pipe again, and say so.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except KeyboardInterrupt:
        return INTERRUPTED
    except (StackfactorError, OSError) as error:
        print(f"stackfactor: {printable(' '.join(str(error).splitlines()))}", file=sys.stderr)
        return 2 if isinstance(error, UsageError) else 1
    except RuntimeError as error:
        if isinstance(error.__cause__, KeyboardInterrupt):  # how DuckDB passes on Ctrl-C
            return INTERRUPTED
        raise


def build_parser(only: str | None = None) -> argparse.ArgumentParser:
    """The parser of every command, or of `only` if that names one, so that a command pays for no other's imports."""
    parser = _Parser(
        prog="stackfactor",
        description="Turn stack test records into a checked, traceable warehouse of emission factors.",
        epilog="`stackfactor COMMAND --help` describes a command.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the release and exit")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command", required=True)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__) if not module.name.startswith("_")]
    modules = [import_module(f"{commands.__name__}.{name}") for name in ([only] if only in names else names)]
    for module in sorted(modules, key=lambda module: getattr(module, "ORDER", sys.maxsize)):
        module.register(subparsers)
    return parser


def _run(arguments: list[str]) -> int:
    try:
        args = build_parser(arguments[0] if arguments else None).parse_args(arguments or ["--help"])
    except SystemExit as stop:
        return int(stop.code or 0) if arguments else 2
    return args.run(args)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See `{self.prog} --help`.")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"stackfactor {version('stackfactor')}")
        parser.exit()
