"""State the facts that tests lack, void runs, leave out pages and set ratings, many at a time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import streamlit as st

from stackfactor.amendments import leave_out_pages, withdraw_amendments
from stackfactor.amendments.outcome import in_words
from stackfactor.dashboard import display
from stackfactor.dashboard.completing import Changes, changes_in, save
from stackfactor.dashboard.display import choose, code, heading, joined, link, note, notice, table, tag
from stackfactor.dashboard.gaps import lacks_a_fact, tests_with_gaps
from stackfactor.dashboard.grid_of_tests import show_grid
from stackfactor.dashboard.visit import Row, Visit
from stackfactor.output.rows import printable
from warehouse.errors import StackfactorError, UsageError
from warehouse.plurals import counted

# The grid goes to the browser whole after each edit.
_TESTS_PER_PAGE = 500
_FILES = "SELECT file FROM files WHERE status <> 'failed' ORDER BY file"
_FILES_WITH_PAGES = """
    SELECT file FROM records WHERE page IS NOT NULL UNION SELECT file FROM files WHERE format = 'pdf' ORDER BY file
"""
_AMENDMENTS = "FROM amendment_states WHERE $1::VARCHAR IS NULL OR file = $1 ORDER BY amendment DESC"


@dataclass
class _Desk:
    """One browser's work on this page. Unlike the session, it can be changed with no risk of the script stopping."""

    # The grid's rows. They stay while it has edits, so that a new batch cannot move an edit to another test.
    tests: list[Row] = field(default_factory=list)
    n_grids: int = 0
    n_saves: int = 0
    report: tuple[str, ...] = ()  # a notice's kind and lines

    @property
    def grid_key(self) -> str:
        return f"tests-{self.n_grids}"

    def changes(self) -> Changes:
        return changes_in(self.tests, st.session_state.get(self.grid_key, {}).get("edited_rows", {}))

    def clear_grid(self) -> None:
        self.n_grids += 1


def show(visit: Visit) -> None:
    st.header("Complete tests", anchor=False)
    desk = st.session_state.setdefault("completing", _Desk())
    # Always there: were the grid's place on the page to move, the browser would draw it anew.
    with st.container():
        if desk.report:
            notice(*desk.report)
    changes = desk.changes()
    file, tests = _choose_tests(visit, is_editing=bool(changes))
    if not changes and tests != desk.tests:
        desk.tests = tests
        desk.clear_grid()
    if desk.tests:
        show_grid(visit, desk.tests, desk.grid_key)
    if visit.may_write:
        _show_saving(visit, desk, changes, file)
    else:
        notice(
            "plain",
            "Amendments are off, because this dashboard can be reached from other machines.",
            joined("Use", code("stackfactor amend"), "or start it with", code("--allow-writes")),
        )
    _show_amendments(visit, desk, file)


def _choose_tests(visit: Visit, is_editing: bool) -> tuple[str | None, list[Row]]:
    which, more, summary = st.columns([3, 2, 4], vertical_alignment="bottom")
    with which:
        files = {"": "All files"} | {row["file"]: row["file"] for row in visit.rows(_FILES)}
        file = choose("File", files, "complete-file", st.query_params.get("file"), disabled=is_editing) or None
    shows_all = more.toggle("Include complete tests", key="complete-all", disabled=is_editing)
    tests = tests_with_gaps(visit, file)
    lacking = [test for test in tests if lacks_a_fact(test)]
    n_gaining = sum(bool(test["gains"]) for test in tests)
    with summary:
        note(f"Tests: {len(tests):,}. Lacking a fact: {len(lacking):,}. Would gain a factor: {n_gaining:,}.")
    tests = tests if shows_all else lacking
    with st.container():
        if not tests:
            notice("good", "No test lacks a fact. To void a run or set a rating, include complete tests.")
        elif len(tests) > _TESTS_PER_PAGE:
            start = display.pager("complete", len(tests), _TESTS_PER_PAGE)
            tests = tests[start : start + _TESTS_PER_PAGE]
            if is_editing:
                note("Another page is shown once you have saved or discarded your changes.")
    return file, tests


def _show_saving(visit: Visit, desk: _Desk, changes: Changes, file: str | None) -> None:
    if desk.tests:
        note(
            "Double-click a cell to change it. To fill down, drag its lower right corner.",
            "Factors are grouped by source type, engine family, fuel and control.",
            "An empty control is not stated, which differs from Uncontrolled.",
        )
    paged = [row["file"] for row in visit.rows(_FILES_WITH_PAGES) if file in (None, row["file"])]
    with st.form(f"complete-{desk.n_saves}", enter_to_submit=False):
        pages, of_file = "", None
        if paged:
            left, right = st.columns([1, 2])
            pages = left.text_input("Leave out pages", placeholder="such as: 50-101, 163-168").strip()
            with right:
                # Among several, none is chosen beforehand: it would be too easy to cut the wrong file.
                options = ({"": "Choose a file"} if paged[1:] else {}) | {name: name for name in paged}
                of_file = choose("Of the file", options, f"pages-of-{desk.n_saves}")
        author, reason = _ask_signature(f"save-{desk.n_saves}", "such as: the permit names the fuel")
        with st.container(horizontal=True, vertical_alignment="center"):
            is_saved = st.form_submit_button("Save and recompute", type="primary")
            st.form_submit_button("Discard changes", disabled=not changes, on_click=desk.clear_grid)
            note(f"{counted(len(changes), 'change')} in the grid, not saved yet." if changes else "")

    def save_all() -> tuple[list[str], list[str]]:
        if pages and not of_file:
            raise UsageError("Choose the file whose pages are to be left out.")
        if pages and of_file:
            changes.amendments += leave_out_pages(of_file, pages)
        if not changes:
            raise UsageError("Nothing is changed yet.")
        lines = save(visit.warehouse, changes, reason, author)
        desk.n_saves += 1
        desk.clear_grid()
        return lines

    if is_saved:
        _write(desk, author, reason, save_all)


def _ask_signature(key: str, example: str) -> tuple[str, str]:
    left, right = st.columns([1, 2])
    author = left.text_input("Your name", st.session_state.get("author", ""), key=f"author-{key}")
    return author.strip(), right.text_input("Reason", key=f"reason-{key}", placeholder=example).strip()


def _write(desk: _Desk, author: str, reason: str, write: Callable[[], tuple[list[str], list[str]]]) -> None:
    """`write` gives what it did and what needs a look. If it is refused, all that was typed stays."""
    if not (author and reason):
        notice("bad", "Give your name and the reason, for the record.")
        return
    st.session_state["author"] = author
    try:
        with st.spinner("Recomputing the factors, after any ingest that is running"):
            done, doubts = write()
            desk.report = (
                "warn saved" if doubts else "good saved",
                *done,
                *doubts,
                link("See the factors.", "factors"),
            )
    except StackfactorError as error:
        notice("bad", str(error))
        return
    st.rerun()


def _show_amendments(visit: Visit, desk: _Desk, file: str | None) -> None:
    if not (rows := visit.rows(_AMENDMENTS, file)):
        return
    heading("Amendments so far")
    columns: display.Columns = {
        "No.": "amendment",
        "When (UTC)": "amended_at",
        "File": "file",
        "Test": display.trace_link,
        "Amendment": "description",
        "The source says": "source_text",
        "Author": "author",
        "Reason": "reason",
        "State": lambda row: joined(tag(row["state"], "warning" if row["state"] == "lapsed" else None), row["message"]),
    }
    table(rows, columns, "amendments", 10)
    standing = {row["amendment"]: row for row in rows if row["state"] in ("applies", "lapsed")}
    if visit.may_write and standing:
        _show_withdrawing(visit, desk, standing)


def _show_withdrawing(visit: Visit, desk: _Desk, standing: dict[int, Row]) -> None:
    labels = {number: printable(f"{number}: {in_words(row)}") for number, row in standing.items()}
    with st.form("withdraw", enter_to_submit=False):
        chosen = st.multiselect("Amendments to withdraw", list(labels), format_func=labels.get, key="to-withdraw")
        author, reason = _ask_signature(f"withdraw-{desk.n_saves}", "such as: that was the other unit")
        is_pressed = st.form_submit_button("Withdraw", help="Go back to what the source says.")

    def withdraw() -> tuple[list[str], list[str]]:
        if not chosen:
            raise UsageError("Choose the amendments to withdraw.")
        outcome = withdraw_amendments(visit.warehouse, chosen, reason, author)
        return [f"Withdrew {counted(len(outcome.stored), 'amendment')}."], outcome.lapsed

    if is_pressed:
        _write(desk, author, reason, withdraw)
