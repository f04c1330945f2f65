"""A set of factors as one HTML page or an Excel workbook. Importing this loads no heavy library."""

import os
from pathlib import Path

from stackfactor.factors import FactorSet
from warehouse.errors import UsageError

__all__ = ["html_report", "output_paths", "save", "workbook_bytes"]
_SUFFIXES = (".html", ".xlsx")


def html_report(factor_set: FactorSet) -> str:
    """One page that needs no other file and no network."""
    from stackfactor.report.page import render_page

    return render_page(factor_set)


def workbook_bytes(factor_set: FactorSet) -> bytes:
    """An .xlsx file with the factors, their tests, any best performers, the exclusions and the sources."""
    from stackfactor.report.workbook import build_workbook

    return build_workbook(factor_set)


def output_paths(output: Path, name_in_folder: str) -> list[Path]:
    """The page and the workbook that `--output` means, or the one of them whose ending it has."""
    name = output / name_in_folder if output.is_dir() else output
    return [name] if name.suffix.lower() in _SUFFIXES else [name.with_name(name.name + end) for end in _SUFFIXES]


def save(path: Path, content: bytes) -> None:
    """Write a file whole, so that a failure leaves an earlier one as it was."""
    if path.is_dir() or not path.parent.is_dir():
        raise UsageError(f"{path} cannot be written. Name a file in a folder that exists.")
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        path.write_bytes(content)
        return
    target = path.resolve()
    draft = target.with_name(f".{os.urandom(4).hex()}.part")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise OSError(error.errno, error.strerror, str(path)) from error
