"""A source cell on a page: its crop where it has one, and its neighbours."""

from __future__ import annotations

from base64 import b64encode
from dataclasses import dataclass
from functools import lru_cache

from markupsafe import Markup

from extractors.crops import ONE_AT_A_TIME
from stackfactor.dashboard.display import html, note
from stackfactor.dashboard.visit import Visit
from stackfactor.review import Place, Sources
from stackfactor.review.cells import Excerpt
from stackfactor.review.sheet import render_excerpt


@dataclass(frozen=True)
class SourceCell:
    text: str
    excerpt: Excerpt
    page: int | None
    image: bytes | None


@lru_cache(maxsize=1)
def sources_of(visit: Visit) -> Sources:
    return Sources(visit.warehouse)


@lru_cache(maxsize=32)
def source_cell(visit: Visit, place: Place) -> SourceCell:
    with ONE_AT_A_TIME, sources_of(visit) as sources:
        return SourceCell(sources.text(place), sources.excerpt(place), sources.grid(place).page, sources.image(place))


def show_cell(cell: SourceCell) -> None:
    note(str(cell.excerpt.place))
    if cell.image:
        picture = Markup('<img class="crop" alt="The cell on its page" src="data:image/png;base64,{}">')
        html(picture.format(b64encode(cell.image).decode()))
    elif cell.page:
        note("There is no crop: the cell is blank, or its file has moved or changed. This is what was read:")
    html(Markup('<div class="wide">{}</div>').format(Markup(render_excerpt(cell.excerpt))))
