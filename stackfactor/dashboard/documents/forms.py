"""The small mendings: a marked area, a typed value, a stated fact, and pages to leave out."""

from __future__ import annotations

from pathlib import Path

import streamlit as st

from stackfactor import mending
from stackfactor.amendments import (
    AmendOutcome,
    apply_amendments,
    leave_out_pages,
    set_field,
    settable_fields,
)
from stackfactor.dashboard.display import choose, heading, link, note, notice
from stackfactor.dashboard.documents.desk import READING, Desk
from stackfactor.dashboard.documents.lists import LOCATIONS, pick, warn_of_new_name
from stackfactor.dashboard.documents.reading import field_in_words
from stackfactor.dashboard.documents.source import show_cells
from stackfactor.dashboard.gaps import tests_with_gaps
from stackfactor.dashboard.visit import Row
from stackfactor.settings import Settings
from stackfactor.user_input.files import knowledge_for
from warehouse.plurals import counted

_RUNS_TYPED = ("1", "2", "3")  # a test usually has three


def show_area(desk: Desk) -> None:
    heading("Read the marked area as a table")
    page, area = desk.page, desk.bookmark.area
    if page is None or area is None:
        return
    with st.spinner("Reading the area"):
        cells = mending.preview_area(desk.visit.warehouse, desk.document.file, page, area)
    if not cells:
        notice("warn", "No text was found there. Drag again, or type the values in.")
        return
    note("If rows or columns are cut off, drag again.")
    show_cells(cells, range(1, len(cells) + 1), range(1, len(cells[0]) + 1), 0, "chosen")
    with st.form(desk.key("area"), enter_to_submit=False):
        signature = desk.sign("area", "The reader missed this table")
        if _is_submitted(desk, "Read this table"):
            done = "The area is now a table of this page."
            desk.change(signature, done, mending.mark_area, desk.document.file, page, area)


def show_value(desk: Desk) -> None:
    heading("Type in values")
    note("For figures that cannot be read. Type them as printed, such as 12.4 or <0.5.")
    conditions = {words: name for name, words in mending.CONDITIONS.items()}
    what, in_unit, at = st.columns([3, 2, 2])
    with what:
        names = [*mending.pollutant_choices(desk.visit.warehouse), *conditions]
        name = pick("Pollutant or run condition", names, "", desk.key("typed"), placeholder="Choose or type")
    condition = conditions.get(name, "")
    with in_unit:
        units = mending.unit_choices(condition or "result")
        unit = pick("Unit", units, "", desk.key("typed-unit", condition), placeholder="Choose or type")
    location = at.selectbox("Measured at", LOCATIONS, key=desk.key("typed-at"))
    warn_of_new_name(desk.visit.warehouse, name, names)
    with st.form(desk.key("value"), enter_to_submit=False):
        titles = {run: f"Run {run}" for run in _RUNS_TYPED} | {"Average": "Test average"}
        *usual, other_run, other = st.columns(len(titles) + 2)
        texts = [(run, place.text_input(titles[run])) for run, place in zip(titles, usual, strict=True)]
        texts.append((other_run.text_input("Another run", placeholder="4"), other.text_input("Its value")))
        of_test, on_page = st.columns([3, 1])
        with of_test:
            tests = [row["test_id"] for row in _tests(desk)]
            only = tests[0] if len(tests) == 1 else ""
            test = pick("Test", tests, only, desk.key("typed-test"), placeholder="Choose, or name a new test")
        pages = desk.document.pages
        page = on_page.number_input("From page", 1, max(pages), desk.page) if pages else None
        signature = desk.sign("value", example="the scan is too faint here")
        if not _is_submitted(desk, "Add the values"):
            return
        values = [
            mending.TypedValue(text, unit, "" if condition else name, condition, run, page, test, location)
            for run, text in texts
            if text.strip()
        ]
        if not (values and name):
            notice("bad", "Choose a pollutant or run condition, and type at least one value.")
        elif any(not value.run.strip() for value in values):
            notice("bad", "Say under Another run which run that value is of.")
        else:
            done = f"Added {counted(len(values), 'typed value')}."
            desk.change(signature, done, mending.type_values, desk.document.file, values)


def ask_for_fuel(desk: Desk) -> None:
    """Shown only where a factor waits for it."""
    tests = [test for test in _tests(desk) if any("fuel" in facts for facts in test["gains"].values())]
    if not tests:
        return
    notice("warn", f"No fuel was found for {counted(len(tests), 'test')}. Factors per heat input need it.")
    if desk.visit.may_write:
        _fact_form(desk, "fuel", {row["test_key"]: row["test_id"] for row in tests}, "State the fuel")


def show_fact(desk: Desk) -> None:
    heading("State a fact")
    tests = {row["test_key"]: row["test_id"] for row in _tests(desk)}
    if not tests:
        note("This file has no test yet. Say what its tables hold, or type its values in.")
        return
    grid = link("Complete tests", "complete", file=desk.document.file)
    note("It takes the place of what the file says, which is kept beside it. To void a run, go to", grid)
    fields = {field: field_in_words(field) for field in settable_fields()}
    _fact_form(desk, choose("Fact", fields, desk.key("fact"), "fuel"), tests, "State the fact")


def _fact_form(desk: Desk, field: str, tests: dict[int, str], action: str) -> None:
    form, label = desk.key(action, field), field_in_words(field)
    with st.form(form, enter_to_submit=False):
        is_for_several = len(tests) > 1
        what, *which = st.columns([2, 3] if is_for_several else 1)
        with what:
            if names := knowledge_for(desk.visit.warehouse, Settings()).categories.names().get(field):
                value = pick(label, names, "", f"value-{form}", placeholder="Choose or type")
            else:
                value = st.text_input(label, key=f"value-{form}")
        chosen = list(tests)
        if is_for_several:
            with which[0]:
                options: dict[int | str, str] = {"": f"All {len(tests):,} tests"}
                one = choose("Of", options | tests, f"of-{form}")
            chosen = [one] if one != "" else chosen
        signature = desk.sign(form, example="stated in the permit")
        if not st.form_submit_button(action, type="primary"):
            return
        if not value.strip():
            notice("bad", f"{label} is still empty.")
            return
        amendments = [set_field(str(test), field, value, desk.document.file) for test in chosen]
        done = f"{label} is now {value} for {counted(len(chosen), 'test')}."
        desk.change(signature, done, apply_amendments, amendments)


def show_pages_left_out(desk: Desk) -> None:
    heading("Leave out pages")
    note("Nothing is read from them, until the amendment is withdrawn.")
    with st.form(desk.key("pages", desk.page), enter_to_submit=False):
        pages = st.text_input("Pages", str(desk.page or ""), placeholder="such as: 50-101, 163")
        signature = desk.sign("pages", example="a superseded edition of the table")
        if _is_submitted(desk, "Leave them out"):
            desk.change(signature, f"Pages left out: {pages}.", _leave_out, desk.document.file, pages)


def _tests(desk: Desk) -> list[Row]:
    return tests_with_gaps(desk.visit, desk.document.file)


def _leave_out(warehouse: Path, file: str, pages: str, author: str, reason: str) -> AmendOutcome:
    return apply_amendments(warehouse, leave_out_pages(file, pages), reason, author)


def _is_submitted(desk: Desk, action: str) -> bool:
    with st.container(horizontal=True):
        is_submitted = st.form_submit_button(action, type="primary")
        st.form_submit_button("Cancel", on_click=desk.bookmark.start, args=[READING])
    return is_submitted
