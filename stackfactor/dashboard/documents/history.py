"""What people have changed in the reading of a document, and taking it back."""

from __future__ import annotations

import streamlit as st

from stackfactor import mending
from stackfactor.amendments import list_amendments, withdraw_amendments
from stackfactor.dashboard import display
from stackfactor.dashboard.display import code, heading, joined, note, paragraph, tag
from stackfactor.dashboard.documents.desk import Desk
from stackfactor.dashboard.visit import Row

_AMENDMENTS_PER_PAGE = 10


def show_amendments(desk: Desk) -> None:
    rows = list_amendments(desk.visit.warehouse, desk.document.file)[::-1]
    if not rows:
        return
    heading("Amendments")
    is_long = len(rows) > _AMENDMENTS_PER_PAGE
    start = display.pager(desk.key("amendments"), len(rows), _AMENDMENTS_PER_PAGE) if is_long else 0
    for row in rows[start : start + _AMENDMENTS_PER_PAGE]:
        words, action = st.columns([4, 1], vertical_alignment="center")
        with words, st.container(gap=None):
            lapsed = joined(tag("lapsed", "warning"), row["message"]) if row["state"] == "lapsed" else ""
            paragraph(joined(row["test_id"], row["description"], by=": "), lapsed)
            source = joined("The source has", code(row["source_text"])) if row["source_text"] else ""
            note(joined(row["author"], row["amended_at"], by=", "), f"UTC: {row['reason'].rstrip('.')}.", source)
        if desk.visit.may_write:
            with action:
                _withdraw(desk, row)


def _withdraw(desk: Desk, row: Row) -> None:
    form = desk.key("withdraw", row["amendment"])
    with st.popover("Withdraw", key=f"open-{form}"), st.form(form, border=False, width=460):
        signature = desk.sign(form, example="made in error")
        if st.form_submit_button("Withdraw it", type="primary"):
            desk.change(signature, f"Withdrawn: {row['description']}.", withdraw_amendments, [row["amendment"]])


def show_layouts(desk: Desk) -> None:
    """The saved layouts that read this document."""
    used = {table.layout for table in desk.document.tables}
    layouts = [layout for layout in mending.saved_layouts(desk.visit.warehouse) if layout.name in used]
    if layouts:
        heading("Saved layouts")
    for layout in layouts:
        words, action = st.columns([4, 1], vertical_alignment="center")
        with words, st.container(gap=None):
            paragraph(code(layout.name))
            note(layout.description)
        if not desk.visit.may_write:
            continue
        form = desk.key("remove", layout.name)
        with action, st.popover("Remove", key=f"open-{form}"):
            note("Every file that this layout reads is read again without it.")
            if st.button("Remove the layout", key=form, type="primary"):
                desk.change(None, "The layout is removed.", mending.remove_layout, layout.name)
