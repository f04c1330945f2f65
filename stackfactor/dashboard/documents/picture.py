"""A page's picture with its tables outlined, on which a table is chosen by a click and an area by a drag."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Callable, Sequence
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

import streamlit as st

from stackfactor.dashboard.visit import Visit
from stackfactor.mending import page_image

Box = tuple[float, float, float, float]
_FRAME = (
    '<div class="page"><img alt="The page" draggable="false"><div class="outlines"></div>'
    '<div class="band" hidden></div></div>'
)


class Outline(NamedTuple):
    box: Box
    label: str
    kind: str  # a class of picture.css
    key: str = ""  # what a click on it sends


@lru_cache(maxsize=8)
def picture_of(visit: Visit, file: str, page: int) -> str | None:
    """The page as a data address; None where the original is no longer at hand."""
    image = page_image(visit.warehouse, file, page)
    return f"data:image/png;base64,{b64encode(image).decode()}" if image else None


def show_picture(
    picture: str,
    outlines: Sequence[Outline],
    is_mendable: bool,
    on_table: Callable[[str], None],
    on_area: Callable[[Box], None],
) -> None:
    script, style = ((files(__package__) / name).read_text(encoding="utf-8") for name in ("picture.js", "picture.css"))
    st.components.v2.component("page_picture", html=_FRAME, css=style, js=script)(
        key="picture",
        data={"image": picture, "outlines": [each._asdict() for each in outlines], "is_mendable": is_mendable},
        on_table_change=lambda: on_table(st.session_state["picture"]["table"]),
        on_area_change=lambda: on_area(tuple(st.session_state["picture"]["area"])),
    )
