"""Each quarantined value beside its source, and the form that decides it."""

from __future__ import annotations

from functools import lru_cache

import streamlit as st

from stackfactor.dashboard import display
from stackfactor.dashboard.display import choose, code, heading, joined, link, note, notice, paragraph, table, tag
from stackfactor.dashboard.source_cell import show_cell, source_cell, sources_of
from stackfactor.dashboard.visit import Visit
from stackfactor.output.words import status_in_words
from stackfactor.review import Decision, Doubt, Place, apply_decisions, open_doubts
from stackfactor.review.queue import count_unchecked, decisions_by_place, describe_decision
from warehouse.errors import StackfactorError, UsageError
from warehouse.plurals import counted

_DOUBTS_PER_PAGE = 100
_FILES = "SELECT file FROM quarantine UNION SELECT file FROM findings WHERE source_column IS NOT NULL ORDER BY file"
_MEANINGS = {
    "correct": "Use the corrected text in place of the cell's.",
    "accept": "The cell is right as it was read. This also takes back an earlier decision.",
    "reject": "Strike the cell, as if it had not been reported.",
}


def show(visit: Visit) -> None:
    st.header("Review", anchor=False)
    # A list, because a click elsewhere may stop the script at its next use of the session, with the work done.
    reports = st.session_state.setdefault("reports", [])
    if reports:
        notice(*reports[-1])
    asked = st.query_params
    if "column" in asked:
        _show_asked_cell(visit, _asked_place())
    else:
        _show_queue(visit, asked.get("file"))
    _show_decisions(visit)


@lru_cache(maxsize=8)
def _doubts(
    visit: Visit, findings: bool, unchecked: bool, file: str | None, limit: int | None = None, offset: int = 0
) -> list[Doubt]:
    return open_doubts(visit.warehouse, findings, file, limit, offset, unchecked=unchecked)


def _asked_place() -> Place:
    try:
        asked = st.query_params
        return Place(asked["file"], asked["table"], int(asked["row"]), int(asked["column"]))
    except (KeyError, ValueError):
        raise UsageError("This address names no cell. Choose Review from the menu.") from None


def _show_asked_cell(visit: Visit, place: Place) -> None:
    paragraph(link("Back to all that waits for review", "review"))
    doubt = next((doubt for doubt in _doubts(visit, True, True, place.file) if place in doubt.places), None)
    _show_case(visit, doubt.places if doubt else _with_repeats(visit, place), doubt)


def _with_repeats(visit: Visit, place: Place) -> list[Place]:
    """A long table repeats a run's condition in each of the run's rows."""
    rows = visit.rows(
        """WITH repeats AS (
               SELECT r.source_row, (c.test_key, c.run, c.location, c.text) AS run FROM conditions c
               JOIN records r USING (file, condition_set, source_table)
               WHERE c.in_record_row AND file = ? AND source_table = ? AND c.source_column = ?
           )
           SELECT DISTINCT source_row FROM repeats WHERE run IN (SELECT run FROM repeats WHERE source_row = ?)
           ORDER BY 1""",
        place.file,
        place.table,
        place.column,
        place.row,
    )
    return [place, *(place._replace(row=row["source_row"]) for row in rows if row["source_row"] != place.row)]


def _show_queue(visit: Visit, asked_file: str | None) -> None:
    item, which, more = st.columns([5, 2, 2], vertical_alignment="bottom")
    with which:
        files = {"": "All files"} | {row["file"]: row["file"] for row in visit.rows(_FILES)}
        file = choose("File", files, "review-file", asked_file) or None
    findings = more.toggle("Include findings", help="Findings hold nothing back, but their cells can be corrected too.")
    n_unchecked = count_unchecked(visit.warehouse, file)
    unchecked = n_unchecked > 0 and st.toggle(
        f"Include {counted(n_unchecked, 'scanned figure')} that nothing checks",
        key="review-unchecked",
        help="They are in use as read, and need no decision. Each has its crop, to accept or correct it by.",
    )
    doubts = _doubts(visit, findings, unchecked, file, _DOUBTS_PER_PAGE, 0)
    if not doubts:
        notice("good", "Nothing waits for review." if findings else "Nothing is quarantined.")
        return
    count, start = doubts[0].n_doubts, 0
    if count > _DOUBTS_PER_PAGE and (start := display.pager("doubts", count, _DOUBTS_PER_PAGE)):
        doubts = _doubts(visit, findings, unchecked, file, _DOUBTS_PER_PAGE, start)
    by_place = {doubt.places[0]: doubt for doubt in doubts}
    labels = {place: f"Test {doubt.test_id or 'with no ID'}: {doubt.message}" for place, doubt in by_place.items()}
    with item:
        place = choose(f"Waiting for review: {count:,}", labels, "doubt")
    doubt = by_place.get(place, doubts[0])
    _show_case(visit, doubt.places, doubt)


def _show_case(visit: Visit, places: list[Place], doubt: Doubt | None) -> None:
    if doubt:
        test = f"Test {doubt.test_id or 'with no ID'}" + (" and others" if doubt.n_tests > 1 else "")
        heading(joined(joined(test, doubt.facility, by=", "), tag(status_in_words(doubt.status), doubt.status)))
        holds = f"It quarantines {counted(doubt.n_held, 'result')} of {', '.join(doubt.pollutants) or 'no pollutant'}."
        kind = "bad" if doubt.n_held else "plain" if doubt.status == "unchecked" else "warn"
        notice(kind, doubt.message, *([holds] if doubt.n_held else []))
    cell = source_cell(visit, places[0])
    evidence, form = st.columns([3, 2], gap="large")
    with evidence:
        show_cell(cell)
    with form:
        suggestion = doubt.suggested_cell(cell.text) if doubt else ""
        paragraph(
            joined("The cell reads", code(cell.text)) if cell.text else "The cell is empty.",
            joined("Suggested reading:", code(suggestion)) if suggestion else "",
        )
        earlier = decisions_by_place(visit.warehouse).get(places[0])
        if earlier:
            note(describe_decision(earlier[-1]))
        if visit.may_write:
            _form(visit, places, suggestion, can_accept=bool(earlier) or doubt is None or doubt.can_accept)
        else:
            notice(
                "plain",
                "Corrections are off, because this dashboard can be reached from other machines.",
                joined("Use", code("stackfactor review"), "or start it with", code("--allow-writes")),
            )


def _form(visit: Visit, places: list[Place], suggestion: str, can_accept: bool) -> None:
    # The key holds the cell and its text, so what was typed for one cell can never be applied to another.
    texts = {place: sources_of(visit).text(place) for place in places}
    key = f"{hash(tuple(texts.items())):x}"
    reports = st.session_state["reports"]
    with st.form(f"decide-{key}", enter_to_submit=False):
        corrected_to = st.text_input("Corrected text", suggestion, key=f"text-{key}")
        author = st.text_input("Your name", st.session_state.get("author", ""), key=f"author-{key}")
        reason = st.text_input("Reason", key=f"reason-{key}", placeholder="such as: checked against the field sheet")
        if places[1:] and not st.checkbox(f"Apply to all {len(places)} rows that repeat it", True, key=f"all-{key}"):
            places = places[:1]
        with st.container(horizontal=True):
            pressed = [
                action
                for action, meaning in _MEANINGS.items()
                if st.form_submit_button(
                    "Accept as read" if action == "accept" else action.title(),
                    help=meaning,
                    type="primary" if action == "correct" else "secondary",
                    disabled=action == "accept" and not can_accept,
                )
            ]
    if not pressed:
        return
    st.session_state["author"] = author
    new_text = corrected_to if pressed[0] == "correct" else ""
    decisions = [Decision(place, texts[place], pressed[0], author, reason, new_text) for place in places]
    try:
        with st.spinner("Passing the file through the gate again, after any ingest that is running"):
            outcome = apply_decisions(visit.warehouse, decisions)
            is_good = outcome.ok and outcome.n_stored and not outcome.still_held and not outcome.n_newly_held
            reports[:] = [("good" if is_good else "warn", f"Your last decision, on {places[0]}:", *outcome.lines())]
    except StackfactorError as error:
        notice("bad", str(error))
        return
    st.rerun()


def _show_decisions(visit: Visit) -> None:
    rows = visit.rows("FROM correction_states WHERE change IS DISTINCT FROM 'moved' ORDER BY position DESC")
    if not rows:
        return
    heading("Decisions so far")
    note("The latest decision on a cell applies. Open a cell to decide it again.")
    columns: display.Columns = {
        "When (UTC)": "corrected_at",
        "File": "file",
        "Cell": display.cell_link,
        "As read": "text",
        "Decision": "action",
        "Corrected to": "corrected_to",
        "Author": "author",
        "Reason": "justification",
        "Lapsed": lambda row: row["message"] if row["change"] else "",
    }
    table(rows, columns, "decisions", 10)
