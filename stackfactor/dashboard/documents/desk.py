"""Where one person is in one document, and how a change is signed, made and reported."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import streamlit as st

from stackfactor.dashboard.display import notice
from stackfactor.dashboard.documents.picture import Box
from stackfactor.dashboard.visit import Visit
from stackfactor.mending import DocumentView, TableView
from warehouse.errors import StackfactorError

READING, MAPPING, AREA, VALUE, FACT, PAGES = "reading", "mapping", "area", "value", "fact", "pages"
_ASKED_FOR = {"author": "your name", "reason": "a reason"}


@dataclass
class Bookmark:
    """What outlasts a redrawing of the page. A click may stop the script at its next use of the session, with the
    work done, so all of this is kept in one object that is fetched beforehand."""

    part: int | str | None = None  # the page or sheet on show
    task: str = READING
    table: str = ""  # the key of the table that is being mapped
    area: Box | None = None
    report: Sequence[Any] = field(default_factory=tuple)  # the arguments of `notice`, about the last change
    n_changes: int = 0  # part of each form's key, so that it starts afresh after a change

    def start(self, task: str, table: str = "", area: Box | None = None) -> None:
        self.task, self.table, self.area, self.report = task, table, area, ()

    def turn_to(self, part: int | str) -> None:
        self.part = part
        if self.task in (MAPPING, AREA):
            self.start(READING)


class Signature(NamedTuple):
    author: str
    reason: str


@dataclass(frozen=True)
class Desk:
    visit: Visit
    document: DocumentView
    bookmark: Bookmark

    @property
    def page(self) -> int | None:
        return self.bookmark.part if isinstance(self.bookmark.part, int) else None

    def tables_of(self, part: int | str | None) -> list[TableView]:
        return [table for table in self.document.tables if (table.page or table.grid) == part]

    def key(self, *names: object) -> str:
        """A widget's key. It holds the file, so what was typed for one can never be applied to another."""
        return "-".join(map(str, (*names, self.bookmark.n_changes, self.document.file)))

    def sign(self, form: str, usual_reason: str = "", example: str = "") -> Signature:
        """The fields for a name, which is remembered, and a reason."""
        name, why = st.columns([2, 3])
        author = name.text_input("Your name", st.session_state.get("author", ""), key=self.key("author", form))
        hint = f"such as: {example}" if example else None
        reason = why.text_input("Reason", usual_reason, key=self.key("reason", form), placeholder=hint)
        return Signature(author.strip(), reason.strip())

    def change(self, signature: Signature | None, done: str, write: Callable[..., Any], *arguments: Any) -> None:
        """Call `write(warehouse, *arguments)` under the signature, and draw the page again; or say why not."""
        if not self.visit.may_write:
            return
        signed = signature._asdict() if signature else {}
        if missing := [_ASKED_FOR[name] for name, text in signed.items() if not text]:
            notice("bad", f"Give {' and '.join(missing)}. They are kept with the change.")
            return
        if signature:
            st.session_state["author"] = signature.author
        try:
            with st.spinner("Reading the file again, after any ingest that is running"):
                outcome = write(self.visit.warehouse, *arguments, **signed)
                self.bookmark.start(READING)
                self.bookmark.n_changes += 1
                lapsed = getattr(outcome, "lapsed", ())
                self.bookmark.report = ("warn" if lapsed else "good", done, *lapsed)
        except StackfactorError as error:
            notice("bad", str(error))
            return
        st.rerun()
