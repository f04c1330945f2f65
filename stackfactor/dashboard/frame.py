"""What surrounds every page: the navigation, the watch for new batches, errors, and the empty warehouse."""

from __future__ import annotations

import shlex
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.resources import files

import streamlit as st

from stackfactor.dashboard.display import code, go_to, html, link, notice, paragraph
from stackfactor.dashboard.visit import Visit
from warehouse.errors import StackfactorError

# By its module in `views`, which is also its address: each page's title.
PAGES = {
    "overview": "Overview",
    "add": "Add files",
    "document": "Documents",
    "quality": "Quality",
    "review": "Review",
    "complete": "Complete tests",
    "factors": "Factors",
    "trace": "Trace",
    "audits": "Audits",
}
SECONDS_BETWEEN_LOOKS = 3


def show_dashboard(visit: Visit) -> None:
    st.set_page_config(page_title="stackfactor", layout="wide")
    st.html(f"<style>{(files(__package__) / 'style.css').read_text(encoding='utf-8')}</style>")
    pages = [
        st.Page(_named(partial(show_page, name, visit), name), title=title, default=name == "overview")
        for name, title in PAGES.items()
    ]
    st.session_state["pages"] = dict(zip(PAGES, pages, strict=True))
    st.navigation(pages, position="top").run()
    st.fragment(_follow, run_every=SECONDS_BETWEEN_LOOKS)(visit)


def show_page(name: str, visit: Visit) -> None:
    try:
        is_empty = visit.is_empty()
        if is_empty and name == "overview" and visit.may_upload:
            go_to("add")
        if name == "add" or not is_empty:
            import_module(f"stackfactor.dashboard.views.{name}").show(visit)
        if is_empty:
            _show_empty(name, visit)
    except StackfactorError as error:
        notice("bad failure", str(error))
    paragraph(f"Warehouse: {visit.warehouse}", kind=f"footer end-of-{name}")


def _named(page: Callable[[], None], name: str) -> Callable[[], None]:
    page.__name__ = name  # Streamlit makes the page's address from it
    return page


def _follow(visit: Visit) -> None:
    if visit != visit.now():
        st.rerun()


def _show_empty(name: str, visit: Visit) -> None:
    where = f"--warehouse {shlex.quote(str(visit.warehouse))}"
    st.subheader("This warehouse is empty", anchor=False)
    if visit.may_upload and name != "add":
        paragraph(link("Add files", "add"), "to fill it.")
    paragraph("In a terminal, this loads a whole folder of test reports, spreadsheets and Access databases:")
    html(code(f"stackfactor ingest FOLDER {where}"))
    paragraph("Or look around with the made-up examples. They stay in the warehouse, so use a spare folder for them:")
    html(code(f"stackfactor demo {where}"))
