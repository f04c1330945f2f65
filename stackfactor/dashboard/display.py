"""The only way that the warehouse's text reaches a page: escaped, inside HTML made here.

Streamlit reads labels, captions, headings and alerts as Markdown, so those take fixed wording only.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from numbers import Integral, Real
from typing import Any
from urllib.parse import parse_qsl, urlencode

import streamlit as st
from markupsafe import Markup, escape

from stackfactor.output.rows import format_number, printable

Row = Mapping[str, Any]
# By title: a row's key, or a function of the row.
Columns = Mapping[str, str | Callable[[Any], Any]]
ROWS_PER_PAGE = 15
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_TRACED = ("pollutant", "location", "method", "unit")
_SENTENCE_ON_INSPECT = re.compile(r" [^.]*`stackfactor inspect`[^.]*\.")


class Figure(str):
    """A number in words, such as "<0.012", which lines up on the right as numbers do."""


def is_missing(value: Any) -> bool:
    return value is None or type(value).__name__ in ("NAType", "NaTType") or value != value


def shown(value: Any) -> Markup:
    if isinstance(value, Markup):
        return value
    if is_missing(value):
        return Markup()
    if isinstance(value, datetime):
        return Markup("<time>{}</time>").format(f"{value:%Y-%m-%d %H:%M}")
    if isinstance(value, Real):
        return escape(f"{value:,}" if isinstance(value, Integral) else format_number(float(value)))
    return escape(printable(str(value)))


def amount(value: Any, unit: str = "", qualifier: Any = None) -> Figure:
    if is_missing(value):
        return Figure("no value")
    return Figure(f"{'' if is_missing(qualifier) else qualifier}{format_number(value)} {unit}".strip())


def percent(part: float, whole: float) -> Figure:
    """Never rounds up to all, or down to none."""
    if not whole:
        return Figure()
    share = 100 * part / whole
    if 0 < share < 0.1 or 99.9 < share < 100:
        return Figure("<0.1%" if share < 1 else ">99.9%")
    return Figure(f"{share:.1f}%".replace(".0%", "%"))


def link(text: Any, page: str, **query: Any) -> Markup:
    return Markup('<a href="{}" target="_self">{}</a>').format(address(page, **query), shown(text))


def address(page: str, **query: Any) -> str:
    return f"{page}?{urlencode({name: value for name, value in query.items() if not is_missing(value)})}".rstrip("?")


def go_to(target: str) -> None:
    """Open an `address` from the script, where no link can be."""
    page, _, query = target.partition("?")
    st.switch_page(st.session_state["pages"][page], query_params=dict(parse_qsl(query)))


def trace_address(row: Row) -> str:
    return address("trace", test=row["test_key"], **{name: row.get(name) for name in _TRACED})


def trace_link(row: Row) -> Markup:
    """The row's test ID, leading to its trace."""
    if is_missing(row["test_key"]) or is_missing(row["test_id"]):
        return shown(row["test_id"])
    return Markup('<a href="{}" target="_self">{}</a>').format(trace_address(row), shown(row["test_id"]))


def cell_link(row: Row) -> Markup:
    """The row's source cell, leading to its page of review."""
    if is_missing(row["source_column"]):
        return Markup()
    place = {"table": row["source_table"], "row": row["source_row"], "column": row["source_column"]}
    return link("{table}, row {row}, column {column}".format_map(place), "review", file=row["file"], **place)


def code(text: Any) -> Markup:
    return Markup("<code>{}</code>").format(shown(text))


def tag(text: str, kind: str | None = None) -> Markup:
    return Markup('<span class="tag {}">{}</span>').format(kind or text, shown(text))


def joined(*parts: Any, by: str = " ") -> Markup:
    return escape(by).join(text for text in map(shown, parts) if text)


def html(markup: Markup) -> None:
    st.html(Markup('<div class="sf">{}</div>').format(markup))


def heading(text: Any) -> None:
    html(Markup("<h3>{}</h3>").format(shown(text)))


def paragraph(*parts: Any, kind: str = "") -> None:
    html(Markup('<p class="{}">{}</p>').format(kind, joined(*parts)))


def note(*parts: Any) -> None:
    paragraph(*parts, kind="note")


def notice(kind: str, *lines: Any) -> None:
    """`kind` is good, warn, bad or plain."""
    body = Markup().join(Markup("<p>{}</p>").format(shown(line)) for line in lines)
    html(Markup('<div class="notice {}" role="status">{}</div>').format(kind, body))


def tiles(entries: Sequence[tuple[str, Any, Any]]) -> None:
    """Each has a title, a figure and a remark."""
    tile = Markup('<div class="tile"><span>{}</span><strong>{}</strong><small>{}</small></div>')
    html(Markup('<div class="tiles">{}</div>').format(Markup().join(tile.format(*map(shown, row)) for row in entries)))


def table(rows: Sequence[Any], columns: Columns, key: str | None = None, per_page: int = ROWS_PER_PAGE) -> None:
    """With a `key`, a long table has pages. A column that is empty throughout is left out."""
    start, place = 0, st.container()
    if key and len(rows) > per_page:
        start = pager(key, len(rows), per_page)
        rows = rows[start : start + per_page]
    cells = {
        title: [column(row) if callable(column) else row[column] for row in rows] for title, column in columns.items()
    }
    cells = {title: values for title, values in cells.items() if any(map(shown, values))}
    kinds = [
        "number" if any(isinstance(v, Real | Figure) and shown(v) for v in values) else "" for values in cells.values()
    ]

    def line(element: str, values: Sequence[Any]) -> Markup:
        cell = Markup('<{0} class="{1}">{2}</{0}>')
        made = (cell.format(element, kind, shown(value)) for kind, value in zip(kinds, values, strict=True))
        return Markup("<tr>{}</tr>").format(Markup().join(made))

    body = Markup().join(line("td", values) for values in zip(*cells.values(), strict=True))
    with place:
        whole = Markup('<div class="wide"><table class="rows"><thead>{}</thead><tbody>{}</tbody></table></div>')
        html(whole.format(line("th", list(cells)), body))


def pager(key: str, count: int, per_page: int) -> int:
    """The index of the chosen page's first row."""
    pages = math.ceil(count / per_page)
    with st.container(horizontal=True, vertical_alignment="center"):
        page = st.number_input("Page", 1, pages, key=f"{key}-{pages}", width=130, label_visibility="collapsed")
        start = (page - 1) * per_page
        note(f"Page {page:,} of {pages:,}: rows {start + 1:,} to {min(count, start + per_page):,} of {count:,}")
    return start


def told_apart(texts: Iterable[str]) -> Iterator[str]:
    seen = Counter[str]()
    for text in texts:
        seen[text] += 1
        yield text if seen[text] == 1 else f"{text} ({seen[text]})"


def choose(label: str, options: Mapping[Any, str], key: str, first: Any = None, **more: Any) -> Any:
    """A drop-down list, whose options Streamlit shows as plain text. It knows them by that text, so none repeats."""
    texts = dict(zip(options, told_apart(map(printable, options.values())), strict=True))
    index = list(options).index(first) if first in options else 0
    return st.selectbox(label, list(options), index, texts.get, key=key, **more)


def file_message(file: Row) -> str:
    """A file's message without its advice to run `inspect`, whose place the Documents page takes."""
    return _SENTENCE_ON_INSPECT.sub("", file["message"] or "").replace("`", "")
