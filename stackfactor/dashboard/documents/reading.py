"""What was read from a document: the purposes of its tables, its tests with their facts, and its factors."""

from __future__ import annotations

from collections import defaultdict

import streamlit as st
from markupsafe import Markup

from stackfactor import mending
from stackfactor.dashboard import display
from stackfactor.dashboard.display import amount, choose, heading, joined, note, paragraph, table, tag
from stackfactor.dashboard.documents.desk import MAPPING, Desk
from stackfactor.dashboard.documents.source import standing
from stackfactor.dashboard.visit import Row
from warehouse.plurals import counted

_FACTORS_PER_PAGE = 8
_SERIES = ("test_key", "test_id", "pollutant", "location", "method")
_MOST_FACTORS = 2000  # rows fetched; a database's many more are for the Factors page
_FACTORS = f"""
    SELECT test_key, test_id, pollutant, location, method, unit, value, qualifier, n_runs FROM test_factors
    WHERE file = ? ORDER BY test_id, test_key, pollutant, location, method, unit LIMIT {_MOST_FACTORS}
"""


def show_tables(desk: Desk) -> None:
    tables = desk.tables_of(desk.bookmark.part)
    if desk.bookmark.part is None:
        return
    heading("Tables on this page" if desk.page else "Tables on this sheet")
    if not tables:
        note("None was found here.")
    for number, each in enumerate(tables, 1):
        with st.container(border=True, gap="xsmall"):
            paragraph(tag(f"{number}: {each.purpose}", standing(each)), each.caption)
            if each.reason:
                note("Why:", each.reason)
            with st.container(horizontal=True, gap="xsmall"):
                if desk.visit.may_write:
                    st.button(
                        "Say what it holds",
                        key=desk.key("map", each.key),
                        type="primary" if standing(each) == "unclear" else "secondary",
                        on_click=desk.bookmark.start,
                        args=[MAPPING, each.key],
                    )
                    _change_purpose(desk, each)
                _show_lines(each)


def _change_purpose(desk: Desk, each: mending.TableView) -> None:
    form = desk.key("purpose", each.key)
    with st.popover("Change its purpose", key=f"open-{form}"), st.form(form, border=False, width=460):
        others = [purpose for purpose in mending.PURPOSES if purpose != each.purpose]
        purpose = st.radio("This table holds", others, format_func=mending.PURPOSES.get, key=f"is-{form}")
        signature = desk.sign(form, example="these are permit limits")
        if st.form_submit_button("Change", type="primary"):
            done = "The table's purpose is changed."
            desk.change(signature, done, mending.set_purpose, desk.document.file, each.key, purpose)


def _show_lines(each: mending.TableView) -> None:
    lines = [
        {"line": f"{axis} {at}", "note": words}
        for axis, notes in (("Column", each.column_notes), ("Row", each.row_notes))
        for at, words in notes.items()
    ]
    if lines:
        with st.popover("How it was read"):
            table(lines, {"Where": "line", "Taken for": "note"})


def show_factors(desk: Desk) -> None:
    rows = desk.visit.rows(_FACTORS, desk.document.file)
    if rows:
        heading("Factors")
        factor_table(rows, desk.key("factors"))
    if len(rows) == _MOST_FACTORS:
        note("These are the first of many.", display.link("See them all.", "factors"))


def factor_table(factors: list[Row], key: str) -> None:
    """One line for each test and pollutant, with its value in every unit. A stored value leads to its trace."""
    series = defaultdict(list)
    for row in factors:
        series[tuple(row.get(name) for name in _SERIES)].append(row)
    lines = [rows[0] | {"values": joined(*map(_value, rows), by=" · ")} for rows in series.values()]
    columns: display.Columns = {
        "Test": "test_id",
        "Pollutant": lambda row: joined(row["pollutant"], "(inlet)" if row["location"] == "inlet" else ""),
        "Runs": "n_runs",
        "Average": "values",
    }
    table(lines, columns, key, _FACTORS_PER_PAGE)


def _value(row: Row) -> Markup:
    text = amount(row["value"], row["unit"], row.get("qualifier"))
    if "method" not in row:  # of a preview
        return Markup('<span class="whole">{}</span>').format(display.shown(text))
    return Markup('<a href="{}" target="_self">{}</a>').format(display.trace_address(row), display.shown(text))


def show_tests(desk: Desk) -> None:
    tests = desk.document.tests
    if not tests:
        return
    heading("Tests and their facts")
    test = tests[0]
    if len(tests) > 1:
        listed = f"The first {len(tests)} of " if desk.document.n_tests > len(tests) else ""
        labels = {at: each.test_id for at, each in enumerate(tests)}
        test = tests[choose(listed + counted(desk.document.n_tests, "test"), labels, desk.key("test"))]
    runs = f"Runs {', '.join(test.runs)}." if any(test.runs) else ""
    note(f"Test {test.test_id}: {', '.join(test.pollutants) or 'no pollutant'}.", runs)
    columns: display.Columns = {
        "Fact": lambda fact: field_in_words(fact.field),
        "Value": lambda fact: fact.text,
        "From the words": lambda fact: fact.words,
        "Page": lambda fact: fact.page,
    }
    if test.facts:
        table(test.facts, columns)


def field_in_words(field: str) -> str:
    return " ".join(
        word.upper() if word in ("id", "scc") else word.title() if at == 0 else word
        for at, word in enumerate(field.split("_"))
    )
