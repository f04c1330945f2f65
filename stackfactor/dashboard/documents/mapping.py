"""Saying what a table's rows and columns hold, with a preview of the tests that would come of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st
from markupsafe import Markup

from stackfactor import mending
from stackfactor.dashboard.display import heading, html, note, notice, shown, table
from stackfactor.dashboard.documents.desk import READING, Desk
from stackfactor.dashboard.documents.lists import LineLists, pick, warn_of_new_name
from stackfactor.dashboard.documents.reading import factor_table
from stackfactor.mending import Choice, Mapping, TableView

_SAMPLES_SHOWN = 3
_ROWS_LISTED = 60  # a longer table has a record in each row, so its columns say it all
_MOST_FINDINGS = 5
_VALUES_PER_PAGE = 10


def show_mapping(desk: Desk, chosen: TableView) -> None:
    heading("Say what the table holds")
    note("The lists start from the reader's best guess. Type in a list to search it, or to give another name.")
    lines, extent = st.container(gap="xsmall"), st.expander("Header rows, and what the table does not state")
    with extent:
        guess = _guess_within_rows(desk, chosen)
        key = desk.key(chosen.key, guess.first_row, guess.header_rows, guess.last_row)
        pollutants = mending.pollutant_choices(desk.visit.warehouse)
        left, right = st.columns(2)
        with left:
            pollutant = pick("Pollutant of the whole table", pollutants, guess.pollutant, f"pollutant-{key}")
        with right:
            unit = pick("Unit of the whole table", mending.unit_choices("result"), guess.unit, f"unit-{key}")
        warn_of_new_name(desk.visit.warehouse, pollutant, pollutants)
    with lines:
        columns, rows = _choose_lines(desk, chosen, guess, pollutants, key)
    mapping = replace(guess, columns=columns, rows=rows, pollutant=pollutant, unit=unit)
    with st.spinner("Working out the preview"):
        preview = _preview(desk, mapping)
    _show_preview(preview, key)
    _save(desk, mapping, preview, key)


def _guess_within_rows(desk: Desk, chosen: TableView) -> Mapping:
    asked = (desk.visit.warehouse, desk.document.file, chosen.key)
    guess, key = mending.guess_mapping(*asked), desk.key(chosen.key)
    first, count, last = st.columns(3)
    rows = (
        first.number_input("First row of the header", 1, value=guess.first_row, key=f"first-{key}"),
        count.number_input("Rows in the header", 0, value=guess.header_rows, key=f"header-{key}"),
        last.number_input("Last row", 1, value=guess.last_row, key=f"last-{key}"),
    )
    is_as_guessed = rows == (guess.first_row, guess.header_rows, guess.last_row)
    return guess if is_as_guessed else mending.guess_mapping(*asked, *rows)


def _choose_lines(
    desk: Desk, chosen: TableView, guess: Mapping, pollutants: Sequence[str], key: str
) -> tuple[dict[int, Choice], dict[int, Choice]]:
    """The lists for each column and, where they are wanted, each row."""
    cells = dict(zip(chosen.rows, chosen.cells, strict=True))
    body_start = guess.first_row + guess.header_rows
    header = [texts for row, texts in cells.items() if guess.first_row <= row < body_start]
    body = {row: texts for row, texts in cells.items() if body_start <= row <= guess.last_row and any(texts)}
    guessed = [*guess.columns.values(), *guess.rows.values()]
    with st.container(horizontal=True):
        by_row = st.toggle("Rows hold different things", any(each.holds for each in guess.rows.values()), f"by-{key}")
        in_full = st.toggle(
            "Runs, tests or inlets side by side",
            any(map(_is_one_of_several, guessed)),
            f"full-{key}",
        )
    lists = LineLists(desk.visit.warehouse, pollutants, in_full)
    columns, rows = dict(guess.columns), dict(guess.rows) if by_row else {}
    for at, column in enumerate(chosen.columns):
        label = " ".join(dict.fromkeys(texts[at] for texts in header if texts[at]))
        samples = [texts[at] for texts in body.values()]
        if label or any(samples):
            first = guess.columns.get(column, Choice("ignore"))
            columns[column] = _line(lists, f"Column {column}", label, samples, first, key)
    for row, texts in list(body.items())[: _ROWS_LISTED if by_row else 0]:
        label, *samples = filter(None, texts)
        rows[row] = _line(lists, f"Row {row}", label, samples, guess.rows.get(row, Choice("")), key)
    if by_row and len(body) > _ROWS_LISTED:
        note(f"Only the first {_ROWS_LISTED} rows are listed. The others stay as guessed.")
    return columns, rows


def _is_one_of_several(choice: Choice) -> bool:
    """The outlet is what a figure is of unless something says otherwise, so it needs no list."""
    return bool(choice.location not in ("", "outlet") or choice.test or (choice.run and choice.holds != "values"))


def _line(lists: LineLists, place: str, label: str, samples: Sequence[str], first: Choice, key: str) -> Choice:
    words, choices = st.columns([1, 2], vertical_alignment="center", gap="xsmall")
    with words:
        such_as = " · ".join(list(dict.fromkeys(filter(None, samples)))[:_SAMPLES_SHOWN])
        line = Markup('<p class="line"><strong>{}</strong><small>{}: {}</small></p>')
        html(line.format(shown(label), place, shown(such_as)))
    with choices:
        return lists.choose(place, first, key)


def _preview(desk: Desk, mapping: Mapping) -> mending.Preview:
    """It passes the file through the gate, so it is worked out again only when the mapping or the warehouse changes."""
    asked = (desk.visit, desk.document.file, mapping)
    earlier, preview = st.session_state.get("preview", (None, None))
    if earlier != asked:
        preview = mending.preview_mapping(desk.visit.warehouse, desk.document.file, mapping)
        st.session_state["preview"] = asked, preview
    return preview


def _show_preview(preview: mending.Preview, key: str) -> None:
    heading("Preview")
    if preview.problems:
        notice("warn", *preview.problems)
    if preview.factors:
        factor_table(preview.factors, f"previewed-{key}")
    if preview.findings:
        more = len(preview.findings) - _MOST_FINDINGS
        notice("warn", *preview.findings[:_MOST_FINDINGS], f"And {more:,} more." if more > 0 else "")
    if preview.values:
        with st.expander("Each value as it would be read"):
            titles = {"Test": "test_id", "Run": "run", "Of": "pollutant", "At": "location", "Text": "text"}
            table(preview.values, titles | {"Unit": "unit", "Row": "row", "Column": "column"}, key, _VALUES_PER_PAGE)


def _save(desk: Desk, mapping: Mapping, preview: mending.Preview, key: str) -> None:
    with st.form(f"save-{key}", enter_to_submit=False):
        signature = desk.sign("mapping", "The reader did not understand this table")
        reuse = st.checkbox("Read other files of this form in the same way", mapping.reuse, f"reuse-{key}")
        if preview.reach:
            note(preview.reach)
        if preview.replaces:
            note(f"It takes the place of the saved layout {', '.join(preview.replaces)}.")
        with st.container(horizontal=True):
            is_saved = st.form_submit_button("Save as a layout", type="primary", disabled=bool(preview.problems))
            st.form_submit_button("Cancel", on_click=desk.bookmark.start, args=[READING])
        if is_saved:
            saved = replace(mapping, reuse=reuse)
            desk.change(signature, "The layout is saved.", mending.save_mapping, desk.document.file, saved)
