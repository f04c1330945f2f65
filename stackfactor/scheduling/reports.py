"""The tasks that follow a publish. Each replaces its files whole, so that a reader never meets half a report."""

from expectations.data_docs import build_data_docs
from loaders.disk import disk_faults
from stackfactor.factors import Selection, derive_factors
from stackfactor.report import html_report, save, workbook_bytes
from stackfactor.scheduling import environment


def refresh_factor_report() -> str:
    """The page's path. The page is saved first, so that a fault in the workbook fails the task and spares the page."""
    folder = environment.reports_folder()
    factors = derive_factors(environment.folder("WAREHOUSE"), Selection())
    page = html_report(factors).encode(errors="backslashreplace")
    with disk_faults(folder):
        folder.mkdir(parents=True, exist_ok=True)
        save(folder / "factors.html", page)
    workbook = workbook_bytes(factors)
    with disk_faults(folder):
        save(folder / "factors.xlsx", workbook)
    return str(folder / "factors.html")


def refresh_data_docs() -> str:
    folder = environment.reports_folder() / "data-docs"
    with disk_faults(folder):
        return str(build_data_docs(environment.folder("WAREHOUSE"), folder))
