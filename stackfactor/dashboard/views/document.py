"""One document beside what was read from it, and the ways to mend the reading."""

from __future__ import annotations

from functools import lru_cache

import streamlit as st

from stackfactor.dashboard.display import choose, file_message, joined, link, note, notice, tag
from stackfactor.dashboard.documents import forms, history, reading
from stackfactor.dashboard.documents.desk import AREA, FACT, MAPPING, PAGES, READING, VALUE, Bookmark, Desk
from stackfactor.dashboard.documents.mapping import show_mapping
from stackfactor.dashboard.documents.source import choose_part, show_source
from stackfactor.dashboard.visit import Row, Visit
from stackfactor.mending import DocumentView, view_document
from warehouse.errors import StackfactorError, UsageError
from warehouse.plurals import counted

_FILES = """
    SELECT file, status, message, n_tests, records_loaded, records_quarantined FROM files
    ORDER BY list_position(['unrecognized', 'blocked', 'failed', 'loaded'], status), file
"""
_MENDING_ADVICE = (
    "If a table's rows or columns were misread, press Say what it holds beside that table. "
    "That can mend all its results at once."
)
_TASKS = {READING: "What was read", VALUE: "Type in values", FACT: "State a fact", PAGES: "Leave out pages"}
_FORMS = {AREA: forms.show_area, VALUE: forms.show_value, FACT: forms.show_fact, PAGES: forms.show_pages_left_out}


def show(visit: Visit) -> None:
    st.header("Documents", anchor=False)
    left, right = st.columns(2, gap="medium", vertical_alignment="bottom")
    with left:
        file = _choose_file(visit)
    asked_page = st.query_params.get("page", "")
    bookmark = st.session_state.setdefault("bookmarks", {}).setdefault(
        file["file"], Bookmark(int(asked_page) if asked_page.isdecimal() else None)
    )
    with st.spinner("Reading the document"):
        desk = Desk(visit, _document(visit, file["file"]), bookmark)
    with right:
        choose_part(desk)
    _show_status(desk, file)
    if file["status"] == "failed":
        return
    source, work = st.columns([5, 6], gap="medium")
    with source, st.container(key="source"):
        show_source(desk)
    with work:
        if visit.may_write:
            _choose_task(desk)
        try:
            _show_task(desk)
        except StackfactorError as error:
            notice("bad", str(error))


@lru_cache(maxsize=4)
def _document(visit: Visit, file: str) -> DocumentView:
    return view_document(visit.warehouse, file)


def _choose_file(visit: Visit) -> Row:
    """The address names the file, so that it can be shared, and so that a change in the list's order keeps it."""
    files = {row["file"]: row for row in visit.rows(_FILES)}
    asked = st.query_params.setdefault("file", next(iter(files)))
    if asked not in files:
        raise UsageError(f'The warehouse has no file "{asked}". Choose Documents from the menu.')
    labels = {name: name if row["status"] == "loaded" else f"{name} ({row['status']})" for name, row in files.items()}
    key = f"document-{asked}-{hash(tuple(labels.values())):x}"
    choose("File", labels, key, asked, on_change=lambda: st.query_params.from_dict({"file": st.session_state[key]}))
    return files[asked]


def _show_status(desk: Desk, file: Row) -> None:
    kind, *done = desk.bookmark.report or ("plain",)
    if file["status"] == "loaded":
        summary = f"{counted(file['n_tests'], 'test')}, with {counted(file['records_loaded'], 'value')}."
    elif file["status"] == "unrecognized":
        summary, kind = joined("No test was read from this file.", desk.document.seems), "warn"
    else:
        summary, kind = file_message(file), "bad"
    held = file["records_quarantined"]
    review = link(f"Review {counted(held, 'quarantined result')}.", "review", file=file["file"]) if held else ""
    advice = [_MENDING_ADVICE] if file["status"] == "blocked" and desk.visit.may_write else []
    notice(kind, *done, joined(tag(file["status"]), summary, review), *advice)
    if not desk.visit.may_write:
        note("This dashboard is read-only, so the document can be seen but not mended.")


def _choose_task(desk: Desk) -> None:
    tasks = [task for task in _TASKS if task != PAGES or desk.document.pages]
    st.session_state["task"] = desk.bookmark.task if desk.bookmark.task in tasks else None
    st.segmented_control(
        "Task",
        tasks,
        format_func=_TASKS.get,
        key="task",
        on_change=lambda: desk.bookmark.start(st.session_state["task"] or READING),
        label_visibility="collapsed",
    )


def _show_task(desk: Desk) -> None:
    task = desk.bookmark.task if desk.visit.may_write else READING
    table = next((table for table in desk.document.tables if table.key == desk.bookmark.table), None)
    if task == MAPPING and table:
        show_mapping(desk, table)
    elif task in _FORMS:
        _FORMS[task](desk)
    else:
        forms.ask_for_fuel(desk)
        reading.show_tables(desk)
        reading.show_factors(desk)
        reading.show_tests(desk)
        history.show_amendments(desk)
        history.show_layouts(desk)
