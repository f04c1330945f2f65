"""The left half of the page: one page or sheet of the document."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st
from markupsafe import Markup

from stackfactor.dashboard.display import choose, html, joined, note, shown, tag
from stackfactor.dashboard.documents.desk import AREA, MAPPING, Desk
from stackfactor.dashboard.documents.picture import Outline, picture_of, show_picture
from stackfactor.mending import TableView
from transforms.reading.model import UNCLEAR

_NOT_READ = "not read"


def standing(table: TableView) -> str:
    """The colour of a table's outline and tag."""
    return "used" if table.is_used else "unclear" if table.purpose in (UNCLEAR, _NOT_READ) else "unused"


def choose_part(desk: Desk) -> None:
    """The list of pages and sheets, each with its tables' purposes. It starts where there is most to see."""
    document, bookmark = desk.document, desk.bookmark
    parts: list[int | str] = [*document.pages, *document.sheets]
    if not parts:
        return
    if bookmark.part not in parts:
        by_interest = sorted(document.tables, key=lambda table: (not table.is_used, table.purpose != UNCLEAR))
        bookmark.part = next((table.page or table.grid for table in by_interest), parts[0])
    if len(parts) == 1:
        return
    at, key = parts.index(bookmark.part), desk.key("part")
    st.session_state[key] = bookmark.part
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        labels = {part: _part_label(desk, part) for part in parts}
        choose("Page or sheet", labels, key, on_change=lambda: bookmark.turn_to(st.session_state[key]))
        for label, target in (("Previous", at - 1), ("Next", at + 1)):
            is_beyond = not 0 <= target < len(parts)
            st.button(label, disabled=is_beyond, on_click=bookmark.turn_to, args=[parts[target % len(parts)]])


def _part_label(desk: Desk, part: int | str) -> str:
    name = f"Page {part}" if isinstance(part, int) else part
    purposes = ", ".join(dict.fromkeys(table.purpose for table in desk.tables_of(part)))
    return f"{name}: {purposes}" if purposes else name


def show_source(desk: Desk) -> None:
    tables, bookmark = desk.tables_of(desk.bookmark.part), desk.bookmark
    picture = picture_of(desk.visit, desk.document.file, desk.page) if desk.page else None
    if picture:
        if desk.visit.may_write:
            note("Click a table to say what it holds. Drag around one that has no outline.")
        outlines = [
            Outline(table.box, f"{number}: {table.purpose}", _outline_kind(desk, table), table.key)
            for number, table in enumerate(tables, 1)
            if table.box
        ]
        show_picture(
            picture,
            [*outlines, *([Outline(bookmark.area, "marked", "chosen")] if bookmark.area else [])],
            desk.visit.may_write,
            on_table=lambda key: bookmark.start(MAPPING, key),
            on_area=lambda area: bookmark.start(AREA, area=area),
        )
    elif desk.page:
        note("There is no picture, because the file has moved or changed. These are the page's tables as read.")
    for number, table in enumerate(tables, 1):
        is_chosen = table.key == bookmark.table
        if is_chosen or not (picture or bookmark.table):
            html(joined(tag(f"{number}: {table.purpose}", standing(table)), table.caption))
            show_cells(table.cells, table.rows, table.columns, table.header_rows, _outline_kind(desk, table))
            if table.rows and table.rows[-1] < table.last_row:
                note(f"The table goes on to row {table.last_row:,}.")


def _outline_kind(desk: Desk, table: TableView) -> str:
    return "chosen" if table.key == desk.bookmark.table else standing(table)


def show_cells(
    cells: Sequence[Sequence[str]], rows: Sequence[int], columns: Sequence[int], header_rows: int, kind: str
) -> None:
    """Cells under their row and column numbers, as in a spreadsheet."""
    lines = [Markup("<tr><th></th>{}</tr>").format(Markup().join(map(Markup("<th>{}</th>").format, columns)))]
    for at, (row, texts) in enumerate(zip(rows, cells, strict=True)):
        line = Markup().join(Markup("<td>{}</td>").format(shown(text)) for text in texts)
        lines.append(Markup('<tr class="{}"><th>{}</th>{}</tr>').format("head" * (at < header_rows), row, line))
    html(Markup('<div class="sheet {}"><table class="excerpt">{}</table></div>').format(kind, Markup().join(lines)))
