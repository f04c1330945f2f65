"""The page that shows each doubted cell beside its crop or its neighbours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING

from stackfactor.output.rows import printable
from stackfactor.review.cells import Excerpt
from stackfactor.review.queue import Doubt
from warehouse.templates import html_templates

if TYPE_CHECKING:
    from jinja2 import Environment


@dataclass
class Item:
    number: int
    doubt: Doubt
    # For each of the doubt's cells: its whole text, and its latest decision in words.
    texts: list[str] = field(default_factory=list)
    earlier: list[str] = field(default_factory=list)
    excerpt: Excerpt | None = None
    crop: str | None = None
    note: str = ""


def render_sheet(items: Sequence[Item], workbook: str) -> str:
    return _templates().get_template("sheet.html").render(items=items, workbook=workbook)


def render_excerpt(excerpt: Excerpt) -> str:
    """A table of class `excerpt`, in which the cell in question has the class `here`."""
    return _templates().get_template("excerpt.html").render(excerpt=excerpt)


@cache
def _templates() -> Environment:
    environment = html_templates("stackfactor.review", "templates")
    environment.filters["printable"] = printable
    return environment
