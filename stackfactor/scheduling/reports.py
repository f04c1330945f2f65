"""The tasks that follow a publish. Each replaces its files whole, so that a reader never meets half a report."""

import os
from pathlib import Path

from expectations.data_docs import build_data_docs
from loaders.disk import disk_faults
from stackfactor.scheduling import environment


def refresh_factor_report() -> str:
    from stackfactor.factors import Selection, derive_factors
    from stackfactor.report import html_report, workbook_bytes

    folder = environment.reports_folder()
    factors = derive_factors(environment.folder("WAREHOUSE"), Selection())
    _replace(folder / "factors.html", html_report(factors).encode())
    _replace(folder / "factors.xlsx", workbook_bytes(factors))
    return str(folder / "factors.html")


def refresh_data_docs() -> str:
    folder = environment.reports_folder() / "data-docs"
    with disk_faults(folder):
        return str(build_data_docs(environment.folder("WAREHOUSE"), folder))


def _replace(path: Path, content: bytes) -> None:
    unfinished = path.with_name(f".{os.urandom(8).hex()}.unfinished")
    with disk_faults(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished.write_bytes(content)
        unfinished.replace(path)
